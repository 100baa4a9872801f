// Which lines an edit has changed, and where the others have gone.
import type { Diagnostic } from "./diagnostic";
import type { SourceFile, Span } from "./source-file";

/** How many lines two texts share at their starts, and how many others at their ends. Their line breaks count too. */
export function linesInCommon(before: SourceFile, after: SourceFile): [head: number, tail: number] {
  const a = before.text;
  const b = after.text;
  const shorter = Math.min(a.length, b.length);
  const start = longestRun(shorter, (from, to) => a.slice(from, to) === b.slice(from, to));
  const end = longestRun(
    shorter - start,
    (from, to) => a.slice(a.length - to, a.length - from) === b.slice(b.length - to, b.length - from),
  );
  // The lines next to the edit are compared by themselves, since it may have joined or parted a CR and an LF.
  let head = Math.max(0, after.positionAt(start).line - 1);
  let tail = Math.max(0, after.lineCount - after.positionAt(b.length - end).line - 2);
  const most = Math.min(before.lineCount, after.lineCount);
  const fromEnd = (file: SourceFile): string => wholeLine(file, file.lineCount - 1 - tail);
  while (head + tail < most && wholeLine(before, head) === wholeLine(after, head)) head++;
  while (head + tail < most && fromEnd(before) === fromEnd(after)) tail++;
  return [head, tail];
}

const wholeLine = (file: SourceFile, line: number): string =>
  file.text.slice(file.lineStart(line), file.lineStart(line + 1));

/** The greatest length up to `most` whose stretches all pass. Comparing stretches is far quicker than characters. */
function longestRun(most: number, isEqual: (from: number, to: number) => boolean): number {
  let low = 0;
  for (let high = most; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (isEqual(low, middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** From one version of a file to another. */
export class Change {
  /** The offsets in the old text at which the changed lines start and end. */
  private readonly start: number;
  private readonly end: number;
  private readonly growth: number;

  constructor(
    before: SourceFile,
    readonly after: SourceFile,
  ) {
    const [head, tail] = linesInCommon(before, after);
    this.start = head < before.lineCount ? before.lineStart(head) : Infinity;
    this.end = tail > 0 ? before.lineStart(before.lineCount - tail) : Infinity;
    this.growth = after.text.length - before.text.length;
  }

  /** How far the text between two offsets has moved; NaN if it touches a line that has changed. */
  shiftOf(start: number, end: number): number {
    if (end < this.start) return 0;
    return start >= this.end ? this.growth : NaN;
  }
}

/** The files that have new versions. */
export class Changes {
  private readonly byFile = new Map<SourceFile, Change>();

  /** Gives whether the two are versions of one file. */
  add(before: SourceFile, after: SourceFile): boolean {
    if (before.path !== after.path) return false;
    if (before !== after && !this.byFile.has(before)) this.byFile.set(before, new Change(before, after));
    return this.versionOf(before) === after;
  }

  of(file: SourceFile): Change | undefined {
    return this.byFile.get(file);
  }

  versionOf(file: SourceFile): SourceFile {
    return this.byFile.get(file)?.after ?? file;
  }

  shiftOf(file: SourceFile, start: number, end: number): number {
    return this.byFile.get(file)?.shiftOf(start, end) ?? 0;
  }

  /** A copy of something with its span in the new version. Nothing if that touches a line that has changed. */
  move<T extends { readonly span: Span }>(placed: T): T | undefined {
    const { file, start, end } = placed.span;
    const shift = this.shiftOf(file, start, end);
    return Number.isNaN(shift) ? undefined : { ...placed, span: this.versionOf(file).span(start + shift, end + shift) };
  }

  moveAll<T extends { readonly span: Span }>(list: readonly T[]): T[] | undefined {
    const moved = list.flatMap((each) => this.move(each) ?? []);
    return moved.length === list.length ? moved : undefined;
  }

  moveDiagnostic(diagnostic: Diagnostic): Diagnostic | undefined {
    const notes = diagnostic.notes && this.moveAll(diagnostic.notes);
    const fixes = diagnostic.fixes && this.moveAll(diagnostic.fixes);
    const isLost = (diagnostic.notes && !notes) || (diagnostic.fixes && !fixes);
    return isLost ? undefined : this.move({ ...diagnostic, notes, fixes });
  }
}
