// A `.isa` file as written. Nothing here is resolved or checked.
import type { Span } from "../../text/source-file";

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export type UnaryOperator = "-" | "~" | "!";
export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>";
export type BinaryOperator = Arithmetic | Comparison | "&&" | "||";

export type Expression = { readonly span: Span } & (
  | { readonly kind: "number"; readonly value: number; readonly width: number | undefined }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "name"; readonly text: string }
  | { readonly kind: "member"; readonly target: Expression; readonly member: Name }
  | { readonly kind: "index"; readonly target: Expression; readonly index: Expression }
  | { readonly kind: "slice"; readonly target: Expression; readonly high: Expression; readonly low: Expression }
  | { readonly kind: "call"; readonly target: Expression; readonly arguments: readonly Argument[] }
  | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: "choice"; readonly condition: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: "join"; readonly parts: readonly Expression[] }
  | { readonly kind: "range"; readonly first: Expression; readonly last: Expression }
);

export type ExpressionOf<Kind> = Extract<Expression, { kind: Kind }>;

export interface Argument {
  readonly name: Name | undefined;
  readonly value: Expression;
}

export type Block = readonly Statement[];

export type Statement = { readonly span: Span } & (
  | { readonly kind: "let" | "var"; readonly name: Name; readonly type: Name | undefined; readonly value: Expression }
  | {
      readonly kind: "assign";
      readonly targets: readonly Expression[];
      readonly operator: Arithmetic | undefined;
      readonly values: readonly Expression[];
    }
  | { readonly kind: "if"; readonly condition: Expression; readonly yes: Block; readonly no: Block }
  | { readonly kind: "for"; readonly name: Name; readonly range: Expression; readonly body: Block }
  | { readonly kind: "return"; readonly value: Expression | undefined }
  | { readonly kind: "do" | "trap" | "call" | "return to" | "cycles" | "print" | "cancel"; readonly value: Expression }
  | { readonly kind: "schedule"; readonly event: Expression; readonly delay: Expression }
  | { readonly kind: "step"; readonly words: readonly Expression[] }
  | { readonly kind: "fault"; readonly message: string }
  | { readonly kind: "halt" | "nothing" | "wait" }
);

export type StatementOf<Kind> = Statement & { kind: Kind };

/** A quoted pattern, such as `"add {d: r}, {s: Source}"`. */
export interface Template<Hole> {
  readonly span: Span;
  readonly parts: readonly (string | Hole)[];
}

export interface Placeholder {
  readonly name: Name;
  readonly type: Expression | undefined;
}

export interface Documented {
  /** The whole declaration. */
  readonly span: Span;
  readonly documentation: string;
}

/** An instruction, a pseudo-instruction or a row of an operand. */
export interface PatternNode extends Documented {
  /** Absent for an encoding that runs but cannot be written. */
  readonly syntax: Template<Placeholder> | undefined;
  /** The syntax, or the keyword where there is none. */
  readonly head: Span;
  readonly bits: readonly BitsClause[];
  readonly requirements: readonly Requirement[];
  readonly assumptions: readonly string[];
  readonly alias: boolean;
  readonly delayed: boolean;
  /** Its syntax only names its fields: it runs, but cannot be written. */
  readonly hidden?: boolean;
  readonly align: Expression | undefined;
  readonly body: Block;
  readonly result: Expression | undefined;
  /** The control lines that a row stands for. */
  readonly lines?: Expression;
  readonly expansion: readonly Template<Expression>[];
}

export interface BitsClause {
  readonly kind: "bits" | "extend";
  readonly group: Name | undefined;
  readonly items: readonly Expression[];
  readonly span: Span;
}

export interface Requirement {
  readonly condition: Expression;
  readonly message: string | undefined;
}

/** A line in a block of settings: `name argument… [= value…]`. */
export interface Setting extends Documented {
  readonly name: Name;
  readonly arguments: readonly Expression[];
  readonly values: readonly Expression[];
}

