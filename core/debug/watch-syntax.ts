// The syntax that watches add to the `.isa` language's expressions: ranges, lists, assignments and a letter for the display.
// The side of a comparison may also be an operand in the CPU's own syntax, which only the assembler can parse. So a text is
// divided at the tokens that stand outside all brackets, and each part goes to the parser that it is for.
import { Cursor } from "../isa/syntax/cursor";
import { parseBinary, parseExpression } from "../isa/syntax/expressions";
import { type Token, tokenize } from "../isa/syntax/lexer";
import type { Comparison, Expression } from "../isa/syntax/tree";
import { SourceFile } from "../text/source-file";
import { DISPLAYS, type Display } from "./display";
import type { WatchToken } from "./vocabulary";

const OPENING = new Set(["(", "[", "{"]);
const CLOSING = new Set([")", "]", "}"]);
const COMPARISONS: ReadonlySet<string> = new Set<Comparison>(["==", "!=", "<", "<=", ">", ">="]);
const LOOSER_THAN_COMPARISONS = new Set(["&&", "||", "?"]);
/** In the order of `DISPLAYS`. */
const DISPLAY_LETTERS = ["x", "d", "s", "b", "t"];

const cursorOver = (text: string): Cursor => new Cursor(new SourceFile("watch", text), []);

/** Names and numbers are spelt in the program's dialect. As words of the same length, they are one token each. */
function forLexer({ kind, text }: WatchToken): string {
  if (kind === "mark") return text === "#" ? "@" : text;
  if (kind === "blank") return " ".repeat(text.length);
  return kind === "string" ? text : "w".repeat(text.length);
}

/** A watch as the user wrote it, in tokens. */
export class WatchText {
  private readonly tokens: readonly Token[];
  /** Those outside all brackets, and the outermost brackets themselves. */
  private readonly outer: Token[] = [];

  constructor(
    private readonly text: string,
    pieces: readonly WatchToken[],
  ) {
    this.tokens = tokenize(new SourceFile("watch", pieces.map(forLexer).join(""))).slice(0, -1);
    let depth = 0;
    for (const token of this.tokens) {
      if (CLOSING.has(token.text)) depth--;
      if (depth === 0) this.outer.push(token);
      if (OPENING.has(token.text)) depth++;
    }
  }

  get hasRange(): boolean {
    return this.tokens.some(({ text }) => text === "..");
  }

  /** The texts before, between and behind the outer tokens that are `mark`. */
  splitAt(mark: string): string[] {
    const parts: string[] = [];
    let start = 0;
    for (const token of this.outer.filter(({ text }) => text === mark)) {
      parts.push(this.text.slice(start, token.start).trim());
      start = token.end;
    }
    return [...parts, this.text.slice(start).trim()];
  }

  /** Nothing unless the whole text is one comparison. */
  asComparison(): { left: string; operator: Comparison; right: string } | undefined {
    const operators = this.outer.filter(({ text }) => COMPARISONS.has(text));
    if (operators.length !== 1 || this.outer.some(({ text }) => LOOSER_THAN_COMPARISONS.has(text))) return undefined;
    const operator = operators[0].text as Comparison;
    const [left, right] = this.splitAt(operator);
    return { left, operator, right };
  }

  /** What stands between `[` and `]`, if those enclose the whole text. */
  asList(): string | undefined {
    const [opening, closing] = this.outer;
    const isList = this.outer.length === 2 && opening.text === "[" && closing.text === "]";
    return isList ? this.text.slice(opening.end, closing.start) : undefined;
  }

  /** Takes off a display's letter, as in `R8, d`. */
  withoutDisplay(): { text: string; display: Display | undefined } {
    const comma = this.outer.at(-2);
    const index = comma?.text === "," ? DISPLAY_LETTERS.indexOf(this.text.slice(comma.end).trim()) : -1;
    if (!comma || index < 0) return { text: this.text, display: undefined };
    return { text: this.text.slice(0, comma.start), display: DISPLAYS[index] };
  }
}

/** Nothing unless the text is one string in quotes. */
export function readString(text: string): string | undefined {
  const cursor = cursorOver(text.trim());
  const isString = cursor.token.kind === "string" && cursor.token.text === text.trim();
  return isString ? cursor.string().text : undefined;
}

/** What stands behind the `..` of a range: the last address, `+` and a count, or nothing, for up to the next 0. */
export type RangeEnd = "last" | "count" | "zero";

export interface MemoryRange {
  readonly memory: Expression;
  readonly first: Expression;
  readonly end: RangeEnd;
  readonly last: Expression | undefined;
}

/** Nothing unless the text, which is in the `.isa` language's own spelling, starts as a range does. May fail with a `Problem`. */
export function parseRange(text: string): MemoryRange | undefined {
  const cursor = cursorOver(text);
  let parentheses = 0;
  while (cursor.take("(")) parentheses++;
  if (cursor.token.kind !== "word") return undefined;
  let memory: Expression = { kind: "name", ...cursor.name() };
  while (cursor.take(".")) memory = { kind: "member", target: memory, member: cursor.name(), span: cursor.spanFrom(0) };
  if (!cursor.take("[")) return undefined;
  const first = parseBinary(cursor);
  if (!cursor.take("..")) return undefined;
  let end: RangeEnd = "last";
  if (cursor.at("]")) end = "zero";
  else if (cursor.take("+")) end = "count";
  const last = end === "zero" ? undefined : parseBinary(cursor);
  cursor.expect("]");
  for (; parentheses > 0; parentheses--) cursor.expect(")");
  expectEnd(cursor);
  return { memory, first, end, last };
}

/** The text is in the `.isa` language's own spelling. May fail with a `Problem`. */
export function parseWhole(text: string): Expression {
  const cursor = cursorOver(text);
  const expression = parseExpression(cursor);
  expectEnd(cursor);
  return expression;
}

function expectEnd(cursor: Cursor): void {
  if (cursor.token.kind !== "end") cursor.expected("the end");
}
