/** A place in a file, both numbers from 0. Columns count UTF-16 code units, as editors do. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A stretch of a file, as offsets into its text. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** The text of one file at one moment. An edit makes a new object, so caches can key on identity. */
export class SourceFile {
  private starts: Uint32Array | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
    /** Shared by the versions of a file that is being edited. */
    readonly lineage: object = {},
  ) {}

  get lineCount(): number {
    return this.lineStarts.length;
  }

  span(start: number, end: number): Span {
    return { file: this, start, end };
  }

  lineStart(line: number): number {
    return this.lineStarts[line] ?? this.text.length;
  }

  /** The offset of the line's end, before its line break. */
  lineEnd(line: number): number {
    if (line + 1 >= this.lineCount) return this.text.length;
    const next = this.lineStarts[line + 1];
    return this.text[next - 1] === "\n" && this.text[next - 2] === "\r" ? next - 2 : next - 1;
  }

  lineText(line: number): string {
    return this.text.slice(this.lineStart(line), this.lineEnd(line));
  }

  /** Far quicker than asking for each. */
  lineTexts(): string[] {
    return this.text.split(this.text.includes("\r") ? /\r\n?|\n/ : "\n");
  }

  positionAt(offset: number): Position {
    const starts = this.lineStarts;
    let low = 0;
    for (let high = starts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low, column: Math.min(offset, this.lineEnd(low)) - starts[low] };
  }

  offsetAt({ line, column }: Position): number {
    return Math.min(this.lineStart(line) + column, this.lineEnd(line));
  }

  get lineStarts(): Readonly<Uint32Array> {
    return (this.starts ??= findLineStarts(this.text));
  }
}

/** A plain list would take a second to grow for the millions of lines that a memory file can have. */
function findLineStarts(text: string): Uint32Array {
  const breaks = text.includes("\r") ? text.replace(/\r(?!\n)/g, "\n") : text;
  let room = 1 + (text.length >> 4);
  let starts = new Uint32Array(room);
  let count = 1;
  for (let at = 0; (at = breaks.indexOf("\n", at) + 1) > 0;) {
    if (count === room) {
      const full = starts;
      room *= 2;
      starts = new Uint32Array(room);
      starts.set(full);
    }
    starts[count++] = at;
  }
  return starts.subarray(0, count);
}

export const textOf = ({ file, start, end }: Span): string => file.text.slice(start, end);

export const lineOf = ({ file, start }: Span): number => file.positionAt(start).line;

/** From the start of one span to the end of another in the same file. */
export const joinSpans = (first: Span, last: Span): Span => first.file.span(first.start, last.end);

/** Whether a cursor is in the span or right behind it. */
export const touches = (span: Span, path: string, offset: number): boolean =>
  span.start <= offset && offset <= span.end && span.file.path === path;

/** `file:line:column`, counted from 1. */
export function placeOf(span: Span, path: string = span.file.path): string {
  const { line, column } = span.file.positionAt(span.start);
  return `${path}:${line + 1}:${column + 1}`;
}
