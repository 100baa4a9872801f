import type { Image } from "../image/image";
import type { Counter, Cpu, Memory, Register } from "../isa/model";
import { InputError } from "../text/diagnostic";
import type { Location } from "./call-stack";
import { type Fetched, Fetcher } from "./fetcher";
import { Boundary } from "./boundary";
import { Interpreter } from "./interpreter";
import type { Journal } from "./journal";
import { LoopWatch } from "./loop-watch";
import { MacroExtents } from "./macro-extents";
import type { Profile } from "./profile";
import { Routines } from "./routines";
import { State } from "./state";
import { Abort, type Stop, unlessAborted } from "./stop";
import { Mark } from "./storage";

/** How an idle machine notices a change from outside: its loop reads it, or it could bring an interrupt, or neither. */
export type Reaction = "polls" | "interrupts" | "none";

/** A CPU with its memories and devices, run one instruction at a time. */
export class Machine {
  readonly state: State;
  readonly counter: Counter;
  readonly routines: Routines;
  readonly interpreter: Interpreter;
  readonly fetcher: Fetcher;
  readonly boundary: Boundary;
  readonly loopWatch: LoopWatch;
  readonly macroExtents = new MacroExtents();
  /** Whether the last step was a jump to itself that changed nothing. */
  isSpinning = false;
  /** Counts each instruction that runs, if set. */
  profile: Profile | undefined;
  /** Until this cycle, a loop that does nothing is waiting for an interrupt that will come. */
  busyUntil = 0;

  constructor(readonly cpu: Cpu) {
    if (!cpu.counter) throw new InputError(`${cpu.id} can only be assembled for: its description has no \`counter\``);
    this.counter = cpu.counter;
    this.state = new State(cpu);
    this.routines = new Routines(cpu);
    this.interpreter = new Interpreter(this.state, this.routines);
    this.fetcher = new Fetcher(this.state, this.counter);
    this.boundary = new Boundary(this.state, this.interpreter, this.routines);
    this.loopWatch = new LoopWatch(this.state);
  }

  /** What the last step did. */
  get journal(): Journal {
    return this.interpreter.journal;
  }

  get position(): number {
    return this.state.cells[this.counter.register.cell];
  }

  /** The memory that the next instruction comes from. */
  get codeMemory(): Memory {
    const { sources } = this.counter;
    for (const source of sources) {
      const { memory, condition } = source;
      if (!condition || this.interpreter.run(this.routines.formula(source, this.cpu.scope, condition))) return memory;
    }
    return this.cpu.codeMemory;
  }

  get location(): Location {
    return { memory: this.codeMemory.index, position: this.position };
  }

