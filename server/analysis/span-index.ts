import { partitionPoint } from "../../core/text/sorted";
import type { SourceFile, Span } from "../../core/text/source-file";

/** Finds things by their place. A file's items are sorted when it is first asked about. */
export class SpanIndex<Item extends { readonly span: Span }> {
  private readonly byPath = new Map<string, Item[]>();
  private readonly sorted = new Set<string>();

  add(item: Item): void {
    const { path } = item.span.file;
    if (!this.byPath.get(path)?.push(item)) this.byPath.set(path, [item]);
  }

  in({ path }: SourceFile): readonly Item[] {
    const items = this.byPath.get(path) ?? [];
    if (!this.sorted.has(path)) items.sort((a, b) => a.span.start - b.span.start);
    this.sorted.add(path);
    return items;
  }

  /** Those that start in a span, or at its end. */
  within({ file, start, end }: Span): Item[] {
    const items = this.in(file);
    return items.slice(countBefore(items, start), countBefore(items, end + 1));
  }

  onLine(file: SourceFile, line: number): Item[] {
    return this.within(file.span(file.lineStart(line), file.lineEnd(line)));
  }

  /** Those that a cursor is in or right behind. Where two meet, the one that starts there. */
  at(file: SourceFile, offset: number): Item[] {
    const start = file.lineStart(file.positionAt(offset).line);
    const touched = this.within(file.span(start, offset)).filter(({ span }) => offset <= span.end);
    return touched.filter(({ span }) => span.start === touched.at(-1)?.span.start);
  }

  firstAfter(file: SourceFile, offset: number): Item | undefined {
    const items = this.in(file);
    return items.at(countBefore(items, offset));
  }

  /** The last that starts before an offset and passes the test. */
  lastBefore(file: SourceFile, offset: number, passes: (item: Item) => boolean): Item | undefined {
    const items = this.in(file);
    for (let index = countBefore(items, offset) - 1; index >= 0; index--) if (passes(items[index])) return items[index];
    return undefined;
  }
}

function countBefore(items: readonly { readonly span: Span }[], offset: number): number {
  return partitionPoint(items, ({ span }) => span.start < offset);
}

export const keyOf = ({ file, start }: Span): string => `${start} ${file.path}`;

/** Each place once, in the order given. */
export const distinct = (spans: readonly Span[]): Span[] => [
  ...new Map(spans.map((span) => [keyOf(span), span])).values(),
];
