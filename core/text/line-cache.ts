import type { SourceFile } from "./source-file";

/** A slice keeps its whole file alive, and every edit makes a new file. So text that is kept must be a copy. */
export const detached = (text: string): string => ` ${text}`.slice(1);

/** Remembers what depends on nothing but the text of one line, across the edits of a file. */
export class LineCache<T> {
  private readonly latest = new WeakMap<object, { file: SourceFile; entries: (T | undefined)[] }>();

  /** By line, for the caller to fill in. A line that is as in the version last asked about keeps its entry. */
  of(file: SourceFile): (T | undefined)[] {
    const known = this.latest.get(file.lineage);
    const blank = (count: number): undefined[] => new Array<undefined>(count).fill(undefined);
    let entries: (T | undefined)[];
    if (known) {
      const [head, tail] = linesInCommon(known.file, file);
      const { length } = known.entries;
      entries = known.entries
        .slice(0, head)
        .concat(blank(file.lineCount - head - tail), known.entries.slice(length - tail));
    } else entries = blank(file.lineCount);
    this.latest.set(file.lineage, { file, entries });
    return entries;
  }
}

/** How many lines two texts share at their starts, and how many others at their ends. */
function linesInCommon(before: SourceFile, after: SourceFile): [head: number, tail: number] {
  const a = before.text;
  const b = after.text;
  const shorter = Math.min(a.length, b.length);
  const start = longestRun(shorter, (from, to) => a.slice(from, to) === b.slice(from, to));
  const end = longestRun(
    shorter - start,
    (from, to) => a.slice(a.length - to, a.length - from) === b.slice(b.length - to, b.length - from),
  );
  // One line more is given up on each side, since an edit may have joined or parted a CR and an LF.
  const head = Math.max(0, after.positionAt(start).line - 1);
  const tail = Math.max(0, after.lineCount - after.positionAt(b.length - end).line - 2);
  return [head, tail];
}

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
