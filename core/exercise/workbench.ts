// A machine whose program is written as it runs: each instruction is tried where it would stand, and kept if it is safe.
import { cellsOf, shownRegisters, showsCounter } from "../debug/retirement";
import { type Image, joinSegments } from "../image/image";
import { Decoder } from "../isa/encoding/decoder";
import type { Instance } from "../isa/encoding/instance";
import { extractBits } from "../isa/meaning/arithmetic";
import { cellsRead, effectsOf } from "../isa/meaning/effects";
import { type Routine, type Value, visitActions } from "../isa/meaning/ir";
import { type Cpu, type Memory, type Register, addressOf, positionOf, stepBitsOf } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import type { MarkedAccess } from "../machine/journal";
import { Machine } from "../machine/machine";
import { Abort } from "../machine/stop";
import { Mark } from "../machine/storage";
import { type RegionChoices, type Regions, chooseRegions, contains } from "./regions";
import { UnwrittenBits } from "./unwritten-bits";

/** Why an instruction cannot be used, from the least telling to the most. */
export const OBSTACLES = {
  encoding: "no operands were found that it takes",
  unwritten: "it reads a register that nothing has written, or an input",
  address: "no operands were found that keep it to the addresses for data",
  jump: "no operands were found that make it jump a little way ahead",
  room: "there was no room for it",
  device: "it touches a device, an output, an interrupt or a mode",
  stop: "it stops the machine",
  delayed: "it has a delay slot",
} as const;

export type Obstacle = keyof typeof OBSTACLES;

/** What an instruction would do, if it stood next. */
export interface Trial {
  readonly instance: Instance;
  readonly obstacle: Obstacle | undefined;
  readonly halts: boolean;
  /** The counter behind the instruction's bits, and behind its run. */
  readonly next: number;
  readonly target: number;
  /** Without those to its own bits. */
  readonly accesses: readonly MarkedAccess[];
  /** The first access outside the addresses for data, or read of something unwritten. */
  readonly stray: MarkedAccess | undefined;
  readonly results: readonly { readonly register: Register; readonly value: number }[];
  readonly storedValues: readonly number[];
  readonly masks: ReadonlyMap<number, number>;
}

export class Workbench {
  readonly machine: Machine;
  readonly memory: Memory;
  readonly regions: Regions;
  readonly unwritten: UnwrittenBits;
  /** Those that a program computes with. */
  readonly registers: readonly Register[];
  /** The stores so far, the latest last. */
  readonly stores: { readonly memory: Memory; readonly address: number }[] = [];
  /** The registers that were written so far, the latest last. */
  readonly recent: Register[] = [];
  /** The counter's value behind the last instruction. */
  end: number;
  /** How many steps of the counter are held back at the end of the code's addresses. */
  reserve = 0;
  readonly kept: Instance[] = [];
  private readonly hasChosenData: boolean;
  private readonly stepBits: number;
  private readonly deviceCells: Set<number>;
  /** By cell: the registers that may show it. */
  private readonly showing = new Map<number, Register[]>();
  private readonly results = new Set<Register>();
  private readonly indexes = new Map<Routine, Routine>();

  constructor(
    readonly cpu: Cpu,
    units: number,
    choices: RegionChoices,
  ) {
    const machine = new Machine(cpu);
    this.machine = machine;
    machine.reset();
    this.memory = machine.codeMemory;
    this.stepBits = stepBitsOf(cpu, this.memory);
    this.hasChosenData = choices.data !== undefined;
    this.regions = chooseRegions(machine, units, choices);
    this.end = positionOf(cpu, this.memory, this.regions.code.first);
    machine.write(machine.counter.register, this.end);
    for (const storage of machine.state.storages) {
      storage.trackWrites();
      // The journal lists the accesses that meet a mark.
      storage.mark({ first: 0, last: storage.memory.size - 1 }, Mark.watchedRead | Mark.watchedWrite);
    }
    this.unwritten = new UnwrittenBits(machine);
    const isPin = ({ role }: Register): boolean => role === "input" || role === "output";
    this.registers = shownRegisters(machine).filter((each) => !isPin(each) && !showsCounter(machine, each));
    for (const register of this.registers)
      for (const cell of cellsOf(machine, register))
        this.showing.set(cell, [...(this.showing.get(cell) ?? []), register]);
    const outside = cpu.registers.filter((each) => each.device || isPin(each));
    this.deviceCells = new Set(outside.flatMap((register) => [...cellsOf(machine, register)]));
  }

