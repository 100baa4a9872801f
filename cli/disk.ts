import { readFileSync, readdirSync, realpathSync, statSync } from "node:fs";
import { LIMITS } from "../core/limits";
import { decodeSource } from "../core/text/decode";
import { InputError } from "../core/text/diagnostic";
import type { Files } from "../core/text/files";
import { normalizePath } from "../core/text/paths";
import type { SourceFile } from "../core/text/source-file";

export const codeOf = (error: unknown): string => (error instanceof Error && "code" in error ? String(error.code) : "");

const ABSENT = ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ERR_INVALID_ARG_VALUE"];

/** What does not exist leads nowhere else. */
export function realPath(path: string): string {
  try {
    return normalizePath(realpathSync.native(path));
  } catch {
    return path;
  }
}

export function identityOnDisk(path: string): string | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
    // Some file systems give every file the number 0.
    return stats && (stats.ino === 0n ? realPath(path) : `${stats.dev} ${stats.ino}`);
  } catch {
    return undefined;
  }
}

/** The files of this machine. A text is read again only when its size or time has changed. */
export class Disk implements Files {
  private readonly texts = new Map<string, { stamp: string; file: SourceFile }>();

  readText(path: string): SourceFile | undefined {
    const stamp = this.stampOf(path);
    const known = this.texts.get(path);
    if (known && known.stamp === stamp) return known.file;
    this.texts.delete(path);
    const bytes = stamp === undefined ? undefined : this.readBytes(path);
    if (stamp === undefined || !bytes) return undefined;
    const file = decodeSource(path, bytes);
    this.texts.set(path, { stamp, file });
    return file;
  }

  readBytes(path: string): Uint8Array | undefined {
    return this.stampOf(path) === undefined ? undefined : guarded(path, () => readFileSync(path));
  }

  list(folder: string): string[] {
    try {
      const isFolder = (name: string): boolean =>
        statSync(`${folder}/${name}`, { throwIfNoEntry: false })?.isDirectory() ?? false;
      return readdirSync(folder, { withFileTypes: true }).map((entry) =>
        entry.isDirectory() || (entry.isSymbolicLink() && isFolder(entry.name)) ? `${entry.name}/` : entry.name,
      );
    } catch {
      return [];
    }
  }

  identityOf(path: string): string | undefined {
    return identityOnDisk(path);
  }

  /** Refuses what is no plain file before opening it, since opening a pipe would hang. */
  private stampOf(path: string): string | undefined {
    const stats = guarded(path, () => statSync(path, { throwIfNoEntry: false }));
    if (!stats) return undefined;
    if (!stats.isFile())
      throw new InputError(`${path} is ${stats.isDirectory() ? "a folder" : "a device or a pipe"}, not a file`);
    if (stats.size > LIMITS.fileBytes) throw new InputError(`${path} is larger than ${LIMITS.fileBytes / 2 ** 20} MiB`);
    return `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}`;
  }
}

function guarded<T>(path: string, access: () => T): T | undefined {
  try {
    return access();
  } catch (error) {
    if (ABSENT.includes(codeOf(error))) return undefined;
    throw new InputError(`cannot read ${path} (${codeOf(error)})`);
  }
}
