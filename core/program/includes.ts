import { LIMITS } from "../limits";
import { type Diagnostic, InputError, attempt, fail, warningAt } from "../text/diagnostic";
import { folderOf, nameOf, resolvePath } from "../text/paths";
import type { SourceFile, Span } from "../text/source-file";
import { didYouMean } from "../text/suggestion";
import type { Include } from "./program";
import type { Sources } from "./sources";

/** Finds the files that a program includes, for every dialect alike. Its methods fail with a `Problem`. */
export class Includes {
  readonly links: Include[] = [];
  private readonly seen = new Map<string, SourceFile>();
  private readonly open: string[] = [];

  constructor(
    private readonly sources: Sources,
    private readonly diagnostics: Diagnostic[],
  ) {}

  get files(): SourceFile[] {
    return [...this.seen.values()];
  }

  hasRead(file: SourceFile): boolean {
    return this.seen.has(file.path);
  }

  /** `span` is the name as written. A `system` name (`<…>`) is not sought beside the including file. */
  findText(name: string, span: Span, system = false): SourceFile {
    return this.find(name, span, system, (path) => this.sources.files.readText(path));
  }

  exists(name: string, span: Span, system: boolean): boolean {
    return attempt([], () => new Includes(this.sources, []).findText(name, span, system)) !== undefined;
  }

  findBytes(name: string, span: Span): Uint8Array {
    return this.find(name, span, false, (path) => this.sources.files.readBytes(path));
  }

  /**
   * Runs `read` with the file open. A file may include itself `reentries` times, for dialects in which a guard
   * can stop that; then it is a circle.
   */
  within(file: SourceFile, span: Span | undefined, read: () => void, reentries = 0): void {
    if (span && this.open.filter((path) => path === file.path).length > reentries) {
      const circle = [...this.open.slice(this.open.lastIndexOf(file.path)), file.path];
      fail(span, "circular-include", `circular include: ${circle.map(nameOf).join(" → ")}`);
    }
    if (span && this.open.length >= LIMITS.includeDepth) {
      fail(span, "limit", `includes are nested more than ${LIMITS.includeDepth} deep`);
    }
    this.seen.set(file.path, file);
    this.open.push(file.path);
    try {
      read();
    } finally {
      this.open.pop();
    }
  }

  private find<T>(name: string, span: Span, system: boolean, read: (path: string) => T | undefined): T {
    const folders = [...(system ? [] : [folderOf(span.file.path)]), ...this.sources.includeFolders];
    const paths = folders.map((folder) => resolvePath(folder, name));
    const load = (path: string | undefined): T | undefined => {
      if (path === undefined) return undefined;
      try {
        const content = read(path);
        if (content) this.links.push({ span, path });
        return content;
      } catch (error) {
        if (error instanceof InputError) fail(span, "unreadable-file", `cannot include \`${name}\`: ${error.message}`);
        throw error;
      }
    };
    for (const path of paths) {
      const content = load(path);
      if (!content) continue;
      if (name.includes("\\")) this.warnOfSpelling(span, "backslashes", name.replaceAll("\\", "/"));
      return content;
    }
    for (const path of paths) {
      const actual = this.inAnyCase(path);
      const content = load(actual);
      if (!content || !actual) continue;
      const depth = name.split(/[\\/]/).filter((part) => !/^\.*$/.test(part)).length;
      const climb = /^(?:\.*[\\/])*/.exec(name)?.[0].replaceAll("\\", "/") ?? "";
      this.warnOfSpelling(span, "another letter case", climb + actual.split("/").slice(-depth).join("/"));
      return content;
    }
    const neighbours = paths.flatMap((path) => this.sources.files.list(folderOf(path)));
    return fail(span, "missing-file", `cannot find \`${name}\`${didYouMean(nameOf(name), neighbours)}`, {
      subject: name,
      help: folders.length ? `looked in ${folders.join(", ")}` : "`<…>` is sought only in include folders; name one",
    });
  }

  /** The path as the disk spells it, if it differs from `path` only in letter case. */
  private inAnyCase(path: string): string | undefined {
    const parent = folderOf(path);
    if (parent === path || nameOf(path) === ".." || path === ".") return undefined;
    const folder = this.sources.files.list(parent).length ? parent : this.inAnyCase(parent);
    if (folder === undefined) return undefined;
    const wanted = nameOf(path).toLowerCase();
    const name = this.sources.files.list(folder).find((entry) => entry.replace(/\/$/, "").toLowerCase() === wanted);
    return name && resolvePath(folder, name);
  }

  private warnOfSpelling(span: Span, what: string, replacement: string): void {
    const fixes = [{ title: `Change to \`${replacement}\``, span, replacement }];
    const message = `this name has ${what}, which not every system accepts; write \`${replacement}\``;
    this.diagnostics.push(warningAt(span, "include-spelling", message, { fixes }));
  }
}
