// Where C's preprocessing tokens end. These work on character codes, since every line of every file passes through.

export const isDigit = (code: number): boolean => code >= 48 && code <= 57;

export const isBlank = (code: number): boolean =>
  code === 32 || code === 9 || code === 11 || code === 12 || code === 160;

export const startsName = (code: number): boolean =>
  ((code | 32) >= 97 && (code | 32) <= 122) || code === 95 || code === 36 || (code >= 0xc0 && isLetter(code));

const isLetter = (code: number): boolean => /\p{L}/u.test(String.fromCharCode(code));

const IS_IN_NAME = Array.from({ length: 128 }, (_, code) => startsName(code) || isDigit(code));

export const isQuote = (code: number): boolean => code === 34 || code === 39;

export const startsNumber = (text: string, at: number): boolean =>
  isDigit(text.charCodeAt(text[at] === "." ? at + 1 : at));

const BLANKS = /[ \t\v\f\xa0]+/y;

export function endOfBlanks(text: string, at: number): number {
  BLANKS.lastIndex = at;
  return BLANKS.test(text) ? BLANKS.lastIndex : at;
}

export function endOfName(text: string, at: number): number {
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < IS_IN_NAME.length ? !IS_IN_NAME[code] : !startsName(code)) break;
  }
  return at;
}

/** C takes all of `0x1E+FOO.bar` for one number. */
export function endOfNumber(text: string, at: number): number {
  for (;;) {
    at = endOfName(text, at + 1);
    const isExponentSign = (text[at] === "+" || text[at] === "-") && "eEpP".includes(text[at - 1]);
    if (text[at] !== "." && !isExponentSign) return at;
  }
}

/** A quote that is never closed takes the rest of its line. */
export function endOfQuoted(text: string, at: number): number {
  const quote = text[at];
  for (at++; at < text.length; at += text[at] === "\\" ? 2 : 1) if (text[at] === quote) return at + 1;
  return text.length;
}

export function startsWithAny(text: string, at: number, marks: readonly string[]): boolean {
  for (let index = 0; index < marks.length; index++) if (text.startsWith(marks[index], at)) return true;
  return false;
}
