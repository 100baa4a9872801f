import { bankedCellOf, cellsOf, shownWithoutCounter } from "../debug/retirement";
import type { Routine } from "../isa/meaning/ir";
import type { Register } from "../isa/model";
import type { Machine } from "../machine/machine";
import type { Result } from "./trial";

interface View {
  readonly register: Register;
  readonly reader: Routine;
  readonly bankedCell: (() => number) | undefined;
}

export const isPin = ({ role }: Register): boolean => role === "input" || role === "output";

/** Finds the registers that show the cells which an instruction has written. */
export class RegisterViews {
  /** Those that a program computes with. */
  readonly registers: readonly Register[];
  /** Those that hold flags, so that nearly every instruction changes them. */
  private readonly statusRegisters: readonly Register[];
  private readonly byCell = new Map<number, View[]>();

  constructor(private readonly machine: Machine) {
    this.registers = shownWithoutCounter(machine).filter((each) => !isPin(each));
    const flags = this.registers.filter(({ role }) => role === "flag");
    const flagCells = flags.flatMap((flag) => [...cellsOf(machine, flag)]);
    const holdsFlag = (register: Register): boolean => flagCells.some((cell) => cellsOf(machine, register).has(cell));
    this.statusRegisters = this.registers.filter((each) => each.role === "register" && holdsFlag(each));
    for (const register of this.registers) {
      const reader = machine.routines.reader(register);
      const bankedCell = bankedCellOf(machine, register);
      for (const cell of cellsOf(machine, register))
        this.byCell.set(cell, [...(this.byCell.get(cell) ?? []), { register, reader, bankedCell }]);
    }
  }

  resultsOf(written: ReadonlySet<number>): Result[] {
    const { interpreter } = this.machine;
    const results: Result[] = [];
    for (const cell of written) {
      for (const { register, reader, bankedCell } of this.byCell.get(cell) ?? []) {
        if (bankedCell && bankedCell() !== cell) continue;
        const isData = register.role === "register" && !this.statusRegisters.includes(register);
        results.push({ register, value: interpreter.run(reader), isData });
      }
    }
    return results;
  }
}
