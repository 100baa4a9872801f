import { fail } from "../../text/diagnostic";
import { parseInteger } from "../../text/numbers";
import { type InfixParser, Precedence, parseInfix } from "../../text/precedence";
import type { Cursor } from "./cursor";
import type { Token } from "./lexer";
import type { Argument, BinaryOperator, Expression } from "./tree";

/** Unlike in C, the bit operators bind tighter than comparisons. */
const PRECEDENCE = new Precedence<BinaryOperator>([
  ["||"],
  ["&&"],
  ["==", "!=", "<", "<=", ">", ">="],
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
]);

/** By the letter behind a number's first 0. */
const BITS_PER_DIGIT = new Map(Object.entries({ x: 4, X: 4, b: 1, B: 1 }));

/** No expression goes on behind one of these. */
const CLOSERS = new Set([",", ";", ":", ")", "]", "}", "="]);
const SUFFIXES = new Set(["[", ".", "("]);

const isAtom = ({ kind }: Token): boolean => kind === "word" || kind === "number";

/** Most are one name or number, which need not pass all levels. */
export const parseExpression = (cursor: Cursor): Expression =>
  isAtom(cursor.token) && CLOSERS.has(cursor.following.text) ? parsePrimary(cursor) : cursor.nested(parseChoice);

function parseChoice(cursor: Cursor): Expression {
  const { start } = cursor.token;
  const first = parseBinary(cursor);
  if (cursor.take("..")) {
    const last = parseBinary(cursor);
    return { kind: "range", first, last, span: cursor.spanFrom(start) };
  }
  if (!cursor.takeAcrossLines("?")) return first;
  cursor.skipBreaks();
  const yes = parseExpression(cursor);
  if (!cursor.takeAcrossLines(":")) cursor.expect(":");
  cursor.skipBreaks();
  const no = parseExpression(cursor);
  return { kind: "choice", condition: first, yes, no, span: cursor.spanFrom(start) };
}

/** An operand with the offset at which it starts, parentheses included. */
interface Parsed {
  readonly start: number;
  readonly expression: Expression;
}

class OperatorParser implements InfixParser<Parsed, BinaryOperator> {
  readonly precedence = PRECEDENCE;

  constructor(private readonly cursor: Cursor) {}

  parseOperand(): Parsed {
    return { start: this.cursor.token.start, expression: parseUnary(this.cursor) };
  }

  peekOperator(): BinaryOperator | undefined {
    const { text } = this.cursor.token;
    return PRECEDENCE.has(text) ? text : undefined;
  }

  takeOperator(): void {
    this.cursor.advance();
    this.cursor.skipBreaks();
    this.cursor.deepen();
  }

  combine(operator: BinaryOperator, { start, expression: left }: Parsed, { expression: right }: Parsed): Parsed {
    return { start, expression: { kind: "binary", operator, left, right, span: this.cursor.spanFrom(start) } };
  }
}

export const parseBinary = (cursor: Cursor): Expression =>
  parseInfix(new OperatorParser(cursor))?.expression ?? cursor.expected("a value");

function parseUnary(cursor: Cursor): Expression {
  const { text: operator, start } = cursor.token;
  if (operator !== "-" && operator !== "~" && operator !== "!") return parsePostfix(cursor);
  cursor.advance();
  const operand = cursor.nested(parseUnary);
  return { kind: "unary", operator, operand, span: cursor.spanFrom(start) };
}

/** A value with its indexes, members and calls, but no operator. */
export const parsePostfix = (cursor: Cursor): Expression =>
  isAtom(cursor.token) && !SUFFIXES.has(cursor.following.text) ? parsePrimary(cursor) : cursor.nested(parseSuffixed);

function parseSuffixed(cursor: Cursor): Expression {
  const { start } = cursor.token;
  let target = parsePrimary(cursor);
  for (; ; cursor.deepen()) {
    if (cursor.take("[")) {
      const index = parseExpression(cursor);
      const low = cursor.take(":") ? parseExpression(cursor) : undefined;
      cursor.expect("]");
      const span = cursor.spanFrom(start);
      target = low ? { kind: "slice", target, high: index, low, span } : { kind: "index", target, index, span };
    } else if (cursor.take(".")) {
      target = { kind: "member", target, member: cursor.name(), span: cursor.spanFrom(start) };
    } else if (cursor.at("(") && cursor.isAttached) {
      target = { kind: "call", target, arguments: parseArguments(cursor), span: cursor.spanFrom(start) };
    } else return target;
  }
}

export function parseArguments(cursor: Cursor): Argument[] {
  cursor.expect("(");
  return cursor.listUntil(")", () => {
    const name = cursor.following.text === "=" ? cursor.name() : undefined;
    if (name) cursor.advance();
    return { name, value: parseExpression(cursor) };
  });
}

export function parsePrimary(cursor: Cursor): Expression {
  const { kind, start } = cursor.token;
  if (kind === "number") return parseNumber(cursor);
  const { span } = cursor;
  if (kind === "word") return { kind: "name", text: cursor.advance().text, span };
  if (kind === "string") return { kind: "text", text: cursor.string().text, span };
  if (cursor.take("{")) {
    const parts = cursor.list(() => parseExpression(cursor));
    cursor.expect("}");
    return { kind: "join", parts, span: cursor.spanFrom(start) };
  }
  if (!cursor.take("(")) cursor.expected("a value");
  cursor.skipBreaks();
  const inner = parseExpression(cursor);
  if (!cursor.takeAcrossLines(")")) cursor.expect(")");
  return inner;
}

function parseNumber(cursor: Cursor): Expression {
  const { span } = cursor;
  const text = cursor.advance().text.replaceAll("_", "");
  const value = parseInteger(text) ?? fail(span, "syntax", `\`${text}\` is no number; write 42, 0x2A or 0b101010`);
  if (!Number.isSafeInteger(value)) fail(span, "too-wide", "a number can have at most 53 bits");
  const bitsPerDigit = BITS_PER_DIGIT.get(text[1]);
  return { kind: "number", value, width: bitsPerDigit && bitsPerDigit * (text.length - 2), span };
}
