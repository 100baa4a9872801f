import type { Affixes, Dialect, ExpressionForm, NumberForm } from "../../isa/dialect";

const LETTERS = "A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u1fff\\u3040-\\ud7ff";
const DIGITS = new Map([
  [2, "01"],
  [8, "0-7"],
  [10, "0-9"],
  [16, "0-9a-f"],
]);

const BIG_PREFIXES = new Map([
  [2, "0b"],
  [8, "0o"],
  [10, ""],
  [16, "0x"],
]);

/** In the text that a pseudo-instruction stands for, characters from here on stand for its operands. */
export const FIRST_MARKER = 0xe000;

export const quote = (text: string): string => text.replace(/[^\w]/g, "\\$&");

export const isBlank = (code: number): boolean =>
  code === 32 || code === 9 || (code >= 11 && code < 14) || (code >= 0xa0 && /\s/.test(String.fromCharCode(code)));

export function isWordAt(text: string, position: number): boolean {
  // A read outside the text would make the engine throw its optimized code away.
  if (position < 0 || position >= text.length) return false;
  const code = text.charCodeAt(position);
  const letter = code | 32;
  return (letter >= 97 && letter <= 122) || (code >= 48 && code <= 57) || code === 95 || code >= 0xc0;
}

export function isDigitAt(text: string, position: number): boolean {
  const code = position < text.length ? text.charCodeAt(position) : 0;
  return code >= 48 && code <= 57;
}

const BLANKS = /[^\S\n]*/y;

export function skipBlanks(text: string, from: number): number {
  let position = from;
  for (const { length } = text; position < length; position++) {
    const code = text.charCodeAt(position);
    if (code > 32 && code < 0xa0) break;
    // Before the engine has optimized this, a regular expression is quicker for a run of blanks.
    if (code === 32 && position === from) continue;
    BLANKS.lastIndex = position;
    BLANKS.test(text);
    return BLANKS.lastIndex;
  }
  return position;
}

/** Lower case with the same length, so that positions carry over. */
export const foldCase = (text: string): string => {
  const lower = text.toLowerCase();
  return lower.length === text.length ? lower : text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
};

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

/** A code that a string gives by an escape is no character. It is kept as half a surrogate pair, which no text holds. */
const FIRST_RAW_CODE = 0xdc00;

export const rawCodeOf = (codePoint: number): number | undefined =>
  codePoint >= FIRST_RAW_CODE && codePoint < FIRST_RAW_CODE + 256 ? codePoint - FIRST_RAW_CODE : undefined;

const anyOf = (patterns: readonly string[]): string => (patterns.length > 0 ? `(?:${patterns.join("|")})` : "(?!)");

const inAnyCase = (word: string): string =>
  word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);

function namePattern({ nameCharacters, localLabels, scopeSeparator }: Dialect): string {
  const tail = `[${LETTERS}0-9${quote(nameCharacters)}]`;
  const plain = `[${LETTERS}${quote(nameCharacters)}]${tail}*`;
  const prefixed = anyOf(localLabels.filter(({ prefix }) => prefix).map(({ prefix }) => `${quote(prefix)}${tail}+`));
  const suffixed = anyOf(localLabels.filter(({ suffix }) => suffix).map(({ suffix }) => `${tail}+${quote(suffix)}`));
  const separator = scopeSeparator === undefined ? "(?!)" : quote(scopeSeparator);
  return `${suffixed}|(?:${separator})?${plain}(?:${separator}${plain})*${prefixed}?|${prefixed}`;
}

/** Its one group holds the digits, and a sign before them where that cannot be an operator. */
function numberPattern({ prefix, radix, suffix, startsWithDigit }: NumberForm): string {
  const digit = `[${DIGITS.get(radix)}]`;
  // Where a number can start with a letter, `_` would make too many names numbers.
  const isGrouped = /^\d/.test(prefix) || (!prefix && radix <= 10) || startsWithDigit;
  const sign = /[^\w$.+-]$/.test(prefix) ? "[-+]?" : "";
  return `${quote(prefix)}(${sign}${startsWithDigit ? "(?=\\d)" : ""}${digit}${isGrouped ? `(?:_?${digit})*` : "+"})${quote(suffix)}`;
}

function quotedPattern({ escapes, hasSingleQuotedStrings }: Dialect): string {
  const inside = (mark: string): string => (escapes.has(mark) ? `(?:[^${mark}\\\\]|\\\\.)` : `[^${mark}]`);
  const single = hasSingleQuotedStrings ? `'''(?![^\\s,)])|'(?:${inside("'")}|'')*'` : `'''|'${inside("'")}{1,8}'`;
  return `"${inside('"')}*"|${single}`;
}

