import { LIMITS } from "../../limits";
import { strayCharacter } from "../../text/characters";
import { type Diagnostic, Problem, errorAt } from "../../text/diagnostic";
import { END, endOfWord, isLineBreak } from "./characters";
import { reservedName } from "./characters";
import { ExpressionParser } from "./expressions";
import type { Text } from "./text";
import type { Expression, Name } from "./tree";

/** How far recovery from an error looks for the brace that ends the statement. */
const LONGEST_SKIPPED = 20_000;

/** A text with more is not in this language at all, and reading on would only take time. */
const MOST_MISTAKES = 10 * LIMITS.diagnostics;

/** What statements and rules are parsed with. Unlike those that it inherits, these methods fail with a `Problem`. */
export class Parser extends ExpressionParser {
  /** Those of the block that is being read. */
  diagnostics: Diagnostic[] = [];

  private mistakeCount = 0;

  constructor(readonly text: Text) {
    super(text.content);
  }

  /** Fails with the mistake that was noted last. */
  raise(): never {
    throw new Problem(this.describeMistake());
  }

  raiseAt(start: number, end: number, message: string): never {
    return this.refuse(start, end, message) ?? this.raise();
  }

  raiseExpected(words: string): never {
    return this.expected(words) ?? this.raise();
  }

  expect(mark: string): void {
    if (!this.acceptPastLines(mark)) this.raiseExpected(`\`${mark}\``);
  }

  expectEnd(): void {
    if (!this.isAtEnd()) this.raiseExpected("the end of the line");
  }

  expectName(what: string): Name {
    return this.name() ?? this.raiseExpected(what);
  }

  /** A name that the program declares. */
  expectNewName(what: string): Name {
    const { name, start, end } = this.expectName(what);
    return name[0] === "$" ? this.raiseAt(start, end, reservedName(name)) : { name, start, end };
  }

  /** An expression that starts on this line. */
  expectOperand(): Expression {
    if (this.isAtEnd()) this.raiseExpected("a value");
    return this.expression() ?? this.raise();
  }

  /** The rest of a definition. If it is wrong, the name is still defined, so that its uses add no errors. */
  definition(parameters?: readonly string[]): Expression {
    const start = this.at;
    const read = (): Expression => {
      const expression = this.expression(parameters) ?? this.raise();
      this.expectEnd();
      return expression;
    };
    return this.recovering(read) ?? { kind: "broken", start, end: start };
  }

  /** If `read` fails, reports that and moves to the end of the statement. */
  recovering<T>(read: () => T): T | undefined {
    const start = this.at;
    try {
      return read();
    } catch (thrown) {
      if (!(thrown instanceof Problem)) throw thrown;
      this.recover(start, thrown.diagnostic);
      if (++this.mistakeCount > MOST_MISTAKES) this.at = this.limit;
      return undefined;
    }
  }

  private recover(start: number, diagnostic: Diagnostic): void {
    this.at = start;
    let end = this.skipStatement(LONGEST_SKIPPED);
    const { at } = this;
    if (this.acceptPastLines("{")) {
      this.at--;
      end = this.skipStatement(LONGEST_SKIPPED);
    }
    const { kind, words, start: stoppedAt } = this.mistake;
    const lineEnd = Math.max(at, this.at);
    const last = this.text.site(Math.max(0, end - 1), end);
    // An unfinished line takes the next ones for its rest. They are not at fault.
    const isUnfinished = kind === "expected" && stoppedAt >= end;
    const message =
      stoppedAt > lineEnd && words === "the end of the line"
        ? "this line is unfinished"
        : `expected ${words} after this`;
    this.diagnostics.push(isUnfinished ? errorAt(last, "syntax", message) : diagnostic);
  }

  private describeMistake(): Diagnostic {
    const { kind, words, start, end } = this.mistake;
    const { content, text } = this;
    if (kind === "other") return errorAt(text.site(start, end), "syntax", words);
    const code = content.codePointAt(start) ?? END;
    if (code === END || isLineBreak(code)) return errorAt(text.site(start, start), "syntax", `expected ${words}`);
    if (code > 126 || code < 32) return strayCharacter(text.site(start, start + (code > 0xffff ? 2 : 1)));
    const found = content.slice(start, Math.max(start + 1, endOfWord(content, start, start + 40)));
    return errorAt(text.site(start, start + found.length), "syntax", `expected ${words}, found \`${found}\``);
  }
}
