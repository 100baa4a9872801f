import { InputError } from "../core/text/diagnostic";
import { parseInteger } from "../core/text/numbers";

const TESTS = new Map<string, (hit: number, count: number) => boolean>([
  ["", (hit, count) => hit === count],
  ["=", (hit, count) => hit === count],
  ["==", (hit, count) => hit === count],
  [">", (hit, count) => hit > count],
  [">=", (hit, count) => hit >= count],
  ["<", (hit, count) => hit < count],
  ["<=", (hit, count) => hit <= count],
  ["%", (hit, count) => hit % count === 0],
]);
const MOST_REMEMBERED = 2 ** 16;

/** Counts a breakpoint's hits. A hit keeps its number however often the machine goes back and forth over it. */
export class HitCounter {
  private readonly passes: (hit: number) => boolean;
  private count = 0;
  private countedBackwards = 0;
  /** The steps of the first and the last hit that were counted, and of the latest that passed. */
  private first = Infinity;
  private last = -1;
  private readonly passed = new Set<number>();

  constructor(text: string) {
    const [, operator = "", digits = ""] = /^\s*([<>]=?|==?|%|)\s*(\w+)\s*$/.exec(text) ?? [];
    const test = TESTS.get(operator);
    const count = parseInteger(digits);
    if (!test || count === undefined) throw new InputError(`a hit count is written 5, >= 5 or % 5, not \`${text}\``);
    this.passes = (hit) => test(hit, count);
  }

  /** Hits from before the breakpoint was set are counted in the order in which going back meets them. */
  accepts(step: number, isBackwards: boolean): boolean {
    if (step >= this.first && step <= this.last) return this.passed.has(step);
    if (isBackwards) return this.passes(++this.countedBackwards);
    this.first = Math.min(this.first, step);
    this.last = Math.max(this.last, step);
    if (!this.passes(++this.count)) return false;
    if (this.passed.size >= MOST_REMEMBERED) this.passed.delete(this.passed.values().next().value ?? 0);
    this.passed.add(step);
    return true;
  }
}
