import { strayCharacter } from "../text/characters";
import type { Code } from "../text/codes";
import { decodeText } from "../text/decode";
import { type Diagnostic, Problem, fail, warningAt } from "../text/diagnostic";
import { SourceFile, type Span } from "../text/source-file";
import type { Input } from "./format";

const RADIX_NAMES: Record<number, string> = { 2: "a binary", 8: "an octal", 10: "a decimal", 16: "a hex" };
const RADIX_PREFIXES: Record<number, string> = { 2: "b", 16: "x" };
const LONGEST_QUOTED = 24;
const WORD = /\w+/y;
const RARE_BLANK = /\s/y;

/** The value of a digit or letter, as in base 36, or −1. */
function digitValue(code: number): number {
  if (code >= 48 && code <= 57) return code - 48;
  const letter = code | 32;
  return letter >= 97 && letter <= 122 ? letter - 87 : -1;
}

/** Reads a memory file's text piece by piece. Blanks and comments are skipped before each piece, and patterns are sticky. */
export class Scanner {
  readonly file: SourceFile;
  readonly text: string;
  /** The last piece taken is from `start` to `end`. */
  start = 0;
  end = 0;
  /** Where the next piece begins, once the blanks after `end` are skipped. */
  private next = -1;
  private readonly diagnostics: Diagnostic[];
  private readonly warned = new Set<Code>();

  constructor(
    { path, bytes, diagnostics }: Input,
    private readonly comment?: RegExp,
  ) {
    this.diagnostics = diagnostics;
    this.text = decodeText(bytes);
    this.file = new SourceFile(path, this.text);
  }

  get span(): Span {
    return this.file.span(this.start, this.end);
  }

  get isDone(): boolean {
    return this.skipBlanks() >= this.text.length;
  }

  /** Whether the last piece taken is the last on its line. */
  get isAtLineEnd(): boolean {
    return this.isDone || /[\r\n]/.test(this.text.slice(this.end, this.next));
  }

  /** Takes a number that is nothing but digits, in one pass and without patterns. Gives −1 for anything else. */
  plainNumber(radix: number): number {
    const { text } = this;
    const start = this.skipBlanks();
    let value = 0;
    let end = start;
    for (let digit; end < text.length && (digit = digitValue(text.charCodeAt(end))) >= 0 && digit < radix; end++) {
      value = value * radix + digit;
    }
    const isEnded = end < text.length && text.charCodeAt(end) <= 32;
    if (end === start || !isEnded || value > Number.MAX_SAFE_INTEGER) return -1;
    this.start = start;
    this.end = end;
    return value;
  }

  sees(pattern: string | RegExp): boolean {
    return this.matchEnd(pattern) >= 0;
  }

  take(pattern: string | RegExp): string | undefined {
    const end = this.matchEnd(pattern);
    if (end < 0) return undefined;
    this.start = this.next;
    this.end = end;
    return this.text.slice(this.start, end);
  }

  expect(pattern: string | RegExp, what = `\`${String(pattern)}\``): string {
    return this.take(pattern) ?? this.unexpected(what);
  }

  /** Underscores may stand between the digits, and `0x` or `0b` before them. */
  number(radix: number, what = `${RADIX_NAMES[radix]} number`): number {
    const { text } = this;
    const start = this.skipBlanks();
    if (digitValue(text.charCodeAt(start)) < 0) this.unexpected(what);
    const isPrefixed =
      text[start] === "0" &&
      text[start + 1]?.toLowerCase() === RADIX_PREFIXES[radix] &&
      digitValue(text.charCodeAt(start + 2)) >= 0;
    let end = start;
    while (digitValue(text.charCodeAt(end)) >= 0 || text[end] === "_") end++;
    this.start = start;
    this.end = end;
    return this.digitsAt(isPrefixed ? start + 2 : start, end, radix);
  }

  /** The value of the digits from `start` to `end`, a part of the last piece taken. */
  digitsAt(start: number, end: number, radix: number): number {
    let value = 0;
    for (let offset = start; offset < end; offset++) {
      const digit = digitValue(this.text.charCodeAt(offset));
      if (digit >= 0 && digit < radix) value = value * radix + digit;
      else if (this.text[offset] !== "_") this.badDigit(offset, radix);
    }
    return value > Number.MAX_SAFE_INTEGER ? fail(this.span, "invalid-memory-file", "this number is too large") : value;
  }

  /** Warns at the last piece taken. A file tends to repeat its habits, so each kind is reported once. */
  warn(code: Code, message: string, help?: string): void {
    if (!this.warned.has(code)) this.diagnostics.push(warningAt(this.span, code, message, { help }));
    this.warned.add(code);
  }

  /** Goes back to the start of the text. */
  rewind(): void {
    this.start = 0;
    this.end = 0;
    this.next = -1;
  }

  unexpected(what: string): never {
    if (this.isDone)
      fail(this.file.span(this.end, this.end), "invalid-memory-file", `expected ${what}, but the file ends here`);
    const character = this.file.span(this.next, this.next + 1);
    if (!/[!-~]/.test(this.text[this.next])) throw new Problem(strayCharacter(character));
    const word = this.take(WORD)?.slice(0, LONGEST_QUOTED);
    return fail(
      word ? this.span : character,
      "invalid-memory-file",
      `expected ${what}, found \`${word ?? this.text[this.next]}\``,
    );
  }

  private badDigit(offset: number, radix: number): never {
    return fail(
      this.file.span(offset, offset + 1),
      "invalid-memory-file",
      `\`${this.text[offset]}\` is not ${RADIX_NAMES[radix]} digit`,
    );
  }

  private matchEnd(pattern: string | RegExp): number {
    const start = this.skipBlanks();
    if (typeof pattern !== "string") return this.matchAt(pattern, start);
    const isThere = this.text[start] === pattern[0] && this.text.startsWith(pattern, start);
    return isThere ? start + pattern.length : -1;
  }

  private matchAt(pattern: RegExp, offset: number): number {
    pattern.lastIndex = offset;
    return pattern.test(this.text) ? pattern.lastIndex : -1;
  }

  private skipBlanks(): number {
    if (this.next >= this.end) return this.next;
    let offset = this.end;
    while (offset < this.text.length) {
      const code = this.text.charCodeAt(offset);
      // No comment starts with a digit or a letter, so the usual case needs no pattern.
      if (digitValue(code) >= 0) break;
      const isBlank = code === 32 || code === 10 || this.matchAt(RARE_BLANK, offset) > 0;
      let after = offset + 1;
      if (!isBlank) after = this.comment ? this.matchAt(this.comment, offset) : -1;
      if (after < 0) break;
      offset = after;
    }
    return (this.next = offset);
  }
}
