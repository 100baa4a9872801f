// Blanks out comments that may span lines, so that what is left of each line can be parsed by itself.
import { type Line, PlainLine } from "../../program/line";
import { type Diagnostic, errorAt } from "../../text/diagnostic";
import { type SourceFile, type Span, textOf } from "../../text/source-file";
import type { Lexicon } from "../parse/lexicon";

const known = new WeakMap<SourceFile, { lexicon: Lexicon; comments: readonly Span[] }>();

/** A comment that is never closed runs to the end of the file. */
export function blockCommentsOf(file: SourceFile, lexicon: Lexicon): readonly Span[] {
  const { blockComment } = lexicon.dialect;
  if (!blockComment) return [];
  const cached = known.get(file);
  if (cached?.lexicon.dialect.blockComment === blockComment) return cached.comments;
  const { text } = file;
  const comments: Span[] = [];
  for (let from = 0, mark; (mark = text.indexOf(blockComment.prefix, from)) >= 0;) {
    const { line } = file.positionAt(mark);
    const lineStart = file.lineStart(line);
    const column = lexicon.findBlockComment(file.lineText(line), Math.max(0, from - lineStart));
    if (column < 0) {
      from = Math.max(mark + 1, file.lineEnd(line));
      continue;
    }
    const closing = text.indexOf(blockComment.suffix, lineStart + column + blockComment.prefix.length);
    from = closing < 0 ? text.length : closing + blockComment.suffix.length;
    comments.push(file.span(lineStart + column, from));
  }
  known.set(file, { lexicon, comments });
  return comments;
}

export function findUnclosedComment(file: SourceFile, lexicon: Lexicon): Diagnostic | undefined {
  const last = blockCommentsOf(file, lexicon).at(-1);
  const { prefix = "", suffix = "" } = lexicon.dialect.blockComment ?? {};
  if (!last || textOf(last).slice(prefix.length).endsWith(suffix)) return undefined;
  const mark = file.span(last.start, last.start + prefix.length);
  return errorAt(mark, "unclosed", `this comment is never closed with \`${suffix}\``);
}

/** `lines` are all those of one file. Columns stay. */
export function withoutComments(lines: readonly Line[], comments: readonly Span[]): readonly Line[] {
  if (comments.length === 0) return lines;
  const result = [...lines];
  for (const { file, start, end } of comments) {
    for (let row = file.positionAt(start).line; row < lines.length && lines[row].start < end; row++) {
      const { text, start: offset } = result[row];
      const from = Math.max(0, start - offset);
      const to = Math.min(text.length, end - offset);
      result[row] = new PlainLine(
        { text: text.slice(0, from).padEnd(to) + text.slice(to), parsed: undefined },
        file,
        offset,
      );
    }
  }
  return result;
}
