import type { Arena } from "../arena";
import { bucketOf, bucketOffsetOf } from "../buckets";
import type { Assembly } from "./wasm";

/** The byte offsets in a site's row. `position` tells whose `entry` it is, where places share a bucket. */
export const SiteField = { heat: 0, entry: 4, position: 8, lastTarget: 12 } as const;
const ROW_BYTES = 16;

/** An entry is a region's index in the table of functions, above the label of a block. */
export const LABEL_BITS = 12;
export const NO_ENTRY = 0;
/** Stands for an entry where only the reference interpreter may run the instruction. */
export const BREAKPOINT = -1;

export interface Place {
  readonly memory: { readonly index: number };
  readonly position: number;
}

/** What all tiers know of each place in the code: how often it has come up, where it last jumped, and a region's entry. */
export class Sites {
  private readonly rows: Int32Array;

  constructor(private readonly arena: Arena) {
    this.rows = arena.allocate(Int32Array, (arena.bucketCount * ROW_BYTES) / 4);
  }

  get table(): ArrayBufferView {
    return this.rows;
  }

  get(place: Place, field: keyof typeof SiteField): number {
    return this.rows[this.indexOf(place, field)];
  }

  set(place: Place, field: keyof typeof SiteField, value: number): void {
    this.rows[this.indexOf(place, field)] = value;
  }

  addressOf(place: Place, field: keyof typeof SiteField): number {
    return this.rows.byteOffset + 4 * this.indexOf(place, field);
  }

  /** Takes a position from the stack, and leaves the address of its row. */
  emitRow(code: Assembly, memoryIndex: number): void {
    if (memoryIndex > 0) code.with("add", bucketOffsetOf(memoryIndex));
    code
      .with("and", this.arena.bucketCount - 1)
      .with("shl", Math.log2(ROW_BYTES))
      .with("add", this.rows.byteOffset);
  }

  private indexOf({ memory, position }: Place, field: keyof typeof SiteField): number {
    return (bucketOf(this.arena, memory.index, position) * ROW_BYTES + SiteField[field]) / 4;
  }
}

/** Notes in a site's row where its step has led, unless that may be the next instruction. `longest` is in pieces. */
export function emitLastTarget(code: Assembly, locals: Record<"site" | "from" | "to", number>, longest: number): void {
  code.get(locals.to).get(locals.from).op("sub").with("sub", 1).with("ge_u", longest);
  code.if(() => code.get(locals.site).get(locals.to).store(4, SiteField.lastTarget));
}
