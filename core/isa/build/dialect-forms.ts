// Reads the settings of a dialect that say how labels, numbers and values are written.
import { fail } from "../../text/diagnostic";
import { Precedence } from "../../text/precedence";
import type {
  Affixes,
  Dialect,
  ExpressionForm,
  LabelForm,
  MissingInstructions,
  NumberForm,
  ParameterForm,
  Predefined,
} from "../dialect";
import { checkFormula, evaluateWith, evaluateWithin } from "../meaning/routines";
import { unsignedBounds } from "../meaning/values";
import type { Scope } from "../scope";
import { expandRun } from "../syntax/registers";
import { parseSyntax } from "../syntax/templates";
import type { BinaryOperator, Expression, Name, Setting } from "../syntax/tree";
import { HOUSE_DIALECT } from "./house-dialect";
import { asName, asOneOf, asText, onlyArgument, onlyValue, someArguments } from "./settings";

const RADIXES = { binary: 2, octal: 8, decimal: 10, hex: 16, "0hex": 16 };

/** Splits a form such as `"0x{hex}"` at its one placeholder. */
export function readForm<Word extends string>(
  form: Expression,
  words: readonly Word[],
  mayBeLoose = false,
): Affixes & { word: Word; isLoose: boolean } {
  const [, prefix, inside, blank, suffix] = /^(\S*)\{(\w+)\}( ?)(\S*)$/.exec(asText(form).text) ?? [];
  const word = words.find((each) => each === inside);
  if (word && (mayBeLoose || !blank) && !/\{\w+\}/.test(prefix)) return { prefix, word, suffix, isLoose: blank !== "" };
  const placeholders = words.map((each) => `\`{${each}}\``).join(" or ");
  return fail(form.span, "invalid-dialect", `expected a form without blanks that has ${placeholders} once`);
}

export function readMark(expression: Expression): string {
  const { text, span } = asText(expression);
  return /^\S+$/.test(text) ? text : fail(span, "invalid-dialect", "this must not be empty or hold blanks");
}

/** A setting's arguments; none if it says `none`. */
export function argumentsOrNone(setting: Setting): readonly Expression[] {
  const [first, ...rest] = someArguments(setting);
  return first.kind === "name" && first.text === "none" && rest.length === 0 ? [] : setting.arguments;
}

export const readLabels = (setting: Setting, exported: boolean): LabelForm[] =>
  someArguments(setting).map((form) => ({ ...readForm(form, ["name"], true), exported }));

export function readLocalForm(form: Expression): Affixes {
  const { prefix, suffix } = readForm(form, ["name"]);
  if ((prefix === "") === (suffix === ""))
    fail(form.span, "invalid-dialect", "a local label has a mark either before or behind `{name}`");
  return { prefix, suffix };
}

export function readAnonymousMark(mark: Expression): string {
  const { text, span } = asText(mark);
  return [":", "+", "-"].includes(text) ? text : fail(span, "invalid-dialect", 'expected `":"`, `"+"` or `"-"`');
}

export function readParameterForm(form: Expression): ParameterForm {
  const { prefix, word, suffix } = readForm(form, ["name", "number"]);
  if (!prefix && (suffix || word === "number"))
    fail(form.span, "invalid-dialect", "this form needs a mark at its start");
  return { prefix, by: word, suffix };
}

export function readNumberForm(form: Expression): NumberForm {
  const { prefix, word, suffix } = readForm(form, Object.keys(RADIXES) as (keyof typeof RADIXES)[]);
  return { prefix, radix: RADIXES[word], suffix, startsWithDigit: word === "0hex" };
}

export function readExpressionForm(setting: Setting, scope: Scope): ExpressionForm {
  const { parts, span } = parseSyntax(asText(onlyArgument(setting)).span);
  if (parts.slice(0, 2).every((part) => typeof part !== "string" || !part.trim()))
    fail(span, "invalid-dialect", "this form needs text of its own at or near its start");
  const placeholders = parts.filter((part) => typeof part !== "string");
  const paired = placeholders.find(({ type }) => type?.kind === "name" && type.text === "paired");
  if (paired && placeholders.length > 1)
    fail(paired.name.span, "invalid-dialect", "a `paired` value must be the form's only one");
  const names = ["here", ...placeholders.map(({ name }) => name.text)];
  const value = onlyValue(setting);
  checkFormula(scope, value, Object.fromEntries(names.map((name) => [name, unsignedBounds(16)])));
  return { parts, value, isPaired: paired !== undefined, declaration: span };
}

