// A way on for a program that does not assemble or run as it was cloned: changes to files, which the user may accept.
import { applyEdits, modify, parse } from "jsonc-parser";
import type { Files } from "../../text/files";
import { folderOf, relativePath, resolvePath } from "../../text/paths";
import { SourceFile } from "../../text/source-file";

/** It holds no offsets, so it stays good while the files are edited. Paths are absolute. */
export type Change =
  /** Adds a path to a list in the project file. */
  | { readonly kind: "list"; readonly key: "include" | "load"; readonly path: string }
  | { readonly kind: "path"; readonly key: "cpu" | "rules"; readonly path: string }
  | { readonly kind: "value"; readonly key: "start" | "boot"; readonly value: string | boolean }
  | { readonly kind: "line"; readonly path: string; readonly before: string; readonly after: string }
  | { readonly kind: "file"; readonly path: string; readonly text: string };

export interface Step {
  /** For a button. */
  readonly title: string;
  /** What is wrong, and how to mend it by hand. */
  readonly advice: string;
  /** The code and the subject of the diagnostic that it answers. */
  readonly answers: {
    readonly code: "missing-file" | "missing-rules" | "no-meanings" | "empty-memory";
    readonly subject?: string;
  };
  readonly changes: readonly Change[];
}

export interface Remedy {
  /** The project file, which may not exist yet. */
  readonly projectPath: string;
  /** Each may be needed only because of those before it. */
  readonly steps: readonly Step[];
}

export interface NewText {
  readonly path: string;
  readonly text: string;
}

export const titleOf = ({ steps }: Remedy): string =>
  steps.map(({ title }, index) => (index === 0 ? title : title[0].toLowerCase() + title.slice(1))).join(", and ");

/** Comments and the layout of the rest stay. */
export function withSetting(projectText: string, key: string, value: unknown): string {
  const text = projectText.trim() ? projectText : "{}\n";
  const formattingOptions = { insertSpaces: true, tabSize: 2 };
  return applyEdits(text, modify(text, [key], value, { formattingOptions }));
}

function changed(text: string, change: Change, projectFolder: string): string {
  switch (change.kind) {
    case "file":
      return change.text;
    case "line": {
      const lines = text.split(/(\r\n?|\n)/);
      return lines.map((line) => (line === change.before ? change.after : line)).join("");
    }
    case "value":
      return withSetting(text, change.key, change.value);
    case "path":
      return withSetting(text, change.key, relativePath(projectFolder, change.path));
    case "list": {
      const listed = [(parse(text) as Record<string, unknown> | undefined)?.[change.key] ?? []].flat();
      const isThere = listed.some((each) => resolvePath(projectFolder, String(each)) === change.path);
      return isThere ? text : withSetting(text, change.key, [...listed, relativePath(projectFolder, change.path)]);
    }
  }
}

/** The whole new text of each file that a remedy changes or makes. */
export function textsAfter(files: Files, { projectPath, steps }: Remedy): NewText[] {
  const texts = new Map<string, string>();
  for (const change of steps.flatMap(({ changes }) => changes)) {
    const path = "key" in change ? projectPath : change.path;
    texts.set(path, changed(texts.get(path) ?? files.readText(path)?.text ?? "", change, folderOf(projectPath)));
  }
  return [...texts].map(([path, text]) => ({ path, text }));
}

/** The files as they would be, for trying a remedy out. */
export function filesAfter(files: Files, remedy: Remedy): Files {
  const texts = new Map(textsAfter(files, remedy).map(({ path, text }) => [path, new SourceFile(path, text)]));
  return {
    readText: (path) => texts.get(path) ?? files.readText(path),
    readBytes: (path) => (texts.has(path) ? new TextEncoder().encode(texts.get(path)?.text) : files.readBytes(path)),
    list: (folder) => files.list(folder),
    identityOf: (path) => files.identityOf?.(path),
  };
}
