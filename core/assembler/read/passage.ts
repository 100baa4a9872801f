// The lines that the reader was given. All spans are made from them, so after an edit it is enough to move these.
import type { Line, Piece, Wording } from "../../program/line";
import type { Change, Changes } from "../../text/changes";
import { replaceRange } from "../../text/lists";
import type { SourceFile, Span } from "../../text/source-file";

/** The latest version of a file. Its lines share this, so that an edit need not tell each of them. */
class TrackedFile {
  /** What made it out of the version before; absent if the last edit was elsewhere. */
  change: Change | undefined = undefined;

  constructor(public file: SourceFile) {}
}

/** A line that follows the edits of its file, for as long as it keeps its text. */
export class TrackedLine implements Line {
  readonly text: string;
  readonly wording: Wording | undefined;
  start: number;
  pieces: readonly Piece[] | undefined;
  /** What reading it has added, with the macros that it uses. */
  itemCount = 0;
  problemCount = 0;

  constructor(
    line: Line,
    private readonly source: TrackedFile,
  ) {
    this.text = line.text;
    this.wording = line.wording;
    this.start = line.start;
    this.pieces = line.pieces;
  }

  get file(): SourceFile {
    return this.source.file;
  }

  get expansion(): undefined {
    return undefined;
  }

  /** Moves to where a line of the new version stands, if that is this one. */
  follow(line: Line, changes: Changes): boolean {
    const { file, change } = this.source;
    const { start, pieces, wording } = line;
    if (line.file !== file || start !== this.start + (change ? change.shiftOf(this.start, this.start) : 0))
      return false;
    if ((!wording || wording !== this.wording) && line.text !== this.text) return false;
    if (pieces !== this.pieces) {
      if (!arePiecesMoved(this.pieces ?? [], pieces ?? [], changes)) return false;
      this.pieces = pieces;
    }
    this.start = start;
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
  readonly lines: TrackedLine[];
  /** What a preprocessor last put out. It gives the same objects for the lines of a file that has not changed. */
  private given: readonly Line[] = [];
  /** By the latest version. */
  private sources = new Map<SourceFile, TrackedFile>();

  constructor(
    public file: SourceFile | undefined,
    lines: readonly Line[],
  ) {
    this.lines = this.track(lines);
    if (!file) this.given = lines;
  }

  /** Takes the lines of the next version. Gives what lies between the first and the last that are different. */
  update(next: readonly Line[], changes: Changes): Replacement {
    const { lines, given } = this;
    if (!this.file) this.given = next;
    this.file &&= changes.versionOf(this.file);
    this.followFiles(changes);
    const most = Math.min(lines.length, next.length);
    const growth = next.length - lines.length;
    const follows = (index: number, line: Line): boolean =>
      (index < given.length && given[index] === line) || lines[index].follow(line, changes);
    let head = 0;
    while (head < most && follows(head, next[head])) head++;
    let end = lines.length;
    while (end > head && end + growth > head && follows(end - 1, next[end - 1 + growth])) end--;
    const added = this.track(next.slice(head, end + growth));
    return { passage: this, start: head, removed: replaceRange(lines, head, end - head, added), added };
  }

  private followFiles(changes: Changes): void {
    const sources = [...this.sources.values()];
    for (const source of sources) {
      source.change = changes.of(source.file);
      source.file = changes.versionOf(source.file);
    }
    this.sources = new Map(sources.map((source) => [source.file, source]));
  }

  private track(lines: readonly Line[]): TrackedLine[] {
    let source: TrackedFile | undefined;
    return lines.map((line) => {
      const { file } = line;
      if (source?.file !== file) {
        source = this.sources.get(file) ?? new TrackedFile(file);
        this.sources.set(file, source);
      }
      return new TrackedLine(line, source);
    });
  }
}
