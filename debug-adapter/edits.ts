// A run goes by its files as they were when it started. The client shows them as they are now.
import { readIfPossible } from "../core/project/includers";
import type { Files } from "../core/text/files";
import { LineMap } from "../core/text/line-map";
import type { SourceFile } from "../core/text/source-file";

export class Edits {
  /** What the client has said of files that it has open. It may not have saved them. */
  private readonly buffers = new Map<string, string>();
  /** Filled when first asked for after each stop, since the disk does not tell of changes. */
  private readonly onDisk = new Map<string, string | undefined>();
  private readonly maps = new WeakMap<SourceFile, { readonly text: string; readonly map: LineMap }>();

  constructor(private readonly files: Files) {}

  /** Without a text, the client has closed the file. */
  note(path: string, text: string | undefined): void {
    if (text === undefined) this.buffers.delete(path);
    else this.buffers.set(path, text);
    this.onDisk.delete(path);
  }

  lookAgain(): void {
    this.onDisk.clear();
  }

  textOf(path: string): string | undefined {
    if (!this.buffers.has(path) && !this.onDisk.has(path))
      this.onDisk.set(path, readIfPossible(this.files, path)?.text);
    return this.buffers.get(path) ?? this.onDisk.get(path);
  }

  /** The editor may have changed the kind of line break, and drops a byte order mark. */
  hasChanged(file: SourceFile): boolean {
    const text = this.textOf(file.path);
    const plain = (each: string): string => each.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
    return text !== undefined && text !== file.text && plain(text) !== plain(file.text);
  }

  /** Where a line of the run's file is now; nothing if it is gone. */
  lineNow(file: SourceFile, line: number): number | undefined {
    const text = this.textOf(file.path);
    if (text === undefined || text === file.text) return line;
    if (this.maps.get(file)?.text !== text) this.maps.set(file, { text, map: new LineMap(file.text, text) });
    return this.maps.get(file)?.map.toNew(line);
  }
}
