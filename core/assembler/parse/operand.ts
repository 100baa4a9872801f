// A value as a source writes it. Positions are columns of the line, so one parse serves every line with that text.
import type { BinaryOperator, Expression, UnaryOperator } from "../../isa/syntax/tree";
import type { Code } from "../../text/codes";
import { type Columns, type Lexicon, foldCase } from "./lexicon";

export type { Columns };

export interface NameUse extends Columns {
  readonly name: string;
  /** The name as it is looked up: in lower case where case is ignored. */
  readonly key: string;
  /** Whether it belongs to the label above it. */
  readonly isLocal: boolean;
  /** For a label that is found by its place, as in `1b` and `:++`: which one it is from here, negative if above. */
  readonly distance?: number;
}

export type Operand = Columns &
  (
    | { readonly kind: "number"; readonly value: number }
    /** A number of more than 53 bits. */
    | { readonly kind: "wide"; readonly value: bigint }
    | ({ readonly kind: "name" } & NameUse)
    /** With a `depth`, the address of the pseudo-instruction that is nested so deep, and not that of the statement. */
    | { readonly kind: "here"; readonly depth?: number }
    | { readonly kind: "group"; readonly operand: Operand }
    | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Operand }
    | { readonly kind: "binary"; readonly operator: BinaryOperator; readonly left: Operand; readonly right: Operand }
    | { readonly kind: "choice"; readonly condition: Operand; readonly yes: Operand; readonly no: Operand }
    /** An expression from the CPU's description, with the operands that its names stand for. */
    | {
        readonly kind: "formula";
        readonly formula: Expression;
        readonly named: ReadonlyMap<string, Operand>;
        readonly isPaired?: boolean;
      }
  );

export function partsOf(operand: Operand): readonly Operand[] {
  switch (operand.kind) {
    case "group":
    case "unary":
      return [operand.operand];
    case "binary":
      return [operand.left, operand.right];
    case "choice":
      return [operand.condition, operand.yes, operand.no];
    case "formula":
      return [...operand.named.values()];
    default:
      return [];
  }
}

export const namesIn = (operand: Operand): NameUse[] =>
  operand.kind === "name" ? [operand] : partsOf(operand).flatMap(namesIn);

export const isBareName = (operand: Operand): boolean =>
  operand.kind === "name" || (operand.kind === "group" && isBareName(operand.operand));

/** Whether its value is the same wherever it stands. */
export function isFixed(operand: Operand): boolean {
  const { kind } = operand;
  return kind === "number" || (kind !== "name" && kind !== "here" && partsOf(operand).every(isFixed));
}

export function nameUse(lexicon: Lexicon, name: string, start: number): NameUse {
  const key = lexicon.dialect.namesIgnoreCase ? foldCase(name) : name;
  return { name, key, isLocal: lexicon.localMarksOf(name) !== undefined, start, end: start + name.length };
}

/** Thrown for a mistake in a line's text. It has columns in place of a span. */
export class Mistake {
  constructor(
    readonly columns: Columns,
    readonly code: Code,
    readonly message: string,
    readonly details: { readonly help?: string; readonly replacement?: string } = {},
  ) {}
}

export const describeMissingCharacter = (character: string): string =>
  `the dialect's character set has no ${JSON.stringify(character)}`;

export function missingCharacter(columns: Columns, character: string): never {
  throw new Mistake(columns, "out-of-range", describeMissingCharacter(character));
}
