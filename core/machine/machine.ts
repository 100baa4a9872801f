import type { Image } from "../image/image";
import type { Memory, Register } from "../isa/model";
import { InputError } from "../text/diagnostic";
import type { Location } from "./call-stack";
import { endOfWait } from "./idle/key-wait";
import { LoopWatch } from "./idle/loop-watch";
import { type Reaction, reactionTo } from "./idle/reaction";
import { Processor } from "./processor";
import type { Profile } from "./profile";
import { Abort, type Stop, unlessAborted } from "./stop";
import { Mark } from "./storage";

export type { Reaction };

/** A CPU with its memories and devices, run one instruction at a time by the reference interpreter. */
export class Machine extends Processor {
  readonly loopWatch = new LoopWatch(this);
  /** Counts each instruction that runs, if set. */
  profile: Profile | undefined;

  /** The instructions in one round of the loop in which the machine was last found idle. */
  get idleLoopLength(): number {
    return this.loopWatch.lastRound?.steps.length ?? 0;
  }

  load(image: Image): void {
    for (const storage of this.state.storages) {
      for (const { address, units } of image.get(storage.memory.name)?.segments ?? []) {
        if (!storage.load(address, units))
          throw new InputError(`the program is spread over more of \`${storage.memory.name}\` than can be emulated`);
      }
    }
  }

  /** Runs the description's `reset` blocks. They may read what was loaded. */
  reset(): void {
    this.change(() => this.cpu.resets.forEach((code) => this.interpreter.run(this.routines.code(code))));
  }

  /** Gives keys to the console. */
  feed(bytes: Iterable<number>): void {
    this.change(() => this.state.console.feed(bytes));
  }

  /** `index` picks an element of an array. */
  read(register: Register, index = 0): number {
    return this.look(() => this.interpreter.run(this.routines.reader(register), [index]));
  }

  write(register: Register, value: number, index = 0): void {
    this.change(() => {
      this.interpreter.run(this.routines.writer(register), [index, value]);
      if (register === this.counter.register) this.dropDelayedJump();
    });
  }

  /** What the program would read, without any effect on a device. */
  peek(memory: Memory, address: number, units = 1): number {
    return this.look(() => this.interpreter.bus.load(memory, address, units));
  }

  /** Writes as the program would, except that ROM takes the value too. */
  poke(memory: Memory, address: number, value: number): void {
    const { bus } = this.interpreter;
    const isDevice = this.state.storages[memory.index].marksAt(address) & Mark.device;
    this.change(() => (isDevice ? bus.store(memory, address, 1, value) : bus.put(memory, address, value)));
  }

  /** Runs something that changes the machine from outside. If it would stop the machine, it is an `InputError`. */
  change(work: () => void): void {
    this.journal.begin();
    this.loopWatch.wake();
    try {
      work();
      this.print();
    } catch (thrown) {
      if (!(thrown instanceof Abort)) throw thrown;
      this.journal.undo();
      throw new InputError(
        thrown.stop.reason === "fault"
          ? thrown.stop.message
          : `the description stops the machine here (${thrown.stop.reason})`,
      );
    }
  }

  /** Runs something that reads the machine, and takes back its effects. What would wait or fault reads as 0. */
  look(read: () => number): number {
    return unlessAborted(() => this.interpreter.tentatively(read)) ?? 0;
  }

  /** How the machine, which is idle, would notice these changes. They are tried out and taken back. */
  reactionTo(changes: readonly (() => void)[]): Reaction {
    const { lastRound } = this.loopWatch;
    return lastRound ? reactionTo(this, lastRound, changes) : "none";
  }

