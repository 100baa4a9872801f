import { type Access, type Routine, someAction } from "../../isa/meaning/ir";
import type { Device } from "../../isa/model";
import type { Machine } from "../machine";
import { unlessAborted } from "../stop";
import { ControlBlock } from "./control-block";
import { Footprint } from "./footprint";
import { FunctionTable } from "./function-table";
import { Sites } from "./sites";
import type { Assembly } from "./wasm";

/** Something that is asked between two instructions. */
export interface Condition {
  readonly routine: Routine;
  readonly footprint: Footprint;
  /** Whether it gives the same answer for as long as nothing that it reads is written, and asking has no effect. */
  readonly isPure: boolean;
}

const PURE_OPERATIONS = new Set(["setLocal", "load", "if", "block", "loop", "leave", "clock", "steps", "keyWaiting"]);

/** The machine that code is compiled for, and the tables that all its compiled code shares. */
export class Target {
  readonly control: ControlBlock;
  readonly sites: Sites;
  readonly functions: FunctionTable;
  /** The rules' conditions. */
  readonly rules: readonly Condition[];
  /** Gives the index of the memory that code comes from. */
  readonly codeMemory: Condition;
  /** All of those. */
  readonly conditions: readonly Condition[];
  readonly counterCell: number;

  /** Throws an `Abort` if a condition cannot be lowered. */
  private constructor(
    readonly machine: Machine,
    memory: WebAssembly.Memory,
  ) {
    const { cpu, state, routines, counter } = machine;
    this.rules = cpu.rules.map((rule) => this.conditionOf(routines.condition(rule)));
    this.codeMemory = this.conditionOf(routines.codeMemory(counter));
    this.conditions = [...this.rules, this.codeMemory];
    this.counterCell = counter.register.cell;
    this.control = new ControlBlock(state.arena);
    this.sites = new Sites(state.arena);
    this.functions = new FunctionTable(state.arena, memory, this.control.at.missing);
  }

  /** Nothing where only the reference interpreter can run the machine. */
  static of(machine: Machine): Target | undefined {
    const { shared } = machine.state.arena;
    return shared && !machine.counter.register.view ? unlessAborted(() => new Target(machine, shared)) : undefined;
  }

  /** Unless so, all must be asked after every step, which only the dispatcher does. */
  get hasPureConditions(): boolean {
    return this.conditions.every(({ isPure }) => isPure);
  }

  addressOfCell(cell: number): number {
    return this.machine.state.cells.byteOffset + 4 * cell;
  }

  /** Takes a position from the stack, and leaves whether the loop watch wants to see a jump back to it. */
  emitIsWatched(code: Assembly): Assembly {
    const { ages } = this.machine.loopWatch;
    code.with("and", ages.length - 1).load(1, ages.byteOffset);
    return code.loadAt(this.control.at.watchedAge).op("lt_u");
  }

  /** Whether the rules must be tried after this code, even if none held before it. */
  mayTriggerRules(footprint: Footprint): boolean {
    return this.rules.some((rule) => !rule.isPure || footprint.affects(rule.footprint));
  }

  private conditionOf(routine: Routine): Condition {
    const footprint = Footprint.of(routine);
    const { devices } = this.machine.cpu;
    const mayAskDevice = someAction(
      routine.actions,
      (action) => action.op === "load" && mayReachDevice(devices, action),
    );
    const isPure = !mayAskDevice && [...footprint.operations].every((operation) => PURE_OPERATIONS.has(operation));
    return { routine, footprint, isPure };
  }
}

export const mayReachDevice = (devices: readonly Device[], { memory, address }: Access): boolean =>
  devices.some(
    ({ place }) =>
      place?.memory === memory && place.addresses.first <= address.max && address.min <= place.addresses.last,
  );
