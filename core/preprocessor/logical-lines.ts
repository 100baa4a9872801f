// C's first phases, which depend on no macro: lines are spliced and comments removed. Done once for each file.
import { LIMITS } from "../limits";
import { type Line, type Piece, PlainLine, type Wording } from "../program/line";
import { type Diagnostic, errorAt } from "../text/diagnostic";
import { LineCache, detached } from "../text/line-cache";
import type { SourceFile } from "../text/source-file";
import { endOfBlanks, endOfName, endOfNumber, endOfQuoted, isDigit, isQuote, startsName } from "./lexemes";
import type { Token } from "./tokens";

export interface LogicalLines {
  readonly file: SourceFile;
  readonly lines: readonly LogicalLine[];
  readonly diagnostics: readonly Diagnostic[];
  /** By the index of their first line. They are kept only once this version is read a second time. */
  blocks: Map<number, Block> | undefined;
}

/** What has come of the lines between two directives. It holds for as long as the macros stay the same. */
export interface Block {
  /** The mark of the directives that had made the macros. */
  readonly macros: number;
  /** The index of the line behind it. */
  readonly end: number;
  readonly lines: readonly Line[];
  readonly mentions: readonly Token[];
  /** In the expander's budget. */
  readonly cost: number;
}

export interface LogicalLine extends Line {
  readonly wording: Scan;
}

/** What lets a line without directives and macros be passed on unread. */
export interface Scan extends Wording {
  readonly isMarked: boolean;
  /** The mark of a list of names that it is known to have none of. */
  lacks: number;
}

// By lineage. What hangs on one version of a file would outlive the garbage collector's quick rounds.
const latest = new WeakMap<object, LogicalLines>();
const wholeRows = new LineCache(scanRow);

export function logicalLinesOf(file: SourceFile): LogicalLines {
  const known = latest.get(file.lineage);
  if (known?.file === file) {
    known.blocks ??= new Map();
    return known;
  }
  const { lines, diagnostics } = new Splitter(file).split(wholeRows.of(file));
  const fresh = { file, lines, diagnostics, blocks: undefined };
  latest.set(file.lineage, fresh);
  return fresh;
}

/** A row without these is a logical line as it stands, and no directive. */
const SPECIAL = /[#/\\]/;

/** Where the `#` that starts a line is, or −1. */
export function directiveMark(text: string): number {
  const at = text.indexOf("#");
  return at >= 0 && endOfBlanks(text, 0) === at ? at : -1;
}

/** Where the backslash that continues a line is, or −1. Blanks may follow it. */
function continuationMark(text: string): number {
  const at = text.includes("\\") ? text.lastIndexOf("\\") : -1;
  return at >= 0 && endOfBlanks(text, at + 1) === text.length ? at : -1;
}

/** Where the next of C's comments starts, or the text's length. To C, a comment of the dialect is text like any other. */
function findComment(text: string, at: number): number {
  if (!text.includes("//", at) && !text.includes("/*", at)) return text.length;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (startsName(code)) at = endOfName(text, at);
    else if (isDigit(code)) at = endOfNumber(text, at);
    else if (isQuote(code)) at = endOfQuoted(text, at);
    else if (text[at] === "/" && (text[at + 1] === "/" || text[at + 1] === "*")) return at;
    else at++;
  }
  return text.length;
}

const scanOf = (text: string): Scan => ({ text, parsed: undefined, isMarked: directiveMark(text) >= 0, lacks: 0 });

/** Gives a scan only if the row is a logical line by itself, wherever it stands. */
function scanRow(text: string): Scan | undefined {
  if (text.length > LIMITS.lineLength) return undefined;
  if (!SPECIAL.test(text)) return { text, parsed: undefined, isMarked: false, lacks: 0 };
  const isWhole = continuationMark(text) < 0 && !text.includes("/*");
  return isWhole ? scanOf(text.slice(0, findComment(text, 0))) : undefined;
}

class Splitter {
  readonly lines: LogicalLine[];
  readonly diagnostics: Diagnostic[] = [];
  private nextRow = 0;

  // The logical line in the making.
  private length = 0;
  private pieces: Piece[] = [];
  /** The column of a `/*` that is not closed yet, or −1. */
  private openComment = -1;

  constructor(private readonly file: SourceFile) {
    // Growing it would take as long as filling it, after every edit.
    this.lines = new Array<LogicalLine>(file.lineCount);
  }

  split(scans: readonly (Scan | undefined)[]): this {
    const { file, lines } = this;
    const { lineStarts, lineCount } = file;
    let count = 0;
    for (let row = 0; row < lineCount; count++) {
      const scan = scans[row];
      if (scan) lines[count] = new PlainLine(scan, file, lineStarts[row++]);
      else {
        this.nextRow = row;
        lines[count] = this.readLine();
        row = this.nextRow;
      }
    }
    lines.length = count;
    return this;
  }

  private readLine(): LogicalLine {
    const { file } = this;
    const start = file.lineStart(this.nextRow);
    let text = this.readJoined();
    if (text.length > LIMITS.lineLength && text.trim().length > LIMITS.lineLength) {
      const message = `this line is longer than ${LIMITS.lineLength} characters`;
      this.diagnostics.push(errorAt(file.span(start, start + 1), "limit", message));
      text = "";
    }
    const wording = scanOf(detached(text));
    const { pieces } = this;
    if (pieces.length === 1) return new PlainLine(wording, file, start);
    return { text: wording.text, file, start, pieces, expansion: undefined, wording };
  }

  /** The rows that backslashes and comments make one line of. */
  private readJoined(): string {
    this.length = 0;
    this.pieces = [];
    let text = "";
    do text += this.withoutComments(this.readSpliced(), text.length);
    while (this.openComment >= 0 && this.nextRow < this.file.lineCount);
    if (this.openComment >= 0) this.reportOpenComment();
    return text;
  }

  /** The next row of the file, with those that backslashes join to it. */
  private readSpliced(): string {
    const { file } = this;
    for (let spliced = ""; ;) {
      const start = file.lineStart(this.nextRow);
      const row = file.lineText(this.nextRow++);
      const backslash = continuationMark(row);
      const length = backslash < 0 ? row.length : backslash;
      this.pieces.push({
        at: this.length,
        spelling: file.span(start, start + length),
        verbatim: true,
        site: undefined,
      });
      this.length += length;
      if (backslash < 0) return spliced + row;
      spliced += row.slice(0, length);
      if (this.nextRow === file.lineCount) return spliced;
    }
  }

  /** Blanks out comments, so that columns stay. `column` is where `text` is in its line. */
  private withoutComments(text: string, column: number): string {
    let kept = "";
    for (let at = 0; ;) {
      if (this.openComment < 0) {
        const comment = findComment(text, at);
        kept += text.slice(at, comment);
        if (comment === text.length || text[comment + 1] === "/") return kept;
        this.openComment = column + comment;
        kept += "  ";
        at = comment + 2;
      }
      const close = text.indexOf("*/", at);
      if (close < 0) return kept + " ".repeat(text.length - at);
      this.openComment = -1;
      kept += " ".repeat(close + 2 - at);
      at = close + 2;
    }
  }

  private reportOpenComment(): void {
    const { at, spelling } = this.pieces.findLast((piece) => piece.at <= this.openComment) ?? this.pieces[0];
    const start = spelling.start + this.openComment - at;
    this.diagnostics.push(
      errorAt(this.file.span(start, start + 2), "unclosed", "this comment is never closed with `*/`"),
    );
  }
}
