import type { Line, Piece } from "../program/line";
import type { Span } from "../text/source-file";
import { type Token, kindOfWhole } from "./tokens";

const isWord = ({ kind }: Token): boolean => kind === "name" || kind === "spent" || kind === "number";

/** Whether two tokens that a macro has brought together need a blank to stay two. */
function wouldFuse(left: Token, right: Token): boolean {
  if (isWord(left) && isWord(right)) return true;
  if (left.kind === "number") return "+-.".includes(right.text);
  if (left.text === ".") return right.kind === "number" || right.text === ".";
  return left.kind === "mark" && right.kind === "mark" && kindOfWhole(left.text + right.text[0]) !== undefined;
}

/** Whether `right` is written behind `left`, with just its own white space between them. */
const follows = (left: Token, right: Token): boolean =>
  left.verbatim &&
  right.verbatim &&
  left.site === right.site &&
  left.spelling.file === right.spelling.file &&
  left.spelling.end + right.space.length === right.spelling.start;

/** The line that `tokens` make in the place of `original`. */
export function rewrittenLine({ file, start }: Line, tokens: readonly Token[]): Line {
  const pieces: Piece[] = [];
  let text = "";
  for (let index = 0; index < tokens.length; index++) {
    const first = tokens[index];
    text += first.space || (index > 0 && wouldFuse(tokens[index - 1], first) ? " " : "");
    if (index === 0 && text) {
      const indent = file.span(start, Math.min(start + text.length, (first.site ?? first.spelling).start));
      pieces.push({ at: 0, spelling: indent, verbatim: indent.end - start === text.length, site: undefined });
    }
    const at = text.length;
    text += first.text;
    let spelling: Span = first.spelling;
    for (; index + 1 < tokens.length && follows(tokens[index], tokens[index + 1]); index++) {
      text += tokens[index + 1].space + tokens[index + 1].text;
    }
    if (tokens[index] !== first) spelling = spelling.file.span(spelling.start, tokens[index].spelling.end);
    pieces.push({ at, spelling, verbatim: first.verbatim, site: first.site });
  }
  return { text, file, start, pieces: text ? pieces : undefined, expansion: undefined };
}
