// Writes a random program that only runs forwards, so it ends, and that tries to use every form of every instruction.
import type { Instance } from "../isa/encoding/instance";
import type { Shape } from "../isa/encoding/shape";
import type { Pattern } from "../isa/model";
import type { MarkedAccess } from "../machine/journal";
import { Operands } from "./operands";
import type { Random } from "./random";
import { OBSTACLES, type Obstacle, type Trial, type Workbench } from "./workbench";

/** An instruction, or an instruction with one row of an operand, that the program should have. */
export interface Goal {
  readonly instruction: Pattern;
  readonly shapes: readonly Shape[];
  /** Whether it has run, and whether with a jump or without. */
  readonly seen: Set<"straight" | "jump">;
  attempts: number;
  obstacle: Obstacle | undefined;
}

const TRIES = 6;
const MOST_ATTEMPTS = 8;
/** So many attempts in a row add nothing only if nothing more fits. */
const MOST_FAILURES = 100;
const FEW_SAMPLES = 80;
const MOST_SKIPPED_INSTRUCTIONS = 3;
/** The closing loop may take this many of the shortest instructions. */
const ENDING_LENGTH = 12;
const RANKS = Object.keys(OBSTACLES);

/** Where it leads might be no place that a source can name. */
const namesAddress = ({ slots }: Shape): boolean =>
  slots.some(({ type }) => type.kind === "number" && (type.anchor !== undefined || type.only === "labels"));

/** Rows that do nothing tend to come first, and so do registers and constants before memory. */
const plainest = (shapes: readonly Shape[]): Shape => shapes[0];

function goalsOf(shapes: readonly Shape[]): Goal[] {
  const groups = new Map<string, Shape[]>();
  const numbers = new Map<Pattern, number>();
  const numberOf = (pattern: Pattern): number => numbers.get(pattern) ?? numbers.set(pattern, numbers.size).size - 1;
  for (const shape of shapes) {
    const rows = shape.children.flatMap(
      (child, index) => child?.patterns.map((row) => `${index} ${numberOf(row)}`) ?? [],
    );
    for (const row of rows.length > 0 ? rows : [""]) {
      const key = `${numberOf(shape.pattern)} ${row}`;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push(shape);
    }
  }
  return [...groups.values()].map((group) => {
    return { instruction: group[0].pattern, shapes: group, seen: new Set(), attempts: 0, obstacle: undefined };
  });
}

export class Generator {
  readonly goals: readonly Goal[];
  private readonly operands: Operands;
  private readonly goalsByShape = new Map<Shape, Goal[]>();
  /** The shortest instruction, in steps of the counter. */
  private readonly stride: number;
  /** Two shapes for each goal. A CPU may have too many to try them all. */
  private readonly samples: readonly Shape[];
  private readonly halting: Shape | undefined;
  /** What stood in the way of the last attempt. */
  private setback: Trial | undefined;

  /** `lengthOf` counts in steps of the counter. */
  constructor(
    private readonly bench: Workbench,
    private readonly random: Random,
    shapes: readonly Shape[],
    private readonly lengthOf: (shape: Shape) => number,
  ) {
    this.operands = new Operands(bench, random);
    this.goals = goalsOf(shapes);
    for (const goal of this.goals) {
      if (goal.instruction.delayed) goal.obstacle = "delayed";
      for (const shape of goal.shapes) this.goalsByShape.set(shape, [...(this.goalsByShape.get(shape) ?? []), goal]);
    }
    this.stride = shapes.reduce((least, shape) => Math.min(least, lengthOf(shape)), Infinity);
    this.samples = [...new Set(this.goals.flatMap((goal) => [plainest(goal.shapes), random.pick(goal.shapes)]))].filter(
      ({ pattern }) => !pattern.delayed,
    );
    const canRun = (shape: Shape): boolean => {
      const trial = bench.attempt(this.operands.choose(shape));
      return trial !== undefined && !trial.obstacle && trial.results.length > 0;
    };
    const few = Array.from({ length: this.samples.length > 0 ? FEW_SAMPLES : 0 }, () => random.pick(this.samples));
    if (!few.some(canRun) && !this.samples.slice(0, FEW_SAMPLES).some(canRun)) {
      bench.unwritten.trustReset();
      bench.keepModes(few.map((shape) => this.operands.choose(shape)));
    }
    this.operands.findLoaders(this.samples);
    const bare = this.samples.filter(({ slots }) => slots.length <= 1).sort((a, b) => a.slots.length - b.slots.length);
    this.halting = bare.find((shape) => bench.attempt(this.operands.choose(shape))?.halts);
  }

