// A CPU as its `.isa` file describes it, with names resolved. Meanings stay as written until they are lowered.
import type { Diagnostic } from "../text/diagnostic";
import type { SourceFile, Span } from "../text/source-file";
import type { Dialect } from "./dialect";
import type { Declared, Memory } from "./memory";
import type { LookupRom, Wires } from "./microcode/model";
import type { Code, Device, Event, Pattern, Register, RegisterFile, Scope } from "./scope";
import type { Block, Expression, Setting } from "./syntax/tree";

export type { Declared, Interval, Memory } from "./memory";
export type {
  BitItem,
  Choice,
  Code,
  Device,
  Event,
  FieldType,
  Formula,
  Handler,
  NumberType,
  Parameter,
  Pattern,
  Register,
  RegisterFile,
  RegisterList,
  ValueKind,
} from "./scope";

export interface Cpu extends Declared {
  readonly id: string;
  /** Its own file first, then those that it extends and those of its devices. */
  readonly files: readonly SourceFile[];
  /** What went wrong while building it. `checkCpu` looks deeper. */
  readonly diagnostics: readonly Diagnostic[];
  readonly assumptions: readonly string[];
  readonly clockHz: number | undefined;
  readonly dialect: Dialect;
  readonly scope: Scope;

  readonly memories: readonly Memory[];
  readonly registers: readonly Register[];
  readonly registerFiles: readonly RegisterFile[];
  /** How many 32-bit cells hold all registers. */
  readonly cellCount: number;
  /** Absent if the file only serves to assemble. */
  readonly counter: Counter | undefined;
  /** Present if any instruction is `delayed`. */
  readonly delaySlot: DelaySlot | undefined;
  /** Where a source's instructions go unless it says otherwise. */
  readonly codeMemory: Memory;

  readonly instructions: readonly Pattern[];
  readonly pseudos: readonly Pattern[];
  readonly before: readonly Code[];
  readonly resets: readonly Code[];
  readonly rules: readonly Rule[];
  readonly events: readonly Event[];
  readonly devices: readonly Device[];
  readonly panels: readonly Panel[];
  /** The files for a program. */
  readonly outputs: readonly OutputFile[];
  readonly microcode: Microcode | undefined;
  readonly lookupRoms: readonly LookupRom[];
  /** The files for the control ROM and the lookup ROMs. */
  readonly romOutputs: readonly OutputFile[];
}

export interface Counter {
  readonly register: Register;
  /** The first whose condition holds is fetched from; the last has none. */
  readonly sources: readonly { readonly memory: Memory; readonly condition: Expression | undefined }[];
  /** Set if the counter counts in parts of a unit. */
  readonly stepBits: number | undefined;
}

/** The hidden registers in which a `delayed` instruction leaves its jump for the next one. */
export interface DelaySlot {
  /** 0 outside a delay slot. */
  readonly pending: Register;
  readonly target: Register;
  /** The place of the instruction, if it is a call. */
  readonly site: Register;
}

/** Runs between two instructions if its condition holds. */
export interface Rule extends Code {
  readonly condition: Expression;
  /** Set if running it is entering an interrupt. */
  readonly interrupt: string | undefined;
}

export interface Microcode extends Declared, Wires {
  /** The whole CPU, also where a tool works with a changed copy of it. */
  readonly cpu: () => Cpu;
  readonly settings: readonly Setting[];
  /** The `before` blocks, with their steps. */
  readonly fetch: readonly Block[];
  /** The interrupts that have steps, most urgent first. */
  readonly interrupts: ReadonlyMap<string, Block>;
  readonly hasMeanings: boolean;
  /** Whether the CPU's own file has a part in it, and does not just inherit it. */
  readonly isOwn: boolean;
}

/** Something to show or to operate: a screen, lights, switches. */
export interface Panel {
  readonly type: string;
  readonly title: string;
  readonly declaration: Span;
  readonly settings: readonly Setting[];
  readonly scope: Scope;
}

/** A file that the hardware loads. */
export interface OutputFile extends Declared {
  readonly options: ReadonlyMap<string, string>;
}

/** The bits that one step of the counter passes in `memory`. */
export const stepBitsOf = (cpu: Cpu, memory: Memory): number => cpu.counter?.stepBits ?? memory.unitBits;

/** The address of the unit in which the counter stands. */
export const addressOf = (cpu: Cpu, memory: Memory, position: number): number =>
  Math.floor((position * stepBitsOf(cpu, memory)) / memory.unitBits) % memory.size;

/** The counter's value at a bit of a unit. */
export const positionOf = (cpu: Cpu, memory: Memory, address: number, bitOffset = 0): number =>
  (address * memory.unitBits + bitOffset) / stepBitsOf(cpu, memory);

/** Finds a memory or a register as users name it: in its own letter case if there is one, otherwise in any. */
export const findNamed = <T extends { name: string }>(all: readonly T[], name: string): T | undefined =>
  all.find((each) => each.name === name) ?? all.find((each) => each.name.toLowerCase() === name.toLowerCase());
