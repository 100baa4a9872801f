// The parts of a line of source: labels, statement, comment.
import { skipBlanks } from "../../core/assembler/parse/lexicon";
import type { ProgramSymbol } from "../../core/program/program";
import { type SourceFile, type Span, lineOf } from "../../core/text/source-file";
import type { Analysis } from "./analysis";

const LONGEST_COMMENT = 24;

/** The column behind the labels that a line starts with, their marks included. Those past `limit` do not count. */
export function endOfLabels(analysis: Analysis, file: SourceFile, line: number, limit = Infinity): number {
  const text = file.lineText(line);
  const lineStart = file.lineStart(line);
  const { cpu } = analysis;
  const { definitions } = analysis.near(file, lineStart);
  let end = 0;
  for (const { span, symbol } of definitions.onLine(file, line)) {
    const start = span.start - lineStart;
    const stop = span.end - lineStart;
    const isAtHead = /^\s*[^\s\w]*$/.test(text.slice(end, start));
    if (
      !isAtHead ||
      stop > limit ||
      symbol.kind === "define" ||
      symbol.kind === "macro" ||
      symbol.origin === "automatic"
    )
      break;
    const marks = [...cpu.dialect.labels.map(({ suffix }) => suffix), ":"];
    const markStart = cpu.dialect.labels.some(({ isLoose }) => isLoose) ? skipBlanks(text, stop) : stop;
    const mark = marks.find((each) => each && text.startsWith(each, markStart));
    end = mark ? markStart + mark.length : stop;
  }
  return end;
}

/** The column at which the statement starts that a column is in. */
export function startOfStatement(analysis: Analysis, file: SourceFile, line: number, column: number): number {
  const before = file.lineText(line).slice(0, column);
  const part = analysis.vocabulary.lexicon.split(before).at(-1)?.start ?? 0;
  // A label that the cursor still touches may be the start of a mnemonic.
  const start = Math.min(column, Math.max(part, endOfLabels(analysis, file, line, column - 1)));
  return column - before.slice(start).trimStart().length;
}

/** The comment lines right above a definition, or else the comment behind it; without marks and rulers. */
export function commentOf({ vocabulary, program }: Analysis, span: Span): string {
  const { file } = span;
  const marks = program.language.commentMarks.join("");
  const bare = (text: string): string => {
    let start = vocabulary.endOfCode(text);
    while (start < text.length && marks.includes(text[start])) start++;
    return text
      .slice(start)
      .replace(/^[\s*=-]*$|^\*+/, "")
      .trim();
  };
  const isComment = (text: string): boolean =>
    text.trim() !== "" && text.slice(0, vocabulary.endOfCode(text)).trim() === "";
  const own = lineOf(span);
  const above: string[] = [];
  for (let line = own - 1; line >= 0 && isComment(file.lineText(line)); line--) {
    // Further in than the definition, it goes on from the comment behind an earlier line.
    if (file.lineText(line).search(/\S/) > file.lineText(own).search(/\S/) + 16) break;
    if (!/wirewrap:\s*cpu/i.test(file.lineText(line))) above.unshift(bare(file.lineText(line)));
  }
  const header = above.slice(0, LONGEST_COMMENT).join("\n").trim();
  const trailer = bare(file.lineText(own));
  return header || trailer;
}

const isLocal = (symbol: ProgramSymbol): boolean => symbol.parent !== undefined && !/^\w+$/.test(ownName(symbol));

/** The plain label that local labels at an offset belong to. */
export const labelAbove = ({ definitions }: Analysis, file: SourceFile, offset: number): ProgramSymbol | undefined =>
  definitions.lastBefore(file, offset, ({ symbol }) => symbol.kind === "label" && !symbol.origin && !isLocal(symbol))
    ?.symbol;

export const lineSpan = (file: SourceFile, line: number): Span => file.span(file.lineStart(line), file.lineEnd(line));

/** `.local` for a local label, where its whole name is `parent.local`. */
export const ownName = ({ name, parent, ownName: written }: ProgramSymbol): string =>
  written ?? (parent && name.startsWith(parent.name) ? name.slice(parent.name.length) : name);
