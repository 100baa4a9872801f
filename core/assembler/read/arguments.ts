// Takes a directive's arguments apart. Each function fails with a `Problem`.
import { counted } from "../../text/numbers";
import { type NameUse, type Operand, describeMissingCharacter, nameUse } from "../parse/operand";
import { type Argument, type Text, isText } from "../parse/statement";
import type { Item } from "./item";

export function argumentsOf(item: Item, least: number, most: number = least): readonly Argument[] {
  const { body } = item.statement;
  if (body?.kind !== "directive") return [];
  const { length } = body.arguments;
  if (length >= least && length <= most) return body.arguments;
  const { name, fixedArgument } = body.directive;
  const count = counted((length < least ? least : most) - Number(fixedArgument !== undefined), "argument");
  const bound = length < least ? "at least " : "at most ";
  return item.fail(
    body.arguments[most] ?? item.statement,
    "argument-count",
    `\`${name}\` takes ${most > least ? bound : ""}${count}`,
  );
}

/** Of a directive that takes its arguments as they are written. */
export const textsOf = (item: Item, least: number, most: number = least): Text[] =>
  argumentsOf(item, least, most).filter(isText);

/** A string of one character is that character's code, and one in single quotes has eight bits for each. */
export function asOperand(item: Item, argument: Argument): Operand {
  if (!isText(argument)) return argument;
  const { start, end, text } = argument;
  const codes = codesOf(item, argument, text);
  const longest = item.textOf(argument).startsWith("'") ? 6 : 1;
  if (codes.length === 0 || codes.length > longest)
    item.fail(argument, "wrong-type", "a value must stand here, not a string");
  return { kind: "number", value: codes.reduce((above, code) => above * 256 + code), start, end };
}

/** In the dialect's character set. */
export const codesOf = (item: Item, argument: Argument, text: string): number[] =>
  Array.from(
    text,
    (character) =>
      item.parsed.grammar.lexicon.codeOf(character) ??
      item.fail(argument, "out-of-range", describeMissingCharacter(character)),
  );

export const asString = (item: Item, argument: Argument): string =>
  argument.kind === "string"
    ? argument.text
    : item.fail(argument, "wrong-type", "a string in double quotes must stand here");

export function asName(item: Item, argument: Argument): NameUse {
  if (argument.kind === "name") return argument;
  const { lexicon } = item.parsed.grammar;
  const isName =
    (argument.kind === "raw" || argument.kind === "string") && lexicon.nameAt(argument.text, 0) === argument.text;
  return isName
    ? nameUse(lexicon, argument.text, argument.start)
    : item.fail(argument, "wrong-type", "a name must stand here");
}

export const withoutQuotes = (text: string): string => text.replace(/^"(.*)"$|^'(.*)'$/s, "$1$2");