export interface Columns {
  readonly start: number;
  readonly end: number;
}

export interface Quoted {
  /** With its escapes worked out. */
  readonly value: string;
  readonly end: number;
}

/** The words of a dialect: names, numbers, strings and comments. Each reader gives nothing if there is none. */
export class Lexicon {
  /** The dialect's expressions that start with a value. */
  readonly suffixForms: readonly ExpressionForm[];
  private readonly prefixForms = new Map<string, readonly ExpressionForm[]>();
  private readonly localSuffixes: readonly string[];
  private readonly name: RegExp;
  private readonly number: RegExp;
  private readonly quoted: RegExp;
  private readonly escape: RegExp;
  private readonly landmarks: RegExp;
  private readonly plainCode: RegExp;

  /** `primedWords` end in an apostrophe that starts no string, as in `ex af, af'`. */
  constructor(
    readonly dialect: Dialect,
    primedWords: readonly string[] = [],
  ) {
    const { nameCharacters, numbers, commentMarks, blockComment, separator, hasOctalEscapes } = dialect;
    const tail = `[${LETTERS}0-9${quote(nameCharacters)}]`;
    this.suffixForms = dialect.expressions.filter(({ parts }) => typeof parts[0] !== "string");
    this.localSuffixes = dialect.localLabels.map(({ suffix }) => suffix).filter(Boolean);
    this.name = new RegExp(namePattern(dialect), "y");
    this.number = new RegExp(`${anyOf(numbers.map(numberPattern))}(?!${tail})`, "iy");
    this.quoted = new RegExp(quotedPattern(dialect), "y");
    this.escape = hasOctalEscapes ? /\\(?:x([\da-f]+)|([0-7]{1,3})|.)/gi : /\\(?:x([\da-f]{2})|.)()/gi;
    const marks = [blockComment?.prefix, ...commentMarks, separator].filter((mark) => mark !== undefined).map(quote);
    const primed = primedWords.map((word) => `\\b${inAnyCase(word)}`);
    this.landmarks = new RegExp([...primed, this.quoted.source, ...marks].join("|"), "g");
    const initials = [blockComment?.prefix, ...commentMarks, separator]
      .map((mark) => quote(mark?.charAt(0) ?? ""))
      .join("");
    const comment = `(?!["']|${anyOf(blockComment ? [quote(blockComment.prefix)] : [])})${anyOf(commentMarks.map(quote))}`;
    const isFirstColumnComment = anyOf(dialect.firstColumnCommentMarks.map(quote));
    this.plainCode = new RegExp(`(?!${isFirstColumnComment})[^"'${initials}]*(?=$|${comment})`, "y");
  }

  /** The dialect's expressions that can start with a character, which is in lower case. */
  prefixFormsOf(initial: string): readonly ExpressionForm[] {
    let forms = this.prefixForms.get(initial);
    if (!forms) {
      const mayStart = ({ parts: [first] }: ExpressionForm): boolean =>
        typeof first === "string" && initial.startsWith(foldCase(first).charAt(0));
      forms = this.dialect.expressions.filter(mayStart);
      this.prefixForms.set(initial, forms);
    }
    return forms;
  }

  nameAt(text: string, position: number): string | undefined {
    this.name.lastIndex = position;
    return this.name.test(text) ? text.slice(position, this.name.lastIndex) : undefined;
  }

  /** The marks that make a name local, if it has them. */
  localMarksOf(name: string): Affixes | undefined {
    const forms = this.dialect.localLabels;
    for (let index = 0; index < forms.length; index++)
      if (name.startsWith(forms[index].prefix) && name.endsWith(forms[index].suffix)) return forms[index];
    return undefined;
  }

  /** `exact` is there if the value has too many bits for a number. */
  numberAt(text: string, position: number): { value: number; exact?: bigint; end: number } | undefined {
    this.number.lastIndex = position;
    const match = this.number.exec(text);
    if (!match) return undefined;
    let index = 0;
    while (match[index + 1] === undefined) index++;
    const { radix, prefix } = this.dialect.numbers[index];
    const end = position + match[0].length;
    // In `1$`, the digits are a local label's.
    const { localSuffixes } = this;
    for (let at = 0; at < localSuffixes.length; at++) if (text.startsWith(localSuffixes[at], end)) return undefined;
    const written = match[index + 1];
    const digits = written.includes("_") ? written.replaceAll("_", "") : written;
    const value = parseInt(digits, radix) * (prefix.endsWith("-") ? -1 : 1) + 0;
    if (Number.isSafeInteger(value)) return { value, end };
    const magnitude = BigInt(BIG_PREFIXES.get(radix) + digits.replace(/^[-+]/, ""));
    return { value, exact: value < 0 ? -magnitude : magnitude, end };
  }

