// What the parser gives. It is never changed, so the tree of an unchanged file serves again.
import type { Diagnostic } from "../../text/diagnostic";
import type { Bits, Integer } from "../values/integers";
import type { Text } from "./text";

/** Offsets into the text that was parsed. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

type Variants<Fields, Common> = {
  [Kind in keyof Fields]: { readonly kind: Kind } & Common & Readonly<Fields[Kind]>;
}[keyof Fields];

// prettier-ignore
export type BinaryOperator =
  | "||" | "&&" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "|" | "^" | "&" | "<<" | ">>" | "+" | "-" | "*" | "/" | "%";

export type Expression = Variants<
  {
    literal: { value: Integer | Bits | boolean };
    /** `..name.member.member`. Which members are nested symbols is known only later. */
    name: { dots: number; name: string; members: readonly string[] };
    /** A parameter, or a variable of a block. Parameters have the first slots. */
    local: { name: string; slot: number };
    assignment: { name: string; slot: number; value: Expression };
    group: { operand: Expression };
    unary: { operator: "-" | "!"; operand: Expression };
    binary: { operator: BinaryOperator; left: Expression; right: Expression };
    concatenation: { parts: readonly Expression[] };
    /** ``operand`width`` */
    truncation: { operand: Expression; width: Expression };
    /** `operand[high:low]` */
    slice: { operand: Expression; high: Expression; low: Expression };
    choice: { condition: Expression; yes: Expression; no: Expression | undefined };
    block: { parts: readonly Expression[] };
    call: { callee: Expression; parts: readonly Expression[] };
    member: { operand: Expression; name: string };
    struct: { names: readonly string[]; parts: readonly Expression[] };
    /** `bare` are the slots of the parameters that the block may name without braces. */
    asm: { steps: readonly AsmStep[]; bare: ReadonlyMap<string, number> };
    /** Stands for what could not be parsed. Its error has been reported. */
    broken: object;
  },
  Range
>;

export type ExpressionOf<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

export type AsmStep = Variants<
  {
    label: { name: string };
    instruction: { fragments: readonly Fragment[] };
    /** An error only if the block is used. */
    invalid: { message: string };
  },
  Range
>;

/** A stretch of an instruction in `asm { }`: plain text, or `{name}` with the slot of that name. */
export interface Fragment {
  readonly start: number;
  readonly content: string;
  readonly slot: number | undefined;
}

export type ParameterType =
  | { readonly kind: "any" }
  /** Unsigned, signed, or either. */
  | { readonly kind: "u" | "s" | "i"; readonly width: number }
  | ({ readonly kind: "rules"; readonly name: string } & Range);

export type PatternPart = Variants<
  { character: { character: string }; space: object; parameter: { name: string; type: ParameterType } },
  object
>;

export type Parameter = Extract<PatternPart, { kind: "parameter" }>;

/** `pattern => body`. Its range is the pattern's. */
export interface Rule extends Range {
  readonly text: Text;
  readonly pattern: readonly PatternPart[];
  readonly parameters: readonly Parameter[];
  readonly body: Expression;
}

export interface Name extends Range {
  readonly name: string;
}

export interface BankField extends Name {
  readonly value: Expression | undefined;
}

/** Its range is what the braces hold. */
export interface Branch extends Range {
  /** Absent for `#else`. */
  readonly condition: Expression | undefined;
  readonly body: Body;
}

/** A statement. One that declares or uses a `name` has the range of that name. */
export type Node = Variants<
  {
    /** `content` has blanks in the place of comments. */
    instruction: { content: string };
    label: { dots: number; name: string };
    constant: { dots: number; name: string; operand: Expression };
    /** One for each value of a `#d`. The first starts at the directive, and the others continue it. */
    data: { width: number | undefined; operand: Expression; continues: boolean };
    res: { operand: Expression };
    align: { operand: Expression };
    addr: { operand: Expression };
    assert: { operand: Expression };
    bits: { operand: Expression };
    labelalign: { operand: Expression };
    bankdef: { name: string; fields: readonly BankField[] };
    bank: { name: string };
    ruledef: { name: string | undefined; standsAlone: boolean; rules: readonly Rule[] };
    fn: { name: string; parameters: readonly string[]; operand: Expression };
    if: { branches: readonly Branch[] };
    include: { name: string };
    noemit: object;
    once: object;
  },
  Range & { readonly text: Text }
>;

export type NodeOf<Kind extends Node["kind"]> = Extract<Node, { kind: Kind }>;

export interface Body {
  readonly nodes: readonly Node[];
  readonly diagnostics: readonly Diagnostic[];
}

function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "assignment":
      return [expression.value];
    case "binary":
      return [expression.left, expression.right];
    case "truncation":
      return [expression.operand, expression.width];
    case "slice":
      return [expression.operand, expression.high, expression.low];
    case "choice":
      return [expression.condition, expression.yes, expression.no].filter((part) => part !== undefined);
    case "call":
      return [expression.callee, ...expression.parts];
    default:
      if ("parts" in expression) return expression.parts;
      return "operand" in expression ? [expression.operand] : [];
  }
}

/** An expression and everything in it, outermost first. */
export function allWithin(expression: Expression): Expression[] {
  const all = [expression];
  for (const each of all) for (const operand of operandsOf(each)) all.push(operand);
  return all;
}
