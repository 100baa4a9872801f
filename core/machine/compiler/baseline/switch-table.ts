import type { Arena } from "../../arena";
import type { Assembly } from "../wasm";
import { MOST_CASES } from "./forms";

/** Stands for the count of a form that the switch has. */
const IN_SWITCH = -1;
/** Twice this is still positive, so no count ever wraps round to `IN_SWITCH`. */
const MOST_CALLS = 2 ** 29;

/** Behind the counts. */
const ENTRY = MOST_CASES + 1;
const PATIENCE = MOST_CASES + 2;

/** What the dispatcher knows of one memory's switch: which forms it has, and how often it has lacked each of the others. */
export class SwitchTable {
  readonly words: Int32Array;

  constructor(arena: Arena) {
    this.words = arena.allocate(Int32Array, PATIENCE + 1);
  }

  /** The switch's index in the table of functions, or 0. */
  get entry(): number {
    return this.words[ENTRY];
  }

  /** How often the handler of a case has been called since `assign`. */
  callsOf(number: number): number {
    return Math.max(0, this.words[number]);
  }

  assign(entry: number, cases: readonly number[]): void {
    this.words.fill(0, 0, ENTRY);
    this.words[ENTRY] = entry;
    for (const number of cases) this.words[number] = IN_SWITCH;
  }

  /** The dispatcher says `busy` after so many more calls of handlers. */
  waitFor(calls: number): void {
    const { words } = this;
    words[PATIENCE] = Math.min(calls, MOST_CALLS);
    for (let number = 0; number < ENTRY; number++) words[number] = Math.min(words[number], MOST_CALLS);
  }

  /** Leaves whether the switch has the case in the local `number`. */
  emitHas(code: Assembly, number: number): Assembly {
    return code.get(number).with("shl", 2).load(4, this.words.byteOffset).with("eq", IN_SWITCH);
  }

  emitEntry(code: Assembly): Assembly {
    return code.loadAt(this.addressOf(ENTRY));
  }

  /** Counts a call for the case in the local `number`, and leaves whether that was the last to wait for. */
  emitCount(code: Assembly, number: number): Assembly {
    const counts = this.words.byteOffset;
    const patienceAt = this.addressOf(PATIENCE);
    code.get(number).with("shl", 2).get(number).with("shl", 2).load(4, counts).with("add", 1).store(4, counts);
    code.storeAt(patienceAt, () => code.loadAt(patienceAt).with("sub", 1));
    return code.loadAt(patienceAt).with("lt_s", 0);
  }

  private addressOf(index: number): number {
    return this.words.byteOffset + 4 * index;
  }
}