  /** Fills about `length` steps of the counter. */
  writeBody(length: number): void {
    const { bench, random } = this;
    const reserve = this.halting ? this.lengthOf(this.halting) : Math.min(ENDING_LENGTH * this.stride, bench.room / 3);
    bench.reserve = Math.max(Math.ceil(reserve), bench.room - length);
    const wholeRoom = bench.room;
    const usable = this.goals.filter(({ instruction }) => !instruction.delayed);
    const widths = bench.registers.filter(({ role }) => role === "register").map(({ width }) => width);
    for (let failures = 0; usable.length > 0 && bench.room >= this.stride && failures < MOST_FAILURES;) {
      const { end } = bench;
      const isWarmingUp = bench.recent.length < Math.min(widths.length, bench.room / this.stride / 16);
      if (widths.length > 0 && (isWarmingUp || random.oneIn(10))) this.operands.load(random.bits(random.pick(widths)));
      // Attempts are spread over the whole program, since later ones find more registers and memory written.
      const allowed = 1 + MOST_ATTEMPTS * (1 - bench.room / wholeRoom);
      const open = usable.filter(({ seen, attempts }) => seen.size === 0 && attempts < allowed);
      const known = usable.filter(({ seen }) => seen.size > 0);
      const lopsided = known.filter(({ seen, attempts }) => seen.has("jump") !== seen.has("straight") && attempts < 3);
      const pools = [open, open, open, lopsided, known].filter((pool) => pool.length > 0);
      this.pursue(random.pick(random.pick(pools.length > 0 ? pools : [usable])));
      failures = bench.end > end ? 0 : failures + 1;
    }
    bench.reserve = 0;
    for (const { shape } of bench.kept)
      for (const { seen } of this.goalsByShape.get(shape) ?? []) if (seen.size === 0) seen.add("straight");
    for (const goal of usable)
      if (goal.attempts < MOST_ATTEMPTS / 2 && goal.obstacle !== "stop") goal.obstacle = "room";
  }

  /** Halts, or else jumps to itself. Says whether a way was found. */
  writeEnding(): boolean {
    const { bench, operands, halting } = this;
    const halt = halting && bench.attempt(operands.choose(halting));
    if (halt?.halts) {
      this.keep(halt);
      return true;
    }
    const jumps = this.samples.filter((shape) => bench.mayJump(operands.choose(shape)));
    // The plainest first: a jump that changes nothing else makes a loop that is seen to be idle.
    const findJump = (target: number): Trial | undefined =>
      jumps
        .flatMap((shape) => [1, 2, 3].flatMap(() => bench.attempt(operands.choose(shape)) ?? []))
        .flatMap((trial) => (trial.target === target ? trial : operands.steer(trial, (each) => each.target, target)))
        .filter((trial) => !trial.obstacle && trial.target === target && trial.accesses.length === 0)
        .sort((a, b) => a.results.length - b.results.length)
        .at(0);
    let jump = findJump(bench.end);
    if (jump?.results.length) jump = undefined;
    // The address may have to be in a register, and then the loop includes what loads it.
    for (let round = 0; !jump && jumps.length > 0 && round < 5; round++) {
      if (!bench.isAtUnitStart) this.pad();
      const start = bench.end;
      const sources = jumps.flatMap((shape) =>
        shape.slots.length > 0 ? [] : bench.registersReadBy({ shape, codes: [] }),
      );
      if (round === 0 || sources.length === 0) operands.load(bench.addressOf(start), true);
      else operands.loadInto(this.random.pick(sources), bench.addressOf(start));
      jump = findJump(start);
    }
    jump ??= this.returnThroughMemory();
    if (jump) this.keep(jump);
    return jump !== undefined;
  }

  /** Where the counter can only be popped, the closing loop pushes its own address. */
  private returnThroughMemory(): Trial | undefined {
    const { bench } = this;
    const start = bench.end;
    const find = (isWanted: (trial: Trial) => boolean): Trial | undefined => {
      for (const shape of this.samples.filter(({ slots }) => slots.length === 1 && slots[0].type.kind !== "number")) {
        const { kind, width } = shape.slots[0].type;
        const isList = kind === "register list";
        for (let index = 0; index < (isList ? width : 2 ** width); index++) {
          const trial = bench.attempt({ shape, codes: [isList ? 2 ** index : index] });
          if (trial && !trial.obstacle && isWanted(trial)) return trial;
        }
      }
      return undefined;
    };
    this.operands.load(start, true);
    const push = find(({ storedValues, next, target }) => storedValues[0] === start && target === next);
    if (push) this.keep(push);
    return push && find(({ target }) => target === start);
  }

  private pad(): void {
    const { bench, random } = this;
    for (let tries = 0; tries < 100 && !bench.isAtUnitStart; tries++) {
      const trial = bench.attempt(this.operands.choose(random.pick(this.samples)));
      if (trial && !trial.obstacle && trial.target === trial.next) this.keep(trial);
    }
  }

