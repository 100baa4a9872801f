// Finds the pieces of the instruction at the counter, side by side, one to a unit's place.
import type { CodeSource } from "../../../isa/meaning/lower-form";
import { GUARD_MARKS, Mark, NO_PAGE, PAGE_BITS, type Storage, unitBytesOf } from "../../storage";
import { emitReach } from "../memory-access";
import type { Assembly, Label } from "../wasm";

export interface Fetch {
  readonly source: CodeSource;
  readonly storage: Storage;
  /** The most pieces that an instruction has. */
  readonly longest: number;
  /** Room for that many, for where they do not lie side by side in memory. */
  readonly buffer: ArrayBufferView;
}

/** The locals that it works with. `marks` gets those of the instruction's first unit. */
export interface FetchLocals {
  readonly position: number;
  readonly pieces: number;
  readonly marks?: number;
}

/** Whether the pieces lie side by side in memory, except at the end of a page. */
export const areAdjacent = ({ source, longest }: Fetch): boolean =>
  source.memory.unitBits === source.layouts.stepBits && longest <= GUARD_MARKS;

/** Sets `pieces` to their address. Goes to `bail` if they lie outside the arena. */
export function emitFetch(code: Assembly, fetch: Fetch, locals: FetchLocals, bail: Label): void {
  code.block((done) => {
    if (areAdjacent(fetch)) code.block((apart) => emitFetchInPlace(code, fetch, locals, apart).branch(done));
    emitFetchIntoBuffer(code, fetch, locals, bail);
  });
}

/** For pieces that `areAdjacent`. Goes to `otherwise` near the end of a page. */
export function emitFetchInPlace(code: Assembly, fetch: Fetch, locals: FetchLocals, otherwise: Label): Assembly {
  const { memory, counter } = fetch.source;
  code.get(locals.position);
  if (2 ** counter.register.width > memory.size) code.with("rem_u", memory.size);
  const reach = emitReach(code, fetch.storage, code.local(), code.local());
  code.load(1, reach.marks() + fetch.longest - 1).with("and", Mark.absent);
  code.branchIf(otherwise);
  if (locals.marks !== undefined) code.load(1, reach.marks()).set(locals.marks);
  return code.with("add", reach.units()).set(locals.pieces);
}

export function emitFetchIntoBuffer(code: Assembly, fetch: Fetch, locals: FetchLocals, bail: Label): void {
  const { source, storage, longest, buffer } = fetch;
  const { memory, layouts } = source;
  const { position, pieces, marks = code.local() } = locals;
  const perUnit = memory.unitBits / layouts.stepBits;
  const width = unitBytesOf(memory);
  const address = code.local();
  const index = code.local();
  const counted = (): Assembly => code.get(position).plain("extend_u").get(index).plain("extend_u").op("add", "i64");
  code.constant(buffer.byteOffset).set(pieces).constant(longest).set(index);
  code.loop((again) => {
    code.add(index, -1);
    counted().with("div_u", perUnit, "i64").with("rem_u", memory.size, "i64").plain("wrap");
    const reach = emitReach(code.tee(address), storage, code.local(), code.local());
    code.get(index).with("mul", width);
    code.load(1, reach.marks()).tee(marks).with("and", Mark.absent);
    code.if(
      () => {
        code.get(address).with("shr_u", PAGE_BITS).with("shl", 2).load(4, storage.pageTable.byteOffset);
        code.with("ne", NO_PAGE).branchIf(bail).constant(0);
      },
      () => code.load(width, reach.units()),
      "i32",
    );
    // The highest part of a unit comes first.
    code.constant(perUnit - 1);
    counted().with("rem_u", perUnit, "i64").plain("wrap").op("sub").with("mul", layouts.stepBits).op("shr_u");
    code.with("and", 2 ** layouts.stepBits - 1).store(width, buffer.byteOffset);
    code.get(index).branchIf(again);
  });
}
