// Lines up labels, mnemonics, operands and comments. Only the blanks between those, and before commas, change.
// The columns follow from the parts' lengths and never from where they stood, so formatting twice changes nothing.
import type { FormattingOptions, Range, TextEdit } from "vscode-languageserver";
import { isError } from "../../core/text/diagnostic";
import { type SourceFile, lineOf } from "../../core/text/source-file";
import { type Analysis, haveSameImage } from "../analysis/analysis";
import type { Edit } from "../analysis/edited-files";
import { endOfLabels, lineSpan } from "../analysis/lines";
import { type Vocabulary, firstWordOf } from "../analysis/vocabulary";
import type { SourceContext } from "../context";
import { textEditOf } from "../edits";

/** Longer parts stick out of their column instead of pushing it for everybody. */
const LONGEST = { labelInFile: 15, labelInParagraph: 31, mnemonic: 7, code: 56 };

interface Row {
  readonly line: number;
  readonly label: string;
  readonly mnemonic: string;
  readonly operands: string;
  readonly comment: string;
  /** The lines below that only go on with the comment. */
  readonly continuations: number[];
}

/** A range leaves out its end, so one that ends at the start of a line does not touch that. */
const isTouched = ({ start, end }: Range, line: number): boolean =>
  line === start.line || (line > start.line && (line < end.line || (line === end.line && end.character > 0)));

export function format(
  context: SourceContext,
  { options, range }: { options: FormattingOptions; range?: Range },
): TextEdit[] {
  const { analysis, workspace, file } = context;
  const paragraphs = paragraphsOf(analysis, file);
  const edits = [...layOut(file, paragraphs, options)]
    .filter(([line, text]) => text !== file.lineText(line) && (!range || isTouched(range, line)))
    .map(([line, text]) => smallestEdit(file, line, text));
  if (edits.length === 0) return [];
  // A dialect may give blanks a meaning that is not known here.
  const after = analysis.after(edits, workspace.catalog.bundle.frontEnds);
  const isSafe =
    haveSameImage(analysis.program, after) && after.diagnostics.length <= analysis.program.diagnostics.length;
  return isSafe ? edits.map(textEditOf) : [];
}

/** The lines that are known to be statements, in groups between empty lines. */
function paragraphsOf(analysis: Analysis, file: SourceFile): Row[][] {
  const { vocabulary, program } = analysis;
  const broken = new Set(
    program.diagnostics
      .filter((each) => isError(each) && each.span.file.path === file.path)
      .map(({ span }) => lineOf(span)),
  );
  const paragraphs: Row[][] = [[]];
  let commented: Row | undefined;
  for (let line = 0; line < file.lineCount; line++) {
    const text = file.lineText(line);
    const commentStart = vocabulary.endOfCode(text);
    if (text.trim() === "") paragraphs.push([]);
    const isOnlyComment = commentStart > 0 && commentStart < text.length && text.slice(0, commentStart).trim() === "";
    if (commented && isOnlyComment && commentStart === vocabulary.endOfCode(file.lineText(commented.line))) {
      commented.continuations.push(line);
      continue;
    }
    const row =
      broken.has(line) || vocabulary.blockCommentsOn(file, line).length > 0
        ? undefined
        : rowOf(analysis, file, line, commentStart);
    if (row) paragraphs[paragraphs.length - 1].push(row);
    commented = row?.comment ? row : undefined;
  }
  return paragraphs;
}

/** `r2 , OUT` becomes `r2, OUT`. What follows a comma stays, since people line up tables with it. */
function withTidyCommas(vocabulary: Vocabulary, operands: string): string {
  const tokens = vocabulary.tokens(operands, operands.length);
  const commas = tokens.filter(({ text }, index) => text === "," && index > 0 && tokens[index - 1].text !== ",");
  return commas.reduceRight((text, { start, end }) => {
    const before = text.slice(0, start).trimEnd();
    const after = text.slice(end);
    return before.length === start ? text : `${before},${/^\S/.test(after) ? " " : ""}${after}`;
  }, operands);
}

