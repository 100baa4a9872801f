// A line as words that remember where they are written, so that a rewritten line still points into its file.
import type { Line, Piece } from "../../core/program/line";
import { type Span, joinSpans } from "../../core/text/source-file";

export interface Token {
  readonly text: string;
  /** Whether a blank stands before it. */
  readonly isSpaced: boolean;
  readonly spelling: Span;
  /** For a token that is not written in its line: the text there that brought it in. */
  readonly site: Span | undefined;
}

export function tokensOf({ text, file, start }: Line): Token[] {
  // At the top of the file, its classes of letters would be looked up at every start.
  const token = /;.*|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)+'|\.?[\p{L}\w]+(?:\.[\p{L}\w]+)*|\S/gu;
  return Array.from(text.matchAll(token), ({ 0: word, index }) => ({
    text: word,
    isSpaced: /\s/.test(text[index - 1] ?? ""),
    spelling: file.span(start + index, start + index + word.length),
    site: undefined,
  })).filter((token) => !token.text.startsWith(";"));
}

export const placeOf = ({ site, spelling }: Token): Span => site ?? spelling;

export const extentOf = (tokens: readonly Token[]): Span =>
  joinSpans(placeOf(tokens[0]), placeOf(tokens[tokens.length - 1]));

export const isName = (token: Token | undefined): token is Token => /^[\p{L}_]/u.test(token?.text ?? "");

/** Keywords may be in either case. */
export const keywordOf = (token: Token | undefined): string => token?.text.toLowerCase() ?? "";

/** Text that stands for what is written at `site`. */
export const madeUp = (text: string, site: Span): Token => ({ text, isSpaced: true, spelling: site, site });

export const spaced = (tokens: readonly Token[]): Token[] =>
  tokens.map((token, index) => (index === 0 ? { ...token, isSpaced: true } : token));

/** The parts of a list, without its commas. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ",") parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

/** The line that `tokens` make in the place of `original`. */
export function lineOf(original: Line, tokens: readonly Token[]): Line {
  let text = "";
  const pieces = tokens.map(({ text: word, isSpaced, spelling, site }): Piece => {
    if (isSpaced && text) text += " ";
    const at = text.length;
    text += word;
    return { at, spelling, verbatim: spelling !== site, site };
  });
  return { text, file: original.file, start: original.start, pieces, expansion: undefined };
}
