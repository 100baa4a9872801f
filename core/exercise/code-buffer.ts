import { type Image, joinSegments } from "../image/image";
import { Decoder } from "../isa/encoding/decoder";
import type { Instance } from "../isa/encoding/instance";
import { extractBits } from "../isa/meaning/arithmetic";
import { type Memory, addressOf, positionOf, stepBitsOf } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import type { Machine } from "../machine/machine";
import type { Regions } from "./regions";

/** The bits of an exercise. It keeps a copy beside the machine's, since the program may store between its instructions. */
export class CodeBuffer {
  readonly memory: Memory;
  private readonly stepBits: number;
  private readonly units = new Map<number, number>();

  constructor(
    private readonly machine: Machine,
    private readonly regions: Regions,
  ) {
    this.memory = machine.codeMemory;
    this.stepBits = stepBitsOf(machine.cpu, this.memory);
  }

  addressOf(position: number): number {
    return addressOf(this.machine.cpu, this.memory, position);
  }

  positionOf(address: number): number {
    return positionOf(this.machine.cpu, this.memory, address);
  }

  /** The first position from this one on that starts a unit. Where several instructions share one, only those can be jumped to. */
  alignUp(position: number): number {
    const perUnit = Math.max(1, this.memory.unitBits / this.stepBits);
    return Math.ceil(position / perUnit) * perUnit;
  }

  /** Gives nothing if the bits would reach `limit`, or would not run as that instruction. */
  put(instance: Instance, position: number, limit: number): Fetched | undefined {
    const { memory, machine } = this;
    const { shape, codes } = instance;
    if (shape.align && position % this.positionOf(shape.align) !== 0) return undefined;
    const pieces = Decoder.of(machine.cpu, memory).layouts.encode(instance);
    if (position + pieces.length > limit) return undefined;
    if (shape.slots.some(({ type }, slot) => type.kind === "register list" && codes[slot] === 0)) return undefined;
    this.write(position, pieces);
    const fetched = machine.fetcher.tryFetch(memory, position);
    return fetched?.decoded.shape === shape ? fetched : undefined;
  }

  /** The code up to the position `end`, and the reset vector. */
  image(end: number): Image {
    const { memory, regions } = this;
    const { first } = regions.code;
    this.write(end, new Array<number>(this.alignUp(end) - end).fill(0));
    const length = this.addressOf(end - 1) - first + 1;
    const code = { address: first, units: Array.from({ length }, (_, index) => this.units.get(first + index) ?? 0) };
    const vector = [...regions.vector].map(([address, unit]) => ({ address, units: [unit] }));
    return new Map([[memory.name, { unitBits: memory.unitBits, segments: joinSegments([code, ...vector]) }]]);
  }

  private write(position: number, pieces: readonly number[]): void {
    const { memory, stepBits, units } = this;
    const storage = this.machine.state.storages[memory.index];
    pieces.forEach((piece, index) => {
      const address = this.addressOf(position + index);
      const low = memory.unitBits - stepBits - (((position + index) * stepBits) % memory.unitBits);
      const before = units.get(address) ?? 0;
      const unit = before + (piece - extractBits(before, low, stepBits)) * 2 ** low;
      units.set(address, unit);
      storage.write(address, unit);
    });
  }
}
