// Jumps in an exercise: finding one that leads to a place, filling what it passes over, and going backwards safely.
import type { Instance } from "../isa/encoding/instance";
import { type Shape, isRelative } from "../isa/encoding/shape";
import type { Interval } from "../isa/model";
import { Mark } from "../machine/storage";
import type { Operands } from "./operands";
import type { Preparer } from "./preparer";
import type { Random } from "./random";
import type { Repertoire } from "./repertoire";
import { type Trial, isPlain, isTaken } from "./trial";
import type { Workbench } from "./workbench";

/** In instructions. A jump's target is fixed before the instructions that set it up, so it must leave room for them. */
export const DISTANCES = [2, 4, 7, 12, 20, 40];
const MOST_FILLER_TRIES = 200;
const BRANCH_TRIES = 6;
const LOOP_TRIES = 12;
const MOST_LOOP_ROUNDS = 8;
const GAP_WORDS = 8;
/** In instructions: a gap that lies further back may be out of reach. */
const OLDEST_GAP = 40;

/** Where it leads might be no place that a source can name. */
const namesAddress = (shape: Shape): boolean =>
  isRelative(shape) || shape.slots.some(({ type }) => type.kind === "number" && type.only === "labels");

export class Jumps {
  /** May write the beginning of a stretch that is jumped over, and gives where that ends. */
  guard: (from: number, to: number) => number = (from) => from;

  /** `stride` is the length of the shortest instruction, in steps of the counter. */
  constructor(
    private readonly bench: Workbench,
    private readonly operands: Operands,
    private readonly repertoire: Repertoire,
    private readonly preparer: Preparer,
    private readonly random: Random,
    readonly stride: number,
  ) {}

  /** A place that can be jumped to, so many instructions on. */
  ahead(count: number, from = this.bench.position): number {
    return this.bench.code.alignUp(from + count * this.stride);
  }

  /** What a jump passes over are instructions too, which a pipeline fetches and must throw away. */
  fill(from: number, to: number): boolean {
    const { bench, operands, random } = this;
    const { samples, halting } = this.repertoire;
    let position = from;
    for (let misses = 0; position < to && misses < MOST_FILLER_TRIES;) {
      const shape = random.pick(samples);
      const isFit = shape !== halting && !namesAddress(shape);
      const filler = isFit ? bench.within(to, () => bench.put(operands.choose(shape), position)) : undefined;
      if (filler) position = filler.next;
      else misses++;
    }
    return position >= to && to <= bench.limit;
  }

  /** Keeps an instruction that does not lead backwards. */
  keep(trial: Trial): boolean {
    const { next, target } = trial;
    if (target > next && !this.fill(this.guard(next, target), target)) return false;
    this.bench.keep(trial);
    return true;
  }

  /** Adds a jump to a place, with what it needs before it. What it passes over is the caller's to fill. */
  jumpTo(target: number): Trial | undefined {
    const { bench, operands, repertoire } = this;
    const purpose = target < bench.position ? "jump back" : "jump ahead";
    const directly = (shape: Shape): Trial | undefined => {
      const first = bench.attempt(operands.choose(shape));
      const steered = first && isTaken(first) ? operands.steer(first, (each) => each.target, target) : [];
      return steered.find((each) => each.target === target && !each.obstacle && each.accesses.length === 0);
    };
    const prepared = (shape: Shape): Trial | undefined =>
      bench.transaction(() => this.prepareTaken(operands.choose(shape), target));
    const trial =
      repertoire.find(`${purpose} directly`, repertoire.jumps, directly) ??
      repertoire.find(purpose, repertoire.jumps, prepared);
    if (trial) bench.keep(trial);
    return trial;
  }

  /** Adds this jump, whose target is in a register or in memory, so that it leads a little way ahead. */
  forwards(instance: Instance, area?: Interval): boolean {
    return DISTANCES.some((distance) =>
      this.bench.transaction(() => {
        const trial = this.prepareTaken(instance, this.ahead(distance), area);
        return trial !== undefined && trial.target >= trial.next && this.keep(trial);
      }),
    );
  }

