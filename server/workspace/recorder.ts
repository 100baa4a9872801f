import { readIfPossible } from "../../core/project/includers";
import type { Files } from "../../core/text/files";
import { isInside } from "../../core/text/paths";
import type { SourceFile } from "../../core/text/source-file";

/** What some work has read, or has looked for in vain. Its result holds for as long as these stay the same. */
export class Inputs {
  readonly texts = new Map<string, SourceFile | undefined>();
  readonly binaries = new Set<string>();

  areCurrent(files: Files): boolean {
    for (const [path, file] of this.texts) if (readIfPossible(files, path) !== file) return false;
    return true;
  }

  /** `path` may be a folder. */
  touch(path: string): boolean {
    return [...this.texts.keys(), ...this.binaries].some((input) => isInside(path, input));
  }
}

/** Passes reads on, and notes them. */
export class Recorder implements Files {
  private inputs: Inputs | undefined;

  constructor(private readonly files: Files) {}

  record<T>(work: () => T): { result: T; inputs: Inputs } {
    const inputs = new Inputs();
    this.inputs = inputs;
    try {
      return { result: work(), inputs };
    } finally {
      this.inputs = undefined;
    }
  }

  readText(path: string): SourceFile | undefined {
    let file: SourceFile | undefined;
    try {
      return (file = this.files.readText(path));
    } finally {
      this.inputs?.texts.set(path, file);
    }
  }

  readBytes(path: string): Uint8Array | undefined {
    this.inputs?.binaries.add(path);
    return this.files.readBytes(path);
  }

  list(folder: string): readonly string[] {
    return this.files.list(folder);
  }

  identityOf(path: string): string | undefined {
    return this.files.identityOf?.(path);
  }
}
