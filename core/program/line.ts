import { LineCache } from "../text/line-cache";
import type { SourceFile, Span } from "../text/source-file";

/** One use of a macro whose body has lines of its own. */
export interface Expansion {
  readonly macro: string;
  readonly call: Span;
  readonly parent: Expansion | undefined;
}

/** A stretch of a rewritten line, from column `at` to the next piece, and where it came from. */
export interface Piece {
  readonly at: number;
  /** Where the characters are written: in the line, in a macro's body or in an argument. */
  readonly spelling: Span;
  /** Whether the characters stand at `spelling` one for one. Pasted and computed text does not. */
  readonly verbatim: boolean;
  /** For text that is not written in this line, the part of the line that brought it in. */
  readonly site: Span | undefined;
}

/** The text of a line, and what it was last parsed to. It outlives the edits to other lines. */
export interface Wording {
  readonly text: string;
  /** Only the parser that has put it here knows what it is. */
  parsed: unknown;
}

/** A line as a front end reads it: after includes and macros, but able to point back into the files. */
export interface Line {
  readonly text: string;
  readonly file: SourceFile;
  /** The offset in `file` at which the line starts. */
  readonly start: number;
  /** Absent if `text` stands in the file column for column. Otherwise sorted, and the first is at 0. */
  readonly pieces: readonly Piece[] | undefined;
  readonly expansion: Expansion | undefined;
  readonly wording?: Wording;
}

/** A line that stands in its file column for column. There are many, so it holds as little as it can. */
export class PlainLine<Kept extends Wording = Wording> implements Line {
  constructor(
    readonly wording: Kept,
    readonly file: SourceFile,
    readonly start: number,
  ) {}

  get text(): string {
    return this.wording.text;
  }

  get pieces(): undefined {
    return undefined;
  }

  get expansion(): undefined {
    return undefined;
  }
}

const wordings = new LineCache<Wording>((text) => ({ text, parsed: undefined }));

export function linesOf(file: SourceFile): Line[] {
  const { lineStarts } = file;
  return wordings.of(file).map((wording, line) => new PlainLine(wording, file, lineStarts[line]));
}

const pieceAt = (pieces: readonly Piece[], column: number): Piece =>
  pieces.findLast(({ at }) => at <= column) ?? pieces[0];

function within({ at, spelling, verbatim }: Piece, start: number, end: number): Span {
  if (!verbatim) return spelling;
  const offset = (column: number): number => Math.min(spelling.start + Math.max(0, column - at), spelling.end);
  return spelling.file.span(offset(start), offset(end));
}

/** The part of the written line that gave these columns: what a diagnostic marks. */
export function siteOf(line: Line, start: number, end: number): Span {
  const { pieces, file } = line;
  if (!pieces) return file.span(line.start + start, line.start + end);
  const [first, last] = [start, Math.max(start, end - 1)]
    .map((column) => pieceAt(pieces, column))
    .map((piece) => piece.site ?? within(piece, start, end));
  return file.span(Math.min(first.start, last.start), Math.max(first.end, last.end));
}

/** Where these very characters are written, if they are in one place: what a rename edits. */
export function spellingOf(line: Line, start: number, end: number): Span | undefined {
  if (!line.pieces) return siteOf(line, start, end);
  const piece = pieceAt(line.pieces, start);
  return piece.verbatim && piece === pieceAt(line.pieces, end - 1) ? within(piece, start, end) : undefined;
}