  /** How many steps of the counter are left for code. */
  get room(): number {
    return positionOf(this.cpu, this.memory, this.regions.code.last + 1) - this.end - this.reserve;
  }

  get image(): Image {
    const { cpu, memory, regions } = this;
    const { first } = regions.code;
    const storage = this.machine.state.storages[memory.index];
    // The rest of the last unit is left as 0.
    this.write(this.end, new Array<number>(this.piecesToUnitEnd).fill(0));
    const length = addressOf(cpu, memory, this.end - 1) - first + 1;
    const code = { address: first, units: Array.from({ length }, (_, index) => storage.read(first + index)) };
    const vector = [...regions.vector].map(([address, unit]) => ({ address, units: [unit] }));
    return new Map([[memory.name, { unitBits: memory.unitBits, segments: joinSegments([code, ...vector]) }]]);
  }

  private get piecesToUnitEnd(): number {
    const perUnit = Math.max(1, this.memory.unitBits / this.stepBits);
    return (perUnit - (this.end % perUnit)) % perUnit;
  }

  get isAtUnitStart(): boolean {
    return this.piecesToUnitEnd === 0;
  }

  addressOf(position: number): number {
    return addressOf(this.cpu, this.memory, position);
  }

  isWritten(register: Register): boolean {
    return this.results.has(register) && this.unwritten.of(this.machine.routines.reader(register)) === 0;
  }

  /** Puts an instruction's bits at a position. Gives nothing if they would not run as that instruction. */
  put(instance: Instance, position: number): Fetched | undefined {
    const { cpu, memory, machine } = this;
    const { shape, codes } = instance;
    if (shape.align && position % positionOf(cpu, memory, shape.align) !== 0) return undefined;
    const pieces = Decoder.of(cpu, memory).layouts.encode(instance);
    if (position + pieces.length > this.end + this.room) return undefined;
    if (shape.slots.some(({ type }, slot) => type.kind === "register list" && codes[slot] === 0)) return undefined;
    this.write(position, pieces);
    const fetched = machine.fetcher.tryFetch(memory, position);
    return fetched?.decoded.shape === shape ? fetched : undefined;
  }

  /** Runs an instruction as the next one, and takes that back. */
  attempt(instance: Instance): Trial | undefined {
    const { machine, memory } = this;
    const fetched = this.put(instance, this.end);
    if (!fetched) return undefined;
    const { routine, next } = fetched;
    const written = new Set<number>();
    const run = machine.interpreter.tentatively(() => {
      const stop = this.stopOf(fetched);
      const { changes, marked, stores, output, transfer } = machine.journal;
      for (const change of changes) if (change.kind === "cell") written.add(change.cell);
      const results = this.resultsOf(written);
      const touchesDevice =
        output.length > 0 ||
        transfer === "trapped" ||
        machine.codeMemory !== memory ||
        changes.some(({ kind }) => kind === "event") ||
        marked.some((access) => access.memory.hidden) ||
        [...written].some((cell) => this.deviceCells.has(cell)) ||
        (!stop && machine.boundary.applyRules() !== undefined);
      const own = { first: this.addressOf(this.end), last: this.addressOf(next - 1) };
      const accesses = marked.filter((each) => each.isWrite || each.memory !== memory || !contains(own, each.address));
      return {
        storedValues: stores.map(({ value }) => value),
        stop,
        results,
        touchesDevice,
        accesses: accesses.sort((a, b) => a.address - b.address),
        target: machine.position,
      };
    });
    const { storedValues, stop, results, touchesDevice, accesses, target } = run;
    const stray = accesses.find((access) => !this.isAllowed(access));
    const masks = this.unwritten.after(routine, written);
    let obstacle: Obstacle | undefined;
    if (stray) obstacle = "address";
    else if (touchesDevice || stop === "input") obstacle = "device";
    else if (!masks || this.namesUnwritten(instance, results)) obstacle = "unwritten";
    else if (stop) obstacle = "stop";
    const halts = stop === "halt" && obstacle === "stop";
    return {
      instance,
      obstacle,
      halts,
      next,
      target,
      accesses,
      stray,
      results,
      storedValues,
      masks: masks ?? new Map(),
    };
  }

