// These work on character codes, since every character of a program passes through them.

export const END = -1;
export const LINE_BREAK = 10;
export const QUOTE = 34;
export const HASH = 35;
export const DOLLAR = 36;
export const DOT = 46;
export const SEMICOLON = 59;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

export const isBlank = (code: number): boolean => code === 32 || code === 9 || code === 160 || code === 12;

export const isLineBreak = (code: number): boolean => code === 10 || code === 13;

export const isDigit = (code: number): boolean => code >= 48 && code <= 57;

export const lowerCase = (code: number): number => (code >= 65 && code <= 90 ? code + 32 : code);

export const isWordPart = (code: number): boolean =>
  (code >= 97 && code <= 122) || (code >= 48 && code <= 57) || (code >= 65 && code <= 90) || code === 95;

export const startsName = (code: number): boolean => code === DOLLAR || (isWordPart(code) && !isDigit(code));

export function endOfBlanks(content: string, at: number): number {
  while (at < content.length && isBlank(content.charCodeAt(at))) at++;
  return at;
}

export function endOfWord(content: string, at: number, limit: number = content.length): number {
  while (at < limit && isWordPart(content.charCodeAt(at))) at++;
  return at;
}

export function endOfName(content: string, at: number, limit: number = content.length): number {
  let end = endOfWord(content, at, limit);
  while (end < limit && content.charCodeAt(end) === DOLLAR) end = endOfWord(content, end + 1, limit);
  return end;
}

/** From an opening quote. A string that is never closed ends with its line. */
export function endOfString(content: string, at: number): number {
  for (at++; at < content.length && !isLineBreak(content.charCodeAt(at)); at++) {
    if (content[at] === '"') return at + 1;
    if (content[at] === "\\" && (content[at + 1] === '"' || content[at + 1] === "\\")) at++;
  }
  return at;
}

/** From a `;`. Block comments, `;* … *;`, nest; one that is never closed runs to the end. */
export function endOfComment(content: string, at: number): number {
  if (content[at + 1] !== "*") {
    while (at < content.length && !isLineBreak(content.charCodeAt(at))) at++;
    return at;
  }
  for (let depth = 0; at < content.length; at++) {
    const change = Number(content.startsWith(";*", at)) - Number(content.startsWith("*;", at));
    depth += change;
    if (change !== 0) at++;
    if (depth === 0) return at + 1;
  }
  return content.length;
}

export const reservedName = (name: string): string =>
  `\`${name}\` is reserved, as is every name that starts with \`$\``;
