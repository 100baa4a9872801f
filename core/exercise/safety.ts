import { cellsOf } from "../debug/retirement";
import type { Instance } from "../isa/encoding/instance";
import { cellsRead } from "../isa/meaning/effects";
import type { Routine } from "../isa/meaning/ir";
import { contains } from "../isa/memory";
import type { Register } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import type { Journal } from "../machine/journal";
import type { Machine } from "../machine/machine";
import type { CodeBuffer } from "./code-buffer";
import type { DataAreas } from "./data-areas";
import { type RegisterViews, isPin } from "./register-views";
import { execute, writtenCells } from "./sandbox";
import type { Obstacle, Result, Trial } from "./trial";
import type { UnwrittenBits } from "./unwritten-bits";

export const registersNamedBy = ({ shape, codes }: Instance): Register[] =>
  shape.slots.flatMap(({ type }, slot) => (type.kind === "register file" ? (type.members[codes[slot]] ?? []) : []));

/** Runs one instruction, takes that back, and says whether an exercise may have it there. */
export class SafetyCheck {
  private readonly deviceCells: Set<number>;

  constructor(
    private readonly machine: Machine,
    private readonly code: CodeBuffer,
    private readonly data: DataAreas,
    private readonly views: RegisterViews,
    private readonly unwritten: UnwrittenBits,
  ) {
    const outside = machine.cpu.registers.filter((each) => each.device || isPin(each));
    this.deviceCells = new Set(outside.flatMap((register) => [...cellsOf(machine, register)]));
  }

  /** A flag that all these instructions read is a mode, such as a privilege. From now on nothing may write it. */
  keepModes(routines: readonly Routine[]): void {
    const reads = routines.map(cellsRead);
    for (const { role, view, cell } of this.machine.cpu.registers)
      if (role === "flag" && !view && reads.every((cells) => cells.has(cell))) this.deviceCells.add(cell);
  }

  attempt(instance: Instance, fetched: Fetched): Trial {
    const { machine, code } = this;
    const { position } = machine;
    const { routine, next } = fetched;
    return machine.interpreter.tentatively(() => {
      const stop = execute(machine, fetched);
      const { journal, position: target } = machine;
      const written = writtenCells(journal);
      const results = this.views.resultsOf(written);
      const own = { first: code.addressOf(position), last: code.addressOf(next - 1) };
      const accesses = this.data.judge(
        journal.marked.filter((each) => each.isWrite || each.memory !== code.memory || !contains(own, each.address)),
      );
      const storedValues = journal.stores.map(({ value }) => value);
      const touchesDevice = stop === "input" || stop === "interrupt" || this.touchesDevice(journal, written);
      // What is unwritten is judged by the state before the instruction.
      journal.undo();
      const masks = this.unwritten.after(routine, written);
      let obstacle: Obstacle | undefined;
      if (accesses.some(({ flaw }) => flaw === "outside")) obstacle = "address";
      else if (touchesDevice) obstacle = "device";
      else if (accesses.some(({ flaw }) => flaw)) obstacle = "address";
      else if (!masks || this.namesUnwritten(instance, results)) obstacle = "unwritten";
      else if (stop) obstacle = "stop";
      const halts = stop === "halt" && obstacle === "stop";
      const effects = { accesses, results, storedValues, masks: masks ?? new Map<number, number>() };
      return { instance, slot: undefined, obstacle, halts, position, next, target, ...effects };
    });
  }

  private touchesDevice({ output, transfer, changes, marked }: Journal, written: ReadonlySet<number>): boolean {
    return (
      output.length > 0 ||
      transfer === "trapped" ||
      this.machine.codeMemory !== this.code.memory ||
      changes.some(({ kind }) => kind === "event") ||
      marked.some(({ memory }) => memory.hidden) ||
      [...written].some((cell) => this.deviceCells.has(cell))
    );
  }

  /** A meaning loses what cannot matter, as in `0 << r5`, but a simulator still spreads that register's X. */
  private namesUnwritten(instance: Instance, results: readonly Result[]): boolean {
    const named = registersNamedBy(instance);
    return named.some((register, index) => {
      const isDestination = named.indexOf(register) === index && results.some((each) => each.register === register);
      return !isDestination && this.unwritten.of(this.machine.routines.reader(register)) !== 0;
    });
  }
}
