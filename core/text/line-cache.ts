import { linesInCommon } from "./changes";
import { replaceRange } from "./lists";
import type { SourceFile } from "./source-file";

/** A slice keeps its whole file alive, and every edit makes a new file. So text that is kept must be a copy. */
export const detached = (text: string): string => ` ${text}`.slice(1);

/** Remembers what depends on nothing but the text of one line, across the edits of a file. */
export class LineCache<T> {
  private readonly latest = new WeakMap<object, { file: SourceFile; entries: (T | undefined)[] }>();

  /** By line, for the caller to fill in. A line that is as in the version last asked about keeps its entry. The list serves until the next call. */
  of(file: SourceFile): (T | undefined)[] {
    const known = this.latest.get(file.lineage);
    const blank = (count: number): undefined[] => new Array<undefined>(count).fill(undefined);
    const entries = known?.entries ?? blank(file.lineCount);
    if (known && known.file !== file) {
      const [head, tail] = linesInCommon(known.file, file);
      replaceRange(entries, head, entries.length - head - tail, blank(file.lineCount - head - tail));
    }
    this.latest.set(file.lineage, { file, entries });
    return entries;
  }
}
