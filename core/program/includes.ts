import { LIMITS } from "../limits";
import { type Diagnostic, InputError, attempt, fail, warningAt } from "../text/diagnostic";
import { identityOf } from "../text/files";
import { extensionOf, folderOf, nameOf, resolvePath } from "../text/paths";
import type { SourceFile, Span } from "../text/source-file";
import { didYouMean } from "../text/suggestion";
import type { Include } from "./program";
import type { Sources } from "./sources";

/** Finds the files that a program includes, for every dialect alike. Its methods fail with a `Problem`. */
export class Includes {
  readonly links: Include[] = [];
  private readonly seen = new Map<string, SourceFile>();
  /** Each file once, whichever of its paths it is found under. */
  private readonly byIdentity = new Map<string, SourceFile>();
  /** The path under which a file was last found. What it includes is sought from there. */
  private readonly foundAt = new Map<SourceFile, string>();
  private readonly listings = new Map<string, readonly string[]>();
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
    const { content, path } = this.find(name, span, system, (each) => this.sources.files.readText(each));
    const file = this.unique(content);
    this.foundAt.set(file, path);
    this.links.push({ span, path: file.path });
    return file;
  }

  exists(name: string, span: Span, system: boolean): boolean {
    return attempt([], () => this.find(name, span, system, (path) => this.sources.files.readText(path))) !== undefined;
  }

  findBytes(name: string, span: Span): Uint8Array {
    const { content, path } = this.find(name, span, false, (each) => this.sources.files.readBytes(each));
    this.links.push({ span, path });
    return content;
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
    if (!span) this.unique(file);
    this.open.push(file.path);
    try {
      read();
    } finally {
      this.open.pop();
    }
  }

  private unique(file: SourceFile): SourceFile {
    const identity = identityOf(this.sources.files, file.path);
    const first = this.byIdentity.get(identity) ?? file;
    this.byIdentity.set(identity, first);
    return first;
  }

  private list(folder: string): readonly string[] {
    const names = this.listings.get(folder) ?? this.sources.files.list(folder);
    this.listings.set(folder, names);
    return names;
  }

  private find<T>(
    name: string,
    span: Span,
    system: boolean,
    read: (path: string) => T | undefined,
  ): { content: T; path: string } {
    const own = folderOf(this.foundAt.get(span.file) ?? span.file.path);
    const folders = system ? this.sources.includeFolders : [own, ...this.sources.includeFolders];
    const paths = folders.map((folder) => resolvePath(folder, name));
    const depth = name.split(/[\\/]/).filter((part) => !/^\.*$/.test(part)).length;
    const load = (path: string): T | undefined => {
      try {
        return read(path);
      } catch (error) {
        if (error instanceof InputError) fail(span, "unreadable-file", `cannot include \`${name}\`: ${error.message}`);
        throw error;
      }
    };
    // The listing decides, since a disk that ignores letter case would read the file under any spelling.
    for (const path of paths) {
      const content = this.spellingOnDisk(path, depth) === path ? load(path) : undefined;
      if (!content) continue;
      if (name.includes("\\")) this.warnOfSpelling(span, "backslashes", name.replaceAll("\\", "/"));
      return { content, path };
    }
    for (const written of paths) {
      const path = this.spellingOnDisk(written, depth);
      const content = path === written ? undefined : load(path);
      if (!content) continue;
      const climb = /^(?:\.*[\\/])*/.exec(name)?.[0].replaceAll("\\", "/") ?? "";
      this.warnOfSpelling(span, "another letter case", climb + path.split("/").slice(-depth).join("/"));
      return { content, path };
    }
    // A file with another ending is another kind of file, such as a C header that was made from this one.
    const isAlike = (other: string): boolean => extensionOf(name) === "" || extensionOf(other) === extensionOf(name);
    const neighbours = paths.flatMap((path) => this.list(folderOf(path))).filter(isAlike);
    return fail(span, "missing-file", `cannot find \`${name}\`${didYouMean(nameOf(name), neighbours)}`, {
      subject: name,
      help: folders.length ? `looked in ${folders.join(", ")}` : "`<…>` is sought only in include folders; name one",
    });
  }

  /** The path with its last `depth` parts in the letter case that they have on the disk. */
  private spellingOnDisk(path: string, depth: number): string {
    if (depth === 0 || folderOf(path) === path) return path;
    const folder = this.spellingOnDisk(folderOf(path), depth - 1);
    const written = nameOf(path);
    const names = this.list(folder);
    const isExact = names.includes(written) || names.includes(`${written}/`);
    const wanted = written.toLowerCase();
    const found = isExact ? written : names.find((each) => each.replace(/\/$/, "").toLowerCase() === wanted);
    return resolvePath(folder, found ?? written);
  }

  private warnOfSpelling(span: Span, what: string, replacement: string): void {
    const fixes = [{ title: `Change to \`${replacement}\``, span, replacement }];
    const message = `this name has ${what}, which not every system accepts; write \`${replacement}\``;
    this.diagnostics.push(warningAt(span, "include-spelling", message, { fixes }));
  }
}
