// Writes the body of an exercise: random instructions, chosen so that every form of every instruction gets its turn.
import type { Instance } from "../isa/encoding/instance";
import { type Shape, isRelative } from "../isa/encoding/shape";
import { stepBitsOf } from "../isa/model";
import { padUnit } from "./ending";
import { type Goal, directionOf, goalsOf } from "./goals";
import type { Random } from "./random";
import { SelfCheck } from "./self-check";
import { type Toolkit, makeToolkit } from "./toolkit";
import { OBSTACLES, type Obstacle, type Trial, isPlain, isTaken, strayOf } from "./trial";
import type { Workbench } from "./workbench";

const TRIES = 6;
const MOST_ATTEMPTS = 8;
/** So many attempts in a row add nothing only if nothing more fits. */
const MOST_FAILURES = 100;
const MOST_SKIPPED_INSTRUCTIONS = 3;
/** The closing loop may take this many of the shortest instructions. */
const ENDING_LENGTH = 12;
/** A self-check comes behind at most this many goals, so that they can still use each other's results. */
const LONGEST_BURST = 4;
/** How many instructions may be tried for a goal that is not yet met, for one that is, and for a burst's checks. */
const EFFORTS = { open: 1200, known: 120, check: 3000 };
const RANKS = Object.keys(OBSTACLES);

export class Generator {
  readonly goals: readonly Goal[];
  readonly tools: Toolkit;
  readonly selfCheck: SelfCheck | undefined;
  private readonly goalsByShape = new Map<Shape, Goal[]>();
  /** How many of the kept instructions the goals know of. */
  private countedLength = 0;

  constructor(bench: Workbench, random: Random, shapes: readonly Shape[], checksItself: boolean) {
    this.goals = goalsOf(shapes);
    for (const goal of this.goals)
      for (const shape of goal.shapes) this.goalsByShape.set(shape, [...(this.goalsByShape.get(shape) ?? []), goal]);
    // Rows that do nothing tend to come first, and so do registers and constants before memory.
    const samples = new Set(this.goals.flatMap((goal) => [goal.shapes[0], random.pick(goal.shapes)]));
    this.tools = makeToolkit(bench, random, [...samples], shapes);
    this.selfCheck = checksItself ? new SelfCheck(this.tools) : undefined;
  }

  /** Fills about `length` steps of the counter, and leaves room for the ending. */
  writeBody(length: number): void {
    const { bench, repertoire, jumps } = this.tools;
    const { halting } = repertoire;
    const haltLength = halting && halting.bitLength / stepBitsOf(bench.cpu, bench.code.memory);
    const reserve = haltLength ?? Math.ceil(Math.min(ENDING_LENGTH * jumps.stride, bench.room / 3));
    bench.within(Math.min(bench.limit - reserve, bench.position + length), () => this.fillRoom());
    for (const goal of this.goals)
      if (goal.attempts < MOST_ATTEMPTS / 2 && goal.obstacle !== "stop") goal.obstacle = "room";
  }

  /** Tells the goals of the instructions that have been kept since the last call. */
  countKept(): void {
    const { kept } = this.tools.bench;
    for (const trial of kept.slice(this.countedLength)) {
      for (const { seen } of this.goalsByShape.get(trial.instance.shape) ?? []) seen.add(directionOf(trial));
      for (const { seen } of (trial.slot && this.goalsByShape.get(trial.slot.shape)) ?? []) seen.add("straight");
    }
    this.countedLength = kept.length;
  }

  private fillRoom(): void {
    const { bench, random, loader, jumps } = this.tools;
    const { selfCheck } = this;
    const wholeRoom = bench.room;
    const widths = bench.registers.filter(({ role }) => role === "register").map(({ width }) => width);
    let unchecked = 0;
    for (let failures = 0; bench.room >= jumps.stride && failures < MOST_FAILURES && !selfCheck?.isHopeless;) {
      const { position } = bench;
      const isWarmingUp = bench.recent.length < Math.min(widths.length, bench.room / jumps.stride / 16);
      if (widths.length > 0 && (isWarmingUp || random.oneIn(10))) loader.approach(random.bits(random.pick(widths)));
      // Attempts are spread over the whole program, since later ones find more registers and memory written.
      this.pursue(this.chooseGoal(1 + MOST_ATTEMPTS * (1 - bench.room / wholeRoom)));
      if (selfCheck && bench.kept.length - unchecked > random.below(LONGEST_BURST)) {
        bench.withEffort(EFFORTS.check, () => selfCheck.checkResults(bench.kept.slice(unchecked)));
        unchecked = bench.kept.length;
      }
      this.countKept();
      failures = bench.position > position ? 0 : failures + 1;
    }
  }

  private chooseGoal(allowedAttempts: number): Goal {
    const { goals } = this;
    const { random } = this.tools;
    const open = goals.filter(({ seen, attempts }) => seen.size === 0 && attempts < allowedAttempts);
    const known = goals.filter(({ seen }) => seen.size > 0);
    const lopsided = known.filter((goal) => this.isLopsided(goal));
    const pools = [open, open, open, lopsided, known].filter((pool) => pool.length > 0);
    return random.pick(random.pick(pools.length > 0 ? pools : [goals]));
  }

  /** A jump that has not gone every way yet, and has not been tried often. */
  private isLopsided({ shapes, seen, attempts }: Goal): boolean {
    const isJump = seen.has("forwards") || this.tools.repertoire.jumps.includes(shapes[0]);
    return isJump && seen.size < 3 && attempts < MOST_ATTEMPTS / 2;
  }

