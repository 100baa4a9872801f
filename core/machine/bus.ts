import { deviceAt, offsetIn } from "../isa/device-lookup";
import { extractBits } from "../isa/meaning/arithmetic";
import type { Routine } from "../isa/meaning/ir";
import { laneOf } from "../isa/memory";
import type { Device, Memory } from "../isa/model";
import type { Journal } from "./journal";
import type { Routines } from "./routines";
import { DIGEST_FACTOR, type State } from "./state";
import { fault } from "./stop";
import { Mark } from "./storage";

const MEETS_READ = Mark.watchedRead | Mark.unwritten;
const MEETS_WRITE = Mark.watchedWrite | Mark.readOnly;

/** What the bus needs of the interpreter, which runs the devices' handlers. */
interface HandlerRunner {
  readonly journal: Journal;
  run(routine: Routine, given: readonly number[]): number;
}

/** Leads each read and write to memory or to a device. */
export class Bus {
  /** Told when a unit is overwritten that compiled code was made from. */
  onCodeChanged: (memory: Memory, address: number) => void = () => undefined;
  /** Whether the device of the last access has trapped, which ends the instruction. */
  hasTrapped = false;
  /** A device's own accesses go to the memory beneath, whatever is placed over it. */
  private isInDevice = false;

  constructor(
    private readonly state: State,
    private readonly interpreter: HandlerRunner,
    private readonly routines: Routines,
  ) {}

  load(memory: Memory, address: number, units: number): number {
    const storage = this.state.storages[memory.index];
    const device = this.deviceAt(memory, address);
    this.hasTrapped = false;
    let value = 0;
    for (let index = 0; index < units; index++) {
      const at = (address + laneOf(memory, units, units - 1 - index)) % memory.size;
      const marks = storage.marksAt(at);
      if (marks & (device ? Mark.watchedRead : MEETS_READ) && !this.isInDevice)
        this.interpreter.journal.marked.push({ memory, address: at, isWrite: false, marks });
      value = value * 2 ** memory.unitBits + storage.read(at);
    }
    if (!device) return value;
    const handler = this.routines.handlerAt(device, "read", address);
    const answer = handler ? this.run(handler, [offsetIn(device, address)]) : 0;
    return extractBits(answer, 0, units * memory.unitBits);
  }

  store(memory: Memory, address: number, units: number, value: number): void {
    const storage = this.state.storages[memory.index];
    const device = this.deviceAt(memory, address);
    this.hasTrapped = false;
    if (!this.isInDevice && !memory.hidden) this.interpreter.journal.stores.push({ memory, address, units, value });
    for (let index = 0; index < units; index++) {
      const at = (address + laneOf(memory, units, index)) % memory.size;
      const marks = this.isInDevice ? 0 : storage.marksAt(at);
      if (marks & MEETS_WRITE) this.interpreter.journal.marked.push({ memory, address: at, isWrite: true, marks });
      if (!device && !(marks & Mark.readOnly))
        this.put(memory, at, extractBits(value, index * memory.unitBits, memory.unitBits));
    }
    const handler = device && this.routines.handlerAt(device, "write", address);
    if (handler) this.run(handler, [offsetIn(device, address), value]);
  }

  /** Writes one unit, also to ROM and beneath a device. */
  put(memory: Memory, address: number, value: number): void {
    const storage = this.state.storages[memory.index];
    if (storage.isFullAt(address))
      throw fault("fault", `the program has written to more of \`${memory.name}\` than can be emulated`);
    const before = storage.read(address);
    const marks = storage.marksAt(address);
    this.interpreter.journal.changes.push({ kind: "unit", memory, address, before, marks });
    storage.write(address, value);
    const weight = Math.imul(address, DIGEST_FACTOR) | 1;
    this.state.memoryDigest = (this.state.memoryDigest + Math.imul(value - before, weight)) | 0;
    if (marks & Mark.unwritten) storage.setMarks(address, marks & ~Mark.unwritten);
    if (marks & Mark.code && value !== before) this.onCodeChanged(memory, address);
  }

  deviceAt(memory: Memory, address: number): Device | undefined {
    if (this.isInDevice || !(this.state.storages[memory.index].marksAt(address) & Mark.device)) return undefined;
    return deviceAt(this.state.cpu, memory, address);
  }

  private run(handler: Routine, given: readonly number[]): number {
    const { journal } = this.interpreter;
    const wasTrapped = journal.transfer === "trapped";
    this.isInDevice = true;
    try {
      const answer = this.interpreter.run(handler, given);
      this.hasTrapped = !wasTrapped && journal.transfer === "trapped";
      return answer;
    } finally {
      this.isInDevice = false;
    }
  }
}
