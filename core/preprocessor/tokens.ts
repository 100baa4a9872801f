import type { Line } from "../program/line";
import type { Span } from "../text/source-file";
import {
  endOfBlanks,
  endOfName,
  endOfNumber,
  endOfQuoted,
  isQuote,
  startsName,
  startsNumber,
  startsWithAny,
} from "./lexemes";

/**
 * A `spent` name was met inside its own macro, and is never expanded again.
 * A `comment` is one of the assembly dialect, up to the end of its line.
 */
export type TokenKind = "name" | "spent" | "number" | "quoted" | "mark" | "comment";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** The white space before it. */
  readonly space: string;
  readonly spelling: Span;
  /** Whether `text` is what stands at `spelling`. */
  readonly verbatim: boolean;
  /** The macro call that brought it into the line; absent if it is written there. */
  readonly site: Span | undefined;
}

const LONG_MARK = /\.\.\.|<<=?|>>=?|&&|\|\||\+\+|--|->|##|[-+*/%&|^<>=!]=/y;

function kindAt(text: string, at: number, commentMarks: readonly string[]): TokenKind {
  const code = text.charCodeAt(at);
  if (startsName(code)) return "name";
  if (startsNumber(text, at)) return "number";
  if (isQuote(code)) return "quoted";
  return startsWithAny(text, at, commentMarks) ? "comment" : "mark";
}

function endOfToken(kind: TokenKind, text: string, at: number): number {
  if (kind === "name") return endOfName(text, at);
  if (kind === "number") return endOfNumber(text, at);
  if (kind === "quoted") return endOfQuoted(text, at);
  if (kind === "comment") return text.length;
  LONG_MARK.lastIndex = at;
  return LONG_MARK.test(text) ? LONG_MARK.lastIndex : at + 1;
}

/** The tokens of a logical line, from column `from`. */
export function tokensOf({ text, file, start, pieces }: Line, commentMarks: readonly string[], from = 0): Token[] {
  let piece = 0;
  const offsetOf = (column: number): number => {
    if (!pieces) return start + column;
    while (piece + 1 < pieces.length && pieces[piece + 1].at <= column) piece++;
    return pieces[piece].spelling.start + column - pieces[piece].at;
  };
  const tokens: Token[] = [];
  for (let at = endOfBlanks(text, from); at < text.length; at = endOfBlanks(text, from)) {
    const kind = kindAt(text, at, commentMarks);
    const end = endOfToken(kind, text, at);
    const spelling = file.span(offsetOf(at), offsetOf(end - 1) + 1);
    const verbatim = spelling.end - spelling.start === end - at;
    tokens.push({ kind, text: text.slice(at, end), space: text.slice(from, at), spelling, verbatim, site: undefined });
    from = end;
  }
  return tokens;
}

/** The kind of the one token that `text` is; nothing if it is several. */
export function kindOfWhole(text: string): TokenKind | undefined {
  const kind = kindAt(text, 0, []);
  return endOfToken(kind, text, 0) === text.length ? kind : undefined;
}

/** What a diagnostic about the token marks. */
export const placeOfToken = (token: Token): Span => token.site ?? token.spelling;

export const withoutComments = (tokens: readonly Token[]): Token[] => tokens.filter(({ kind }) => kind !== "comment");

export const joinTokens = (tokens: readonly Token[]): string =>
  tokens.map(({ space, text }, index) => (space && index > 0 ? ` ${text}` : text)).join("");
