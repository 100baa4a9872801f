// What a line says by itself.
import type { Directive } from "../../isa/directives";
import type { Grammar } from "./grammar";
import type { Instruction } from "./instruction";
import { wordAt } from "./mismatch";
import { type Columns, Mistake, type NameUse, type Operand } from "./operand";

export interface ParsedLine {
  readonly grammar: Grammar;
  readonly statements: readonly ParsedStatement[];
  /** The text that was parsed. If blanks were dropped, `columns` gives the place of each character in the line. */
  readonly text: string;
  readonly columns: readonly number[] | undefined;
}

export interface Label extends NameUse {
  readonly exported: boolean;
  /** `bare` has no mark; a `positional` one, such as `1:`, may be defined many times. */
  readonly form: "marked" | "bare" | "positional";
}

/** Its columns leave out the labels. */
export interface ParsedStatement extends Columns {
  readonly labels: readonly Label[];
  /** The first word, which may turn out to be a macro's name. */
  readonly word: string;
  readonly body: Body | undefined;
}

/** A string, or for a directive that takes no values, an argument as it is written. */
export interface Text extends Columns {
  readonly kind: "string" | "raw";
  readonly text: string;
}

export type Argument = Operand | Text;

export const isText = (argument: Argument): argument is Text => argument.kind === "string" || argument.kind === "raw";

export interface DirectiveUse {
  readonly kind: "directive";
  readonly directive: Directive;
  readonly arguments: readonly Argument[];
}

export type Body =
  | Instruction
  | DirectiveUse
  | { readonly kind: "constant"; readonly name: Label; readonly value: Operand | Mistake; readonly isSettable: boolean }
  | { readonly kind: "mistake"; readonly mistake: Mistake; readonly directive?: Directive }
  /** Its first word is no mnemonic and no directive. */
  | { readonly kind: "unknown" };

export const directiveOf = ({ body }: ParsedStatement): Directive | undefined =>
  body?.kind === "directive" || body?.kind === "mistake" ? body.directive : undefined;

/** The values that a statement is written with. */
export function operandsOf(body: Body | undefined): readonly Operand[] {
  if (body?.kind === "instruction") return body.candidates[0].operands;
  if (body?.kind === "constant") return body.value instanceof Mistake ? [] : [body.value];
  if (body?.kind !== "directive" || body.directive.action === "memory") return [];
  // The second argument of a repetition is its counter.
  const given = body.directive.action === "repeat" ? body.arguments.slice(0, 1) : body.arguments;
  return given.filter((each): each is Operand => !isText(each));
}

export function expected(text: string, position: number, what: string): Mistake {
  const columns = wordAt(text, position);
  const found = text.slice(columns.start, columns.end);
  return new Mistake(columns, "syntax", found ? `expected ${what}, found \`${found}\`` : `expected ${what} here`);
}

export function caught<T>(parse: () => T): T | Mistake {
  try {
    return parse();
  } catch (thrown) {
    if (thrown instanceof Mistake) return thrown;
    throw thrown;
  }
}
