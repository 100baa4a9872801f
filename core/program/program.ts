// What assembling gives, whatever the dialect. The editor and the debugger read nothing else of the assembler.
import type { Image } from "../image/image";
import type { Diagnostic } from "../text/diagnostic";
import type { SourceFile, Span } from "../text/source-file";
import type { Expansion, Line } from "./line";

export interface Program extends Reading {
  /** The memories that the program puts something into. Incomplete if there are errors. */
  readonly image: Image;
  /** Present if the source lays out a file of its own, a stream of bits. It gives that, cut into units of any size. */
  readonly outputImage?: (unitBits?: number) => Image;
  /** Everything that takes up memory, in source order: the source map. */
  readonly statements: readonly Statement[];
  readonly language: Language;
  /** Where a run starts, if the program says so. */
  readonly entry?: { readonly space: string; readonly address: number };
  /** In the order of their addresses. Absent or empty unless the program uses sections. */
  readonly sections?: readonly ProgramSection[];
  /** A short cut to what the lists say of one line. It gives nothing where it cannot be sure, as among macros. */
  contentsOf?(file: SourceFile, line: number): LineContents | undefined;
  /** Says that nothing of it will be looked at again. If its sources are being edited, the next version is made out of it. */
  release?(): void;
}

export interface ProgramSection {
  readonly name: string;
  readonly space: string;
  readonly address: number;
  /** In units. */
  readonly size: number;
}

export interface LineContents {
  readonly statements: readonly Statement[];
  readonly occurrences: readonly Occurrence[];
}

export interface Occurrence {
  readonly span: Span;
  readonly symbol: ProgramSymbol;
  readonly isDefinition: boolean;
}

/** What is learnt by reading sources, before any address is known. A preprocessor yields one too. */
export interface Reading {
  readonly diagnostics: readonly Diagnostic[];
  readonly symbols: readonly ProgramSymbol[];
  /** Every source that was read, once. */
  readonly files: readonly SourceFile[];
  readonly includes: readonly Include[];
  /** Branches of conditionals that were skipped. */
  readonly inactive: readonly Span[];
}

/** What a preprocessor hands to an assembler. */
export interface Preprocessed extends Reading {
  readonly lines: readonly Line[];
}

export interface Include {
  /** The file's name as written, without its quotes. */
  readonly span: Span;
  readonly path: string;
}

export interface Statement {
  /** `reserved` takes up memory and puts nothing in. */
  readonly kind: "instruction" | "data" | "reserved";
  /** Without label and comment. In a macro's body, if `expansion` is set. */
  readonly span: Span;
  readonly expansion: Expansion | undefined;
  readonly space: string;
  readonly address: number;
  /** Bits between the top of the unit at `address` and the statement; 0 unless statements share a unit. */
  readonly bitOffset: number;
  readonly bitLength: number;
  /** Where the source sees it, if its bank has other addresses or words than the memory. This is what people are shown. */
  readonly view?: AddressView;
  /** How an instruction became its bits. Worked out on demand, since only the editor asks. */
  explain(): Explanation | undefined;
}

export interface AddressView {
  readonly address: number | bigint;
  readonly bitOffset: number;
  readonly unitBits: number;
}

export interface Explanation {
  /** What the text matched: an instruction, a pseudo-instruction or a rule. */
  readonly form: Form;
  /** One for an instruction; for a pseudo-instruction, those that it stands for. */
  readonly encodings: readonly Encoding[];
  /** The words of the statement that the CPU declares, such as its mnemonic and registers. */
  readonly keywords: readonly Keyword[];
}

/** One way to write an instruction. */
export interface Form {
  readonly mnemonic: string;
  /** With its parameters in braces: `add {d}, {s}`. */
  readonly syntax: string;
  readonly documentation: string;
  /** What the description chose where the CPU's author said nothing. */
  readonly assumption?: string;
  readonly declaration: Span;
}

export interface Encoding {
  readonly form: Form;
  /** The instruction as text, with its operands filled in. */
  readonly text: string;
  readonly address: number;
  readonly bitOffset: number;
  /** In memory order, most significant first. */
  readonly fields: readonly Field[];
}

export interface Field {
  /** Empty for fixed bits. */
  readonly name: string;
  readonly width: number;
  readonly bits: bigint;
  /** What the bits stand for: `R8`, `-3`. */
  readonly meaning?: string;
  /** For a field that holds the way to a label: its value, and what would fit. */
  readonly reach?: { readonly distance: number; readonly min: number; readonly max: number };
}

export interface Keyword {
  readonly kind: "mnemonic" | "register" | "word";
  readonly span: Span;
  readonly declaration: Span;
}

export interface ProgramSymbol {
  /** Unique in the program: a local label's begins with its parent's. */
  readonly name: string;
  readonly kind: "label" | "constant" | "macro" | "define" | "scope";
  /**
   * Absent if the source defines it by its name. A `positional` label, such as `1:`, is found by its place; an
   * `automatic` one is a variable that its first use has made; and a `predefined` constant comes from the description.
   */
  readonly origin?: "positional" | "automatic" | "predefined";
  /** As it is written where it is defined, if that is not its `name` less its parent's. */
  readonly ownName?: string;
  /** The label that a local label belongs to, or the scope that it stands in. */
  readonly parent: ProgramSymbol | undefined;
  /** A `bigint` only if a number cannot hold it. Absent for macros, and where an error prevents it. */
  readonly value: number | bigint | undefined;
  /** The memory that a label points into. */
  readonly space: string | undefined;
  /** What a compiler says of a label: the units of its data, or that it is a routine. */
  readonly dataSize?: number;
  readonly isRoutine?: boolean;
  /** What a `define` stands for. */
  readonly replacement?: string;
  readonly exported: boolean;
  /** Whether it belongs to one use of a macro. */
  readonly isPrivate?: boolean;
  /** The name where it is defined; absent if it came from an option. All spans cover just what a rename replaces. */
  readonly definition: Span | undefined;
  readonly references: readonly Span[];
}

/** Whether it is the source's own, and has a name that tells it from the others. */
export const isNamed = ({ origin }: ProgramSymbol): boolean => origin !== "positional" && origin !== "predefined";

/** What may be written in this program. */
export interface Language {
  readonly forms: readonly Form[];
  readonly directives: readonly { readonly name: string; readonly documentation: string }[];
  /** The marks that start a comment which runs to the end of the line. */
  readonly commentMarks: readonly string[];
  /** What stands before a label's name where it is used, if anything. */
  readonly referencePrefix?: string;
  /** What may come next, given the start of an instruction up to a word's beginning. */
  expectedAfter(text: string): readonly Expected[];
  /** The line that defines a constant in this dialect. */
  defineConstant(name: string, value: number | bigint): string;
}

export type Expected =
  | { readonly kind: "value"; readonly form: Form; readonly parameter: string }
  | { readonly kind: "register" | "word"; readonly form: Form; readonly parameter: string; readonly text: string };
