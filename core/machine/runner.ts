import type { Memory } from "../isa/model";
import type { Location } from "./call-stack";
import { Compiler, type Region } from "./compiler/compiler";
import { LABEL_BITS, Slot } from "./compiler/exchange";
import { Act, answerTo } from "./compiler/poll";
import type { Fetched } from "./fetcher";
import type { Machine } from "./machine";
import type { Stop } from "./stop";
import { Mark } from "./storage";

/** Compiled code comes back this often, which lets the engine swap in its optimized version. */
const LONGEST_BURST = 2 ** 18;
const HOT = 40;

/** Sees every instruction that the interpreter runs. What it must see, it keeps from the compiler or marks in memory. */
export interface Observer<Reason> {
  before(memory: Memory, position: number): Reason | undefined;
  after(memory: Memory, position: number): Reason | undefined;
}

/** Both see every step. If both want to stop, the first says why. */
export function combine<A, B>(
  first: Observer<A> | undefined,
  second: Observer<B> | undefined,
): Observer<A | B> | undefined {
  if (!first || !second) return first ?? second;
  const both = (hook: "before" | "after") => (memory: Memory, position: number) => {
    const [a, b] = [first[hook](memory, position), second[hook](memory, position)];
    return a ?? b;
  };
  return { before: both("before"), after: both("after") };
}

/** What an observer must see, so that only the reference interpreter may do it. */
export interface Watches {
  readonly locations: readonly Location[];
  /** The marks of the units whose reads or writes it watches. */
  readonly marks: number;
  readonly interrupts: boolean;
  /** Tells the instructions that may touch a watched register. Absent if none is watched. */
  readonly touchesRegisters: ((fetched: Fetched) => boolean) | undefined;
}

/** Runs a machine as fast as it can, with exactly the interpreter's results. */
export class Runner {
  readonly compiler: Compiler;
  /** A return from this call depth, or a lower one, is left to the interpreter, so that an observer sees it. */
  watchedDepth = -1;
  /** How many steps compiled code has made. */
  compiledSteps = 0;

  /** With a `threshold` of infinity, it only interprets. */
  constructor(
    readonly machine: Machine,
    threshold: number = HOT,
  ) {
    this.compiler = new Compiler(machine, threshold);
  }

  watch({ locations, marks, touchesRegisters }: Watches): void {
    this.compiler.watchedMarks = marks & (Mark.watchedRead | Mark.unwritten);
    this.compiler.isReserved = ({ index }, position, fetched) =>
      locations.some((each) => each.memory === index && each.position === position) || !!touchesRegisters?.(fetched);
    this.invalidate();
  }

  /** Drops compiled code. Call it after replacing the machine's memories or its profile. */
  invalidate(): void {
    this.compiler.dropAll();
  }

  /**
   * Runs until the machine or the observer stops it, or it has made `limit` steps since reset. It also gives `steps` once
   * it has interpreted `patience` instructions, so that a caller can bound the time whatever the code is.
   */
  run<Reason = never>(
    limit: number,
    observer?: Observer<Reason>,
    patience = Infinity,
    cycleLimit = Infinity,
  ): Stop | Reason {
    const { machine, compiler } = this;
    const { state, boundary } = machine;
    // Compiled code relies on no rule being due, which only a step of the interpreter can tell.
    let mayEnter = false;
    for (let effort = 0; state.steps < limit && state.cycles < cycleLimit && effort < patience; effort++) {
      const { position, codeMemory: memory } = machine;
      const entry = mayEnter ? compiler.exchange.entryAt(position) : 0;
      const region = entry === 0 ? undefined : compiler.regionOf(entry);
      if (region?.memory === memory) {
        mayEnter = this.enter(region, entry % 2 ** LABEL_BITS, limit, cycleLimit);
        continue;
      }
      const { cycles, steps } = state;
      const early = observer?.before(memory, position);
      if (early) return early;
      const stop = machine.step();
      const late = state.steps === steps ? undefined : observer?.after(memory, position);
      if (late) return late;
      if (stop) return stop;
      if (machine.journal.interrupt === undefined) compiler.observe(memory, position, machine.position);
      mayEnter = !boundary.wasBusy;
      if (machine.isSpinning && mayEnter) this.skipSpins(memory, state.cycles - cycles, limit, cycleLimit);
    }
    return { reason: "steps" };
  }

  /** Returns whether compiled code may go on from where it ended. */
  private enter(region: Region, label: number, limit: number, cycleLimit: number): boolean {
    const { state } = this.machine;
    const { slots } = this.compiler.exchange;
    const untilEvent = Math.ceil((Math.min(state.nextDue, cycleLimit) - state.cycles) / region.mostCycles) - 1;
    const fuel = Math.min(limit - state.steps, untilEvent, LONGEST_BURST) - region.slack;
    if (fuel < 0) return false;
    slots[Slot.hasBailed] = slots[Slot.jumpedFrom] = 0;
    slots[Slot.keyWaiting] = Number(state.console.taken < state.console.arrived);
    slots[Slot.watchedDepth] = this.watchedDepth + 1;
    const answer = region.poll && answerTo(region.poll, this.machine);
    slots[Slot.mayPoll] = Number(answer !== undefined);
    slots[Slot.pollAnswer] = answer ?? 0;
    const steps = fuel - region.run(label, fuel);
    state.steps += steps;
    state.cycles += slots[Slot.cycles];
    if (slots[Slot.lastAct] !== Act.none) state.activity++;
    if (slots[Slot.lastAct] === Act.poll) this.machine.loopWatch.restart();
    this.compiledSteps += steps;
    if (slots[Slot.jumpedFrom])
      this.compiler.noteJump(region.memory, slots[Slot.jumpedFrom] - 1, this.machine.position);
    return slots[Slot.hasBailed] === 0;
  }

  /** A jump to itself that waits for an interrupt does the same until the next event, so those rounds are only counted. */
  private skipSpins(memory: Memory, cyclesEach: number, limit: number, cycleLimit: number): void {
    const { machine, compiler } = this;
    const { state, position, journal, fetcher } = machine;
    const until = Math.min(state.nextDue, machine.busyUntil, cycleLimit);
    const rounds = Math.min(limit - state.steps, Math.ceil((until - state.cycles) / cyclesEach) - 1);
    const isPlain =
      journal.changes.every((change) => change.kind === "cell") && journal.marked.length === 0 && !journal.transfer;
    if (
      !(rounds > 0 && rounds < Infinity && isPlain) ||
      compiler.isReserved(memory, position, fetcher.fetch(memory, position))
    )
      return;
    state.steps += rounds;
    state.cycles += rounds * cyclesEach;
    machine.profile?.count(memory, position, rounds, rounds * cyclesEach);
  }
}
