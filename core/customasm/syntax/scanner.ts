import { LIMITS } from "../../limits";
import {
  CLOSE_BRACE,
  END,
  LINE_BREAK,
  OPEN_BRACE,
  QUOTE,
  SEMICOLON,
  endOfComment,
  endOfString,
  endOfName,
  isBlank,
  isLineBreak,
  startsName,
} from "./characters";
import type { Name, Range } from "./tree";

/** Why parsing stopped. */
export interface Mistake extends Range {
  readonly kind: "expected" | "other";
  /** What was expected, or else the whole message. */
  readonly words: string;
}

/** How far an instruction's open brace looks for its partner on later lines. */
const LONGEST_OPERAND = 2000;

/**
 * A place in a text. There is no list of tokens, since a rule's pattern may cut one anywhere: `r15b` can be three.
 * Failing is common while rules are matched, so it throws nothing: a method notes the `mistake` and gives nothing.
 */
export class Scanner {
  at = 0;
  limit: number;
  mistake: Mistake = { kind: "other", words: "", start: 0, end: 0 };
  /** Where the block comment starts that runs to the end of the text, or −1. */
  lastComment = -1;
  private sawInnerComment = false;
  /** Looking ahead in vain is slow, so it is given up in a text that is full of them. */
  private unclosedBraces = 0;

  constructor(public content: string) {
    this.limit = content.length;
  }

  /** Moves past blanks and comments, and gives the code of the next character. */
  peek(): number {
    if (this.at >= this.limit) return END;
    const code = this.content.charCodeAt(this.at);
    return code > 32 && code < 127 && code !== SEMICOLON ? code : this.peekPastBlanks();
  }

  private peekPastBlanks(): number {
    while (this.at < this.limit) {
      const code = this.content.charCodeAt(this.at);
      if (code === SEMICOLON) this.at = this.skipComment(this.at);
      else if (isBlank(code)) this.at++;
      else return isLineBreak(code) ? LINE_BREAK : code;
    }
    return END;
  }

  private skipComment(start: number): number {
    const end = endOfComment(this.content, start);
    if (end === this.content.length && this.content[start + 1] === "*") this.lastComment = start;
    return end;
  }

  peekPastLines(): number {
    while (this.peek() === LINE_BREAK) this.at++;
    return this.peek();
  }

  /** A statement ends with its line, or with the block around it. */
  isAtEnd(): boolean {
    const code = this.peek();
    return code === LINE_BREAK || code === END || code === CLOSE_BRACE;
  }

  accept(mark: string): boolean {
    if (this.peek() !== mark.charCodeAt(0)) return false;
    if (mark.length > 1 && !this.content.startsWith(mark, this.at)) return false;
    this.at += mark.length;
    return true;
  }

  /** Stays where it is unless the mark comes next. */
  acceptPastLines(mark: string): boolean {
    const start = this.at;
    this.peekPastLines();
    if (this.accept(mark)) return true;
    this.at = start;
    return false;
  }

  /** `=`, but not `==` or `=>`. */
  acceptAssignment(): boolean {
    this.peek();
    return this.content[this.at + 1] !== "=" && this.content[this.at + 1] !== ">" && this.accept("=");
  }

  name(): Name | undefined {
    if (!startsName(this.peek())) return undefined;
    const start = this.at;
    this.at = endOfName(this.content, start + 1, this.limit);
    return { name: this.content.slice(start, this.at), start, end: this.at };
  }

  dots(): number {
    let count = 0;
    while (this.accept(".")) count++;
    return count;
  }

  expected(words: string): undefined {
    this.peek();
    this.mistake = { kind: "expected", words, start: this.at, end: this.at };
    return undefined;
  }

  refuse(start: number, end: number, words: string): undefined {
    this.mistake = { kind: "other", words, start, end };
    return undefined;
  }

  /** Reads up to the end of the statement. Gives it with blanks in the place of comments. */
  instruction(): string {
    const { content, at: start } = this;
    const written = content.slice(start, this.skipStatement(LONGEST_OPERAND));
    if (!this.sawInnerComment) return written;
    let cleaned = "";
    for (let at = 0; at < written.length;) {
      const code = written.charCodeAt(at);
      let end = at + 1;
      if (code === SEMICOLON) end = endOfComment(written, at);
      else if (code === QUOTE) end = endOfString(written, at);
      cleaned += code === SEMICOLON ? " ".repeat(end - at) : written.slice(at, end);
      at = end;
    }
    return cleaned;
  }

  /**
   * Moves to the end of the statement, which is on a later line if a brace is open and closes within `reach`
   * characters. Gives the end of the last character that is neither blank nor comment.
   */
  skipStatement(reach: number): number {
    const { content, limit, at: start } = this;
    let at = start;
    let end = start;
    let depth = 0;
    let firstComment = limit;
    let firstLineEnd = -1;
    if (this.unclosedBraces > LIMITS.diagnostics) reach = 0;
    while (at < limit && (firstLineEnd < 0 || at < start + reach)) {
      const code = content.charCodeAt(at);
      if (code === SEMICOLON) {
        firstComment = Math.min(firstComment, at);
        at = this.skipComment(at);
      } else if (isLineBreak(code)) {
        if (depth === 0) break;
        if (firstLineEnd < 0) firstLineEnd = end;
        at++;
      } else if (isBlank(code)) {
        at++;
      } else {
        if (code === CLOSE_BRACE && depth === 0) break;
        if (code === OPEN_BRACE) depth++;
        else if (code === CLOSE_BRACE) depth--;
        at = code === QUOTE ? endOfString(content, at) : at + 1;
        end = at;
      }
    }
    if (depth > 0 && firstLineEnd >= 0) {
      at = firstLineEnd;
      end = firstLineEnd;
      this.unclosedBraces++;
    }
    this.at = at;
    this.sawInnerComment = firstComment < end;
    return end;
  }
}
