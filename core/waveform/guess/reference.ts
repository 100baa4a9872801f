import { type Retired, Stepper, cellsOf, shownRegisters, showsCounter } from "../../debug/retirement";
import type { Register } from "../../isa/model";
import type { Machine } from "../../machine/machine";
import type { Launch } from "../../project/launch";
import { type Place, type Target, expectedWrites, isConstant } from "../places";
import type { Expected } from "../write-order";

const MOST_STEPS = 8000;

/** The beginning of the program's run in the emulator, against which signals are tried. */
export class Reference {
  /** It stands before the first instruction. */
  readonly machine: Machine;
  readonly counter: Register | undefined;
  /** All but those that are constant or show the counter. */
  readonly registers: readonly Register[];
  readonly steps: Retired[] = [];
  private readonly flagCells: ReadonlySet<number>;

  constructor(launch: Launch) {
    const machine = launch.start();
    this.machine = machine;
    const shown = shownRegisters(machine.cpu).filter((each) => !isConstant(machine, each));
    this.counter = shown.find((each) => showsCounter(machine, each));
    this.registers = shown.filter((each) => !showsCounter(machine, each));
    const flags = shown.filter(({ role }) => role === "flag");
    this.flagCells = new Set(flags.flatMap((flag) => [...cellsOf(machine, flag)]));
    const stepper = new Stepper(launch.start(), shown);
    while (!stepper.stop && this.steps.length < MOST_STEPS) {
      const retired = stepper.step();
      if (retired) this.steps.push(retired);
    }
  }

  /** Whether it is a flag, or a status register. */
  holdsFlags(register: Register): boolean {
    return [...cellsOf(this.machine, register)].some((cell) => this.flagCells.has(cell));
  }

  /** What a register holds before each step. */
  valuesOf(register: Register): number[] {
    let value = this.machine.read(register);
    return this.steps.map(({ registers }) => {
      const before = value;
      value = registers.find((write) => write.register === register)?.value ?? value;
      return before;
    });
  }

  writesTo(target: Target): Expected[] {
    return this.steps.flatMap((retired) => expectedWrites(retired, target));
  }

  changesOf(target: Target): Expected[] {
    return this.writesTo(target).filter(({ kind }) => kind === "required");
  }

  /** The first step that changes a place, or infinity. */
  firstChange(target: Target): number {
    return this.changesOf(target).at(0)?.step ?? Infinity;
  }

  /** What a place holds behind a step. */
  valueAfter(step: number, place: Place): number {
    const target = place.kind === "unit" ? place.memory : place;
    const address = place.kind === "unit" ? place.address : 0;
    for (let earlier = Math.min(step, this.steps.length - 1); earlier >= 0; earlier--) {
      const write = expectedWrites(this.steps[earlier], target).find((each) => each.address === address);
      if (write) return write.value;
    }
    return place.kind === "unit" ? this.machine.peek(place.memory, address) : this.machine.read(place);
  }
}
