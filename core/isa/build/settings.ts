// Reads the blocks of settings that memories, numbers, dialects and panels have.
import { type Diagnostic, Problem, attempt, fail, warningAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import type { Expression, Name, Setting } from "../syntax/tree";

export type SettingReaders = Readonly<Record<string, (setting: Setting) => unknown>>;

export function readSettings(settings: readonly Setting[], readers: SettingReaders, diagnostics: Diagnostic[]): void {
  for (const setting of settings) {
    const { text, span } = setting.name;
    attempt(diagnostics, () => {
      if (!Object.hasOwn(readers, text)) {
        const help = `the settings here are ${Object.keys(readers).join(", ")}`;
        throw new Problem({ ...unknownName(span, "unknown setting", text, Object.keys(readers)), help });
      }
      readers[text](setting);
    });
  }
}

export const noEffect = (span: Span, reason: string): Diagnostic =>
  warningAt(span, "no-effect", `this has no effect: ${reason}`);

/** For a block in which no setting has a value behind `=`, and only the `repeatable` ones add up. */
export function checkPlainSettings(
  settings: readonly Setting[],
  diagnostics: Diagnostic[],
  repeatable: readonly string[] = [],
): void {
  for (const setting of settings) {
    const { text } = setting.name;
    if (setting.values.length > 0) diagnostics.push(noEffect(setting.values[0].span, `\`${text}\` takes no \`=\``));
    const isOverridden = !repeatable.includes(text) && settings.findLast(({ name }) => name.text === text) !== setting;
    if (isOverridden) diagnostics.push(noEffect(setting.span, `\`${text}\` is set again below`));
  }
}

export function onlyArgument({ name, arguments: given, span }: Setting): Expression {
  if (given.length !== 1) fail(span, "argument-count", `\`${name.text}\` takes one value`);
  return given[0];
}

export function someArguments({ name, arguments: given, span }: Setting): readonly Expression[] {
  return given.length > 0 ? given : fail(span, "invalid-dialect", `\`${name.text}\` needs a value`);
}

export function onlyValue({ values, span }: Setting): Expression {
  return values.length === 1 ? values[0] : fail(span, "invalid-dialect", "expected `=` and one value after it");
}

export const asText = (expression: Expression): Name =>
  expression.kind === "text" ? expression : fail(expression.span, "wrong-type", "expected a text in quotes");

export const asName = (expression: Expression): Name =>
  expression.kind === "name" ? expression : fail(expression.span, "wrong-type", "expected a name");

export function asOneOf<Word extends string>(expression: Expression, words: readonly Word[]): Word {
  const found = words.find((word) => expression.kind === "name" && word === expression.text);
  return found ?? fail(expression.span, "wrong-type", `expected ${words.map((word) => `\`${word}\``).join(" or ")}`);
}
