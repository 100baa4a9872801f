import { fail } from "../../text/diagnostic";
import { joinSpans, textOf } from "../../text/source-file";
import type { Cursor } from "./cursor";
import { parseExpression, parsePrimary } from "./expressions";
import type { BareDeclaration, CodeSource, Expression, Name, Role } from "./tree";

const LONGEST_RUN = 1024;

/** Names with commas between them, where `R0..R7` stands for eight. */
function parseNames(cursor: Cursor): Name[] {
  return cursor
    .list(() => {
      const first = cursor.name();
      return cursor.take("..") ? expandRun(first, cursor.name()) : [first];
    })
    .flat();
}

export function expandRun(first: Name, last: Name): Name[] {
  const span = joinSpans(first.span, last.span);
  const [from, to] = [first, last].map(({ text }) => /^(.*\D|)(\d+)$/.exec(text));
  const length = Number(to?.[2]) - Number(from?.[2]) + 1;
  if (!from || from[1] !== to?.[1] || !(length > 0))
    fail(span, "syntax", "a run of names counts upwards, as in `R0..R7`");
  if (length > LONGEST_RUN)
    fail(span, "limit", `a run can have at most ${LONGEST_RUN} names; use an array such as \`u8[4096]\``);
  return Array.from({ length }, (_, index) => ({
    text: from[1] + String(Number(from[2]) + index).padStart(from[2].length, "0"),
    span,
  }));
}

export function parseCount(cursor: Cursor): Expression {
  cursor.expect("[");
  const count = parseExpression(cursor);
  cursor.expect("]");
  return count;
}

/** `A, B: u8`, with an optional `[count]` or `= view`. */
export function parseRegisters(cursor: Cursor, role: Role, hidden: boolean): BareDeclaration[] {
  const names = parseNames(cursor);
  const type = role === "flag" ? undefined : parseType(cursor);
  const count = type && cursor.at("[") ? parseCount(cursor) : undefined;
  const view = !count && cursor.take("=") ? parseExpression(cursor) : undefined;
  return names.map((name, index) => ({
    kind: "register",
    name,
    role,
    hidden,
    type,
    count,
    view,
    index,
    code: undefined,
  }));
}

/** `pc: u16 in ram if inRam else rom by u8` */
export function parseCounter(cursor: Cursor, hidden: boolean): BareDeclaration {
  const name = cursor.name();
  const type = parseType(cursor);
  cursor.expect("in");
  const sources: CodeSource[] = [];
  for (let more = true; more;) {
    const memory = cursor.name("a memory's name");
    const condition = cursor.take("if") ? parseExpression(cursor) : undefined;
    sources.push({ memory, condition });
    if (condition) cursor.expect("else");
    more = condition !== undefined;
  }
  const code = { sources, step: cursor.take("by") ? cursor.name("a type such as `u8`") : undefined };
  return { kind: "register", name, role: "register", hidden, type, count: undefined, view: undefined, index: 0, code };
}

/** Names, texts in quotes or numbers, where `0..31` stands for 32. */
function parseSpellings(cursor: Cursor): Name[] {
  const asName = (expression: Expression): Name => {
    if (expression.kind === "name" || (expression.kind === "text" && /^\S+$/.test(expression.text))) return expression;
    if (expression.kind === "number") return { text: textOf(expression.span), span: expression.span };
    return fail(expression.span, "syntax", "expected a name, a number, or a text in quotes without blanks");
  };
  const parseOne = (): Name => (cursor.token.kind === "word" ? cursor.name() : asName(parsePrimary(cursor)));
  return cursor
    .list(() => {
      const first = parseOne();
      return cursor.take("..") ? expandRun(first, parseOne()) : [first];
    })
    .flat();
}

/** `R = R0..R15 also zero, ra, sp written "${name}"` */
export function parseRegisterFile(cursor: Cursor): BareDeclaration {
  const name = cursor.name();
  cursor.expect("=");
  const members = parseNames(cursor);
  const spellings: Name[][] = [];
  while (cursor.takeAcrossLines("also")) spellings.push(parseSpellings(cursor));
  const forms = cursor.takeAcrossLines("written") ? cursor.list(() => cursor.string('a form such as `"${name}"`')) : [];
  return { kind: "register file", name, members, spellings, forms };
}

export function parseType(cursor: Cursor): Name {
  if (!cursor.take(":")) cursor.expected("`:` and a type such as `u8`");
  return cursor.name("a type such as `u8`");
}
