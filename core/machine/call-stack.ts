import type { Arena } from "./arena";

/** Where an instruction is: a value of the counter, and the memory that it is fetched from. */
export interface Location {
  readonly memory: number;
  readonly position: number;
}

export interface CallFrame {
  /** The call, or the instruction that an interrupt came before. */
  readonly from: Location;
  readonly returnsTo: number;
  /** The counter's value where the routine starts. */
  readonly entry: number;
  readonly isInterrupt: boolean;
}

export const DEEPEST = 4096;
export const FRAME_SIZE = 4;
/** A routine with data behind its call returns a little further on. */
export const MOST_SKIPPED = 256;
export const RETURN_SITE_MASK = 0xffff;

/**
 * The calls that have not returned. It is kept beside the program's own stack, not read from it, so it works for any
 * calling convention and survives programs that rearrange theirs.
 */
export class CallStack {
  /** A ring. Each frame is: the memory × 2 + whether it is an interrupt, the call's position, the return, the entry. */
  readonly frames: Uint32Array;
  /** `depth` and `floor`, where compiled code can reach them. */
  readonly counts: Uint32Array;
  /** By the low bits of a position: 1 if a frame has ever returned there. Any other return needs no search. */
  readonly returnSites: Uint8Array;

  constructor(arena: Arena) {
    this.frames = arena.allocate(Uint32Array, DEEPEST * FRAME_SIZE);
    this.counts = arena.allocate(Uint32Array, 2);
    this.returnSites = arena.allocate(Uint8Array, RETURN_SITE_MASK + 1);
  }

  /** Counts the frames that were dropped at the bottom too, so that depths stay comparable. */
  get depth(): number {
    return this.counts[0];
  }

  /** The depth of the oldest frame that is still known. */
  get floor(): number {
    return this.counts[1];
  }

  push(memory: number, position: number, returnsTo: number, entry: number, isInterrupt: boolean): void {
    const at = (this.counts[0]++ % DEEPEST) * FRAME_SIZE;
    if (this.depth - this.floor > DEEPEST) this.counts[1]++;
    this.frames[at] = memory * 2 + Number(isInterrupt);
    this.frames[at + 1] = position;
    this.frames[at + 2] = returnsTo;
    this.frames[at + 3] = entry;
    this.returnSites[returnsTo & RETURN_SITE_MASK] = 1;
  }

  /** Leaves every frame up to the one that returns to `position`. A return that fits none is just a jump. */
  returnTo(position: number): void {
    for (let depth = this.depth - 1; depth >= this.floor; depth--) {
      if (this.frames[(depth % DEEPEST) * FRAME_SIZE + 2] !== position) continue;
      this.counts[0] = depth;
      return;
    }
    if (this.depth === this.floor) return;
    const { returnsTo, isInterrupt } = this.frameAt(this.depth - 1);
    if (isInterrupt || (position > returnsTo && position <= returnsTo + MOST_SKIPPED)) this.counts[0]--;
  }

  /** Innermost first. */
  list(): CallFrame[] {
    return Array.from({ length: this.depth - this.floor }, (_, index) => this.frameAt(this.depth - 1 - index));
  }

  private frameAt(depth: number): CallFrame {
    const [kind, position, returnsTo, entry] = this.frames.subarray((depth % DEEPEST) * FRAME_SIZE);
    return { from: { memory: kind >> 1, position }, returnsTo, entry, isInterrupt: (kind & 1) === 1 };
  }
}
