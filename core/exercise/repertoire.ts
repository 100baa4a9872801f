import type { Shape } from "../isa/encoding/shape";
import type { Pattern } from "../isa/model";
import { type Operands, hasNumber } from "./operands";
import type { Random } from "./random";
import { type Trial, destinationOf, isTaken } from "./trial";
import type { Workbench } from "./workbench";

interface Experience {
  /** The shapes that have served, each as often as it has. */
  readonly served: Shape[];
  /** How many searches in a row have found nothing. */
  misses: number;
}

const KNOWN_TRIES = 8;
const LONGEST_SEARCH = 200;
/** A shape is tried this often in a search, with other operands each time. */
const SEARCH_ROUNDS = 3;
const SURE_SEARCHES = 3;

/** Nothing says what an instruction is for. So this sorts them by what they are seen to do, and remembers which have served. */
export class Repertoire {
  /** They compute from registers and numbers alone. */
  readonly operations: Shape[] = [];
  /** The operations that put something of a number into a register. */
  readonly loaders: Shape[] = [];
  readonly loads: Shape[] = [];
  readonly stores: Shape[] = [];
  readonly jumps: Shape[] = [];
  readonly halting: Shape | undefined;
  private readonly siblings = new Map<Pattern, Shape[]>();
  private readonly experiences = new Map<string, Experience>();

  constructor(
    private readonly bench: Workbench,
    operands: Operands,
    private readonly random: Random,
    readonly samples: readonly Shape[],
    all: readonly Shape[],
  ) {
    for (const shape of all) {
      const siblings = this.siblings.get(shape.pattern) ?? [];
      this.siblings.set(shape.pattern, siblings);
      siblings.push(shape);
    }
    const trialsOf = (shape: Shape): Trial[] => [1, 2, 3].flatMap(() => bench.attempt(operands.choose(shape)) ?? []);
    for (const shape of samples) {
      const trials = trialsOf(shape).filter(({ obstacle }) => obstacle !== "device" && obstacle !== "stop");
      const straight = trials.filter((trial) => !isTaken(trial) && !trial.slot);
      const computing = straight.filter(({ accesses, results }) => accesses.length === 0 && results.length > 0);
      if (computing.length > 0) this.operations.push(shape);
      if (hasNumber(shape) && computing.some(destinationOf)) this.loaders.push(shape);
      if (bench.mayJump(operands.choose(shape))) this.jumps.push(shape);
      const { loads, stores } = bench.memoryUseOf(operands.choose(shape));
      if (loads && !stores) this.loads.push(shape);
      if (stores) this.stores.push(shape);
    }
    const bare = samples.filter(({ slots }) => slots.length <= 1).sort((a, b) => a.slots.length - b.slots.length);
    this.halting = bare.find((shape) => bench.attempt(operands.choose(shape))?.halts);
  }

  /** Whether nothing has ever served this purpose, in several searches. */
  isHopeless(purpose: string): boolean {
    const experience = this.experiences.get(purpose);
    return experience !== undefined && experience.served.length === 0 && experience.misses >= SURE_SEARCHES;
  }

  /** Gives the first success of `use`, with the shapes that have served this purpose before, and then with those of `pool`. */
  find<T>(purpose: string, pool: readonly Shape[], use: (shape: Shape) => T | undefined): T | undefined {
    const { bench, random } = this;
    if (bench.isExhausted) return undefined;
    const experience = this.experiences.get(purpose) ?? { served: [], misses: 0 };
    this.experiences.set(purpose, experience);
    const { served, misses } = experience;
    const known = served.length > 0 ? Array.from({ length: KNOWN_TRIES }, () => random.pick(served)) : [];
    // A search is slow, so one that keeps failing is made ever more rarely.
    const searches = misses < SURE_SEARCHES || random.oneIn(misses ** 2);
    const others = searches ? this.candidatesIn(pool) : [];
    for (const [index, shape] of [...known, ...others].entries()) {
      const result = use(shape);
      if (result === undefined && bench.isExhausted) return undefined;
      if (result === undefined) continue;
      served.push(shape);
      if (index >= known.length) experience.misses = 0;
      return result;
    }
    if (searches) experience.misses++;
    return undefined;
  }

  /** The samples, and then other shapes of their instructions, since some serve only with two certain rows together. */
  private candidatesIn(pool: readonly Shape[]): Shape[] {
    const { random } = this;
    const samples = Array.from({ length: SEARCH_ROUNDS }, () => random.shuffle(pool)).flat();
    const patterns = [...new Set(pool.map(({ pattern }) => pattern))];
    const siblings = patterns.flatMap((pattern) => this.siblings.get(pattern) ?? []);
    const count = Math.min(LONGEST_SEARCH, siblings.length - pool.length);
    return [...samples.slice(0, LONGEST_SEARCH), ...Array.from({ length: count }, () => random.pick(siblings))];
  }
}
