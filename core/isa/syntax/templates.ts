import { fail } from "../../text/diagnostic";
import { type Span, textOf } from "../../text/source-file";
import { Cursor, unescape } from "./cursor";
import { parseExpression, parsePostfix } from "./expressions";
import type { Expression, Placeholder, Template } from "./tree";

/** Splits a string at its braces. `span` includes the quotes; `\{` is a brace that stands for itself. */
function parseTemplate<Hole>(span: Span, parseHole: (cursor: Cursor) => Hole): Template<Hole> {
  const parts: (string | Hole)[] = [];
  for (const { 0: piece, index } of textOf(span)
    .slice(1, -1)
    .matchAll(/\{[^}]*\}?|(?:\\.|[^{])+/g)) {
    if (!piece.startsWith("{")) {
      parts.push(unescape(piece));
      continue;
    }
    const start = span.start + 1 + index;
    if (!piece.endsWith("}"))
      fail(span.file.span(start, start + 1), "unclosed", "this `{` is never closed; write `\\{` for a brace");
    const cursor = new Cursor(span.file, [], start + 1, start + piece.length);
    parts.push(parseHole(cursor));
    cursor.expect("}");
  }
  return { span, parts };
}

/** How something is written: `"add {d: r}, {s: Source}"`. */
export const parseSyntax = (span: Span): Template<Placeholder> =>
  parseTemplate(span, (cursor) => ({
    name: cursor.name("a parameter's name"),
    type: cursor.take(":") ? parsePostfix(cursor) : undefined,
  }));

/** What a pseudo-instruction stands for: `"ldl {k[7:0]}"`. */
export const parseReplacement = (span: Span): Template<Expression> => parseTemplate(span, parseExpression);
