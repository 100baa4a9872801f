// Which memory of a CPU each address of an ELF file means. Such a file counts bytes, whatever a memory's unit.
import { type Image, type Segment, joinSegments } from "../image/image";
import type { Cpu, Memory } from "../isa/model";
import { LIMITS } from "../limits";
import { InputError } from "../text/diagnostic";
import { hex } from "../text/numbers";
import type { ElfFile, ElfSegment } from "./elf-file";

export class Placement {
  private readonly dataMemory: Memory;

  constructor(
    private readonly cpu: Cpu,
    private readonly elf: ElfFile,
  ) {
    const { dialect, codeMemory, memories } = cpu;
    const overlaps = (a: ElfSegment, b: ElfSegment): boolean =>
      a.address < b.address + b.size && b.address < a.address + a.size;
    const isSplit = elf.segments.some(
      (data) => !data.isCode && elf.segments.some((code) => code.isCode && overlaps(code, data)),
    );
    const other = isSplit ? memories.find((memory) => !memory.hidden && memory !== codeMemory) : undefined;
    this.dataMemory =
      dialect.sections.find(({ name }) => name === ".data")?.memory ?? dialect.dataMemory ?? other ?? codeMemory;
  }

  memoryOf(isCode: boolean): Memory {
    return isCode ? this.cpu.codeMemory : this.dataMemory;
  }

  /** Turns an address or a size in bytes into one in units. */
  unitsIn(memory: Memory, bytes: number): number {
    return bytes / Math.ceil(memory.unitBits / 8);
  }

  /** Throws an `InputError` for a segment that does not fit. */
  get image(): Image {
    const byMemory = new Map<Memory, Segment[]>();
    const loaded = this.elf.segments.filter(({ bytes }) => bytes.length > 0);
    if (loaded.reduce((sum, { bytes }) => sum + bytes.length, 0) > LIMITS.imageUnits)
      throw new InputError(`the file holds more than ${LIMITS.imageUnits} bytes`);
    for (const segment of loaded) {
      // What start-up code copies is stored beside the code.
      const memory = this.memoryOf(segment.isCode || segment.loadAddress !== segment.address);
      byMemory.set(memory, [...(byMemory.get(memory) ?? []), this.place(segment, memory)]);
    }
    return new Map(
      [...byMemory].map(([{ name, unitBits }, segments]) => [name, { unitBits, segments: joinSegments(segments) }]),
    );
  }

  private place({ loadAddress, bytes }: ElfSegment, memory: Memory): Segment {
    const { name, unitBits, size } = memory;
    const width = Math.ceil(unitBits / 8);
    const address = this.unitsIn(memory, loadAddress);
    const count = Math.ceil(this.unitsIn(memory, bytes.length));
    const subject = `the segment at ${hex(loadAddress)}`;
    if (!Number.isInteger(address)) throw new InputError(`${subject} starts inside a unit of \`${name}\``);
    if (address + count > size)
      throw new InputError(`${subject} reaches past the end of \`${name}\` at ${hex(size - 1)}`);
    const units = Array.from({ length: count }, (_, unit) => {
      let value = 0;
      for (let index = 0; index < width; index++)
        value = value * 256 + (bytes[unit * width + (this.elf.isLittleEndian ? width - 1 - index : index)] ?? 0);
      if (value >= 2 ** unitBits)
        throw new InputError(`${subject} has ${hex(value)}, which does not fit in a unit of \`${name}\``);
      return value;
    });
    return { address, units };
  }
}
