import type { SourceFile } from "./source-file";

/**
 * All that `core` knows of the outside world. Paths are normalized, as in `paths.ts`.
 * Reading gives nothing if the path does not exist, and throws an `InputError` that says why if it exists but cannot
 * be read: a folder, a device, a file that is too large.
 */
export interface Files {
  /** An unchanged file should give the same object each time. */
  readText(path: string): SourceFile | undefined;
  readBytes(path: string): Uint8Array | undefined;
  /** The names in a folder, with a slash after each folder's; empty if there is no such folder. */
  list(folder: string): readonly string[];
  /**
   * The same for all paths of one file or folder, through links or in another letter case. Nothing if there is no such
   * file. Absent if each file has only one path.
   */
  identityOf?(path: string): string | undefined;
}

export const identityOf = (files: Files, path: string): string => files.identityOf?.(path) ?? path;

export const isSameFile = (files: Files, a: string, b: string): boolean =>
  a === b || identityOf(files, a) === identityOf(files, b);