  load(image: Image): void {
    for (const storage of this.state.storages) {
      for (const { address, units } of image.get(storage.memory.name)?.segments ?? []) {
        units.forEach((unit, index) => {
          if (storage.isFullAt(address + index))
            throw new InputError(`the program is spread over more of \`${storage.memory.name}\` than can be emulated`);
          storage.write(address + index, unit);
          storage.setMarks(address + index, storage.marksAt(address + index) & ~Mark.unwritten);
        });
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
    this.change(() => this.interpreter.run(this.routines.writer(register), [index, value]));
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
    this.state.activity++;
    this.busyUntil = 0;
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

  /** Runs one instruction and what follows from it. Returns why the machine cannot go on, if it cannot. */
  step(): Stop | undefined {
    const { state, journal } = this;
    if (state.isHalted) return { reason: "halt" };
    journal.begin();
    state.console.wasEmpty = false;
    const { position } = this;
    const { activity, steps, cycles } = state;
    this.isSpinning = false;
    try {
      const memory = this.codeMemory;
      const fetched = this.fetcher.fetch(memory, position);
      this.interpreter.run(fetched.routine);
      state.steps++;
      this.profile?.count(memory, position, 1, state.cycles - cycles);
      this.trackCalls(memory, position, fetched);
      const hasPolled = state.console.wasEmpty;
      const stays =
        this.position === position &&
        state.activity === activity &&
        journal.leftRegistersAlone(this.counter.register.cell);
      const isInterrupted = this.passBoundary();
      this.print();
      this.isSpinning = stays && !isInterrupted;
      return isInterrupted ? undefined : this.findStandstill(position, stays, hasPolled);
    } catch (thrown) {
      if (!(thrown instanceof Abort)) throw thrown;
      if (thrown.stop.reason === "halt" && state.steps === steps)
        this.profile?.count(this.codeMemory, position, 1, state.cycles - cycles);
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

  /** The instructions in one round of the loop in which the machine was last found idle. */
  get idleLoopLength(): number {
    return this.isSpinning ? 1 : 2;
  }

  /** How the machine, which is idle, would notice these changes. They are tried out and taken back. */
  reactionTo(changes: readonly (() => void)[]): Reaction {
    const { boundary } = this;
    const { wasBusy } = boundary;
    const interrupts = (change: () => void): boolean => {
      change();
      return boundary.pass() !== undefined || boundary.pass() !== undefined;
    };
    const can = changes.some((change) => this.look(() => Number(interrupts(change) || interrupts(change))));
    boundary.wasBusy = wasBusy;
    return can ? "interrupts" : "none";
  }

  private print(): void {
    for (const byte of this.journal.output) this.state.console.print(byte);
  }

  private trackCalls(memory: Memory, position: number, { next }: Fetched): void {
    const { calls } = this.state;
    const { transfer } = this.journal;
    if (transfer && transfer !== "returned") this.profile?.noteEntry(this.codeMemory, this.position);
    if (transfer === "returned") calls?.returnTo(this.position);
    else if (transfer)
      calls?.push(
        memory.index,
        position,
        transfer === "called" ? next : position,
        this.position,
        transfer === "trapped",
      );
  }

  /** Returns whether an interrupt was entered. */
  private passBoundary(): boolean {
    const interrupt = this.boundary.pass();
    if (!interrupt) return false;
    const { memory, position } = this.location;
    this.interpreter.run(this.routines.code(interrupt));
    this.journal.interrupt = interrupt.interrupt;
    this.profile?.noteEntry(this.codeMemory, this.position);
    this.state.calls?.push(memory, position, position, this.position, true);
    this.state.activity++;
    return true;
  }

  /** Tells whether the machine will only go round from here: idle, or waiting for a key. */
  private findStandstill(from: number, stays: boolean, hasPolled: boolean): Stop | undefined {
    const { position, state } = this;
    const isMacroLoop = position < from && this.macroExtents.startBefore(from) === position;
    if (!(stays || hasPolled || isMacroLoop) || state.cycles < this.busyUntil || this.boundary.wasBusy)
      return undefined;
    if (!stays && !this.loopWatch.isRepeating(from)) return undefined;
    const coming = this.boundary.foreseeInterrupt();
    if (coming === Infinity) {
      const awaitsKey = state.console.wasEmpty && (hasPolled || !stays || this.wouldMoveOnKey());
      return { reason: awaitsKey ? "input" : "idle" };
    }
    this.busyUntil = coming;
    return undefined;
  }

  /** Whether a key would end a jump to itself. A device may watch the console with its interrupt masked. */
  private wouldMoveOnKey(): boolean {
    const { position, boundary } = this;
    const { wasBusy } = boundary;
    const moves = (): number => {
      boundary.pass();
      boundary.wasBusy = wasBusy;
      this.interpreter.run(this.fetcher.fetch(this.codeMemory, position).routine);
      return Number(this.position !== position);
    };
    return this.state.console.pretendKey(() => boundary.foreseeInterrupt() < Infinity || this.look(moves) !== 0);
  }

  private abandon(stop: Stop, stepsBefore: number): Stop | undefined {
    const { state, journal } = this;
    if (stop.reason === "halt") {
      state.isHalted = true;
      state.steps = stepsBefore + 1;
      this.print();
      return stop;
    }
    journal.undo();
    state.steps = stepsBefore;
    if (stop.reason !== "input") return stop;
    // The instruction waits for a key. Time passes meanwhile if that brings an interrupt.
    const coming = this.boundary.foreseeInterrupt();
    if (coming === Infinity) return stop;
    state.cycles = coming;
    state.steps++;
    try {
      this.passBoundary();
      this.print();
      return undefined;
    } catch (thrown) {
      if (!(thrown instanceof Abort)) throw thrown;
      return thrown.stop;
    }
  }
}
