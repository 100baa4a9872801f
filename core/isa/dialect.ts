// How sources for a CPU are written, apart from its instructions.
import type { Precedence } from "../text/precedence";
import type { Span } from "../text/source-file";
import type { Directive } from "./directives";
import type { Declared, Interval, Memory } from "./memory";
import type { BinaryOperator, Expression, Name, Placeholder } from "./syntax/tree";

export interface Dialect {
  /** Front ends, by name. */
  readonly preprocessor: Name | undefined;
  /** If there are any, only sources with one of these endings go through the preprocessor. Letter case matters. */
  readonly preprocessedExtensions: readonly string[];
  readonly language: Name | undefined;
  /** For a language whose sources have banks: where each bank's output belongs. */
  readonly banks: readonly Bank[];
  /** File endings that only this CPU's sources have. */
  readonly extensions: readonly string[];
  /** The number by which ELF files name this CPU. */
  readonly elfMachine: number | undefined;
  /** Whether another CPU is taken for a source that fits both equally well. */
  readonly yieldsInDetection: boolean;
  /** Instructions that relatives of this CPU have. */
  readonly lacks: readonly MissingInstructions[];

  readonly commentMarks: readonly string[];
  /** These start a comment only in column 1. */
  readonly firstColumnCommentMarks: readonly string[];
  readonly blockComment: Affixes | undefined;
  readonly separator: string | undefined;
  readonly commasOptional: boolean;
  readonly blanksIgnored: boolean;
  /** Whether text behind a complete instruction is only a warning. */
  readonly trailingTextIgnored: boolean;

  /** What a name may hold besides letters, digits and `_`. */
  readonly nameCharacters: string;
  readonly namesIgnoreCase: boolean;
  readonly registersIgnoreCase: boolean;
  readonly labels: readonly LabelForm[];
  /** Whether a label without a mark may start in any column. */
  readonly bareLabelsAnywhere: boolean;
  /** The marks of a name that belongs to the label above it. */
  readonly localLabels: readonly Affixes[];
  /** Marks that are labels by themselves: `:`, `+` and `-`. */
  readonly anonymousLabels: readonly string[];
  readonly scopeSeparator: string | undefined;
  /** What stands before a name where it is used. */
  readonly referencePrefix: string;
  readonly predefined: readonly Predefined[];
  /** Where names go that are defined nowhere. Without it, such a name is an error. */
  readonly variables: { readonly memory: Memory; readonly addresses: Interval } | undefined;
  /** What `NAME = VALUE` does, if anything. */
  readonly assignment: "constant" | "set" | undefined;
  /** A run starts at this label, if the program has it. */
  readonly entryLabel: string | undefined;
  readonly macroParameters: readonly ParameterForm[];

  /** The first that matches is taken. */
  readonly numbers: readonly NumberForm[];
  readonly hasSingleQuotedStrings: boolean;
  /** What follows a backslash in a string, and what it stands for. */
  readonly escapes: ReadonlyMap<string, string>;
  readonly hasOctalEscapes: boolean;
  /** The code of each character, by its code point. Absent if that is the code. */
  readonly characterSet: ReadonlyMap<number, number> | undefined;
  readonly expressions: readonly ExpressionForm[];
  /** Of the operators' spellings, in lower case. */
  readonly precedence: Precedence<string>;
  /** Spellings that are not the operator itself. */
  readonly operators: ReadonlyMap<string, BinaryOperator>;
  /** What a comparison gives if it holds. */
  readonly truth: number;
  /** Set if values are computed in this many bits, and wrap around there. */
  readonly arithmeticBits: number | undefined;
  /** Set if two values that are equal in this many bits are the same operand. */
  readonly operandBits: number | undefined;
  /** Whether parentheses around a whole operand are always a part of the instruction's syntax. */
  readonly parenthesesAreSyntax: boolean;

  /** The dialect's own come before those of the house. */
  readonly directives: readonly Directive[];
  /** In the order of their addresses. A source starts in the first. */
  readonly sections: readonly SectionForm[];
  /** Set if data goes to another memory than code, at the address that the code has reached. */
  readonly dataMemory: Memory | undefined;
}

export interface Bank {
  readonly name: string;
  readonly memory: Memory;
  readonly base: number;
}

export interface MissingInstructions {
  /** Matches a whole mnemonic in lower case. */
  readonly mnemonics: RegExp;
  /** What they belong to, such as an extension of the instruction set. */
  readonly owner: string;
}

export interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

export interface LabelForm extends Affixes {
  readonly exported: boolean;
  /** Whether blanks may stand before the suffix. */
  readonly isLoose: boolean;
}

export interface ParameterForm extends Affixes {
  /** Whether it has the parameter's name, or its position from 1. */
  readonly by: "name" | "number";
}

export interface Predefined extends Declared {
  readonly value: number;
}

export interface NumberForm extends Affixes {
  readonly radix: number;
  /** Whether the first digit must be one from 0 to 9, as in `0FFh`. */
  readonly startsWithDigit?: boolean;
}

/** A way to write a value that is the dialect's own: `skip({n})`, `{n}.hi`. */
export interface ExpressionForm {
  readonly parts: readonly (string | Placeholder)[];
  readonly value: Expression;
  /** Whether the source writes the label of another instruction, whose operand and address the formula then sees. */
  readonly isPaired: boolean;
  readonly declaration: Span;
}

export interface SectionForm {
  readonly name: string;
  /** Absent for the memory that code goes to. */
  readonly memory: Memory | undefined;
  /** Absent if it follows the section before it. */
  readonly address: number | undefined;
  /** In units. */
  readonly alignment: number;
  /** Whether its contents are taken to keep that alignment, so that a directive which asks for no more does nothing. */
  readonly isAlwaysAligned: boolean;
  /** What pads it: instructions that do nothing, the longest first. Empty if zeros do. */
  readonly fill: readonly { readonly value: number; readonly width: number }[];
  /** Whether it only takes room. */
  readonly isReserved: boolean;
  /** A section that the dialect does not name follows the last one with its flags. */
  readonly flags: string | undefined;
}
