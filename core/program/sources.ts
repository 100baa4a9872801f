import type { Files } from "../text/files";
import type { SourceFile } from "../text/source-file";
import type { BranchOverride } from "./conditionals";

/** A program to be read. */
export interface Sources {
  /** Read in order, as if one included them all. */
  readonly entries: readonly SourceFile[];
  readonly files: Files;
  readonly includeFolders: readonly string[];
  /** Names given from outside, with their text. */
  readonly defines: ReadonlyMap<string, string>;
  readonly workingFolder: string;
  readonly branchOverride?: BranchOverride;
  /** Whether further versions will follow. Only then is it worth noting what each line has added to the program. */
  readonly isEdited?: boolean;
}
