import { LIMITS } from "../../limits";
import { strayCharacter } from "../../text/characters";
import { type Diagnostic, Problem, attempt, errorAt, fail } from "../../text/diagnostic";
import type { SourceFile, Span } from "../../text/source-file";
import { type Token, tokenize } from "./lexer";
import type { Name } from "./tree";

const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", 0: "\0" }));

const LONG_DECLARATIONS = new Set(["instruction", "pseudo", "operand", "table", "dialect"]);

export function unescape(text: string): string {
  if (!text.includes("\\")) return text;
  return text.replace(/\\(?:x([\da-f]{2})|(.))/gi, (_, code: string | undefined, character: string) =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES.get(character) ?? character),
  );
}

/** A position in the tokens of a `.isa` file, with what every part of the parser needs. */
export class Cursor {
  /** The one that is looked at. */
  token: Token;
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(
    readonly file: SourceFile,
    readonly diagnostics: Diagnostic[],
    from?: number,
    to?: number,
  ) {
    this.tokens = tokenize(file, from, to);
    this.token = this.tokens[0];
  }

  get following(): Token {
    return this.tokens[this.position + 1] ?? this.token;
  }

  get span(): Span {
    return this.file.span(this.token.start, this.token.end);
  }

  get atLineEnd(): boolean {
    const { kind, text } = this.token;
    return kind === "break" || kind === "end" || text === ";" || text === "}";
  }

  /** Whether no blank stands before the token. */
  get isAttached(): boolean {
    return this.tokens[this.position - 1]?.end === this.token.start;
  }

  spanFrom(start: number): Span {
    return this.file.span(start, Math.max(start, this.tokens[this.position - 1]?.end ?? start));
  }

  advance(): Token {
    const { token } = this;
    if (token.kind !== "end") this.token = this.tokens[++this.position];
    return token;
  }

  at(text: string): boolean {
    return this.token.text === text;
  }

  take(text: string): boolean {
    if (this.token.text !== text) return false;
    this.advance();
    return true;
  }

  /** Like `take`, for a word that may also start the next line. */
  takeAcrossLines(text: string): boolean {
    if (this.token.kind !== "break") return this.take(text);
    const before = this.position;
    this.skipBreaks();
    if (this.take(text)) return true;
    this.moveTo(before);
    return false;
  }

  expect(text: string): void {
    if (!this.take(text)) this.expected(`\`${text}\``);
  }

  expected(what: string): never {
    const { kind, text, start } = this.token;
    if (kind === "stray" && text.startsWith('"')) fail(this.span, "unclosed", "this string has no closing quote");
    if (kind === "stray") throw new Problem(strayCharacter(this.span));
    if (kind === "break" || kind === "end") fail(this.file.span(start, start), "syntax", `expected ${what} here`);
    return fail(this.span, "syntax", `expected ${what}, found \`${text}\``);
  }

  name(what = "a name"): Name {
    if (this.token.kind !== "word") this.expected(what);
    const { span } = this;
    return { text: this.advance().text, span };
  }

  string(what = "a text in quotes"): Name {
    if (this.token.kind !== "string") this.expected(what);
    const { span } = this;
    return { text: unescape(this.advance().text.slice(1, -1)), span };
  }

  skipBreaks(): void {
    while (this.token.kind === "break") this.advance();
  }

  /** One or more items with commas between them. A line may break after a comma. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.take(",")) {
      this.skipBreaks();
      items.push(item());
    }
    return items;
  }

  /** A list, perhaps empty, up to and including its closing mark. */
  listUntil<T>(closing: string, item: () => T): T[] {
    this.skipBreaks();
    const items = this.at(closing) ? [] : this.list(item);
    if (!this.takeAcrossLines(closing)) this.expect(closing);
    return items;
  }

  /** Keeps recursion within what the stack holds. */
  nested<T>(parse: (cursor: Cursor) => T): T {
    const outer = this.depth;
    try {
      this.deepen();
      return parse(this);
    } finally {
      this.depth = outer;
    }
  }

  /** Counts one more level until the enclosing `nested` ends: a chain of operators is a deep tree too. */
  deepen(): void {
    if (++this.depth > LIMITS.expressionDepth)
      fail(this.span, "limit", `nested more than ${LIMITS.expressionDepth} deep`);
  }

  /** `{`, then lines, then `}`. */
  block(line: () => void): void {
    const opening = this.span;
    this.expect("{");
    // While a brace is missing, the next declaration must not be swallowed.
    const isLeft = (): boolean => this.startsUnindentedDeclaration() && !this.isInIndentedLine(opening.start);
    this.nested(() => this.lines(line, () => this.at("}") || isLeft()));
    if (this.take("}")) return;
    this.diagnostics.push(errorAt(opening, "unclosed", "this `{` is never closed"));
    if (this.tokens[this.position - 1].kind === "break") this.moveTo(this.position - 1);
  }

  /** Calls `line` for each line. After a problem in one, carries on with the next. */
  lines(line: () => void, isOver: () => boolean = () => false): void {
    for (;;) {
      while (this.token.kind === "break" || this.at(";")) this.advance();
      if (this.token.kind === "end" || isOver() || this.diagnostics.length > LIMITS.diagnostics) return;
      const first = this.position;
      const parsed = attempt(this.diagnostics, () => {
        line();
        if (!this.atLineEnd) this.expected("the end of the line");
        return true;
      });
      if (!parsed) this.skipLine(first);
    }
  }

  private moveTo(position: number): void {
    this.position = position;
    this.token = this.tokens[position];
  }

  private skipLine(first: number): void {
    const failedAt = this.position;
    this.moveTo(first);
    for (let open = 0; this.token.kind !== "end"; this.advance()) {
      const isPast = this.position >= failedAt && this.position > first;
      if (isPast && open <= 0 && this.atLineEnd) return;
      if (isPast && this.token.kind === "break" && this.startsUnindentedDeclaration(1)) return;
      open += Number(this.at("{")) - Number(this.at("}"));
    }
  }

  private startsUnindentedDeclaration(ahead = 0): boolean {
    const { text, start } = this.tokens[this.position + ahead];
    return LONG_DECLARATIONS.has(text) && "\r\n".includes(this.file.text[start - 1]);
  }

  private isInIndentedLine(offset: number): boolean {
    const lineStart = this.file.lineStart(this.file.positionAt(offset).line);
    return this.file.text[lineStart].trim() === "";
  }
}
