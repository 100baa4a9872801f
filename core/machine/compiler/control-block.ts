import type { Arena } from "../arena";

const WORD_NAMES = [
  // How many more steps may start.
  "fuel",
  // The end of the undo log.
  "logTop",
  // A `Transfer`, and the instruction that has made the call.
  "transfer",
  "callSite",
  // 1 if a rule may hold, so that the next boundary must try them.
  "mayRuleHold",
  // Where the interrupt of the last boundary came in: the position, and the memory's index plus 1. That is 0 if none did.
  "interruptedAt",
  "interruptedIn",
  // A `ConsoleState`, and the bytes in the output buffer.
  "console",
  "outputCount",
  "memoryDigest",
  // What a device has answered, or the slow way of a load has found.
  "loaded",
  // The word of the table of functions, or of the decoder's tree, that was empty.
  "missing",
  // The instruction that has jumped back, for `Status.jumpedBack`.
  "jumpedFrom",
  // What the loop watch and the observers ask for.
  "watchedAge",
  "isAlert",
  "watchedDepth",
  "watchedMarks",
  "watchesInterrupts",
  "watchesEmptyMemory",
  // All ones if the profile counts.
  "countMask",
  // A place is hot when its heat has reached this.
  "threshold",
  "switchSteps",
  "regionSteps",
  "scratch",
] as const;

/** `nextDue` may be too early, and `steps` is `stepLimit` less the fuel. */
const FLOAT_NAMES = ["cycles", "cycleLimit", "nextDue", "stepLimit"] as const;

export type WordName = (typeof WORD_NAMES)[number];
export type FloatName = (typeof FLOAT_NAMES)[number];

const indexesOf = <Name extends string>(names: readonly Name[]): Record<Name, number> =>
  Object.fromEntries(names.map((name, index) => [name, index])) as Record<Name, number>;

export const Word = indexesOf(WORD_NAMES);
export const Float = indexesOf(FLOAT_NAMES);

/** What a compiled function returns. */
export const Status = {
  done: 0,
  /** The step is for a slower tier. A region or the switch has taken it back itself; otherwise the undo log does. */
  bailed: 1,
  /** The bits are no instruction of this form. */
  rejected: 2,
  /** A function or a branch of the decoder is not there yet. The undo log takes the step back. */
  missingFunction: 3,
  missingBranch: 4,
  /** The last step is complete, and the loop watch wants to see it. */
  jumpedBack: 5,
  /** The next instruction has run often enough for a region. */
  hot: 6,
  /** Handlers have been called often enough for a new switch. The step has not begun. */
  busy: 7,
} as const;

export const Transfer = { none: 0, called: 1, returned: 2 } as const;

/** With `watched`, no key is waiting, and a look for one must be made by the reference interpreter. */
export const ConsoleState = { empty: 0, hasKey: 1, watched: 2 } as const;

export const OUTPUT_BYTES = 2 ** 16;
/** An entry is an address and the word that was there. A routine that starts below the limit cannot reach the end. */
export const LOG_ENTRY_BYTES = 8;
export const LOG_LIMIT_BYTES = 2 ** 20;
const LOG_BYTES = 4 * 2 ** 20;

/** What compiled code and the runner tell each other. */
export class ControlBlock {
  readonly words: Int32Array;
  readonly floats: Float64Array;
  readonly output: Uint8Array;
  readonly log: Int32Array;
  /** The addresses in the arena. */
  readonly at: Record<WordName | FloatName, number>;
  private readonly bytes: DataView;

  constructor(arena: Arena) {
    this.words = arena.allocate(Int32Array, WORD_NAMES.length);
    this.floats = arena.allocate(Float64Array, FLOAT_NAMES.length);
    this.output = arena.allocate(Uint8Array, OUTPUT_BYTES);
    this.log = arena.allocate(Int32Array, LOG_BYTES / 4);
    this.bytes = new DataView(arena.buffer);
    this.at = Object.fromEntries([
      ...WORD_NAMES.map((name, index) => [name, this.words.byteOffset + 4 * index]),
      ...FLOAT_NAMES.map((name, index) => [name, this.floats.byteOffset + 8 * index]),
    ]) as ControlBlock["at"];
  }

  /** Takes back the writes of the step that was begun. */
  undo(): void {
    const { log, bytes, words } = this;
    for (let index = (words[Word.logTop] - log.byteOffset) / 4 - 2; index >= 0; index -= 2)
      bytes.setInt32(log[index], log[index + 1], true);
  }
}