  /** A string or a character, in either kind of quotes. */
  quotedAt(text: string, position: number): Quoted | undefined {
    const written = matchAt(this.quoted, text, position)?.[0];
    if (!written) return undefined;
    const { escapes, hasSingleQuotedStrings } = this.dialect;
    const raw = (code: number): string => String.fromCharCode(FIRST_RAW_CODE + (code % 256));
    const inside = written.slice(1, -1);
    const single = written[0] === "'" && hasSingleQuotedStrings ? inside.replace(/(?<!\\)''/g, "'") : inside;
    const value = single.replace(this.escape, (all, hex?: string, octal?: string) => {
      if (octal) return raw(parseInt(octal, 8));
      if (hex && escapes.has("\\") && !escapes.has(all[1])) return raw(parseInt(hex.slice(-2), 16));
      const meaning = escapes.get(all[1]);
      if (meaning === undefined) return all;
      return (meaning === "\0" ? raw(0) : meaning) + all.slice(2);
    });
    return { value, end: position + written.length };
  }

  /** What a character of a string is stored as. Nothing if the dialect's character set lacks it. */
  codeOf(character: string): number | undefined {
    const codePoint = character.codePointAt(0) ?? 0;
    const { characterSet } = this.dialect;
    return rawCodeOf(codePoint) ?? (characterSet ? characterSet.get(codePoint) : codePoint);
  }

  /** Where a line's one statement ends, if that is seen at a glance, as it mostly is. Otherwise −1, and `split` tells. */
  endOfPlainCode(text: string): number {
    this.plainCode.lastIndex = 0;
    return this.plainCode.test(text) ? this.plainCode.lastIndex : -1;
  }

  /** The columns of a line's statements, without the comment at its end. */
  split(text: string): Columns[] {
    const { commentMarks, blockComment, separator } = this.dialect;
    if (this.isCommentLine(text)) return [{ start: 0, end: 0 }];
    const stretches: Columns[] = [];
    let start = 0;
    let match = matchAt(this.landmarks, text, 0);
    for (; match; match = this.landmarks.exec(text)) {
      const mark = match[0];
      const closing =
        mark === blockComment?.prefix ? text.indexOf(blockComment.suffix, this.landmarks.lastIndex) : undefined;
      if (closing === -1 || (closing === undefined && commentMarks.includes(mark))) break;
      if (closing !== undefined) this.landmarks.lastIndex = closing + (blockComment?.suffix.length ?? 0);
      if (mark !== separator) continue;
      stretches.push({ start, end: match.index });
      start = this.landmarks.lastIndex;
    }
    stretches.push({ start, end: match ? match.index : text.length });
    return stretches;
  }

  /** Where the next block comment opens, from a column that is in none; −1 if the line has no more. */
  findBlockComment(text: string, from: number): number {
    const { commentMarks, blockComment } = this.dialect;
    if (from === 0 && this.isCommentLine(text)) return -1;
    for (let match = matchAt(this.landmarks, text, from); match; match = this.landmarks.exec(text)) {
      if (match[0] === blockComment?.prefix) return match.index;
      if (commentMarks.includes(match[0])) break;
    }
    return -1;
  }

  /** Where `*` starts one, `* = $1000` still sets the address. */
  private isCommentLine(text: string): boolean {
    const marks = this.dialect.firstColumnCommentMarks;
    return (
      marks.length > 0 && marks.some((mark) => text.startsWith(mark) && !/^\s*=\s*[^\s=]/.test(text.slice(mark.length)))
    );
  }

  /** The line without the blanks outside its strings, and the column that each character came from. */
  compact(text: string): { text: string; columns: number[] } {
    const columns: number[] = [];
    for (let column = 0; column < text.length; column++) {
      const end = text[column] === '"' ? this.quotedAt(text, column)?.end : undefined;
      while (end !== undefined && column < end - 1) columns.push(column++);
      if (!isBlank(text.charCodeAt(column))) columns.push(column);
    }
    return { text: columns.map((column) => text[column]).join(""), columns };
  }
}
