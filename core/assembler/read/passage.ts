// The lines that the reader was given. All spans are made from them, so after an edit it is enough to move these.
import type { Line, Piece, Wording } from "../../program/line";
import type { Changes } from "../../text/changes";
import type { SourceFile, Span } from "../../text/source-file";

/** A line that follows the edits of its file, for as long as it keeps its text. */
export class TrackedLine implements Line {
  readonly text: string;
  readonly wording: Wording | undefined;
  file: SourceFile;
  start: number;
  pieces: readonly Piece[] | undefined;
  /** What reading it has added, with the macros that it uses. */
  itemCount = 0;
  problemCount = 0;

  constructor(line: Line) {
    this.text = line.text;
    this.wording = line.wording;
    this.file = line.file;
    this.start = line.start;
    this.pieces = line.pieces;
  }

  get expansion(): undefined {
    return undefined;
  }

  /** Moves to where a line of the new version stands, if that is this one. */
  follow(line: Line, changes: Changes): boolean {
    const { file, start, pieces } = line;
    if (line.text !== this.text) return false;
    if (file === this.file && start === this.start && pieces === this.pieces) return true;
    if (file !== changes.versionOf(this.file)) return false;
    if (start !== this.start + changes.shiftOf(this.file, this.start, this.start)) return false;
    if (pieces !== this.pieces && !arePiecesMoved(this.pieces ?? [], pieces ?? [], changes)) return false;
    this.file = file;
    this.start = start;
    this.pieces = pieces;
    return true;
  }
}

/** Paths are compared, since a preprocessor makes up files for the names that are given from outside. */
function isMoved(before: Span | undefined, after: Span | undefined, changes: Changes): boolean {
  if (!before || !after) return before === after;
  const { file, start, end } = before;
  const shift = changes.shiftOf(file, start, end);
  return after.start === start + shift && after.end === end + shift && after.file.path === file.path;
}

function arePiecesMoved(before: readonly Piece[], after: readonly Piece[], changes: Changes): boolean {
  const isPieceMoved = ({ at, verbatim, spelling, site }: Piece, index: number): boolean =>
    at === after[index].at &&
    verbatim === after[index].verbatim &&
    isMoved(spelling, after[index].spelling, changes) &&
    isMoved(site, after[index].site, changes);
  return before.length === after.length && before.every(isPieceMoved);
}

/** Lines of a passage, from the index `start` on, that have taken the place of others. */
export interface Replacement {
  readonly passage: Passage;
  readonly start: number;
  readonly removed: readonly TrackedLine[];
  readonly added: readonly TrackedLine[];
}

/** One reading of a file, or all that a preprocessor has put out. */
export class Passage {
  lines: readonly TrackedLine[];

  constructor(
    public file: SourceFile | undefined,
    lines: readonly Line[],
  ) {
    this.lines = lines.map((line) => new TrackedLine(line));
  }

  /** Takes the lines of the next version. Gives what lies between the first and the last that are different. */
  update(next: readonly Line[], changes: Changes): Replacement {
    const { lines } = this;
    const most = Math.min(lines.length, next.length);
    let head = 0;
    while (head < most && lines[head].follow(next[head], changes)) head++;
    let tail = 0;
    while (head + tail < most && lines[lines.length - 1 - tail].follow(next[next.length - 1 - tail], changes)) tail++;
    const added = next.slice(head, next.length - tail).map((line) => new TrackedLine(line));
    this.file &&= changes.versionOf(this.file);
    this.lines = lines.slice(0, head).concat(added, lines.slice(lines.length - tail));
    return { passage: this, start: head, removed: lines.slice(head, lines.length - tail), added };
  }
}
