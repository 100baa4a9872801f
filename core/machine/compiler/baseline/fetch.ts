// Finds the pieces of the instruction at the counter, side by side, one to a unit's place.
import type { CodeSource } from "../../../isa/meaning/lower-form";
import { GUARD_MARKS, Mark, NO_PAGE, PAGE_BITS, type Storage, unitBytesOf } from "../../storage";
import { type Reach, emitReach } from "../memory-access";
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
  readonly marks: number;
}

/** Sets `pieces` to their address. Goes to `bail` if they lie outside the arena. */
export function emitFetch(code: Assembly, fetch: Fetch, { position, pieces, marks }: FetchLocals, bail: Label): void {
  const { source, storage, longest, buffer } = fetch;
  const { memory, counter, layouts } = source;
  const perUnit = memory.unitBits / layouts.stepBits;
  const width = unitBytesOf(memory);
  const address = code.local();
  const reachAt = (emitAddress: () => unknown): Reach => {
    emitAddress();
    return emitReach(code.tee(address), storage, code.local(), code.local());
  };
  code.block((done) => {
    if (perUnit === 1 && longest <= GUARD_MARKS) {
      const wraps = 2 ** counter.register.width > memory.size;
      const reach = reachAt(() => (wraps ? code.get(position).with("rem_u", memory.size) : code.get(position)));
      code.load(1, reach.marks()).set(marks);
      code.with("add", reach.units()).set(pieces);
      code
        .load(1, reach.marks() + longest - 1)
        .with("and", Mark.absent)
        .op("eqz")
        .branchIf(done);
    }
    const index = code.local();
    const counted = (): Assembly => code.get(position).plain("extend_u").get(index).plain("extend_u").op("add", "i64");
    code.constant(buffer.byteOffset).set(pieces).constant(longest).set(index);
    code.loop((again) => {
      code.add(index, -1);
      const reach = reachAt(() =>
        counted().with("div_u", perUnit, "i64").with("rem_u", memory.size, "i64").plain("wrap"),
      );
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
  });
}
