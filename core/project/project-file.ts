// `wirewrap.json`. Comments and trailing commas are allowed, and paths count from the file's folder.
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { type Diagnostic, Problem, asWarning, attempt, errorAt, fail } from "../text/diagnostic";
import type { Files } from "../text/files";
import { folderOf, resolvePath } from "../text/paths";
import type { SourceFile, Span } from "../text/source-file";
import { unknownName } from "../text/suggestion";

export const PROJECT_FILE_NAME = "wirewrap.json";

/** A string in the file, with its place. */
export interface Entry {
  readonly text: string;
  readonly span: Span;
}

export interface ProjectFile {
  readonly file: SourceFile;
  readonly folder: string;
  readonly cpu: Entry | undefined;
  /** Paths are resolved. */
  readonly include: readonly Entry[];
  readonly defines: ReadonlyMap<string, string>;
  /** Each program is a list of files. */
  readonly entries: readonly (readonly Entry[])[];
  /** A file of customasm rules, for the programs that include none. */
  readonly rules: Entry | undefined;
  readonly load: readonly Entry[];
  /** Where a run starts: `reset`, `program`, a label or an address. */
  readonly start: Entry | undefined;
  /** Whether the firmware first runs until it waits for a key. */
  readonly boot: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

const KEYS = ["cpu", "include", "defines", "entries", "rules", "load", "start", "boot", "$schema"];
const parsed = new WeakMap<SourceFile, ProjectFile>();

/** The nearest one in `folder` or above it. */
export function findProjectFile(files: Files, folder: string): ProjectFile | undefined {
  const file = files.readText(resolvePath(folder, PROJECT_FILE_NAME));
  if (file) return readProjectFile(file);
  const parent = folderOf(folder);
  return parent === folder || parent.endsWith("..") ? undefined : findProjectFile(files, parent);
}

/** Never fails: what is wrong is reported and left out. */
export function readProjectFile(file: SourceFile): ProjectFile {
  let project = parsed.get(file);
  if (!project) parsed.set(file, (project = parse(file)));
  return project;
}

function parseJson(file: SourceFile, diagnostics: Diagnostic[]): Node | undefined {
  const errors: ParseError[] = [];
  try {
    return parseTree(file.text.replaceAll("\u00a0", " "), errors, {
      allowTrailingComma: true,
      allowEmptyContent: true,
    });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    diagnostics.push(errorAt(file.span(0, 1), "limit", "this file is nested too deeply"));
    return undefined;
  } finally {
    for (const { error, offset, length } of errors.slice(0, 1)) {
      const what = printParseErrorCode(error)
        .replace(/\B[A-Z]/g, " $&")
        .toLowerCase();
      diagnostics.push(errorAt(file.span(offset, offset + length), "syntax", `this is not JSON: ${what}`));
    }
  }
}

function parse(file: SourceFile): ProjectFile {
  const diagnostics: Diagnostic[] = [];
  const folder = folderOf(file.path);
  const spanOf = ({ offset, length }: Node): Span => file.span(offset, offset + length);
  const text = (node: Node): Entry =>
    node.type === "string"
      ? { text: String(node.value), span: spanOf(node) }
      : fail(spanOf(node), "wrong-type", "expected a string");
  const path = (node: Node): Entry => ({ ...text(node), text: resolvePath(folder, text(node).text) });
  const list = <T>(node: Node, item: (node: Node) => T): T[] =>
    (node.type === "array" ? (node.children ?? []) : [node]).flatMap(
      (child) => attempt(diagnostics, () => [item(child)]) ?? [],
    );
  const eachProperty = (node: Node, read: (key: Node, value: Node) => void): void => {
    if (node.type !== "object") fail(spanOf(node), "wrong-type", "expected an object, in `{` and `}`");
    for (const { children: [key, value] = [] } of node.children ?? [])
      if (value) attempt(diagnostics, () => read(key, value));
  };

  const defines = new Map<string, string>();
  const project = {
    file,
    folder,
    cpu: undefined as Entry | undefined,
    include: [] as Entry[],
    entries: [] as Entry[][],
    rules: undefined as Entry | undefined,
    load: [] as Entry[],
    start: undefined as Entry | undefined,
    boot: false,
  };
  const readDefines = (node: Node): void => {
    if (node.type === "array") for (const define of list(node, text)) defines.set(...splitDefine(define.text));
    else {
      eachProperty(node, (key, value) => {
        if (value.children) fail(spanOf(value), "wrong-type", "expected a string or a number");
        if (value.value !== false)
          defines.set(String(key.value), value.value === true || value.value === null ? "" : String(value.value));
      });
    }
  };
  const readProperty = (key: Node, value: Node): void => {
    const name = String(key.value);
    if (name === "cpu") project.cpu = text(value);
    else if (name === "include" || name === "load") project[name] = list(value, path);
    else if (name === "entries")
      project.entries = list(value, (entry) => list(entry, path)).filter(({ length }) => length > 0);
    else if (name === "rules") project.rules = path(value);
    else if (name === "start")
      project.start = value.type === "number" ? { text: String(value.value), span: spanOf(value) } : text(value);
    else if (name === "boot")
      project.boot =
        value.type === "boolean"
          ? value.value === true
          : fail(spanOf(value), "wrong-type", "expected `true` or `false`");
    else if (name === "defines") readDefines(value);
    else if (!KEYS.includes(name)) {
      const inside = file.span(key.offset + 1, key.offset + key.length - 1);
      throw new Problem(asWarning(unknownName(inside, "unknown key", name, KEYS)));
    }
  };
  const root = parseJson(file, diagnostics);
  if (root) attempt(diagnostics, () => eachProperty(root, readProperty));
  return { ...project, defines, diagnostics };
}

/** `NAME=VALUE`, or `NAME` alone, which gives an empty value. */
export function splitDefine(text: string): [name: string, value: string] {
  const equals = text.indexOf("=");
  return equals < 0 ? [text, ""] : [text.slice(0, equals), text.slice(equals + 1)];
}
