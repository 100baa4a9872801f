// C's first phases, which depend on no macro: lines are spliced and comments removed. Done once for each file.
import { LIMITS } from "../limits";
import { type Line, type Piece, PlainLine, type Wording } from "../program/line";
import { type Diagnostic, errorAt } from "../text/diagnostic";
import { LineCache, detached } from "../text/line-cache";
import type { SourceFile } from "../text/source-file";
import {
  endOfBlanks,
  endOfName,
  endOfNumber,
  endOfQuoted,
  hashOfName,
  isDigit,
  isQuote,
  startsName,
  startsWithAny,
} from "./lexemes";

export interface LogicalLines {
  readonly lines: readonly Line[];
  /** By line. */
  readonly scans: readonly Scan[];
  readonly diagnostics: readonly Diagnostic[];
  readonly commentMarks: readonly string[];
}

/** What lets a line without directives and macros be passed on unread. */
export interface Scan extends Wording {
  readonly isMarked: boolean;
  /** The hashes of the names in it. */
  readonly names: readonly number[];
}

const cache = new WeakMap<SourceFile, LogicalLines>();
/** By comment marks: the rows that are logical lines by themselves. */
const wholeRows = new Map<string, LineCache<Scan>>();

export function logicalLinesOf(file: SourceFile, commentMarks: readonly string[]): LogicalLines {
  const cached = cache.get(file);
  const key = commentMarks.join(" ");
  if (cached?.commentMarks.join(" ") === key) return cached;
  const rows = wholeRows.get(key) ?? new LineCache<Scan>();
  wholeRows.set(key, rows);
  const { lines, scans, diagnostics } = new Splitter(file, commentMarks).split(rows.of(file));
  const fresh = { lines, scans, diagnostics, commentMarks };
  cache.set(file, fresh);
  return fresh;
}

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

class Splitter {
  readonly lines: Line[];
  readonly scans: Scan[];
  readonly diagnostics: Diagnostic[] = [];
  private nextRow = 0;
  private count = 0;

  // The logical line in the making.
  private length = 0;
  private readonly names: number[] = [];
  private pieces: Piece[] = [];
  private inDialectComment = false;
  /** The column of a `/*` that is not closed yet, or −1. */
  private openComment = -1;

  constructor(
    private readonly file: SourceFile,
    private readonly commentMarks: readonly string[],
  ) {
    // Growing these would take as long as filling them, after every edit.
    this.lines = new Array<Line>(file.lineCount);
    this.scans = new Array<Scan>(file.lineCount);
  }

  split(known: (Scan | undefined)[]): this {
    while (this.nextRow < known.length) {
      const scan = known[this.nextRow];
      if (scan) this.add(new PlainLine(scan, this.file, this.file.lineStart(this.nextRow++)), scan);
      else known[this.nextRow] = this.readLine();
    }
    this.lines.length = this.count;
    this.scans.length = this.count;
    return this;
  }

  private add(line: Line, scan: Scan): void {
    this.lines[this.count] = line;
    this.scans[this.count++] = scan;
  }

  /** Gives the scan if it holds wherever the row stands. */
  private readLine(): Scan | undefined {
    const { file } = this;
    const start = file.lineStart(this.nextRow);
    const row = file.lineText(this.nextRow);
    this.inDialectComment = false;
    const isWhole = continuationMark(row) < 0 && !row.includes("/*");
    if (isWhole) this.nextRow++;
    let text = isWhole ? row.slice(0, this.findComment(row, 0)) : this.readJoined();
    const isTooLong = text.length > LIMITS.lineLength && text.trim().length > LIMITS.lineLength;
    if (isTooLong) {
      const message = `this line is longer than ${LIMITS.lineLength} characters`;
      this.diagnostics.push(errorAt(file.span(start, start + 1), "limit", message));
      text = "";
    }
    const isMarked = directiveMark(text) >= 0;
    const scan = { text: detached(text), parsed: undefined, isMarked, names: this.names.splice(0) };
    const { pieces } = this;
    const isPlain = isWhole || pieces.length === 1;
    this.add(isPlain ? new PlainLine(scan, file, start) : { text, file, start, pieces, expansion: undefined }, scan);
    return isWhole && !isTooLong ? scan : undefined;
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
        const comment = this.findComment(text, at);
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

  /** Where the next of C's comments starts, or the text's length. Notes the names on the way. */
  private findComment(text: string, at: number): number {
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (code === 32) {
        at = endOfBlanks(text, at);
      } else if (startsName(code)) {
        const end = endOfName(text, at);
        if (!this.inDialectComment) this.names.push(hashOfName(text, at, end));
        at = end;
      } else if (isDigit(code)) {
        at = endOfNumber(text, at);
      } else if (isQuote(code)) {
        at = endOfQuoted(text, at);
      } else if (text[at] === "/" && (text[at + 1] === "/" || text[at + 1] === "*")) {
        return at;
      } else if (!this.inDialectComment && startsWithAny(text, at, this.commentMarks)) {
        // To C the dialect's own comment is text, in which one of C's comments can still start.
        this.inDialectComment = true;
        at++;
        if (!text.includes("//", at) && !text.includes("/*", at)) break;
      } else {
        at++;
      }
    }
    return text.length;
  }

  private reportOpenComment(): void {
    const { at, spelling } = this.pieces.findLast((piece) => piece.at <= this.openComment) ?? this.pieces[0];
    const start = spelling.start + this.openComment - at;
    this.diagnostics.push(
      errorAt(this.file.span(start, start + 2), "unclosed", "this comment is never closed with `*/`"),
    );
  }
}