function rowOf(analysis: Analysis, file: SourceFile, line: number, commentStart: number): Row | undefined {
  const { vocabulary, sites } = analysis;
  const text = file.lineText(line);
  const labelEnd = endOfLabels(analysis, file, line);
  const statement = text.slice(labelEnd, commentStart).trim();
  const word = firstWordOf(statement);
  const own = sites.onLine(file, line);
  // A directive with `#` belongs to a preprocessor or opens a block of rules, and stays where it is.
  const isStatement = own.length > 0 || (vocabulary.directive(word) !== undefined && !word.startsWith("#"));
  const isWhole = own.every(({ span }) => span.end <= file.lineEnd(line)) && !text.trimEnd().endsWith("\\");
  if (!statement || !isStatement || !isWhole) return undefined;
  const isSplit = /\s/.test(statement[word.length] ?? "") && vocabulary.lexicon.split(statement).length === 1;
  return {
    line,
    label: text.slice(0, labelEnd).trim(),
    mnemonic: isSplit ? word : statement,
    operands: isSplit ? withTidyCommas(vocabulary, statement.slice(word.length).trimStart()) : "",
    comment: text.slice(commentStart).trimEnd(),
    continuations: [],
  };
}

function layOut(file: SourceFile, paragraphs: readonly Row[][], options: FormattingOptions): Map<number, string> {
  const tabSize = Math.min(16, Math.max(1, Math.floor(options.tabSize) || 4));
  const stopAfter = (column: number): number => (Math.floor(column / tabSize) + 1) * tabSize;
  const widthOf = (text: string): number =>
    text.split("\t").reduce((width, part, index) => (index ? stopAfter(width) : 0) + part.length, 0);
  const columnAfter = (texts: readonly string[], longest: number): number =>
    stopAfter(texts.map(widthOf).reduce((most, width) => (width <= longest ? Math.max(most, width) : most), 0));
  const join = (left: string, column: number, right: string): string => {
    const gap = column - widthOf(left);
    if (right === "" || gap <= 0) return right === "" ? left : `${left} ${right}`;
    return left + (options.insertSpaces ? " ".repeat(gap) : "\t".repeat(Math.ceil(gap / tabSize))) + right;
  };

  const all = paragraphs.flat();
  const indent = columnAfter(
    all.map(({ label }) => label),
    LONGEST.labelInFile,
  );
  const mnemonicWidth = columnAfter(
    all.flatMap(({ mnemonic, operands }) => (operands ? mnemonic : [])),
    LONGEST.mnemonic,
  );
  const lines = new Map<number, string>();
  for (const rows of paragraphs) {
    const column = Math.max(
      indent,
      columnAfter(
        rows.map(({ label }) => label),
        LONGEST.labelInParagraph,
      ),
    );
    const codes = rows.map(({ label, mnemonic, operands }) =>
      join(join(label, column, mnemonic), column + mnemonicWidth, operands),
    );
    const commentColumn = columnAfter(
      codes.filter((_, index) => rows[index].comment).map((code) => `${code} `),
      column + LONGEST.code,
    );
    rows.forEach(({ line, comment, continuations }, index) => {
      const text = join(codes[index], commentColumn, comment);
      lines.set(line, text);
      const start = widthOf(text.slice(0, text.length - comment.length));
      for (const each of continuations) lines.set(each, join("", start, file.lineText(each).trim()));
    });
  }
  return lines;
}

/** Leaves the ends of the line alone, so that cursors and breakpoints there stay. */
function smallestEdit(file: SourceFile, line: number, text: string): Edit {
  const { start, end } = lineSpan(file, line);
  const old = file.lineText(line);
  let head = 0;
  let tail = 0;
  while (head < text.length && old[head] === text[head]) head++;
  while (head + tail < Math.min(old.length, text.length) && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  return { span: file.span(start + head, end - tail), replacement: text.slice(head, text.length - tail) };
}
