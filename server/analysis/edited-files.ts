import type { Files } from "../../core/text/files";
import { SourceFile, type Span } from "../../core/text/source-file";

export interface Edit {
  readonly span: Span;
  readonly replacement: string;
}

export function byPath(edits: readonly Edit[]): Map<string, Edit[]> {
  const groups = new Map<string, Edit[]>();
  for (const edit of edits) if (!groups.get(edit.span.file.path)?.push(edit)) groups.set(edit.span.file.path, [edit]);
  return groups;
}

function edited(edits: readonly Edit[]): SourceFile {
  const { path, text } = edits[0].span.file;
  let result = "";
  let copied = 0;
  for (const { span, replacement } of edits.toSorted((a, b) => a.span.start - b.span.start)) {
    result += text.slice(copied, span.start) + replacement;
    copied = span.end;
  }
  return new SourceFile(path, result + text.slice(copied));
}

/** The files as they would be after the edits, for trying those out. */
export function filesAfter(files: Files, edits: readonly Edit[]): Files {
  const changed = new Map([...byPath(edits)].map(([path, own]) => [path, edited(own)]));
  return {
    readText(path) {
      const file = changed.get(path) ?? files.readText(path);
      return file && (changed.get(file.path) ?? file);
    },
    identityOf: (path) => files.identityOf?.(path),
    readBytes: (path) => files.readBytes(path),
    list: (folder) => files.list(folder),
  };
}
