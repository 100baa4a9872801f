import { type Diagnostic, fail } from "../../text/diagnostic";
import {
  type Bank,
  DIRECTIVE_ACTIONS,
  DIRECTIVE_OPTIONS,
  type Dialect,
  type Directive,
  type DirectiveAction,
  type ExpressionForm,
  type LabelForm,
  type NumberForm,
} from "../dialect";
import { checkFormula, evaluateWithin } from "../meaning/routines";
import { unsignedBounds } from "../meaning/values";
import { WIDEST_UNIT, isPlainType, readType } from "../number-types";
import type { Scope } from "../scope";
import { parseSyntax } from "../syntax/templates";
import type { Expression, Setting } from "../syntax/tree";
import { HOUSE_DIALECT } from "./house-dialect";
import { asName, asOneOf, asText, onlyArgument, readSettings } from "./settings";

const RADIXES = { binary: 2, octal: 8, decimal: 10, hex: 16 };

/** Splits a form such as `"0x{hex}"` at its one placeholder. */
function readForm<Word extends string>(
  form: Expression,
  words: readonly Word[],
): { prefix: string; word: Word; suffix: string } {
  const [, prefix, inside, suffix] = /^([^{\s]*)\{(\w+)\}([^{\s]*)$/.exec(asText(form).text) ?? [];
  const word = words.find((each) => each === inside);
  if (!word)
    fail(
      form.span,
      "invalid-dialect",
      `expected a form without blanks that has ${words.map((each) => `\`{${each}}\``).join(" or ")} once`,
    );
  return { prefix, word, suffix };
}

function readMark(expression: Expression): string {
  const { text, span } = asText(expression);
  return /^\S+$/.test(text) ? text : fail(span, "invalid-dialect", "this must not be empty or hold blanks");
}

function someArguments({ name, arguments: given, span }: Setting): readonly Expression[] {
  return given.length > 0 ? given : fail(span, "invalid-dialect", `\`${name.text}\` needs a value`);
}

function onlyValue({ values, span }: Setting): Expression {
  return values.length === 1 ? values[0] : fail(span, "invalid-dialect", "expected `=` and one value after it");
}

const readLabels = (setting: Setting, exported: boolean): LabelForm[] =>
  someArguments(setting).map((form) => ({ ...readForm(form, ["name"]), exported }));

const readNumbers = (setting: Setting): NumberForm[] =>
  someArguments(setting).map((form) => {
    const { prefix, word, suffix } = readForm(form, Object.keys(RADIXES) as (keyof typeof RADIXES)[]);
    return { prefix, radix: RADIXES[word], suffix };
  });

function readDirectives(setting: Setting): Directive[] {
  const [head = fail(setting.span, "invalid-dialect", "expected `=` and what the directive does"), ...rest] =
    setting.values;
  const action = asOneOf(head, Object.keys(DIRECTIVE_ACTIONS) as DirectiveAction[]);
  const isType = (word: Expression): boolean => isPlainType(asName(word).text);
  const [type, stored] = rest.filter(isType).map((word) => readType(asName(word), "usi", WIDEST_UNIT));
  const options = new Set(rest.filter((word) => !isType(word)).map((word) => asOneOf(word, DIRECTIVE_OPTIONS)));
  const documentation = setting.documentation || DIRECTIVE_ACTIONS[action];
  return someArguments(setting).map((name) => ({
    name: readMark(name),
    action,
    options,
    type,
    storedBits: stored?.width,
    documentation,
  }));
}

function readExpressionForm(setting: Setting, scope: Scope): ExpressionForm {
  const { parts, span } = parseSyntax(asText(onlyArgument(setting)).span);
  if (parts.slice(0, 2).every((part) => typeof part !== "string" || !part.trim()))
    fail(span, "invalid-dialect", "this form needs text of its own at or near its start");
  const names = ["here", ...parts.flatMap((part) => (typeof part === "string" ? [] : part.name.text))];
  const value = onlyValue(setting);
  checkFormula(scope, value, Object.fromEntries(names.map((name) => [name, unsignedBounds(16)])));
  return { parts, value, declaration: span };
}

function readBank(setting: Setting, scope: Scope): Bank {
  const place = onlyValue(setting);
  const memory = scope.getOfKind(asName(place.kind === "index" ? place.target : place), "memory");
  const base = place.kind === "index" ? evaluateWithin(scope, place.index, { first: 0, last: memory.size - 1 }) : 0;
  return { name: asText(onlyArgument(setting)).text, memory, base };
}

/** The house dialect, changed by the settings in order. */
export function buildDialect(settings: readonly Setting[], scope: Scope, diagnostics: Diagnostic[]): Dialect {
  const dialect = { ...HOUSE_DIALECT };
  const exportedLabels: LabelForm[] = [];
  const escapes = new Map<string, string>();
  const own: Directive[] = [];
  const word = <Word extends string>(setting: Setting, ...words: Word[]): Word => asOneOf(onlyArgument(setting), words);
  readSettings(
    settings,
    {
      preprocessor: (setting) => (dialect.preprocessor = asName(onlyArgument(setting))),
      language: (setting) => (dialect.language = asName(onlyArgument(setting))),
      bank: (setting) => (dialect.banks = [...dialect.banks, readBank(setting, scope)]),
      extensions: (setting) =>
        (dialect.extensions = someArguments(setting).map((each) => readMark(each).toLowerCase())),
      comments: (setting) => (dialect.commentMarks = someArguments(setting).map(readMark)),
      separator: (setting) => (dialect.separator = readMark(onlyArgument(setting))),
      commas: (setting) => (dialect.commasOptional = word(setting, "optional", "required") === "optional"),
      blanks: (setting) => (dialect.blanksIgnored = word(setting, "ignored", "matter") === "ignored"),
      "trailing-text": (setting) => (dialect.trailingTextIgnored = word(setting, "ignored", "refused") === "ignored"),
      case: (setting) => (dialect.namesIgnoreCase = word(setting, "ignored", "matters") === "ignored"),
      "name-characters": (setting) => (dialect.nameCharacters = readMark(onlyArgument(setting))),
      labels: (setting) => (dialect.labels = readLabels(setting, false)),
      "exported-labels": (setting) => exportedLabels.push(...readLabels(setting, true)),
      references(setting) {
        const { prefix, suffix } = readForm(onlyArgument(setting), ["name"]);
        dialect.referencePrefix = suffix
          ? fail(setting.span, "invalid-dialect", "nothing may follow `{name}` here")
          : prefix;
      },
      numbers: (setting) => (dialect.numbers = readNumbers(setting)),
      escapes: (setting) => word(setting, "none") && (dialect.escapes = escapes),
      escape: (setting) =>
        (dialect.escapes = escapes.set(readMark(onlyArgument(setting)), asText(onlyValue(setting)).text)),
      expression: (setting) => (dialect.expressions = [...dialect.expressions, readExpressionForm(setting, scope)]),
      directive: (setting) => own.push(...readDirectives(setting)),
      data: (setting) => (dialect.dataMemory = scope.getOfKind(asName(onlyArgument(setting)), "memory")),
    },
    diagnostics,
  );
  const isLast = (directive: Directive): boolean =>
    own.findLast(({ name }) => name.toLowerCase() === directive.name.toLowerCase()) === directive;
  const isFree = ({ name }: Directive): boolean => !own.some((directive) => directive.name.toLowerCase() === name);
  return {
    ...dialect,
    labels: [...exportedLabels, ...dialect.labels],
    directives: [...own.filter(isLast), ...HOUSE_DIALECT.directives.filter(isFree)],
  };
}
