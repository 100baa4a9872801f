import { fail } from "../../text/diagnostic";
import { parseInteger } from "../../text/numbers";
import { Precedence, parseInfix } from "../../text/precedence";
import type { Cursor } from "./cursor";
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

export function parseExpression(cursor: Cursor): Expression {
  return cursor.nested(() => {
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
  });
}

/** An operand with the offset at which it starts, parentheses included. */
interface Parsed {
  readonly start: number;
  readonly expression: Expression;
}

/** An expression that is neither a range nor a `? :`. */
export function parseBinary(cursor: Cursor): Expression {
  const parsed = parseInfix<Parsed, BinaryOperator>({
    precedence: PRECEDENCE,
    parseOperand: () => ({ start: cursor.token.start, expression: parseUnary(cursor) }),
    peekOperator: () => (PRECEDENCE.has(cursor.token.text) ? cursor.token.text : undefined),
    takeOperator() {
      cursor.advance();
      cursor.skipBreaks();
      cursor.deepen();
    },
    combine: (operator, { start, expression: left }, { expression: right }) => ({
      start,
      expression: { kind: "binary", operator, left, right, span: cursor.spanFrom(start) },
    }),
  });
  return parsed?.expression ?? cursor.expected("a value");
}

function parseUnary(cursor: Cursor): Expression {
  const { text: operator, start } = cursor.token;
  if (operator !== "-" && operator !== "~" && operator !== "!") return parsePostfix(cursor);
  cursor.advance();
  const operand = cursor.nested(() => parseUnary(cursor));
  return { kind: "unary", operator, operand, span: cursor.spanFrom(start) };
}

/** A value with its indexes, members and calls, but no operator. */
export function parsePostfix(cursor: Cursor): Expression {
  return cursor.nested(() => {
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
      } else if (cursor.isAttached && cursor.at("(")) {
        target = { kind: "call", target, arguments: parseArguments(cursor), span: cursor.spanFrom(start) };
      } else return target;
    }
  });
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
  if (kind === "word") return { kind: "name", ...cursor.name() };
  if (kind === "string") return { kind: "text", ...cursor.string() };
  if (kind === "number") return parseNumber(cursor);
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
  let bitsPerDigit: number | undefined;
  if (/^0x/i.test(text)) bitsPerDigit = 4;
  if (/^0b/i.test(text)) bitsPerDigit = 1;
  return { kind: "number", value, width: bitsPerDigit && bitsPerDigit * (text.length - 2), span };
}
