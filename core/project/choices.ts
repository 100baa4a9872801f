/** What the command line, a launch or the editor adds to what the files say. Paths are absolute. */
export interface Choices {
  /** Wins over everything in the files. An id, or a path from the working folder. */
  readonly cpu?: string;
  /** Counts only if the files name no CPU. */
  readonly setting?: string;
  /** The folder that a path in `setting` counts from, if not the working folder. */
  readonly settingFolder?: string;
  readonly includeFolders?: readonly string[];
  readonly defines?: ReadonlyMap<string, string>;
  /** By default the project's folder, or else that of the first file. */
  readonly workingFolder?: string;
}