export interface FormalParameter {
  readonly name: Name;
  readonly type: Name | undefined;
  /** Marked `var`: stands for the caller's place, not for its value. */
  readonly isPlace: boolean;
  readonly fallback: Expression | undefined;
}

export type Role = "register" | "flag" | "input" | "output";

export interface CodeSource {
  readonly memory: Name;
  readonly condition: Expression | undefined;
}

interface Declarations {
  cpu: { name: Name; title: string; base: Name | undefined };
  remove: { targets: readonly Expression[] };
  assume: { text: string };
  clock: { hertz: Expression };
  dialect: { settings: readonly Setting[] };
  "output file": { name: Name; settings: readonly Setting[] };
  memory: { name: Name; hidden: boolean; type: Name; size: Expression; settings: readonly Setting[] };
  register: {
    name: Name;
    role: Role;
    hidden: boolean;
    type: Name | undefined;
    count: Expression | undefined;
    /** What the register is another name for. */
    view: Expression | undefined;
    /** Its position among those declared with it. */
    index: number;
    /** Set for the program counter. */
    code: { sources: readonly CodeSource[]; step: Name | undefined } | undefined;
  };
  "register file": {
    name: Name;
    members: readonly Name[];
    spellings: readonly (readonly Name[])[];
    forms: readonly Name[];
  };
  let: { name: Name; value: Expression };
  number: { name: Name; type: Name; settings: readonly Setting[] };
  operand: { name: Name; isTable: boolean; parameters: readonly FormalParameter[]; rows: readonly PatternNode[] };
  instruction: { pattern: PatternNode };
  pseudo: { pattern: PatternNode };
  function: { name: Name; parameters: readonly FormalParameter[]; type: Name | undefined; body: Block };
  reset: { body: Block };
  before: { body: Block };
  event: { name: Name; body: Block };
  when: { condition: Expression; body: Block };
  interrupt: { name: Name; condition: Expression; body: Block };
  "device type": { name: Name; parameters: readonly FormalParameter[]; members: readonly Declaration[] };
  device: {
    name: Name;
    type: Name | undefined;
    arguments: readonly Argument[];
    place: Expression | undefined;
    members: readonly Declaration[] | undefined;
  };
  read: { offsets: Expression | undefined; body: Block };
  write: { offsets: Expression | undefined; body: Block };
  map: { offsets: Expression; place: Expression };
  signal: { name: Name; type: Name | undefined; value: Expression | undefined; meaning: Block };
  bus: { name: Name; type: Name; undriven: Expression | undefined };
  microcode: { name: Name; settings: readonly Setting[] };
  rom: { name: Name; type: Name; size: Expression; body: Block };
  panel: { name: Name; type: Name; settings: readonly Setting[] };
}

export type DeclarationOf<Kind extends keyof Declarations> = Documented & { readonly kind: Kind } & Readonly<
    Declarations[Kind]
  >;

export type Declaration = { [Kind in keyof Declarations]: DeclarationOf<Kind> }[keyof Declarations];

/** A declaration before its span and documentation are added. */
export type BareDeclaration = { [Kind in keyof Declarations]: { kind: Kind } & Declarations[Kind] }[keyof Declarations];

export const ofKind = <Kind extends keyof Declarations>(
  declarations: readonly Declaration[],
  kind: Kind,
): DeclarationOf<Kind>[] => declarations.filter((each) => each.kind === kind) as unknown[] as DeclarationOf<Kind>[];

/** The expressions that an expression is made of. */
export function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "member":
      return [expression.target];
    case "index":
      return [expression.target, expression.index];
    case "slice":
      return [expression.target, expression.high, expression.low];
    case "call":
      return [expression.target, ...expression.arguments.map(({ value }) => value)];
    case "unary":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "choice":
      return [expression.condition, expression.yes, expression.no];
    case "join":
      return expression.parts;
    case "range":
      return [expression.first, expression.last];
    default:
      return [];
  }
}

export const mentions = (expression: Expression, name: string): boolean =>
  expression.kind === "name" ? expression.text === name : childrenOf(expression).some((child) => mentions(child, name));
