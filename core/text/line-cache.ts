import { linesInCommon } from "./changes";
import { replaceRange } from "./lists";
import type { SourceFile } from "./source-file";

/** A slice keeps its whole file alive, and every edit makes a new file. So text that is kept must be a copy. */
export const detached = (text: string): string => ` ${text}`.slice(1);

/** Remembers what depends on nothing but the text of one line, across the edits of a file. */
export class LineCache<T> {
  private readonly latest = new WeakMap<object, { file: SourceFile; entries: T[] }>();

  constructor(private readonly entryFor: (text: string) => T) {}

  /** By line. A line that is as in the version last asked about keeps its entry. The list serves until the next call. */
  of(file: SourceFile): readonly T[] {
    const known = this.latest.get(file.lineage);
    // The first lines keep only the first version alive, so they need not be copied.
    const entries = known?.entries ?? file.lineTexts().map(this.entryFor);
    if (known && known.file !== file) {
      const [head, tail] = linesInCommon(known.file, file);
      const changed = Array.from({ length: file.lineCount - head - tail }, (_, index) =>
        this.entryFor(detached(file.lineText(head + index))),
      );
      replaceRange(entries, head, entries.length - head - tail, changed);
    }
    this.latest.set(file.lineage, { file, entries });
    return entries;
  }
}