  private pursue(goal: Goal): void {
    const { bench, random } = this.tools;
    const shape = random.pick(goal.shapes);
    goal.attempts++;
    if (shape.align) padUnit(this.tools);
    const harmless = bench.slot;
    bench.slot = this.chooseSlot() ?? harmless;
    const effort = goal.seen.size === 0 || this.isLopsided(goal) ? EFFORTS.open : EFFORTS.known;
    bench.withEffort(effort, () => this.goBack(goal, shape) || this.goOn(goal, shape));
    bench.slot = harmless;
  }

  /** An instruction with a result for a delay slot, so that it shows whether the hardware runs it. */
  private chooseSlot(): Instance | undefined {
    const { bench, operands, random } = this.tools;
    const { operations } = this.tools.repertoire;
    if (!bench.hasDelaySlots || operations.length === 0) return undefined;
    const trial = bench.attempt(operands.choose(random.pick(operations)));
    return trial && isPlain(trial) ? trial.instance : undefined;
  }

  private goBack({ seen }: Goal, shape: Shape): boolean {
    const { jumps, random } = this.tools;
    if (!seen.has("forwards") || !random.oneIn(seen.has("backwards") ? 6 : 2)) return false;
    return (seen.has("straight") && random.oneIn(2) && jumps.loop(shape)) || jumps.backwards(shape);
  }

  /** Tries operands for a shape, and keeps the first that are safe. If none are, it sets up what they need. */
  private goOn(goal: Goal, shape: Shape): void {
    const { bench, operands, random } = this.tools;
    const { seen } = goal;
    const wantsJump = seen.has("forwards") === seen.has("straight") ? random.oneIn(2) : !seen.has("forwards");
    let fallback: Trial | undefined;
    let setback: Trial | undefined;
    for (let tries = 0; tries < TRIES; tries++) {
      const first = bench.attempt(operands.choose(shape));
      for (const trial of first ? [first, ...this.corrections(first)] : []) {
        const obstacle = trial.obstacle ?? (this.isNear(trial) ? undefined : "jump");
        if (obstacle) this.noteObstacle(goal, obstacle);
        if (obstacle === "address" || obstacle === "jump") setback = trial;
        if (obstacle === "unwritten") setback ??= trial;
        if (obstacle) continue;
        if (isTaken(trial) === wantsJump || !bench.mayJump(trial.instance)) return this.keep(trial);
        fallback = trial;
      }
    }
    const isSetUp = setback && (!fallback || (wantsJump && isTaken(setback))) && this.setUp(setback);
    if (fallback && !isSetUp) this.keep(fallback);
  }

  private setUp(setback: Trial): boolean {
    const { bench, operands, preparer, jumps } = this.tools;
    const write = (needsNearbyData: boolean): boolean => {
      const area = needsNearbyData ? jumps.nearbyData() : undefined;
      if (needsNearbyData && !area) return false;
      const instance = operands.relocate(setback.instance, setback.position);
      if (isTaken(setback)) return jumps.forwards(instance, area);
      const trial = preparer.prepare(instance, { area });
      return trial !== undefined && this.isNear(trial) && jumps.keep(trial);
    };
    const isNearCounter = isRelative(setback.instance.shape) && strayOf(setback)?.memory === bench.code.memory;
    return (bench.transaction(() => write(false)) ?? (isNearCounter && bench.transaction(() => write(true)))) === true;
  }

  private keep(trial: Trial): void {
    const { bench, jumps } = this.tools;
    const isUntaken =
      !isTaken(trial) && trial.results.length + trial.accesses.length === 0 && bench.mayJump(trial.instance);
    const aimed =
      this.selfCheck && (isUntaken || (trial.slot && !isTaken(trial))) ? this.selfCheck.aimAtTrap(trial) : trial;
    bench.transaction(() => jumps.keep(aimed));
  }

  private noteObstacle(goal: Goal, obstacle: Obstacle): void {
    if (RANKS.indexOf(obstacle) > RANKS.indexOf(goal.obstacle ?? "")) goal.obstacle = obstacle;
  }

  /** The same instruction with one other number, which brings its address or its target into bounds. */
  private corrections(trial: Trial): Trial[] {
    const { operands, preparer, jumps, random } = this.tools;
    const stray = strayOf(trial);
    if (stray) {
      const index = trial.accesses.indexOf(stray);
      return operands.steer(trial, (each) => each.accesses[index]?.address, preparer.addressFor(stray, trial.instance));
    }
    if (trial.obstacle || this.isNear(trial)) return [];
    const target = jumps.ahead(random.below(MOST_SKIPPED_INSTRUCTIONS), trial.next + this.leastSkip);
    return operands.steer(trial, (each) => each.target, target);
  }

  /** In steps of the counter. */
  private get leastSkip(): number {
    return Math.max(this.tools.jumps.stride, this.selfCheck?.trapLength ?? 0);
  }

  private isNear({ next, target }: Trial): boolean {
    const { bench, jumps } = this.tools;
    const skipped = target - next;
    const fits = target <= bench.limit && skipped % jumps.stride === 0;
    return (
      skipped === 0 || (fits && skipped > 0 && skipped <= this.leastSkip + 2 * MOST_SKIPPED_INSTRUCTIONS * jumps.stride)
    );
  }
}
