// A diagnostic as a terminal shows it, and as the problem matcher reads it.
import type { Diagnostic } from "./diagnostic";
import { type Span, placeOf } from "./source-file";

const WIDEST_EXCERPT = 160;

export type Kind = Diagnostic["severity"] | "note" | "help";

export interface Style {
  readonly displayPath: (path: string) => string;
  readonly paint: (kind: Kind, text: string) => string;
}

/** A file's own control codes must not reach the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\t\n]/gu, "\ufffd");

/** The line of a span, and a marker under the span. Tabs are kept, so that the two line up. */
function excerpt({ file, start, end }: Span, kind: Kind, { paint }: Style): string {
  const { line, column } = file.positionAt(start);
  const from = Math.max(0, column - WIDEST_EXCERPT / 2 - WIDEST_EXCERPT / 4);
  const text = printable(file.lineText(line).slice(from, from + WIDEST_EXCERPT));
  const indent = text.slice(0, column - from).replace(/[^\t]/gu, " ");
  const length = Math.max(1, Math.min(end - start, text.length - (column - from)));
  return `${text}\n${indent}${paint(kind, "^".repeat(length))}\n`;
}

export function formatDiagnostic({ severity, span, message, notes = [], help }: Diagnostic, style: Style): string {
  const { displayPath, paint } = style;
  const headline = (at: Span, kind: Kind, text: string): string =>
    `${placeOf(at, displayPath(at.file.path))}: ${paint(kind, `${kind}:`)} ${printable(text)}\n`;
  return [
    headline(span, severity, message),
    span.file.text ? excerpt(span, severity, style) : "",
    ...notes.map((note) => headline(note.span, "note", note.message)),
    help ? `${paint("help", "help:")} ${printable(help)}\n` : "",
  ].join("");
}
