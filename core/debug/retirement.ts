// Steps a machine, and says what each instruction wrote.
import { extractBits } from "../isa/meaning/arithmetic";
import { cellsRead } from "../isa/meaning/effects";
import { shiftOf } from "../isa/memory";
import type { Cpu, Memory, Register } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import type { Machine } from "../machine/machine";
import type { Stop } from "../machine/stop";

export interface RegisterWrite {
  readonly register: Register;
  readonly before: number;
  readonly value: number;
  /** Nothing was written: the register shows other storage now, as after a switch of banks. */
  readonly isImplied: boolean;
}

export interface UnitWrite {
  readonly memory: Memory;
  readonly address: number;
  /** Absent for a device or ROM, which keeps nothing. */
  readonly before: number | undefined;
  readonly value: number;
}

/** An instruction that has run. Each place is listed once, with its last value, even if that is what it held. */
export interface Retired {
  /** Counted from 0. */
  readonly step: number;
  readonly memory: Memory;
  readonly position: number;
  /** Absent while the CPU waits. */
  readonly fetched: Fetched | undefined;
  readonly registers: readonly RegisterWrite[];
  readonly units: readonly UnitWrite[];
}

/** The registers that users see, and that hold one value. */
export const shownRegisters = ({ registers }: Cpu): Register[] =>
  registers.filter(({ hidden, device, count }) => !hidden && !device && count === undefined);

export const cellsOf = (machine: Machine, register: Register): Set<number> =>
  cellsRead(machine.routines.reader(register));

export const showsCounter = (machine: Machine, register: Register): boolean =>
  cellsOf(machine, register).has(machine.counter.register.cell);

export const shownWithoutCounter = (machine: Machine): Register[] =>
  shownRegisters(machine.cpu).filter((register) => !showsCounter(machine, register));

/** For a view of one element of an array, as a banked register is: gives the cell that it shows at the moment. */
export function bankedCellOf({ routines, interpreter }: Machine, register: Register): (() => number) | undefined {
  const reader = routines.reader(register);
  const { result } = reader;
  if (result?.op !== "element") return undefined;
  const index = { ...reader, result: result.index };
  return () => result.first + interpreter.run(index);
}

interface Watched {
  readonly register: Register;
  readonly bankedCell: (() => number) | undefined;
}

export class Stepper {
  /** Why the last step could not be made, or was the last. */
  stop: Stop | undefined;
  private readonly watched: readonly Watched[];
  private readonly watchersByCell = new Map<number, number[]>();

  constructor(
    readonly machine: Machine,
    registers: readonly Register[],
  ) {
    this.watched = registers.map((register, index) => {
      for (const cell of cellsOf(machine, register))
        this.watchersByCell.set(cell, [...(this.watchersByCell.get(cell) ?? []), index]);
      return { register, bankedCell: bankedCellOf(machine, register) };
    });
  }

  /** Gives nothing if no instruction could run. */
  step(): Retired | undefined {
    const { machine, watched } = this;
    const { position, codeMemory: memory, state } = machine;
    const step = state.steps;
    const fetched = machine.fetcher.tryFetch(memory, position);
    const before = watched.map(({ register }) => this.read(register));
    this.stop = machine.step();
    if (state.steps === step) return undefined;
    const written: number[] = [];
    for (const change of machine.journal.changes) if (change.kind === "cell") written.push(change.cell);
    const registers: RegisterWrite[] = [];
    for (const index of this.watchersOf(written)) {
      const { register, bankedCell } = watched[index];
      const value = this.read(register);
      const isImplied = bankedCell !== undefined && !written.includes(bankedCell());
      if (!isImplied || value !== before[index]) registers.push({ register, before: before[index], value, isImplied });
    }
    return {
      step,
      memory,
      position,
      fetched,
      registers,
      units: machine.journal.stores.length > 0 ? this.writtenUnits() : [],
    };
  }

  read(register: Register): number {
    const isOneCell = !register.view && register.width <= 32;
    return isOneCell ? this.machine.state.cells[register.cell] : this.machine.read(register);
  }

  /** The indexes of the watched registers that show any of these cells, in order. */
  private watchersOf(cells: readonly number[]): number[] {
    const indexes: number[] = [];
    for (const cell of cells)
      for (const index of this.watchersByCell.get(cell) ?? []) if (!indexes.includes(index)) indexes.push(index);
    return indexes.length > 1 ? indexes.sort((a, b) => a - b) : indexes;
  }

  private writtenUnits(): UnitWrite[] {
    const { stores, changes } = this.machine.journal;
    const writes: UnitWrite[] = [];
    for (const { memory, address: first, units, value } of stores) {
      for (let offset = 0; offset < units; offset++) {
        const address = (first + offset) % memory.size;
        const isHere = (each: { memory: Memory; address: number }): boolean =>
          each.memory === memory && each.address === address;
        const unit = extractBits(value, shiftOf(memory, units, offset), memory.unitBits);
        const before = changes.find((change) => change.kind === "unit" && isHere(change))?.before;
        const earlier = writes.findIndex(isHere);
        if (earlier >= 0) writes.splice(earlier, 1);
        writes.push({ memory, address, before, value: unit });
      }
    }
    return writes;
  }
}
