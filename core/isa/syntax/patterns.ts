import { fail, warningAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import type { Cursor } from "./cursor";
import { parseExpression, parsePostfix } from "./expressions";
import { atKeyword, atKeywordButNoCall, parseStatement } from "./statements";
import { parseReplacement, parseSyntax } from "./templates";
import type { BitsClause, Expression, PatternNode, Requirement, Statement, Template } from "./tree";

const CLAUSE_WORDS = ["bits", "extend", "is", "require", "assume", "alias", "align", "delayed"];

class Clauses {
  readonly bits: BitsClause[] = [];
  readonly requirements: Requirement[] = [];
  readonly assumptions: string[] = [];
  readonly body: Statement[] = [];
  alias = false;
  delayed = false;
  align: Expression | undefined;
  result: Expression | undefined;
  lines: Expression | undefined;
}

/** `"syntax" { clauses and statements } = "expansion", …`, where each part may be missing. */
export function parsePattern(cursor: Cursor, documentation: string, keyword?: Span): PatternNode {
  const head = keyword && cursor.at("{") ? keyword : cursor.string("the syntax in quotes").span;
  const syntax = head === keyword ? undefined : parseSyntax(head);
  const clauses = new Clauses();
  if (cursor.at("{")) cursor.block(() => parseClause(cursor, clauses));
  const expansion = cursor.take("=") ? parseExpansion(cursor) : [];
  const span = cursor.spanFrom((keyword ?? head).start);
  return Object.assign(clauses, { syntax, head, expansion, documentation, span });
}

function parseExpansion(cursor: Cursor): Template<Expression>[] {
  cursor.skipBreaks();
  return cursor.list(() => parseReplacement(cursor.string("an instruction in quotes").span));
}

function parseClause(cursor: Cursor, clauses: Clauses): void {
  if (atKeywordButNoCall(cursor, "lines")) {
    if (clauses.lines) fail(cursor.span, "syntax", "there is already a `lines`");
    cursor.advance();
    clauses.lines = parseExpression(cursor);
    return;
  }
  const isCall = cursor.at("delayed") && cursor.following.text === "(";
  if (isCall || !atKeyword(cursor, CLAUSE_WORDS)) {
    if (clauses.result) fail(cursor.span, "syntax", "statements must come before `is`");
    clauses.body.push(parseStatement(cursor, CLAUSE_WORDS));
    return;
  }
  const { span } = cursor;
  const kind = cursor.advance().text;
  switch (kind) {
    case "bits":
    case "extend": {
      const group = kind === "bits" && cursor.following.text === ":" ? cursor.name() : undefined;
      if (group) cursor.advance();
      const items = [parsePostfix(cursor)];
      while (!cursor.atLineEnd) items.push(parsePostfix(cursor));
      clauses.bits.push({ kind, group, items, span: cursor.spanFrom(span.start) });
      break;
    }
    case "require": {
      const condition = parseExpression(cursor);
      clauses.requirements.push({ condition, message: cursor.take("else") ? cursor.string().text : undefined });
      break;
    }
    case "is":
      if (clauses.result) fail(span, "syntax", "there is already an `is`");
      clauses.result = parseExpression(cursor);
      break;
    case "assume":
      clauses.assumptions.push(cursor.string().text);
      break;
    case "align":
      if (clauses.align)
        cursor.diagnostics.push(
          warningAt(clauses.align.span, "no-effect", "this has no effect: `align` is set again below"),
        );
      clauses.align = parseExpression(cursor);
      break;
    case "delayed":
      clauses.delayed = true;
      break;
    case "alias":
      clauses.alias = true;
  }
}
