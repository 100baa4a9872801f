import type { Bundle } from "../../core/project/catalog";
import { PROJECT_FILE_NAME } from "../../core/project/project-file";
import { withoutEndMark } from "../../core/text/decode";
import { InputError } from "../../core/text/diagnostic";
import type { Files } from "../../core/text/files";
import { extensionOf, folderOf, isInside, nameOf, resolvePath } from "../../core/text/paths";
import { SourceFile } from "../../core/text/source-file";
import { MAPPING_EXTENSION } from "../../core/waveform/mapping-markers";
import type { Chunks, WaveformOpener } from "../../core/waveform/vcd-reader";
import { hasFolder, isFileUri, pathOfUri, uriOfPath } from "../../protocol/uris";

/** All that the server knows of the machine that it runs on. */
export interface ServerHost {
  readonly files: Files;
  readonly bundle: Bundle;
  readonly openWaveform: WaveformOpener;
  /** Where a path leads once links are followed. Absent if there are no links. */
  readonly realPath?: (path: string) => string;
  /** Present if `files` is a copy of the editor's file system, of whatever scheme, and fills up as it is read. */
  readonly mirror?: {
    /** Does the work again until all that it reads has arrived. */
    complete<T>(work: () => T): Promise<T>;
    forget(path: string, mayHaveComeOrGone: boolean): void;
    /** Is told of files and folders that were taken for absent, and are not. */
    onArrival: (paths: readonly string[]) => void;
  };
}

export interface Document {
  /** As the client spells it. */
  readonly uri: string;
  readonly version: number;
  readonly kind: "source" | "description" | "mapping" | "project";
  readonly file: SourceFile;
  /** That of the file on the disk when the buffer last changed. */
  readonly identity: string | undefined;
}

export function kindOf(path: string, languageId?: string): Document["kind"] {
  if (nameOf(path) === PROJECT_FILE_NAME) return "project";
  if (languageId === "wirewrap-signals" || extensionOf(path) === MAPPING_EXTENSION) return "mapping";
  return languageId === "wirewrap-isa" || extensionOf(path) === ".isa" ? "description" : "source";
}

/** The files as the user sees them: the open buffers over the disk. Only this class knows URIs. */
export class Documents implements Files {
  folders: readonly string[] = [];
  /** If not, nothing outside the workspace's folders is read. */
  isTrusted = true;
  private readonly open = new Map<string, Document>();
  /** By identity, the path that stands for a file which is not open: the first under which it was read. */
  private readonly firstPaths = new Map<string, string>();

  constructor(private readonly host: ServerHost) {}

  get all(): Document[] {
    return [...this.open.values()];
  }

  get(path: string): Document | undefined {
    return this.open.get(path);
  }

  set(uri: string, languageId: string, version: number, text: string): Document {
    const path = this.pathOf(uri);
    const file = new SourceFile(path, withoutEndMark(text), this.open.get(path)?.file.lineage);
    const document = { uri, version, kind: kindOf(path, languageId), file, identity: this.identityOf(path) };
    this.open.set(path, document);
    return document;
  }

  close(path: string): void {
    this.open.delete(path);
  }

  /** A buffer that is no file counts as lying in the first folder, whose includes and project file it so finds. */
  pathOf(uri: string): string {
    if (this.host.mirror ? hasFolder(uri) : isFileUri(uri)) return pathOfUri(uri);
    const known = this.all.find((document) => document.uri === uri);
    return known?.file.path ?? resolvePath(this.folders[0] ?? "/", uri.replace(/[\\/]/g, "∕"));
  }

  uriOf(path: string): string {
    return this.open.get(path)?.uri ?? uriOfPath(path);
  }

  /** The innermost folder of the workspace that holds the path. */
  folderFor(path: string): string | undefined {
    return this.folders.filter((folder) => isInside(folder, path)).sort((a, b) => b.length - a.length)[0];
  }

  readText(path: string): SourceFile | undefined {
    const buffer = this.open.get(path)?.file;
    if (buffer) return buffer;
    // The search for a project file climbs out of the workspace by itself, which is nobody's mistake.
    if (nameOf(path) === PROJECT_FILE_NAME && !this.mayRead(path)) return undefined;
    const usual = nameOf(path) === PROJECT_FILE_NAME ? path : this.usualPathOf(this.allowed(path));
    return this.open.get(usual)?.file ?? this.host.files.readText(usual);
  }

  identityOf(path: string): string | undefined {
    return this.mayRead(path) ? this.host.files.identityOf?.(path) : undefined;
  }

  readBytes(path: string): Uint8Array | undefined {
    return this.host.files.readBytes(this.allowed(path));
  }

  openWaveform(path: string): Chunks {
    return this.host.openWaveform(this.allowed(path));
  }

  list(folder: string): readonly string[] {
    const buffers = [...this.open.keys()].filter((path) => folderOf(path) === folder).map(nameOf);
    const saved = this.mayRead(folder) ? this.host.files.list(folder) : [];
    return [...new Set([...saved, ...buffers])];
  }

  /** Of a file's several paths, that of its buffer if it is open. So its errors and edits all go to one place. */
  private usualPathOf(path: string): string {
    const identity = this.identityOf(path);
    if (identity === undefined) return path;
    // Saving may give a file a new identity, so what was noted is checked before it is believed.
    const isCurrent = (other: string): boolean => other === path || this.identityOf(other) === identity;
    const name = nameOf(path).toLowerCase();
    for (const [other, document] of this.open) {
      const isLikely = document.identity === identity || nameOf(other).toLowerCase() === name;
      if (isLikely && isCurrent(other)) return other;
    }
    // A description's own path says where the files lie that it extends.
    if (kindOf(path) === "description") return path;
    const first = this.firstPaths.get(identity);
    if (first === path) return path;
    if (first !== undefined && isCurrent(first) && this.host.files.list(folderOf(first)).includes(nameOf(first)))
      return first;
    this.firstPaths.set(identity, path);
    return path;
  }

  private allowed(path: string): string {
    if (this.mayRead(path)) return path;
    throw new InputError(`${nameOf(path)} lies outside the workspace; trust the workspace to read it`);
  }

  private mayRead(path: string): boolean {
    if (this.isTrusted) return true;
    const { bundle, realPath = (each) => each } = this.host;
    const real = realPath(path);
    return [bundle.folder, ...this.folders].some(
      (folder) => isInside(folder, path) && isInside(realPath(folder), real),
    );
  }
}
