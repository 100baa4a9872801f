// Notices that a machine only goes round. Looking is too slow to do at every step, so it is done where it is likely to pay:
// at the first few jumps back to each place, at the first few polls after a key, and in a short sweep now and then.
// Those moments depend on the run alone, so every way of running stops at the same step.
import { visitActions } from "../../isa/meaning/ir";
import type { Processor } from "../processor";
import { type Stop, unlessAborted } from "../stop";
import { forecast } from "./forecast";
import { LONGEST_ROUND, type Round, findRound } from "./round";

/**
 * A place grows older with each jump back to it that finds the machine changed. `waiting` is where one starts again when its
 * loop has repeated itself. One that is `mature` stays so, which lets compiled code leave out the question.
 */
export const Age = { waiting: 4, mature: 8 } as const;

const WATCHED_POLLS = 8;
/** Long enough to come to a jump back and to go round once. */
const SWEEP_STEPS = 2 * LONGEST_ROUND + 2;
const SHORTEST_SWEEP_PERIOD = 2 ** 12;
const LONGEST_SWEEP_PERIOD = 2 ** 26;
/** After this many forecasts that say "wait", there is one for every so many steps, so that they cost little. */
const FREE_FORECASTS = 500;
const STEPS_PER_FORECAST = 50_000;
/** How long to run on where only the clock can end a wait. */
const CLOCK_WAIT_STEPS = 1000;
const MOST_DIGESTED_CELLS = 4096;

/** Two sweeps each time that the run doubles its length. */
function sweepPeriodAt(steps: number): number {
  if (steps >= 2 * LONGEST_SWEEP_PERIOD) return LONGEST_SWEEP_PERIOD;
  return Math.max(SHORTEST_SWEEP_PERIOD, 2 ** (30 - Math.clz32(steps)));
}

export class LoopWatch {
  /** By the low bits of a position. */
  readonly ages: Uint8Array;
  /** The loop in which the machine was last found. */
  lastRound: Round | undefined;
  /** The digests of the states at the latest looks, with their steps. */
  private readonly recent = new Map<number, number>();
  private lastLook = -Infinity;
  private polls = 0;
  private forecasts = 0;
  /** A loop that waits is left alone until both have been reached. */
  private wakeStep = 0;
  private wakeCycle = 0;
  /** A sweep that has come to nothing is not carried on. */
  private sweepEnd = 0;
  private digestedCells: readonly number[] | undefined;

  constructor(private readonly processor: Processor) {
    const { arena } = processor.state;
    this.ages = arena.allocate(Uint8Array, arena.bucketCount);
  }

  /** If the next step jumps back to a place that is younger than this, `afterJumpBack` must be called. */
  get watchedAge(): number {
    if (this.isAsleep) return Age.waiting;
    return this.isSweeping ? Age.mature + 1 : Age.mature;
  }

  /** Whether `afterPoll` must be called instead, if the next instruction looks for a key and finds none. */
  get watchesPolls(): boolean {
    return this.polls < WATCHED_POLLS && !this.isAsleep;
  }

  /** Whether the next step must keep the digest of the memories, and see every jump back. */
  get isAlert(): boolean {
    const sinceLook = this.processor.state.steps - this.lastLook;
    return (sinceLook >= 0 && sinceLook < LONGEST_ROUND) || this.watchedAge > Age.mature;
  }

  /** Unless it is called, the three answers above hold for every step that starts below both of these limits. */
  get stepLimit(): number {
    const { steps } = this.processor.state;
    const period = sweepPeriodAt(steps);
    const sweep = steps - (steps % period);
    const moments = [sweep + SWEEP_STEPS, sweep + period, this.lastLook, this.lastLook + LONGEST_ROUND, this.wakeStep];
    let limit = Infinity;
    for (const moment of moments) if (moment > steps && moment < limit) limit = moment;
    return limit;
  }

  get cycleLimit(): number {
    return this.wakeCycle > this.processor.state.cycles ? this.wakeCycle : Infinity;
  }

  ageOf(position: number): number {
    return this.ages[position & (this.ages.length - 1)];
  }