  /** Runs one instruction and what follows from it. Returns why the machine cannot go on, if it cannot. */
  step(): Stop | undefined {
    const { state, journal, loopWatch, position } = this;
    if (state.isHalted) return { reason: "halt" };
    journal.begin();
    const { steps, cycles } = state;
    const watchedAge = loopWatch.watchedAge;
    const watchesPolls = loopWatch.watchesPolls;
    let memory = this.cpu.codeMemory;
    try {
      memory = this.codeMemory;
      const { routine, next } = this.fetcher.fetch(memory, position);
      state.console.wasEmpty = false;
      this.interpreter.run(routine);
      state.steps++;
      const hasPolled = state.console.wasEmpty;
      const { transfer, callSite } = journal;
      if (transfer === "trapped") this.dropDelayedJump();
      const spent = state.cycles - cycles;
      const target = transfer && this.location;
      const interrupted = this.passBoundary();

      // Nothing can take the step back any more.
      this.profile?.count(memory, position, spent);
      const from = { memory: memory.index, position: callSite ?? position };
      if (target && transfer === "returned") state.calls?.returnTo(target.position);
      else if (target) this.enterFrame(from, transfer === "called" ? next : position, target, transfer === "trapped");
      this.finishStep(interrupted);
      if (interrupted) return undefined;
      if (journal.hasTakenKey) loopWatch.noteKey();
      if (hasPolled && watchesPolls) return loopWatch.afterPoll(position);
      const isWatched = this.position <= position && loopWatch.ageOf(this.position) < watchedAge;
      return isWatched ? loopWatch.afterJumpBack(position) : undefined;
    } catch (thrown) {
      if (!(thrown instanceof Abort)) throw thrown;
      if (thrown.stop.reason === "halt") this.profile?.count(memory, position, state.cycles - cycles);
      return this.abandon(thrown.stop, steps);
    }
  }

  /** Steps until the machine stops, or until it has made `limit` steps since reset. */
  run(limit: number): Stop {
    while (this.state.steps < limit) {
      const stop = this.step();
      if (stop) return stop;
    }
    return { reason: "steps" };
  }

  private print(): void {
    for (const byte of this.journal.output) this.state.console.print(byte);
  }

  private dropDelayedJump(): void {
    const { delaySlot } = this.cpu;
    if (delaySlot) this.interpreter.setCell(delaySlot.pending.cell, 0);
  }

  private enterFrame(from: Location, returnsTo: number, entry: Location, isInterrupt: boolean): void {
    this.profile?.noteEntry(this.cpu.memories[entry.memory], entry.position);
    this.state.calls?.push(from.memory, from.position, returnsTo, entry.position, isInterrupt);
  }

  /** If an interrupt was entered, returns the instruction that it came before. */
  private passBoundary(): Location | undefined {
    this.boundary.mayRuleHold = false;
    const interrupt = this.boundary.pass();
    if (!interrupt) return undefined;
    const { location } = this;
    this.interpreter.run(this.routines.code(interrupt));
    this.journal.interrupt = interrupt.interrupt;
    return location;
  }

  private finishStep(interrupted: Location | undefined): void {
    if (interrupted) this.enterFrame(interrupted, interrupted.position, this.location, true);
    this.print();
  }

  private abandon(stop: Stop, stepsBefore: number): Stop | undefined {
    const { state, journal } = this;
    this.boundary.distrust();
    if (stop.reason === "halt") {
      state.isHalted = true;
      state.steps = stepsBefore + 1;
      this.print();
      return stop;
    }
    journal.undo();
    state.steps = stepsBefore;
    if (stop.reason !== "input") return stop;
    // The instruction waits for a key. Time passes meanwhile, if anything comes of that.
    const end = endOfWait(this);
    if (end === Infinity) return stop;
    state.cycles = end;
    state.steps++;
    try {
      this.finishStep(this.passBoundary());
      return undefined;
    } catch (thrown) {
      if (!(thrown instanceof Abort)) throw thrown;
      if (thrown.stop.reason === "halt") return this.abandon(thrown.stop, stepsBefore);
      this.boundary.distrust();
      journal.undo();
      state.steps = stepsBefore;
      return thrown.stop;
    }
  }
}
