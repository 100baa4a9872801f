// Takes a directive's arguments apart. Each function fails with a `Problem`.
import { counted } from "../../text/numbers";
import type { NameUse, Operand } from "../parse/operand";
import type { Argument } from "../parse/parse-line";
import type { Item } from "./item";

export function argumentsOf(item: Item, least: number, most: number = least): readonly Argument[] {
  const { body } = item.statement;
  if (body?.kind !== "directive") return [];
  const { length } = body.arguments;
  if (length >= least && length <= most) return body.arguments;
  const wanted =
    length < least
      ? `${most > least ? "at least " : ""}${counted(least, "argument")}`
      : `${most > least ? "at most " : ""}${counted(most, "argument")}`;
  return item.fail(
    body.arguments[most] ?? item.statement,
    "argument-count",
    `\`${body.directive.name}\` takes ${wanted}`,
  );
}

/** A string of one character is that character's code. */
export function asOperand(item: Item, argument: Argument): Operand {
  if (argument.kind !== "string") return argument;
  const { start, end, text } = argument;
  if ([...text].length !== 1) item.fail(argument, "wrong-type", "a value must stand here, not a string");
  return { kind: "number", value: text.codePointAt(0) ?? 0, start, end };
}

export const asString = (item: Item, argument: Argument): string =>
  argument.kind === "string"
    ? argument.text
    : item.fail(argument, "wrong-type", "a string in double quotes must stand here");

export const asName = (item: Item, argument: Argument): NameUse =>
  argument.kind === "name" ? argument : item.fail(argument, "wrong-type", "a name must stand here");