  /** The machine has been changed from outside. */
  wake(): void {
    this.wakeStep = 0;
    this.wakeCycle = 0;
    this.sweepEnd = 0;
  }

  noteKey(): void {
    this.polls = 0;
  }

  /** `from` is the instruction that has just run. */
  afterPoll(from: number): Stop | undefined {
    const round = this.look(from);
    this.polls = round ? 0 : this.polls + 1;
    return round && this.judge(round);
  }

  afterJumpBack(from: number): Stop | undefined {
    const bucket = this.processor.position & (this.ages.length - 1);
    const age = this.ages[bucket];
    const round = this.look(from);
    if (age < Age.mature) this.ages[bucket] = round ? Age.waiting : older(age);
    return round && this.judge(round);
  }

  private get isAsleep(): boolean {
    const { steps, cycles } = this.processor.state;
    return steps < this.wakeStep || cycles < this.wakeCycle;
  }

  private get isSweeping(): boolean {
    const { steps } = this.processor.state;
    return steps >= Math.max(SHORTEST_SWEEP_PERIOD, this.sweepEnd) && steps % sweepPeriodAt(steps) < SWEEP_STEPS;
  }

  private look(from: number): Round | undefined {
    const { processor, recent } = this;
    const { steps } = processor.state;
    if (Math.abs(steps - this.lastLook) > LONGEST_ROUND || recent.size > 4 * LONGEST_ROUND) recent.clear();
    const digest = this.digest();
    // A jump to itself is tried at once.
    const period = processor.position === from ? 1 : steps - (recent.get(digest) ?? steps);
    recent.set(digest, steps);
    this.lastLook = steps;
    if (period < 1 || period > LONGEST_ROUND) return undefined;
    const round = findRound(processor, period);
    if (!round && this.isSweeping) this.sweepEnd = steps + SWEEP_STEPS;
    return round;
  }

  private judge(round: Round): Stop | undefined {
    const { processor } = this;
    const { steps, nextDue } = processor.state;
    this.lastRound = round;
    if (!forecast(processor, round).mayEnd)
      return { reason: round.polls || forecast(processor, round, { mayGetKey: true }).mayEnd ? "input" : "idle" };
    this.forecasts++;
    const affordable = Math.min((this.forecasts - FREE_FORECASTS) * STEPS_PER_FORECAST, steps + STEPS_PER_FORECAST);
    this.wakeStep = Math.max(affordable, nextDue < Infinity ? 0 : steps + CLOCK_WAIT_STEPS);
    this.wakeCycle = nextDue < Infinity ? nextDue : 0;
    return undefined;
  }

  /** Equal for equal states. It only chooses what is worth trying out, so it need not see everything. */
  private digest(): number {
    const { cells, memoryDigest, console } = this.processor.state;
    this.digestedCells ??= cellsToDigest(this.processor);
    const digested = this.digestedCells;
    let digest = memoryDigest ^ console.printed;
    for (let index = 0; index < digested.length; index++)
      digest = Math.imul((digest << 5) | (digest >>> 27), 0x01000193) ^ cells[digested[index]];
    return digest;
  }
}

const older = (age: number): number => (age + 1 === Age.waiting ? Age.mature : age + 1);

/** Not those that events write: a timer that ticks in every round does not keep a loop from being idle. */
function cellsToDigest({ cpu, routines, counter }: Processor): number[] {
  const ticking = new Set<number>();
  for (const event of cpu.events) {
    const actions = unlessAborted(() => routines.code(event).actions) ?? [];
    visitActions(actions, (action) => action.op === "setCell" && ticking.add(action.cell));
  }
  const digested: number[] = [];
  const smallestFirst = cpu.registers.filter(({ view }) => !view).sort((a, b) => (a.count ?? 1) - (b.count ?? 1));
  for (const { cell: first, count = 1 } of smallestFirst) {
    for (let cell = first; cell < first + count && digested.length < MOST_DIGESTED_CELLS; cell++)
      if (cell === counter.register.cell || !ticking.has(cell)) digested.push(cell);
  }
  return digested;
}
