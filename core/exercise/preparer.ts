// Adds what an instruction needs before it: addresses in registers, pointers and return addresses in memory.
import type { Instance } from "../isa/encoding/instance";
import { extractBits } from "../isa/meaning/arithmetic";
import { contains, shiftOf } from "../isa/memory";
import type { Interval, Register } from "../isa/model";
import type { Loader } from "./loader";
import { type Operands, modulo } from "./operands";
import type { Random } from "./random";
import type { Repertoire } from "./repertoire";
import { registersNamedBy } from "./safety";
import { type Access, type Measure, type Trial, destinationOf, isTaken, strayOf } from "./trial";
import type { Workbench } from "./workbench";

/** What an instruction should do, besides being safe. */
export interface Wish {
  /** Of its last access, and what that stores. */
  readonly address?: number;
  readonly value?: number;
  readonly target?: number;
  /** Where it should load and store. By default in the region for data. */
  readonly area?: Interval;
}

interface Demand {
  readonly measure: Measure;
  readonly wanted: number;
  /** The loads on which the measure may depend. */
  readonly loads: readonly Access[];
}

/** A register or a unit of memory that an instruction reads. */
interface Input {
  readonly width: number;
  suppose(value: number): void;
}

const MOST_ROUNDS = 10;
/** An address may lose its lowest bits. */
const PROBE = 4;
const SHORT_ADDRESSES = 256;

export class Preparer {
  constructor(
    private readonly bench: Workbench,
    private readonly operands: Operands,
    private readonly repertoire: Repertoire,
    private readonly loader: Loader,
    private readonly random: Random,
  ) {}

  /** Gives a safe trial of the instruction, perhaps with other numbers, which the caller keeps. Use it in a transaction. */
  prepare(first: Instance, wish: Wish = {}): Trial | undefined {
    const { bench, operands } = this;
    let trial = bench.attempt(first);
    const rounds = wish.address === undefined ? MOST_ROUNDS : MOST_ROUNDS / 2;
    for (let round = 0; trial && round < rounds; round++) {
      const demand = this.unmetDemand(trial, wish);
      if (!demand && !trial.obstacle) return trial;
      const steered: Trial | undefined = demand && this.steer(trial, demand);
      if (!steered && !this.supply(trial, demand)) return undefined;
      trial = steered ?? bench.attempt(operands.relocate(trial.instance, trial.position));
    }
    return undefined;
  }

  /** An address for an access that has strayed. Loads go where stores have just gone. */
  addressFor({ memory, units, isWrite }: Access, { shape }: Instance, area?: Interval): number {
    const { bench, random } = this;
    const region = area ?? bench.regions.data[memory.index] ?? { first: 0, last: 0 };
    // An assembler would give a long form with a short address the short form's bits.
    const isLong = shape.slots.some(({ type }) => type.kind === "number" && 2 ** type.width >= memory.size);
    const isBeyond = isLong && region.last >= 2 * SHORT_ADDRESSES;
    const { first, last } = isBeyond ? { first: Math.max(region.first, SHORT_ADDRESSES), last: region.last } : region;
    const stores = bench.stores.filter((each) => each.memory === memory && contains({ first, last }, each.address));
    const alignment = Math.min(units, Math.ceil(memory.wordBits / memory.unitBits));
    const aligned = (address: number): number => address - (address % alignment);
    if (stores.length > 0 && (isWrite ? random.oneIn(3) : !random.oneIn(8))) {
      const store = random.pick(random.oneIn(3) ? stores : stores.slice(-2));
      return aligned(store.address + random.below(Math.max(1, store.units - units + 1)));
    }
    const size = last - first + 1;
    // Short addresses reach only the beginning, and a stack needs room on both sides.
    const offset = random.below(Math.min(size, random.pick([16, 128, 512, size])));
    return aligned(first + offset);
  }

  /** Loads what a store has written, and gives the register that has it. */
  loadBack(store: Access): Register | undefined {
    const trial = this.access({ ...store, isWrite: false }, undefined);
    return trial && destinationOf(trial);
  }

  private unmetDemand(trial: Trial, { address, value, target, area }: Wish): Demand | undefined {
    const { accesses, instance } = trial;
    if (value !== undefined && trial.storedValues[0] !== value)
      return { measure: (each) => each.storedValues[0], wanted: value, loads: [] };
    if (address !== undefined && accesses.at(-1)?.address !== address)
      return { measure: (each) => each.accesses.at(-1)?.address, wanted: address, loads: [] };
    const index = accesses.findIndex(({ flaw }) => flaw === "outside");
    if (index >= 0) {
      const wanted = this.addressFor(accesses[index], instance, area);
      return { measure: (each) => each.accesses[index]?.address, wanted, loads: accesses.slice(0, index) };
    }
    if (target === undefined || trial.target === target) return undefined;
    return { measure: (each) => each.target, wanted: target, loads: accesses };
  }

  private steer(trial: Trial, { measure, wanted }: Demand): Trial | undefined {
    return this.operands.steer(trial, measure, wanted).find((each) => measure(each) === wanted);
  }

