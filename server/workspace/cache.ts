import type { SourceFile } from "../../core/text/source-file";
import type { Inputs, Recorder } from "./recorder";

interface Entry<T> {
  readonly result: T;
  readonly inputs: Inputs;
  /** Whether nothing has happened since its inputs were compared with the files. */
  isChecked: boolean;
}

/** One result for each file, made again only when something that it was made from has changed. */
export class Cache<T> {
  private readonly entries = new Map<string, Entry<T>>();

  constructor(
    private readonly files: Recorder,
    private readonly make: (file: SourceFile) => T,
    /** Is given a result that is about to be replaced. */
    private readonly release?: (result: T) => void,
  ) {}

  get(file: SourceFile): T {
    const known = this.entries.get(file.path);
    if (known && (known.isChecked ||= known.inputs.areCurrent(this.files))) return known.result;
    // The old result goes first, so that two never take up memory together.
    this.entries.delete(file.path);
    if (known) this.release?.(known.result);
    const { result, inputs } = this.files.record(() => this.make(file));
    inputs.texts.set(file.path, file);
    this.entries.set(file.path, { result, inputs, isChecked: true });
    return result;
  }

  /** Some file may have changed. */
  markStale(): void {
    for (const entry of this.entries.values()) entry.isChecked = false;
  }

  /** Returns whether anything was dropped. */
  drop(isUnwanted: (result: T, inputs: Inputs) => boolean): boolean {
    const { size } = this.entries;
    for (const [path, { result, inputs }] of this.entries) if (isUnwanted(result, inputs)) this.entries.delete(path);
    return this.entries.size < size;
  }
}
