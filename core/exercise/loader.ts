// Adds the instructions that bring a register to a value, on a CPU whose ways to do that are not known.
import type { Shape } from "../isa/encoding/shape";
import { OPERATIONS } from "../isa/meaning/arithmetic";
import type { Register } from "../isa/model";
import { type Operands, modulo } from "./operands";
import type { Random } from "./random";
import type { Repertoire } from "./repertoire";
import { type Trial, destinationOf, isPlain, valueIn } from "./trial";
import type { Workbench } from "./workbench";

/** What one instruction should compute. */
interface Computation {
  readonly value: number;
  /** By default any register. */
  readonly into?: Register;
  /** The registers and numbers that are likely operands. */
  readonly from?: readonly Register[];
  readonly numbers?: readonly number[];
}

const LOADER_TRIES = 8;
const MOST_APPROACHES = 3;
const MOST_DETOURS = 3;

const isWhole = ({ masks }: Trial, { cell }: Register): boolean => (masks.get(cell) ?? 0) === 0;

export class Loader {
  /** One that has hit its mark is likely to again, so it is listed once more. */
  private readonly loaders: Shape[];

  constructor(
    private readonly bench: Workbench,
    private readonly operands: Operands,
    private readonly repertoire: Repertoire,
    private readonly random: Random,
  ) {
    this.loaders = [...repertoire.loaders];
  }

  /** Brings some register to a value or near it, with a few instructions that each set more of its bits. */
  approach(value: number, favoured?: Register, tries = LOADER_TRIES): Register | undefined {
    let chosen: Register | undefined;
    let distance = Infinity;
    const distanceOf = (trial: Trial, register: Register): number => {
      if (chosen && register !== chosen) return Infinity;
      const wrong = OPERATIONS["^"](valueIn(register)(trial) ?? 0, value);
      return OPERATIONS["|"](wrong, trial.masks.get(register.cell) ?? 0);
    };
    for (let count = 0; count < MOST_APPROACHES && distance > 0; count++) {
      const best = this.nearest(value, chosen ?? favoured, tries, distanceOf);
      if (!best || best.distance >= distance) break;
      if (best.distance === 0 && count === 0) this.loaders.push(best.trial.instance.shape);
      this.bench.keep(best.trial);
      chosen = best.register;
      distance = best.distance;
    }
    return chosen;
  }

  /** Brings some register to exactly a value, or else adds nothing. `width` is that of the registers. */
  load(value: number, width: number, favoured?: Register): Register | undefined {
    const from = favoured && [favoured];
    const ways = [
      () => this.compute("constant", this.repertoire.loaders, { value, from }),
      () => this.approach(value, favoured),
      () => this.loadAndAdjust(value, favoured),
      () => this.loadComplement(value, width),
      () => this.loadByShifting(value, width, 8),
      () => this.loadByShifting(value, width, 4),
    ];
    for (const way of ways) {
      const register = this.bench.transaction(() => {
        const holder = way();
        return holder && this.holds(holder, value) && holder;
      });
      if (register) return register;
    }
    return undefined;
  }

  /** Brings one certain register or flag to a value, if need be by way of another. If it cannot, it adds nothing. */
  loadInto(register: Register, value: number): boolean {
    const { bench, repertoire } = this;
    if (this.holds(register, value)) return true;
    const direct = { value, into: register, from: [register] };
    const pool = register.role === "flag" ? repertoire.operations : repertoire.loaders;
    if (this.compute(`set ${this.familyOf(register)}`, pool, direct)) return true;
    let canLoad = register.role !== "flag";
    // Not every register can be copied to this one.
    for (let tries = 0; tries < MOST_DETOURS && canLoad; tries++) {
      const isLoaded = bench.transaction(() => {
        const source = this.load(value, register.width, register);
        canLoad = source !== undefined;
        return source && (source === register || this.move(source, register));
      });
      if (isLoaded) return true;
    }
    return false;
  }

  /** The members of a register file are alike in what can be done with them. */
  familyOf(register: Register): string {
    return this.bench.cpu.registerFiles.find(({ members }) => members.includes(register))?.name ?? register.name;
  }

  move(source: Register, into: Register): boolean {
    const { bench, repertoire } = this;
    // Some instructions name registers by plain numbers.
    const indexes = bench.cpu.registerFiles.flatMap(({ members }) => [members.indexOf(source), members.indexOf(into)]);
    const numbers = [0, ...indexes.filter((index) => index >= 0)];
    const computation = { value: bench.machine.read(source), into, from: [source, into], numbers };
    return this.compute(`move to ${this.familyOf(into)}`, repertoire.operations, computation) !== undefined;
  }

