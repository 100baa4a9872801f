// The protocol counts bytes in one address space; a CPU counts its own units in several. This is the way between them.
import { type Cpu, type Memory, stepBitsOf } from "../core/isa/model";
import type { Location } from "../core/machine/call-stack";
import { InputError } from "../core/text/diagnostic";
import { hex, parseInteger } from "../core/text/numbers";

/** Each memory has this much of the protocol's address space, the first from 0. */
const WINDOW = 2 ** 40;

export interface BytePlace {
  readonly memory: Memory;
  /** From the memory's start. It may lie outside. */
  readonly byte: number;
}

export class Addresses {
  /** With `isCodeNative`, a reference to code is the counter's value: VS Code's disassembly shows references as they are. */
  constructor(
    private readonly cpu: Cpu,
    readonly isCodeNative: boolean,
  ) {}

  /** A unit takes whole bytes, the highest first, and at least one for each step of the counter in it. */
  bytesPerUnit(memory: Memory): number {
    return Math.max(Math.ceil(memory.unitBits / 8), this.stepsPerUnit(memory));
  }

  referenceTo(memory: Memory, address: number): string {
    return this.format({ memory, byte: address * this.bytesPerUnit(memory) });
  }

  referenceToCode({ memory: index, position }: Location): string {
    const memory = this.cpu.memories[index];
    if (this.isCodeNative) return hex(this.windowOf(index) * WINDOW + position, memory.addressBits);
    return this.format({ memory, byte: position * this.bytesPerStep(memory) });
  }

  format({ memory, byte }: BytePlace): string {
    return hex(memory.index * WINDOW + byte, 16);
  }

  parse(reference: string, offset = 0): BytePlace {
    const value = parseInteger(reference) ?? -1;
    const memory = this.cpu.memories[Math.floor(value / WINDOW)] as Memory | undefined;
    if (!memory) throw new InputError(`\`${reference}\` is no address of this machine`);
    return { memory, byte: (value % WINDOW) + offset };
  }

  parseCode(reference: string, offset = 0): Location {
    const { memory, byte } = this.parse(reference, offset);
    if (this.isCodeNative) return { memory: this.windowOf(memory.index), position: byte };
    return { memory: memory.index, position: Math.floor(byte / this.bytesPerStep(memory)) };
  }

  /** The code memory changes places with the first, so that its addresses start at 0. Doing that twice undoes it. */
  private windowOf(index: number): number {
    const code = this.cpu.codeMemory.index;
    if (index === code) return 0;
    return index === 0 ? code : index;
  }

  private stepsPerUnit(memory: Memory): number {
    const isCode = this.cpu.counter?.sources.some((source) => source.memory === memory);
    return isCode ? memory.unitBits / stepBitsOf(this.cpu, memory) : 1;
  }

  private bytesPerStep(memory: Memory): number {
    return Math.floor(this.bytesPerUnit(memory) / this.stepsPerUnit(memory));
  }
}
