import { errorAt } from "../../text/diagnostic";
import { CLOSE_BRACE, END, OPEN_BRACE } from "./characters";
import type { Parser } from "./parser";
import type { Node, Parameter, ParameterType, PatternPart, Rule } from "./tree";

const SPACE: PatternPart = { kind: "space" };

/** From behind `#ruledef`, or `#subruledef` for rules that do not stand alone. */
export function readRuleBlock(parser: Parser, standsAlone: boolean): Node {
  const { name, start, end } = parser.name() ?? { name: undefined, start: parser.at, end: parser.at };
  parser.expect("{");
  const opening = parser.at - 1;
  const rules: Rule[] = [];
  let isClosed: boolean | undefined;
  while (!parser.acceptPastLines("}")) {
    const lastEnd = parser.at;
    const isAtEnd = parser.peekPastLines() === END;
    // In a block that is still open, the rules are taken to end where the lines stop looking like rules.
    if (isAtEnd || (!holdsArrow(parser) && !(isClosed ??= closes(parser, opening)))) {
      parser.diagnostics.push(errorAt(parser.text.site(opening, opening + 1), "unclosed", "this `{` is never closed"));
      parser.at = lastEnd;
      break;
    }
    const rule = parser.recovering(() => readRule(parser, standsAlone));
    if (rule) rules.push(rule);
  }
  return { kind: "ruledef", text: parser.text, start, end, name, standsAlone, rules };
}

function holdsArrow({ content, at }: Parser): boolean {
  const arrow = /[^\r\n;]*=>/y;
  arrow.lastIndex = at;
  return arrow.test(content);
}

function closes(parser: Parser, opening: number): boolean {
  const { at } = parser;
  parser.at = opening;
  const end = parser.skipStatement(Infinity);
  parser.at = at;
  return end > at;
}

function readRule(parser: Parser, standsAlone: boolean): Rule {
  const start = parser.at;
  const pattern: PatternPart[] = [];
  let end = start;
  if (!standsAlone && parser.accept("{}")) {
    end = parser.at;
    if (!parser.acceptPastLines("=>")) parser.raiseExpected("`=>` after an empty pattern");
  } else {
    for (; !parser.acceptPastLines("=>"); end = parser.at) {
      parser.peek();
      if (parser.at > end) pattern.push(SPACE);
      pattern.push(readPart(parser, pattern));
    }
    if (pattern.length === 0) parser.raiseAt(start, parser.at, "expected a pattern before `=>`");
  }
  const parameters = pattern.filter((part) => part.kind === "parameter");
  return {
    text: parser.text,
    start,
    end,
    pattern,
    parameters,
    body: parser.definition(parameters.map(({ name }) => name)),
  };
}

const LONGEST_PATTERN = 500;

function readPart(parser: Parser, earlier: readonly PatternPart[]): PatternPart {
  const code = parser.peek();
  if (earlier.length >= LONGEST_PATTERN)
    parser.raiseAt(parser.at, parser.at + 1, `this pattern has more than ${LONGEST_PATTERN} characters`);
  if (code === OPEN_BRACE) return readParameter(parser, earlier);
  if (code <= 32 || code > 126 || code === CLOSE_BRACE) parser.raiseExpected("`=>` and the rule's bits");
  return { kind: "character", character: parser.content[parser.at++] };
}

function readParameter(parser: Parser, earlier: readonly PatternPart[]): Parameter {
  parser.at++;
  const { name, start, end } = parser.expectNewName("a parameter's name");
  if (earlier.some((part) => part.kind === "parameter" && part.name === name)) {
    parser.raiseAt(start, end, `there is already a parameter \`${name}\``);
  }
  const type: ParameterType = parser.accept(":") ? readType(parser) : { kind: "any" };
  if (!parser.accept("}")) parser.raiseExpected("`}`");
  return { kind: "parameter", name, type };
}

function readType(parser: Parser): ParameterType {
  const type = parser.expectName("a type such as `u8`, or the name of a `#subruledef`");
  const kind = type.name[0];
  const isInteger = (kind === "u" || kind === "s" || kind === "i") && /^.\d{1,6}$/.test(type.name);
  return isInteger ? { kind, width: Number(type.name.slice(1)) } : { kind: "rules", ...type };
}