  private holds(register: Register, value: number): boolean {
    return this.bench.machine.read(register) === value && this.bench.isDefined(register);
  }

  /** As with a load of the upper bits, and an addition. */
  private loadAndAdjust(value: number, favoured: Register | undefined): Register | undefined {
    const distanceOf = (trial: Trial, register: Register): number => {
      const above = modulo((valueIn(register)(trial) ?? 0) - value, 2 ** register.width);
      return isWhole(trial, register) ? Math.min(above, 2 ** register.width - above) : Infinity;
    };
    const best = this.nearest(value, favoured, 2 * LOADER_TRIES, distanceOf);
    if (best) this.bench.keep(best.trial);
    return best && this.adjust(best.register, value);
  }

  private loadComplement(value: number, width: number): Register | undefined {
    const { loaders, operations } = this.repertoire;
    const source = this.compute("constant", loaders, { value: 2 ** width - 1 - value });
    return source && this.compute("invert", operations, { value, from: [source], numbers: [-1] });
  }

  /** Loads the upper bits, shifts them into place, and adds the lowest `count`. */
  private loadByShifting(value: number, width: number, count: number): Register | undefined {
    const { operations } = this.repertoire;
    const upper = Math.floor(value / 2 ** count);
    const mayServe = upper > 0 && (count < 8 || !this.repertoire.isHopeless(`shift by ${count}`));
    const source = mayServe ? this.load(upper, width) : undefined;
    if (!source) return undefined;
    const shift = { value: upper * 2 ** count, from: [source], numbers: [count, count, count - 1] };
    let register = this.compute(`shift by ${count}`, operations, shift);
    if (!register && count < 8) {
      register = source;
      for (let done = 1; register && done <= count; done++)
        register = this.compute("double", operations, { value: upper * 2 ** done, from: [register], numbers: [1] });
    }
    return register && this.adjust(register, value);
  }

  /** Makes up a small difference, with a number or with a second register. */
  private adjust(register: Register, value: number): Register | undefined {
    const { bench, operands } = this;
    const { loaders, operations } = this.repertoire;
    if (this.holds(register, value)) return register;
    const adjusted = this.compute("adjust", loaders, { value, from: [register] });
    if (adjusted) return adjusted;
    const size = 2 ** register.width;
    const missing = modulo(value - bench.machine.read(register), size);
    for (const [purpose, operand] of Object.entries({ add: missing, subtract: size - missing })) {
      const sum = bench.transaction(() => {
        const other = operands.sparing([register], () => this.compute("constant", loaders, { value: operand }));
        return other && this.compute(purpose, operations, { value, from: [register, other] });
      });
      if (sum) return sum;
    }
    return undefined;
  }

  /** Of some loaders that are steered towards a value, the one that comes nearest. */
  private nearest(
    value: number,
    favoured: Register | undefined,
    tries: number,
    distanceOf: (trial: Trial, register: Register) => number,
  ): { trial: Trial; register: Register; distance: number } | undefined {
    const { bench, operands, loaders } = this;
    let best: { trial: Trial; register: Register; distance: number } | undefined;
    for (let count = 0; count < tries && loaders.length > 0 && best?.distance !== 0; count++) {
      const first = bench.attempt(operands.choose(this.random.pick(loaders), favoured && [favoured]));
      const register = first && destinationOf(first);
      if (!register) continue;
      for (const trial of operands.steer(first, valueIn(register), value)) {
        const distance = isPlain(trial) && operands.spares(trial) ? distanceOf(trial, register) : Infinity;
        if (distance < (best?.distance ?? Infinity)) best = { trial, register, distance };
      }
    }
    return best;
  }

  /** Adds one instruction, and gives the register that has the value. */
  private compute(purpose: string, pool: readonly Shape[], computation: Computation): Register | undefined {
    const { bench, operands } = this;
    const { value, into, from, numbers } = computation;
    return this.repertoire.find(purpose, pool, (shape) => {
      const first = bench.attempt(operands.withNumbers(operands.choose(shape, from), numbers ?? []));
      const register = first && (into ?? destinationOf(first));
      if (!first || !register || valueIn(register)(first) === undefined) return undefined;
      const serves = (trial: Trial): boolean =>
        valueIn(register)(trial) === value && isPlain(trial) && isWhole(trial, register) && operands.spares(trial);
      const candidates = serves(first) || numbers ? [first] : operands.steer(first, valueIn(register), value);
      const trial = candidates.find(serves);
      if (trial) bench.keep(trial);
      return trial && register;
    });
  }
}