  /** Jumps over a gap, from there back into the gap with this shape, and out of it again. Nothing runs twice. */
  backwards(shape: Shape): boolean {
    const { bench, operands } = this;
    const enterGap = (landing: number): Trial | undefined => {
      for (let tries = 0; tries < BRANCH_TRIES; tries++) {
        const trial = bench.transaction(() => this.prepareTaken(operands.choose(shape), landing));
        if (trial) return trial;
      }
      return undefined;
    };
    for (const distance of DISTANCES.slice(1, 4)) {
      let isTakenAtAll = true;
      const isDone = bench.transaction(() => {
        const over = this.jumpTo(this.ahead(distance));
        const landing = over && this.ahead(1, over.next);
        if (!landing || landing >= over.target || !this.fill(over.next, landing)) return false;
        const back = enterGap(landing);
        isTakenAtAll = back !== undefined;
        if (!back) return false;
        bench.keep(back);
        const exit = this.ahead(1, back.next);
        const out = this.fill(back.next, exit) && bench.within(over.target, () => this.jumpTo(exit));
        return out && this.fill(out.next, over.target);
      });
      if (isDone || !isTakenAtAll) return isDone === true;
    }
    return false;
  }

  /** A few instructions, and a branch of this shape back to them that is taken for some rounds and then is not. */
  loop(shape: Shape): boolean {
    const { bench, operands, random } = this;
    const write = (): boolean => {
      const start = bench.kept.length;
      const { position } = bench;
      for (let count = 1 + random.below(2); count > 0; count--) {
        const trial = bench.attempt(operands.choose(random.pick(this.repertoire.operations)));
        if (trial && isPlain(trial)) bench.keep(trial);
      }
      const branch = bench.position > position ? this.prepareTaken(operands.choose(shape), position) : undefined;
      if (branch) bench.keep(branch);
      return branch !== undefined && this.repeatUntilLeft(bench.kept.slice(start));
    };
    if (this.repertoire.operations.length === 0) return false;
    for (let tries = 0; tries < LOOP_TRIES; tries++) if (bench.transaction(write)) return true;
    return false;
  }

  /** Addresses between the instructions, for loads and stores that reach only so far. It adds a jump over them. */
  nearbyData(): Interval | undefined {
    const { bench } = this;
    const { code, data, machine } = bench;
    const { memory } = code;
    const here = code.addressOf(bench.position);
    if (data.isChosen || machine.state.storages[memory.index].marksAt(here) & Mark.readOnly) return undefined;
    const last = data.extras.findLast((area) => area.memory === memory)?.addresses;
    if (last && last.last < here && code.positionOf(last.last) + OLDEST_GAP * this.stride > bench.position) return last;
    const over = this.jumpTo(this.ahead(GAP_WORDS + 1));
    if (!over || over.target <= code.alignUp(over.next) || !this.fill(over.next, over.target)) return undefined;
    const addresses = { first: code.addressOf(code.alignUp(over.next)), last: code.addressOf(over.target) - 1 };
    bench.append(data.extras, [{ memory, addresses }]);
    return addresses;
  }

  /** Gives nothing for a branch whose condition does not hold. */
  prepareTaken(instance: Instance, target: number, area?: Interval): Trial | undefined {
    const first = this.bench.attempt(instance);
    return first && isTaken(first) ? this.preparer.prepare(instance, { target, area }) : undefined;
  }

  private repeatUntilLeft(body: readonly Trial[]): boolean {
    const { bench } = this;
    const exit = (body.at(-1) as Trial).next;
    for (let round = 0; round < MOST_LOOP_ROUNDS; round++) {
      for (const { instance, position } of body) {
        const trial = bench.position === position ? bench.attempt(instance) : undefined;
        if (!trial || trial.obstacle) return false;
        bench.keep(trial);
      }
      if (bench.position === exit) return true;
    }
    return false;
  }
}