function namesIn(expression: Expression): Name[] {
  if (expression.kind === "range") return expandRun(asName(expression.first), asName(expression.last));
  return [expression.kind === "text" ? expression : asName(expression)];
}

/** `R0..R15 = index` */
export function readPredefined(setting: Setting, scope: Scope): Predefined[] {
  const formula = onlyValue(setting);
  return someArguments(setting)
    .flatMap(namesIn)
    .map(({ text, span }, index) => ({
      name: text,
      declaration: span,
      documentation: setting.documentation,
      value: evaluateWith(scope, formula, new Map([["index", index]])),
    }));
}

/** `0x41 = "ABC"` gives the characters consecutive codes, as does `0x41 = "A".."Z"`. */
export function readCharacterCodes(setting: Setting, scope: Scope): [character: number, code: number][] {
  const first = evaluateWithin(scope, onlyArgument(setting), { first: 0, last: 2 ** 32 - 1 });
  const codePointsOf = (text: Expression): number[] =>
    Array.from(asText(text).text, (each) => each.codePointAt(0) ?? 0);
  const value = onlyValue(setting);
  if (value.kind !== "range") return codePointsOf(value).map((character, index) => [character, first + index]);
  const [from = 1] = codePointsOf(value.first);
  const [to = 0] = codePointsOf(value.last);
  if (from > to || to - from > 0xffff)
    fail(value.span, "invalid-dialect", 'expected a run of characters such as `"A".."Z"`');
  return Array.from({ length: to - from + 1 }, (_, index) => [from + index, first + index]);
}

/** `"csr*", "mret" = "the privileged instructions"`, where `*` is any text. */
export function readMissingInstructions(setting: Setting): MissingInstructions {
  const patterns = someArguments(setting).map((each) =>
    readMark(each)
      .toLowerCase()
      .replace(/[^\w*]/g, "\\$&")
      .replace(/\*+/g, "\\S*"),
  );
  return { mnemonics: new RegExp(`^(?:${patterns.join("|")})$`), owner: asText(onlyValue(setting)).text };
}

const OPERATORS = HOUSE_DIALECT.precedence.levels.flat() as BinaryOperator[];

/** `"mod" = "%"`. The new spelling binds as tightly as the operator. */
export function readOperator(
  setting: Setting,
  { precedence, operators }: Dialect,
): Pick<Dialect, "precedence" | "operators"> {
  const { text, span } = asText(onlyValue(setting));
  const operator = asOneOf({ kind: "name", text, span }, OPERATORS);
  const spellings = someArguments(setting).map((each) => readMark(each).toLowerCase());
  const levels = precedence.levels.map((level) => {
    const others = level.filter((each) => !spellings.includes(each));
    return level.includes(operator) ? [...others, ...spellings] : others;
  });
  return {
    precedence: new Precedence(levels),
    operators: new Map([...operators, ...spellings.map((each) => [each, operator] as const)]),
  };
}

/** `"* /", "+ -"`, the tightest first. A spelling that it leaves out goes with its operator. */
export function readPrecedence(setting: Setting, { operators }: Dialect): Precedence<string> {
  const seen = new Set<string>();
  const levels = someArguments(setting).map((level) => {
    const { text, span } = asText(level);
    return text
      .toLowerCase()
      .trim()
      .split(/\s+/)
      .map((spelling) => {
        if (!operators.has(spelling) && !HOUSE_DIALECT.precedence.has(spelling))
          fail(span, "invalid-dialect", `\`${spelling}\` is no operator`);
        if (seen.has(spelling)) fail(span, "invalid-dialect", `\`${spelling}\` stands twice`);
        seen.add(spelling);
        return spelling;
      });
  });
  for (const [spelling, operator] of operators)
    if (!seen.has(spelling)) levels.find((level) => level.includes(operator))?.push(spelling);
  return new Precedence(levels.reverse());
}
