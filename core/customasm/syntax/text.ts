import { type Line, siteOf, spellingOf } from "../../program/line";
import { partitionPoint } from "../../text/sorted";
import type { SourceFile, Span } from "../../text/source-file";

/** What the parser reads. The tree holds offsets into it, which become spans only when someone asks. */
export interface Text {
  readonly content: string;
  /** What a diagnostic marks. */
  site(start: number, end: number): Span;
  /** What a rename edits. */
  spelling(start: number, end: number): Span | undefined;
}

export function textOfFile(file: SourceFile): Text {
  const span = (start: number, end: number): Span => file.span(start, end);
  return { content: file.text, site: span, spelling: span };
}

/** There must be at least one line. */
export function textOfLines(lines: readonly Line[]): Text {
  const starts = [0];
  for (const { text } of lines) starts.push(starts[starts.length - 1] + text.length + 1);

  function indexAt(offset: number): number {
    const begun = partitionPoint(starts, (start) => start <= offset);
    return Math.max(0, Math.min(lines.length, begun) - 1);
  }

  function columns(start: number, end: number): [Line, number, number] {
    const index = indexAt(start);
    return [lines[index], start - starts[index], Math.min(end - starts[index], lines[index].text.length)];
  }

  return {
    content: lines.map(({ text }) => text).join("\n"),
    spelling: (start, end) => spellingOf(...columns(start, end)),
    site(start, end) {
      const first = siteOf(...columns(start, end));
      const last = siteOf(...columns(Math.max(start, starts[indexAt(end)]), end));
      return last.file === first.file && last.end > first.end ? first.file.span(first.start, last.end) : first;
    },
  };
}
