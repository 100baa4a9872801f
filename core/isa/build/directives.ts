// Reads a dialect's `directive` and `section` settings.
import { type Diagnostic, fail } from "../../text/diagnostic";
import type { SectionForm } from "../dialect";
import {
  DIRECTIVE_ACTIONS,
  DIRECTIVE_OPTIONS,
  type Directive,
  type DirectiveAction,
  type DirectiveOption,
} from "../directives";
import { checkFormula, evaluateConstant, evaluateWithin } from "../meaning/routines";
import { unsignedBounds } from "../meaning/values";
import type { NumberType } from "../model";
import { WIDEST_UNIT, isPlainType, readType } from "../number-types";
import type { Scope } from "../scope";
import { type Expression, type Setting, mentions } from "../syntax/tree";
import { asName, asOneOf, asText, noEffect } from "./settings";

const WIDEST_DATUM = 64;
const TYPED_ACTIONS: readonly DirectiveAction[] = ["data", "space", "reserve"];
/** These take their arguments as text, so a formula has nothing to work on. */
const CONVERTIBLE_ACTIONS: readonly DirectiveAction[] = [
  "org",
  "align",
  "space",
  "reserve",
  "fill",
  "repeat",
  "if",
  "elif",
  "assert",
  "data",
];

export function readDirectiveName(expression: Expression): string {
  const { text, span } = asText(expression);
  return /^\S+( \S+)*$/.test(text)
    ? text
    : fail(span, "invalid-dialect", "a directive's name is words with one blank between them");
}

function readTypes(words: readonly Expression[], action: DirectiveAction, diagnostics: Diagnostic[]): NumberType[] {
  const types = words.map((word) => readType(asName(word), "usi", WIDEST_DATUM));
  const taken = TYPED_ACTIONS.includes(action) ? 2 : 0;
  if (words.length > taken)
    diagnostics.push(noEffect(words[taken].span, `\`${action}\` takes ${taken ? "two types at most" : "no type"}`));
  if (taken && types.length > 1 && types[1].width < types[0].width)
    fail(words[1].span, "invalid-dialect", `a value of ${types[0].width} bits cannot be stored in ${types[1].width}`);
  return types.slice(0, taken);
}

function readOptions(
  words: readonly Expression[],
  action: DirectiveAction,
  diagnostics: Diagnostic[],
): Set<DirectiveOption> {
  const options = words.map((word) => asOneOf(word, Object.keys(DIRECTIVE_OPTIONS) as DirectiveOption[]));
  options.forEach((option, index) => {
    const actions: readonly DirectiveAction[] = DIRECTIVE_OPTIONS[option];
    const isForStrings = ["terminated", "packed", "utf8"].includes(option);
    if (!actions.includes(action))
      diagnostics.push(noEffect(words[index].span, `\`${option}\` is an option of ${actions.join(", ")}`));
    else if (isForStrings && action === "data" && !options.includes("strings"))
      diagnostics.push(noEffect(words[index].span, `\`${option}\` is about strings, so it needs \`strings\``));
  });
  return new Set(options);
}

/** All but the name, from the words behind `=`: the action, then types, options and one argument, in any order. */
export function readDirective(
  setting: Setting,
  scope: Scope,
  diagnostics: Diagnostic[],
): Omit<Directive, "name" | "origin"> {
  const [head = fail(setting.span, "invalid-dialect", "expected `=` and what the directive does"), ...rest] =
    setting.values;
  const action = asOneOf(head, Object.keys(DIRECTIVE_ACTIONS) as DirectiveAction[]);
  const words = rest.filter((each) => each.kind === "name" && each.text !== "value");
  const isType = (word: Expression): boolean => isPlainType(asName(word).text);
  const [type, stored] = readTypes(words.filter(isType), action, diagnostics) as (NumberType | undefined)[];
  const [argument, excess] = rest.filter((each) => !words.includes(each)) as (Expression | undefined)[];
  if (excess)
    fail(excess.span, "invalid-dialect", "a directive can have one fixed argument, or one formula of `value`");
  if (argument && argument.kind !== "text" && !CONVERTIBLE_ACTIONS.includes(action))
    fail(argument.span, "invalid-dialect", `\`${action}\` does not start with a number`);
  const conversion = argument && mentions(argument, "value") ? argument : undefined;
  if (conversion) checkFormula(scope, conversion, { value: unsignedBounds(5) });
  const fixed = conversion ? undefined : argument;
  return {
    action,
    options: readOptions(
      words.filter((word) => !isType(word)),
      action,
      diagnostics,
    ),
    type,
    storedBits: stored?.width,
    fixedArgument: fixed?.kind === "text" ? fixed.text : fixed && evaluateConstant(scope, fixed),
    conversion,
    documentation: setting.documentation || DIRECTIVE_ACTIONS[action],
  };
}

function readFill(expression: Expression): SectionForm["fill"][number] {
  const isSized = expression.kind === "number" && expression.width !== undefined && expression.width <= WIDEST_UNIT;
  if (isSized) return { value: expression.value, width: expression.width ?? 0 };
  return fail(
    expression.span,
    "invalid-dialect",
    "write a fill in binary or hex, with all its digits, and with at most 32 bits",
  );
}

/** `at ram[0x200] align 4 reserved` */
export function readSection(base: SectionForm, { values }: Setting, scope: Scope): SectionForm {
  const section = { ...base };
  const pending = [...values];
  for (let key; (key = pending.shift());) {
    const { span } = key;
    const word = asOneOf(key, ["at", "align", "always", "fill", "reserved", "stored", "flags"]);
    const operand = (): Expression => pending.shift() ?? fail(span, "invalid-dialect", `\`${word}\` needs a value`);
    if (word === "reserved" || word === "stored") section.isReserved = word === "reserved";
    else if (word === "always") section.isAlwaysAligned = true;
    else if (word === "align") section.alignment = evaluateWithin(scope, operand(), { first: 1, last: 2 ** 32 });
    else if (word === "flags") section.flags = asText(operand()).text;
    else if (word === "fill") {
      const fill = [readFill(operand())];
      while (pending.at(0)?.kind === "number") fill.push(readFill(operand()));
      section.fill = fill.sort((a, b) => b.width - a.width);
    } else {
      const place = operand();
      const memory = scope.getOfKind(asName(place.kind === "index" ? place.target : place), "memory");
      section.memory = memory;
      section.address =
        place.kind === "index" ? evaluateWithin(scope, place.index, { first: 0, last: memory.size - 1 }) : undefined;
    }
  }
  return section;
}
