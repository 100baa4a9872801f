// Reads the blocks of settings that memories, numbers, dialects and panels have.
import { type Diagnostic, Problem, attempt, fail } from "../../text/diagnostic";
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

export function onlyArgument({ name, arguments: given, span }: Setting): Expression {
  if (given.length !== 1) fail(span, "argument-count", `\`${name.text}\` takes one value`);
  return given[0];
}

export const asText = (expression: Expression): Name =>
  expression.kind === "text" ? expression : fail(expression.span, "wrong-type", "expected a text in quotes");

export const asName = (expression: Expression): Name =>
  expression.kind === "name" ? expression : fail(expression.span, "wrong-type", "expected a name");

export function asOneOf<Word extends string>(expression: Expression, words: readonly Word[]): Word {
  const found = words.find((word) => expression.kind === "name" && word === expression.text);
  return found ?? fail(expression.span, "wrong-type", `expected ${words.map((word) => `\`${word}\``).join(" or ")}`);
}
