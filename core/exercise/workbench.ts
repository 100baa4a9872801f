// A machine whose program is written as it runs: each instruction is tried where it would stand, and kept if it is safe.
import type { Instance } from "../isa/encoding/instance";
import type { Shape } from "../isa/encoding/shape";
import { effectsOf } from "../isa/meaning/effects";
import { someAction } from "../isa/meaning/ir";
import type { Cpu, Register } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import type { Journal } from "../machine/journal";
import { Machine } from "../machine/machine";
import { Mark } from "../machine/storage";
import { CodeBuffer } from "./code-buffer";
import { ControlFlow } from "./control-flow";
import { DataAreas } from "./data-areas";
import { type RegionChoices, type Regions, chooseRegions } from "./regions";
import { RegisterViews } from "./register-views";
import { SafetyCheck } from "./safety";
import { Sandbox, execute, writtenCells } from "./sandbox";
import { type Trial, destinationsOf } from "./trial";
import { UnwrittenBits } from "./unwritten-bits";

const FLOW_SAMPLES = 16;

export class Workbench extends Sandbox {
  readonly regions: Regions;
  readonly code: CodeBuffer;
  readonly data: DataAreas;
  readonly unwritten: UnwrittenBits;
  /** Those that a program computes with. */
  readonly registers: readonly Register[];
  /** Those that the description's `reset` sets. */
  readonly resetRegisters: readonly Register[];
  /** What has run so far. */
  readonly kept: Trial[] = [];
  /** The stores so far, the latest last. */
  readonly stores: Journal["stores"] = [];
  /** The registers that were written so far, the latest last. */
  readonly recent: Register[] = [];
  /** The counter's value behind all code, and the one that code must stay below. */
  end: number;
  limit: number;
  /** The instruction for delay slots. */
  slot: Instance | undefined;
  /** How many more instructions may be tried. Without a bound, searches within searches would take minutes. */
  private effort = Infinity;
  private readonly safety: SafetyCheck;
  private readonly flow: ControlFlow;
  /** One for each instruction that has run. */
  private readonly journals: Journal[] = [];

  constructor(
    readonly cpu: Cpu,
    shapes: readonly Shape[],
    units: number,
    choices: RegionChoices,
  ) {
    super(new Machine(cpu));
    const { machine } = this;
    const views = new RegisterViews(machine);
    this.registers = views.registers;
    machine.reset();
    this.resetRegisters = views.resultsOf(writtenCells(machine.journal)).map(({ register }) => register);
    this.regions = chooseRegions(machine, units, choices);
    this.code = new CodeBuffer(machine, this.regions);
    this.data = new DataAreas(this.regions, this.code.memory, choices.data !== undefined);
    this.end = this.code.positionOf(this.regions.code.first);
    // Behind the last instruction, the counter must not have wrapped around.
    this.limit = Math.min(this.code.positionOf(this.regions.code.last + 1), 2 ** machine.counter.register.width - 1);
    machine.write(machine.counter.register, this.end);
    for (const storage of machine.state.storages) {
      storage.trackWrites();
      // The journal lists the accesses that meet a mark.
      storage.mark({ first: 0, last: storage.memory.size - 1 }, Mark.watchedRead | Mark.watchedWrite);
    }
    this.unwritten = new UnwrittenBits(machine);
    this.safety = new SafetyCheck(machine, this.code, this.data, views, this.unwritten);
    const samples = shapes.slice(0, FLOW_SAMPLES).map((shape) => ({ shape, codes: shape.slots.map(() => 1) }));
    this.flow = new ControlFlow(
      machine,
      samples.flatMap((instance) => this.put(instance)?.routine ?? []),
    );
  }

  /** Where the next instruction will stand. */
  get position(): number {
    return this.machine.position;
  }

  /** How many steps of the counter are left for code. */
  get room(): number {
    return this.limit - this.position;
  }

  /** How many instructions have run. */
  get steps(): number {
    return this.journals.length;
  }

  get hasDelaySlots(): boolean {
    return this.flow.hasDelaySlots;
  }

  put(instance: Instance, position = this.position): Fetched | undefined {
    return this.code.put(instance, position, this.limit);
  }

  isDefined(register: Register): boolean {
    return this.unwritten.of(this.machine.routines.reader(register)) === 0;
  }

  /** Flags too. */
  registersReadBy(instance: Instance): Register[] {
    const fetched = this.put(instance);
    const reads = fetched ? effectsOf(this.cpu, fetched.routine).reads : [];
    return this.registers.filter((register) => reads.includes(register));
  }