  /** A flag that all these instructions read is a mode, such as a privilege. From now on nothing may write it. */
  keepModes(instances: readonly Instance[]): void {
    const routines = instances.flatMap((instance) => this.put(instance, this.end)?.routine ?? []);
    const reads = routines.map(cellsRead);
    for (const { role, view, cell } of this.cpu.registers)
      if (role === "flag" && !view && reads.every((cells) => cells.has(cell))) this.deviceCells.add(cell);
  }

  registersReadBy(instance: Instance): Register[] {
    const fetched = this.put(instance, this.end);
    const reads = fetched ? effectsOf(this.cpu, fetched.routine).reads : [];
    return this.registers.filter((register) => register.role === "register" && reads.includes(register));
  }

  /** Whether an instruction can leave the straight path. */
  mayJump(instance: Instance): boolean {
    const fetched = this.put(instance, this.end);
    let jumps = false;
    visitActions(fetched?.routine.actions ?? [], (action) => {
      if (action.op !== "setCell" || action.cell !== this.machine.counter.register.cell) return;
      jumps ||= action.value.op !== "constant" || action.value.value !== fetched?.next;
    });
    return jumps;
  }

  /** Makes a tried instruction the next one. Whatever it jumps over must have been put there. */
  keep({ instance, masks, next, target, results, halts }: Trial): void {
    const { machine } = this;
    const fetched = this.put(instance, this.end) as Fetched;
    machine.journal.begin();
    this.stopOf(fetched);
    if (!halts) machine.boundary.applyRules();
    this.kept.push(instance);
    for (const { register } of results) this.results.add(register);
    this.unwritten.adopt(masks);
    this.stores.push(...machine.journal.stores);
    this.recent.push(...results.map(({ register }) => register).filter(({ role }) => role === "register"));
    this.end = halts ? next : Math.max(next, target);
  }

  /** A meaning loses what cannot matter, as in `0 << r5`, but a simulator still spreads that register's X. */
  private namesUnwritten({ shape, codes }: Instance, results: Trial["results"]): boolean {
    const named = shape.slots.flatMap(({ type }, slot) =>
      type.kind === "register file" ? (type.members[codes[slot]] ?? []) : [],
    );
    return named.some((register, index) => {
      const isDestination = named.indexOf(register) === index && results.some((each) => each.register === register);
      return !isDestination && this.unwritten.of(this.machine.routines.reader(register)) !== 0;
    });
  }

  private resultsOf(written: ReadonlySet<number>): Trial["results"] {
    const { interpreter, routines } = this.machine;
    const results: { register: Register; value: number }[] = [];
    for (const cell of written) {
      for (const register of this.showing.get(cell) ?? []) {
        const reader = routines.reader(register);
        const { result } = reader;
        // Of banked registers, only one shows this cell now.
        if (result?.op === "element" && result.first + interpreter.run(this.indexOf(reader, result.index)) !== cell)
          continue;
        results.push({ register, value: interpreter.run(reader) });
      }
    }
    return results;
  }

  private indexOf(reader: Routine, index: Value): Routine {
    const routine = this.indexes.get(reader) ?? { ...reader, result: index };
    this.indexes.set(reader, routine);
    return routine;
  }

  private stopOf({ routine }: Fetched): string | undefined {
    try {
      this.machine.interpreter.run(routine);
      return undefined;
    } catch (thrown) {
      if (thrown instanceof Abort) return thrown.stop.reason;
      throw thrown;
    }
  }

  private isAllowed({ memory, address, isWrite, marks }: MarkedAccess): boolean {
    if (memory.hidden) return true;
    const data = this.regions.data[memory.index];
    // A stack that only reset can place lies where it lies.
    const isAnywhere = this.unwritten.trustsReset && memory !== this.memory && !this.hasChosenData;
    const forbidden = Mark.device | Mark.readOnly | (isWrite ? 0 : Mark.unwritten);
    return data !== undefined && (isAnywhere || contains(data, address)) && (marks & forbidden) === 0;
  }

  private write(position: number, pieces: readonly number[]): void {
    const { cpu, memory, stepBits } = this;
    const storage = this.machine.state.storages[memory.index];
    pieces.forEach((piece, index) => {
      const address = addressOf(cpu, memory, position + index);
      const low = memory.unitBits - stepBits - (((position + index) * stepBits) % memory.unitBits);
      const unit = storage.read(address);
      storage.write(address, unit + (piece - extractBits(unit, low, stepBits)) * 2 ** low);
    });
  }
}
