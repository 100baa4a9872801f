import { lowerCodeMemory, lowerCondition } from "../../isa/meaning/conditions";
import type { Machine } from "../machine";
import { unlessAborted } from "../stop";
import { type Condition, conditionOf } from "./condition";
import { ControlBlock } from "./control-block";
import type { Footprint } from "./footprint";
import { FunctionTable } from "./function-table";
import { Sites } from "./sites";
import type { Assembly } from "./wasm";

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
    this.rules = cpu.rules.map((rule) =>
      conditionOf(cpu, routines.condition(rule), (setup) => lowerCondition(cpu, rule, setup)),
    );
    this.codeMemory = conditionOf(cpu, routines.codeMemory(counter), (setup) => lowerCodeMemory(cpu, counter, setup));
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
}
