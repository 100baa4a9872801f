import { Problem, fail } from "../../text/diagnostic";
import { unknownName } from "../../text/suggestion";
import type { Cursor } from "./cursor";
import { parseExpression } from "./expressions";
import type { Arithmetic, Block, Expression, Statement } from "./tree";

const STATEMENT_WORDS = "let var if for return call trap cycles print wait schedule cancel halt fault nothing".split(
  " ",
);

const ARITHMETIC: readonly Arithmetic[] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];

/** With the operator that each applies. */
const ASSIGNMENTS = new Map<string, Arithmetic | undefined>([["=", undefined]]);
for (const operator of ARITHMETIC) ASSIGNMENTS.set(`${operator}=`, operator);

const BEHIND_PLACE = new Set([...ASSIGNMENTS.keys(), "[", ".", "..", ","]);

/** Whether the line starts with a keyword. No word is reserved: `cycles = 0` assigns to a register of that name. */
export const atKeyword = (cursor: Cursor, words: readonly string[]): boolean =>
  words.includes(cursor.token.text) && !BEHIND_PLACE.has(cursor.following.text);

/** For a keyword that is younger than the functions that may have its name. */
export const atKeywordButNoCall = (cursor: Cursor, word: string): boolean =>
  cursor.at(word) &&
  atKeyword(cursor, [word]) &&
  !(cursor.following.text === "(" && cursor.following.start === cursor.token.end);

export function parseBlock(cursor: Cursor): Block {
  const statements: Statement[] = [];
  cursor.block(() => statements.push(parseStatement(cursor)));
  return statements;
}

/** A block, or `= value` as short for one that returns the value. */
export function parseBody(cursor: Cursor): Block {
  if (!cursor.take("=")) return parseBlock(cursor);
  cursor.skipBreaks();
  const value = parseExpression(cursor);
  return [{ kind: "return", value, span: value.span }];
}

/** `otherWords` are the further keywords that may stand here, for "did you mean". */
export function parseStatement(cursor: Cursor, otherWords: readonly string[] = []): Statement {
  if (atKeywordButNoCall(cursor, "step")) {
    const { start } = cursor.advance();
    return { kind: "step", words: cursor.list(() => parseExpression(cursor)), span: cursor.spanFrom(start) };
  }
  if (!atKeyword(cursor, STATEMENT_WORDS)) return parseAssignment(cursor, otherWords);
  const { text: kind, start } = cursor.advance();
  const value = (): Expression => parseExpression(cursor);
  switch (kind) {
    case "let":
    case "var": {
      const name = cursor.name();
      const type = cursor.take(":") ? cursor.name("a type such as `u8`") : undefined;
      cursor.expect("=");
      cursor.skipBreaks();
      return { kind, name, type, value: value(), span: cursor.spanFrom(start) };
    }
    case "if":
      return { kind, condition: value(), yes: parseBlock(cursor), no: parseElse(cursor), span: cursor.spanFrom(start) };
    case "for": {
      const name = cursor.name();
      cursor.expect("in");
      return { kind, name, range: value(), body: parseBlock(cursor), span: cursor.spanFrom(start) };
    }
    case "return":
      if (cursor.take("to")) return { kind: "return to", value: value(), span: cursor.spanFrom(start) };
      return { kind, value: cursor.atLineEnd ? undefined : value(), span: cursor.spanFrom(start) };
    case "schedule": {
      const event = value();
      cursor.expect("in");
      return { kind, event, delay: value(), span: cursor.spanFrom(start) };
    }
    case "fault":
      return { kind, message: cursor.string("a message in quotes").text, span: cursor.spanFrom(start) };
    case "halt":
    case "nothing":
    case "wait":
      return { kind, span: cursor.spanFrom(start) };
    default:
      return {
        kind: kind as "call" | "trap" | "cycles" | "print" | "cancel",
        value: value(),
        span: cursor.spanFrom(start),
      };
  }
}

function parseElse(cursor: Cursor): Block {
  if (!cursor.takeAcrossLines("else")) return [];
  return cursor.at("if") ? [cursor.nested(() => parseStatement(cursor))] : parseBlock(cursor);
}

function parseAssignment(cursor: Cursor, otherWords: readonly string[]): Statement {
  const { start } = cursor.token;
  const targets = cursor.list(() => parseExpression(cursor));
  const [first] = targets;
  if (!ASSIGNMENTS.has(cursor.token.text)) {
    if (targets.length === 1 && first.kind === "call") return { kind: "do", value: first, span: first.span };
    if (targets.length > 1 || first.kind !== "name") cursor.expected("`=`");
    throw new Problem(unknownName(first.span, "unknown statement", first.text, [...STATEMENT_WORDS, ...otherWords]));
  }
  const operator = ASSIGNMENTS.get(cursor.advance().text);
  cursor.skipBreaks();
  const values = cursor.list(() => parseExpression(cursor));
  const span = cursor.spanFrom(start);
  if (values.length !== targets.length)
    fail(span, "argument-count", `${targets.length} on the left, but ${values.length} on the right`);
  return { kind: "assign", targets, operator, values, span };
}
