// A CPU as its `.isa` file describes it, with names resolved. Meanings stay as written until they are lowered.
import type { Diagnostic } from "../text/diagnostic";
import type { SourceFile, Span } from "../text/source-file";
import type { Dialect } from "./dialect";
import type { LookupRom, Microcode } from "./microcode/model";
import type { Scope } from "./scope";
import type { Block, Expression, FormalParameter, Requirement, Role, Setting, Template } from "./syntax/tree";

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

export interface Declared {
  readonly name: string;
  readonly documentation: string;
  /** The name where it is declared. */
  readonly declaration: Span;
}

/** Both ends included. */
export interface Interval {
  readonly first: number;
  readonly last: number;
}

export interface Memory extends Declared {
  readonly kind: "memory";
  readonly index: number;
  readonly hidden: boolean;
  readonly unitBits: number;
  readonly wordBits: number;
  readonly size: number;
  readonly addressBits: number;
  readonly littleEndian: boolean;
  readonly readOnly: readonly Interval[];
  /** The unit that pads and fills gaps. */
  readonly fill: number;
}

/** A register, a flag, a port or an array of registers. In a device, its name is `device.member`. */
export interface Register extends Declared {
  readonly kind: "register";
  readonly role: Role;
  readonly hidden: boolean;
  readonly device: string | undefined;
  readonly width: number;
  readonly count: number | undefined;
  /** Its first cell; one of more than 32 bits has the high part in the next. A view has none. */
  readonly cell: number;
  readonly view: { readonly expression: Expression; readonly scope: Scope; readonly index: number } | undefined;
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

export interface RegisterFile extends Declared {
  readonly kind: "register file";
  /** By number; a number that no register has is a hole. */
  readonly members: readonly (Register | undefined)[];
  /** Every way to write a member, with its number. Members' own names come first. */
  readonly spellings: readonly { readonly text: string; readonly code: number }[];
  readonly width: number;
}

export interface RegisterList {
  readonly kind: "register list";
  readonly name: string;
  readonly file: RegisterFile;
  readonly width: number;
}

/** What an operand is made of: only numbers, also named constants, also labels, or nothing but one label. */
export type ValueKind = "numbers" | "constants" | "expressions" | "labels";

/** An expression that is worked out for each instruction, and the names that it sees besides `here` and `next`. */
export interface Formula {
  readonly expression: Expression;
  readonly scope: Scope;
}

export interface NumberType {
  readonly kind: "number";
  readonly name: string;
  readonly documentation: string;
  readonly declaration: Span | undefined;
  readonly width: number;
  /** Whether the field is read back with a sign. */
  readonly signed: boolean;
  readonly min: number;
  readonly max: number;
  /** The field holds (value − anchor − offset) / step. */
  readonly anchor: "here" | "next" | Formula | undefined;
  readonly offset: number;
  readonly step: number;
  /** Operands of this kind, or a plainer one, are the field as it is. */
  readonly raw: ValueKind | undefined;
  /** A `known` value is no address, and has no name that is defined further down. */
  readonly only: ValueKind | "known" | undefined;
  /** A value that does not fit is cut down, with a warning, unless it is raw. */
  readonly wraps: boolean;
}

/** An `operand` or a `table`: a choice among rows. */
export interface Choice extends Declared {
  readonly kind: "choice";
  readonly isTable: boolean;
  readonly parameters: readonly FormalParameter[];
  readonly rows: readonly Pattern[];
}

export type FieldType = NumberType | RegisterFile | RegisterList;

export interface Parameter {
  readonly name: string;
  readonly declaration: Span;
  readonly type: FieldType | Choice;
}

export type BitItem =
  | { readonly kind: "fixed"; readonly width: number; readonly value: number }
  | { readonly kind: "unused"; readonly width: number }
  | { readonly kind: "field"; readonly parameter: Parameter; readonly low: number; readonly width: number }
  | { readonly kind: "group"; readonly parameter: Parameter; readonly group: string };

/** An instruction, a pseudo-instruction or a row of a choice. */
export interface Pattern {
  readonly kind: "instruction" | "pseudo" | "row";
  /** The syntax as people read it: `add {d}, {s}`. */
  readonly text: string;
  readonly declaration: Span;
  readonly documentation: string;
  readonly assumptions: readonly string[];
  /** Absent if it runs but cannot be written. */
  readonly syntax: readonly (string | Parameter)[] | undefined;
  readonly parameters: readonly Parameter[];
  /** The `bits` by group; those without a group's name are under "". */
  readonly groups: ReadonlyMap<string, readonly BitItem[]>;
  readonly extensions: readonly (readonly BitItem[])[];
  readonly requirements: readonly Requirement[];
  /** Only for the assembler: the decoder never gives it. */
  readonly alias: boolean;
  /** What it does to the counter takes effect behind the next instruction. */
  readonly delayed: boolean;
  /** Starts at a multiple of this many units; 0 if it may start anywhere. */
  readonly align: number;
  readonly body: Block;
  readonly result: Expression | undefined;
  /** In a CPU with microcode: the body with its micro-steps, which `body` then lacks. */
  readonly steps?: Block;
  /** Whether its meaning is what its micro-steps do. */
  readonly runsSteps?: boolean;
  readonly lines?: Expression;
  readonly expansion: readonly Template<Expression>[];
}

/** Statements, and the names that they see. */
export interface Code {
  readonly body: Block;
  readonly scope: Scope;
}

/** Runs between two instructions if its condition holds. */
export interface Rule extends Code {
  readonly condition: Expression;
  /** Set if running it is entering an interrupt. */
  readonly interrupt: string | undefined;
}

export interface Event extends Declared, Code {
  readonly kind: "event";
  readonly index: number;
}

export interface Handler extends Code {
  readonly offsets: Interval;
}

export interface Device extends Declared {
  readonly kind: "device";
  readonly scope: Scope;
  readonly place: { readonly memory: Memory; readonly addresses: Interval } | undefined;
  readonly readers: readonly Handler[];
  readonly writers: readonly Handler[];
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
