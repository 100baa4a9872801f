import type { Files } from "../core/text/files";
import type { SourceFile } from "../core/text/source-file";

/** Asks the disk about each path only once while a message is handled, since an analysis looks at a file several times. */
export class SteadyDisk implements Files {
  private readonly texts = new Map<string, SourceFile | undefined>();
  private readonly listings = new Map<string, readonly string[]>();
  private readonly identities = new Map<string, string | undefined>();

  constructor(private readonly disk: Required<Files>) {}

  readText(path: string): SourceFile | undefined {
    return this.once(this.texts, path, () => this.disk.readText(path));
  }

  readBytes(path: string): Uint8Array | undefined {
    return this.disk.readBytes(path);
  }

  list(folder: string): readonly string[] {
    return this.once(this.listings, folder, () => this.disk.list(folder));
  }

  identityOf(path: string): string | undefined {
    return this.once(this.identities, path, () => this.disk.identityOf(path));
  }

  private once<T>(known: Map<string, T>, path: string, ask: () => T): T {
    if (known.has(path)) return known.get(path) as T;
    const answer = ask();
    if (known.size === 0) queueMicrotask(() => known.clear());
    known.set(path, answer);
    return answer;
  }
}
