// A macro's parameters, and the arguments that a use gives for them. Each function may fail with a `Problem`.
import type { Directive } from "../../isa/directives";
import type { Line } from "../../program/line";
import { counted } from "../../text/numbers";
import { splitArguments } from "../parse/directives";
import type { Text } from "../parse/statement";
import type { Item, SourceSymbol } from "./item";
import { type Excerpt, type LineTemplate, templateOf } from "./line-template";

interface Parameter {
  readonly name: string;
  readonly fallback: Excerpt | undefined;
  readonly isRequired: boolean;
  /** Whether it takes all the remaining arguments. */
  readonly isRest: boolean;
}

export interface Macro {
  readonly symbol: SourceSymbol;
  readonly parameters: readonly Parameter[];
  readonly body: readonly LineTemplate[];
  /** How many arguments the body takes by their numbers. */
  readonly numbered: number;
  readonly isSpaced: boolean;
}

/** Where blanks part arguments, quotes hold one together and are no part of it. */
export function excerptOf(line: Line, start: number, end: number, isSpaced: boolean): Excerpt {
  const quotes = Number(isSpaced && /^"(?:\\.|[^"\\])*"$/.test(line.text.slice(start, end)));
  return { line, stretch: [start + quotes, end - quotes] };
}

/** `name`, `name=default`, `name:req` or `name:vararg` */
function readParameter(item: Item, written: Text, { options }: Directive): Parameter {
  const match = /^(\.?\w+)(?::(req|vararg))?(?:\s*=\s*(.*))?$/s.exec(written.text);
  if (!match) item.fail(written, "wrong-type", "a name must stand here");
  const [, name, qualifier, fallback] = match;
  const [, end] = item.inLine(written);
  const isRest = qualifier === "vararg";
  return {
    name,
    fallback:
      fallback === undefined ? undefined : excerptOf(item.line, end - fallback.length, end, options.has("spaced")),
    isRequired: qualifier === "req" || !(options.has("optional") || isRest || fallback !== undefined),
    isRest,
  };
}

export function defineMacro(
  item: Item,
  directive: Directive,
  symbol: SourceSymbol,
  written: readonly Text[],
  lines: readonly Line[],
): Macro {
  const parameters = written.map((each) => readParameter(item, each, directive));
  const names = parameters.map(({ name }) => name);
  const body = lines.map((line) => templateOf(item.parsed.grammar.cpu.dialect, line, names, true));
  const numbered = body
    .flatMap(({ holes }) => holes)
    .reduce((most, { parameter }) => (typeof parameter === "number" ? Math.max(most, parameter + 1) : most), 0);
  return { symbol, parameters, body, numbered, isSpaced: directive.options.has("spaced") };
}

/** By the position of their parameters. An optional argument may also name its parameter: `count=3`. */
export function argumentsOfUse(item: Item, { symbol, parameters, numbered, isSpaced }: Macro): (Excerpt | undefined)[] {
  const { line, statement, parsed } = item;
  const [from, to] = item.inLine(statement);
  const written = splitArguments(parsed.grammar.lexicon, line.text, from + statement.word.length, to, isSpaced);
  const given: (Excerpt | undefined)[] = [];
  let position = 0;
  for (const { text, start, end } of written) {
    const [assignment = "", name] = (text.includes("=") && /^(\w+)\s*=(?!=)\s*/.exec(text)) || [];
    const named = parameters.findIndex((each) => each.name === name && !each.isRequired);
    const isRest = named < 0 && parameters[position]?.isRest;
    if (named >= 0) given[named] = excerptOf(line, start + assignment.length, end, isSpaced);
    else given[position++] = excerptOf(line, start, isRest ? to : end, isSpaced && !isRest);
    if (isRest) break;
  }
  const least = parameters.findLastIndex(({ isRequired }) => isRequired) + 1;
  const most = Math.max(parameters.length, numbered);
  if (position < least || position > most) {
    const notes = symbol.definition && [{ span: symbol.definition, message: "defined here" }];
    const count = least === most ? counted(most, "argument") : `${least} to ${most} arguments`;
    item.fail(statement, "argument-count", `\`${symbol.name}\` takes ${count}, not ${position}`, { notes });
  }
  parameters.forEach(({ fallback }, index) => {
    const [start, end] = given[index]?.stretch ?? [0, 0];
    if (start === end && fallback) given[index] = fallback;
  });
  return given;
}
