import type { Memory } from "../isa/model";
import type { Arena } from "./arena";
import { bucketOf } from "./buckets";
import type { Location } from "./call-stack";

export const MOST_FAST_TALLIES = 2 ** 17;

/** The 32-bit words of a tally. `runs` and `cycles` have two each, the low one first. */
export const TallyWord = { position: 0, memory: 1, isEntry: 2, runs: 4, cycles: 6 } as const;
export const TALLY_WORDS = 8;

export interface Tally extends Location {
  readonly runs: number;
  readonly cycles: number;
}

/** How often each instruction has run, and for how many cycles. Compiled code counts in the same tables. */
export class Profile {
  /** Set while steps are repeated that have been counted. */
  isPaused = false;
  /** By bucket: the number of its tally in the pool, or 0. */
  readonly numbers: Uint32Array;
  /** There is no tally 0. Its first word says how many there are. */
  readonly pool: Uint32Array;
  /** Those whose bucket was taken, or that came when the pool was full. */
  private readonly others = new Map<number, Uint32Array>();

  constructor(private readonly arena: Arena) {
    this.numbers = arena.allocate(Uint32Array, arena.bucketCount);
    this.pool = arena.allocate(Uint32Array, TALLY_WORDS * (MOST_FAST_TALLIES + 1));
  }

  tallyAt({ index }: Memory, position: number): Uint32Array {
    const { numbers, pool } = this;
    const bucket = bucketOf(this.arena, index, position);
    if (numbers[bucket] === 0 && pool[0] < MOST_FAST_TALLIES) {
      numbers[bucket] = ++pool[0];
      pool.set([position, index], TALLY_WORDS * pool[0]);
    }
    const pooled = this.pooled(numbers[bucket]);
    if (numbers[bucket] !== 0 && pooled[TallyWord.position] === position) return pooled;
    const key = index * 2 ** 32 + position;
    const tally = this.others.get(key) ?? Uint32Array.of(position, index, 0, 0, 0, 0, 0, 0);
    this.others.set(key, tally);
    return tally;
  }

  count(memory: Memory, position: number, cycles: number): void {
    if (this.isPaused) return;
    const tally = this.tallyAt(memory, position);
    add(tally, TallyWord.runs, 1);
    add(tally, TallyWord.cycles, cycles);
  }

  /** Notes that a routine starts here. */
  noteEntry(memory: Memory, position: number): void {
    this.tallyAt(memory, position)[TallyWord.isEntry] = 1;
  }

  isEntry(memory: Memory, position: number): boolean {
    return this.tallyAt(memory, position)[TallyWord.isEntry] === 1;
  }

  clear(): void {
    for (const tally of this.all()) tally.fill(0, TallyWord.runs);
  }

  list(): Tally[] {
    const tallies = this.all().map((tally) => ({
      memory: tally[TallyWord.memory],
      position: tally[TallyWord.position],
      runs: read(tally, TallyWord.runs),
      cycles: read(tally, TallyWord.cycles),
    }));
    return tallies.filter(({ runs }) => runs > 0);
  }

  private pooled(number: number): Uint32Array {
    return this.pool.subarray(TALLY_WORDS * number, TALLY_WORDS * (number + 1));
  }

  private all(): Uint32Array[] {
    return [...Array.from({ length: this.pool[0] }, (_, index) => this.pooled(index + 1)), ...this.others.values()];
  }
}

const read = (tally: Uint32Array, word: number): number => tally[word] + tally[word + 1] * 2 ** 32;

function add(tally: Uint32Array, word: number, amount: number): void {
  const sum = read(tally, word) + amount;
  tally[word] = sum;
  tally[word + 1] = sum / 2 ** 32;
}