  private pursue(goal: Goal): void {
    const { bench, random } = this;
    const shape = random.pick(goal.shapes);
    goal.attempts++;
    if (shape.align) this.pad();
    const wantsJump = goal.seen.has("jump") === goal.seen.has("straight") ? random.oneIn(2) : !goal.seen.has("jump");
    if (this.place(goal, shape, wantsJump) || !this.setback) return;
    // An address may have to be in a register first.
    const { stray, obstacle, instance, target } = this.setback;
    const sources = bench.registersReadBy(instance);
    if (sources.length === 0) return;
    const register = random.pick(sources);
    const ahead = bench.end + (4 + random.below(3)) * this.stride;
    const wanted = stray ? this.addressFor(stray) : bench.addressOf(ahead);
    const actual = stray?.address ?? bench.addressOf(target);
    const size = 2 ** register.width;
    const shifted = (((bench.machine.read(register) + wanted - actual) % size) + size) % size;
    const isShifted = obstacle !== "unwritten" && random.oneIn(2);
    this.operands.loadInto(register, isShifted ? shifted : wanted % size);
    this.place(goal, shape, wantsJump, instance);
  }

  /** Tries operands for a shape, and keeps the first that are safe. */
  private place(goal: Goal, shape: Shape, wantsJump: boolean, favourite?: Instance): boolean {
    const { bench, operands } = this;
    let fallback: Trial | undefined;
    this.setback = undefined;
    for (let tries = 0; tries < TRIES; tries++) {
      const first = bench.attempt(favourite && tries < 3 ? favourite : operands.choose(shape));
      for (const trial of first ? [first, ...this.corrections(first)] : []) {
        const obstacle = trial.obstacle ?? (this.isNear(trial) ? undefined : "jump");
        if (obstacle) {
          if (RANKS.indexOf(obstacle) > RANKS.indexOf(goal.obstacle ?? "")) goal.obstacle = obstacle;
          if (obstacle === "address" || obstacle === "jump") this.setback = trial;
          if (obstacle === "unwritten") this.setback ??= trial;
        } else if (trial.target > trial.next === wantsJump || !bench.mayJump(trial.instance)) return this.keep(trial);
        else fallback = trial;
      }
    }
    return fallback !== undefined && this.keep(fallback);
  }

  private corrections(trial: Trial): Trial[] {
    const { stray, obstacle, next } = trial;
    if (stray) {
      const measure = (each: Trial): number | undefined =>
        each.accesses.find(({ memory }) => memory === stray.memory)?.address;
      return this.operands.steer(trial, measure, this.addressFor(stray));
    }
    if (obstacle || this.isNear(trial)) return [];
    const target = next + (1 + this.random.below(MOST_SKIPPED_INSTRUCTIONS)) * this.stride;
    return this.operands.steer(trial, (each) => each.target, target);
  }

  private isNear({ next, target }: Trial): boolean {
    const { bench, stride } = this;
    const skipped = target - next;
    const fits = target <= bench.end + bench.room && skipped % stride === 0;
    return skipped === 0 || (fits && skipped > 0 && skipped <= 2 * MOST_SKIPPED_INSTRUCTIONS * stride);
  }

  /** Loads go where stores have just gone. */
  private addressFor({ memory, isWrite }: MarkedAccess): number {
    const { bench, random } = this;
    const stores = bench.stores.filter((each) => each.memory === memory);
    if (stores.length > 0 && (!isWrite || random.oneIn(3)))
      return random.pick(random.oneIn(3) ? stores : stores.slice(-2)).address;
    const { first, last } = bench.regions.data[memory.index] ?? { first: 0, last: 0 };
    const size = last - first + 1;
    // Short addresses reach only the beginning, and a stack needs room on both sides.
    const offset = random.below(Math.min(size, random.pick([16, 128, size])));
    return first + offset - (offset % Math.ceil(memory.wordBits / memory.unitBits));
  }

  /** What a jump passes over are instructions too, which a pipeline fetches and must throw away. */
  private keep(trial: Trial): boolean {
    const { bench, random } = this;
    const { next, target, instance, halts } = trial;
    for (let position = next, tries = 0; position < target && !halts; tries++) {
      if (tries > 200) return false;
      const shape = random.pick(random.pick(this.goals).shapes);
      const fits = position + this.lengthOf(shape) <= target && shape !== this.halting;
      const filler = fits ? bench.put(this.operands.choose(shape), position) : undefined;
      if (filler && !namesAddress(shape)) position = filler.next;
    }
    bench.keep(trial);
    for (const goal of this.goalsByShape.get(instance.shape) ?? []) goal.seen.add(target > next ? "jump" : "straight");
    return true;
  }
}