  mayJump(instance: Instance): boolean {
    const fetched = this.put(instance);
    return fetched !== undefined && this.flow.mayJump(fetched);
  }

  memoryUseOf(instance: Instance): { loads: boolean; stores: boolean } {
    const actions = this.put(instance)?.routine.actions ?? [];
    return {
      loads: someAction(actions, ({ op }) => op === "load"),
      stores: someAction(actions, ({ op }) => op === "store"),
    };
  }

  /** For a CPU on which nothing can be done otherwise. The flags that all `samples` read stay as reset leaves them. */
  trustReset(samples: readonly Instance[] = []): void {
    this.unwritten.trustReset();
    this.data.isUnbounded = true;
    if (samples.length > 0) this.safety.keepModes(samples.flatMap((instance) => this.put(instance)?.routine ?? []));
  }

  /** Runs an instruction as the next one, and takes that back. */
  attempt(instance: Instance): Trial | undefined {
    if (this.effort-- <= 0) return undefined;
    const { slot } = this;
    const fetched = this.put(instance);
    const jump = fetched && this.safety.attempt(instance, fetched);
    if (!jump || !this.flow.isDelayed(fetched)) return jump;
    return this.tentatively(() => {
      this.keep(jump);
      const inSlot = slot && this.put(slot);
      if (!inSlot) return undefined;
      const { obstacle, next, target, accesses, results, masks } = this.safety.attempt(slot, inSlot);
      return {
        ...jump,
        slot,
        obstacle: jump.obstacle ?? obstacle,
        next,
        target,
        accesses: [...jump.accesses, ...accesses],
        results: [...jump.results, ...results],
        masks: new Map([...jump.masks, ...masks]),
      };
    });
  }

  /** Makes a tried instruction the next one. What it jumps over is the caller's to fill. */
  keep(trial: Trial): void {
    const { kept, stores, recent, end, journals } = this;
    const { instance, slot, next, target, halts } = trial;
    for (const each of slot ? [instance, slot] : [instance]) {
      const fetched = this.put(each) as Fetched;
      const journal = this.change(() => execute(this.machine, fetched));
      this.append(journals, [journal]);
      this.append(stores, journal.stores);
    }
    this.append(kept, [trial]);
    this.append(recent, destinationsOf(trial));
    this.onRollback(this.unwritten.adopt(trial.masks));
    this.onRollback(() => (this.end = end));
    this.end = Math.max(end, next, halts ? next : target);
  }

  within<T>(limit: number, work: () => T): T {
    const outer = this.limit;
    this.limit = Math.min(outer, limit);
    const result = work();
    this.limit = outer;
    return result;
  }

  /** Once `work` has tried so many instructions, all further trials fail. */
  withEffort<T>(effort: number, work: () => T): T {
    this.effort = effort;
    const result = work();
    this.effort = Infinity;
    return result;
  }

  get isExhausted(): boolean {
    return this.effort <= 0;
  }

  /** Writes code that only faulty hardware comes to. There no register holds what the program has put into it. */
  offPath<T>(position: number, work: () => T): T {
    return this.tentatively(() => {
      const cells = this.journals.flatMap((journal) => [...writtenCells(journal)]);
      this.onRollback(this.unwritten.forget(cells));
      this.setRegister(this.machine.counter.register, position);
      return work();
    });
  }

  /** Within `tentatively`: runs the kept instructions from the index `start` on again, with another value in a register. */
  replay(start: number, register: Register, value: number): void {
    const { machine, code } = this;
    const trials = this.kept.slice(start);
    const count = trials.length + trials.filter(({ slot }) => slot).length;
    const changes = this.journals.slice(this.journals.length - count).flatMap((journal) => journal.changes);
    this.change(() => {
      for (const change of changes.reverse()) {
        if (change.kind === "cell") machine.interpreter.setCell(change.cell, change.before);
        if (change.kind === "unit") machine.interpreter.bus.put(change.memory, change.address, change.before);
      }
    });
    this.setRegister(register, value);
    for (const { position, slot } of trials) {
      if (this.position !== position) return;
      for (let left = slot ? 2 : 1; left > 0; left--) {
        const fetched = machine.fetcher.tryFetch(code.memory, this.position);
        if (fetched) this.change(() => execute(this.machine, fetched));
      }
    }
  }
}