  /** Adds instructions that remove one obstacle. If it can, it leaves alone what else the instruction reads. */
  private supply(trial: Trial, demand: Demand | undefined): boolean {
    const { bench } = this;
    const reads = bench.registersReadBy(trial.instance);
    const stray = strayOf(trial);
    if (demand) return this.meetByMemory(trial, demand, reads) ?? this.meetByRegisters(trial, demand, reads);
    if (stray) return this.preferablySparing(reads, () => this.store(stray, undefined));
    const unwritten = [...reads, ...registersNamedBy(trial.instance)].find((each) => !bench.isDefined(each));
    if (trial.obstacle !== "unwritten" || !unwritten) return false;
    // With the value that it has in the emulator, the addresses stay as they are.
    const values = [bench.machine.read(unwritten), 1];
    return values.some((value) => this.setRegister(unwritten, value, reads));
  }

  /** Gives nothing if no load decides the measure. */
  private meetByMemory(trial: Trial, demand: Demand, reads: readonly Register[]): boolean | undefined {
    const { bench } = this;
    for (const load of demand.loads.filter(({ isWrite }) => !isWrite).toReversed()) {
      const { memory, address, units } = load;
      const inputs = Array.from({ length: units }, (_, offset): Input => {
        return { width: memory.unitBits, suppose: (value) => bench.setUnit(memory, address + offset, value) };
      });
      const solution = this.solve(trial, demand, inputs);
      if (!solution) continue;
      const lanes = inputs.map((input, offset) => (solution.get(input) ?? 0) * 2 ** shiftOf(memory, units, offset));
      const value = lanes.reduce((sum, lane) => sum + lane, 0);
      return this.preferablySparing(reads, () => this.store(load, value));
    }
    return undefined;
  }

  private meetByRegisters(trial: Trial, demand: Demand, reads: readonly Register[]): boolean {
    const { bench, random } = this;
    const inputs = random.shuffle(reads.filter(({ role }) => role === "register")).map((register) => {
      return { register, width: register.width, suppose: (value: number) => bench.setRegister(register, value) };
    });
    const solution = this.solve(trial, demand, inputs);
    return (
      solution !== undefined && [...solution].every(([{ register }, value]) => this.setRegister(register, value, reads))
    );
  }

  /** Values for some inputs that meet a demand, if its measure is a sum of them with weights, as in `base + 256 * page`. */
  private solve<T extends Input>(
    { instance }: Trial,
    demand: Demand,
    inputs: readonly T[],
  ): Map<T, number> | undefined {
    const { bench } = this;
    const measured = (values: Iterable<readonly [T, number]>): number =>
      bench.tentatively(() => {
        for (const [input, value] of values) input.suppose(value);
        const trial = bench.attempt(instance);
        return (trial && demand.measure(trial)) ?? NaN;
      });
    const byWeight = new Map<number, T>();
    for (const input of inputs) {
      const weight = (measured([[input, 2 * PROBE]]) - measured([[input, PROBE]])) / PROBE;
      if (Number.isInteger(weight) && weight !== 0) byWeight.set(weight, input);
    }
    const solution = new Map([...byWeight.values()].map((input) => [input, 0]));
    let rest = demand.wanted - measured(solution);
    if (solution.size === 0 || Number.isNaN(rest)) return undefined;
    for (const [weight, input] of [...byWeight].sort(([a], [b]) => Math.abs(b) - Math.abs(a))) {
      const digit = Math.floor(rest / weight);
      solution.set(input, modulo(digit, 2 ** input.width));
      rest -= digit * weight;
    }
    return measured(solution) === demand.wanted ? solution : undefined;
  }

  private setRegister(register: Register, value: number, reads: readonly Register[]): boolean {
    const others = reads.filter((each) => each !== register);
    return this.preferablySparing(others, () => this.loader.loadInto(register, value));
  }

  private preferablySparing(registers: readonly Register[], work: () => boolean): boolean {
    const { bench, operands } = this;
    const spared = registers.filter((each) => each.role === "register" && bench.isDefined(each));
    const isDone = spared.length > 0 && bench.transaction(() => operands.sparing(spared, work));
    return isDone || work();
  }

  /** Stores to the units of a load, at once or one by one. Without a value, any will do. */
  private store(load: Access, value: number | undefined): boolean {
    const { memory, address, units } = load;
    const whole = { ...load, isWrite: true };
    if (this.access(whole, value)) return true;
    for (let offset = 0; offset < units && units > 1; offset++) {
      const low = shiftOf(memory, units, offset);
      const unit = value === undefined ? undefined : extractBits(value, low, memory.unitBits);
      if (!this.access({ ...whole, address: address + offset, units: 1 }, unit)) return false;
    }
    return units > 1;
  }

  /** Adds an instruction that makes exactly this access, and nothing else. */
  private access({ memory, address, units, isWrite }: Access, value: number | undefined): Trial | undefined {
    const { bench, operands, repertoire } = this;
    const isAlike = (trial: Trial): boolean => {
      const [only, second] = trial.accesses as (Access | undefined)[];
      return only?.memory === memory && only.units === units && only.isWrite === isWrite && !second && !isTaken(trial);
    };
    const purpose = `${isWrite ? "store" : "load"} ${units} of ${memory.name}`;
    return repertoire.find(purpose, isWrite ? repertoire.stores : repertoire.loads, (shape) =>
      bench.transaction(() => {
        const first = bench.attempt(operands.withNumbers(operands.choose(shape), [0]));
        const trial = first && isAlike(first) ? this.prepare(first.instance, { address, value }) : undefined;
        if (!trial || !isAlike(trial) || !operands.spares(trial)) return undefined;
        bench.keep(trial);
        return trial;
      }),
    );
  }
}
