// `core` reads files at once, and an editor's file system answers later. So what has not arrived is taken for absent
// and fetched, and then the work is done again. Only what some work has asked for is ever fetched.
import { decodeSource } from "../core/text/decode";
import { InputError } from "../core/text/diagnostic";
import type { Files } from "../core/text/files";
import { extensionOf, isInside, normalizePath } from "../core/text/paths";
import type { SourceFile } from "../core/text/source-file";
import type { Fetched, Wanted } from "./messages";

/** `docs/editors.md` states this for users. */
const MOST_BYTES = 256 * 2 ** 20;

interface Entry extends Wanted {
  /** Absent until it has arrived. */
  content?: Fetched;
  text?: SourceFile;
}

export class Mirror implements Files {
  onArrival: (paths: readonly string[]) => void = () => undefined;
  private readonly files = new Map<string, Entry>();
  private readonly folders = new Map<string, Entry>();
  private readonly unasked: Entry[] = [];
  private fetching: Promise<void> | undefined;
  /** Counts the times that something which was taken for absent has turned out not to be. */
  private surprises = 0;
  private bytes = 0;

  /** `bundled` has the texts that come with the extension, by their paths. They are all that lies in `bundledFolders`. */
  constructor(
    private readonly fetch: (wanted: readonly Wanted[]) => Promise<readonly Fetched[]>,
    private readonly bundledFolders: readonly string[],
    private readonly bundled: ReadonlyMap<string, string>,
  ) {}

  readText(path: string): SourceFile | undefined {
    const entry = this.entryFor(path, false);
    const bytes = bytesOf(entry);
    return bytes && (entry.text ??= decodeSource(entry.path, bytes));
  }

  readBytes(path: string): Uint8Array | undefined {
    return bytesOf(this.entryFor(path, false));
  }

  list(folder: string): readonly string[] {
    return this.entryFor(folder, true).content?.names ?? [];
  }

  /** Gives or throws what the work does once it has seen every file as it is. The work must change nothing. */
  async complete<T>(work: () => T): Promise<T> {
    for (;;) {
      const { surprises } = this;
      let outcome: { result: T } | { error: unknown };
      try {
        outcome = { result: work() };
      } catch (error) {
        outcome = { error };
      }
      await this.fetching;
      if (surprises !== this.surprises) continue;
      if ("error" in outcome) throw outcome.error;
      return outcome.result;
    }
  }

  /** `path` may be a folder. If it has come or gone, so may the folders that lead to it. */
  forget(path: string, mayHaveComeOrGone: boolean): void {
    if (mayHaveComeOrGone)
      this.drop((entry) => isInside(path, entry.path) || (entry.isFolder && isInside(entry.path, path)));
    else this.drop((entry) => entry.path === path);
  }

  forgetAll(): void {
    this.drop(() => true);
  }

  private drop(isStale: (entry: Entry) => boolean): void {
    for (const entries of [this.files, this.folders]) {
      for (const entry of entries.values()) {
        if (!isStale(entry) || this.isBundled(entry)) continue;
        entries.delete(entry.path);
        this.bytes -= entry.content?.bytes?.length ?? 0;
      }
    }
  }

  private entryFor(given: string, isFolder: boolean): Entry {
    const entries = isFolder ? this.folders : this.files;
    const known = entries.get(given) ?? entries.get(normalizePath(given));
    if (known) return known;
    const entry: Entry = { path: normalizePath(given), isFolder };
    entries.set(entry.path, entry);
    if (this.isBundled(entry)) entry.content = this.fromBundle(entry);
    else {
      this.unasked.push(entry);
      this.fetching ??= this.fetchAll();
    }
    return entry;
  }

  private isBundled({ path }: Wanted): boolean {
    return this.bundledFolders.some((folder) => isInside(folder, path));
  }

  private fromBundle({ path, isFolder }: Wanted): Fetched {
    const text = this.bundled.get(path);
    if (!isFolder) return text === undefined ? {} : { bytes: new TextEncoder().encode(text) };
    const prefix = `${path}/`;
    const inside = [...this.bundled.keys()].filter((each) => each.startsWith(prefix));
    return { names: [...new Set(inside.map((each) => each.slice(prefix.length).replace(/\/.*/, "/")))] };
  }

  private async fetchAll(): Promise<void> {
    // The work that is under way gets to ask for all that it misses.
    await Promise.resolve();
    while (this.unasked.length > 0) {
      const entries = this.unasked.splice(0);
      const fetched = await this.fetch(entries.map(({ path, isFolder }) => ({ path, isFolder })));
      const arrived = entries.filter((entry, index) => this.store(entry, fetched[index])).map(({ path }) => path);
      if (arrived.length === 0) continue;
      // A description may hide a bundled device type. Caches hang on identity, so new texts make all CPUs load again.
      if (arrived.some(isDescription))
        for (const entry of this.files.values()) if (isDescription(entry.path)) entry.text = undefined;
      this.surprises++;
      this.onArrival(arrived);
    }
    this.fetching = undefined;
  }

  /** Returns whether it was wrong to take it for absent. One that has changed on its way must be asked for again. */
  private store(entry: Entry, content: Fetched): boolean {
    if ((entry.isFolder ? this.folders : this.files).get(entry.path) !== entry) return true;
    const size = content.bytes?.length ?? 0;
    if (this.bytes + size > MOST_BYTES)
      entry.content = {
        refusal: `cannot read ${entry.path}: the files add up to more than ${MOST_BYTES / 2 ** 20} MiB`,
      };
    else {
      entry.content = content;
      this.bytes = this.bytes + size;
    }
    return Boolean(content.bytes ?? content.refusal ?? content.names?.length);
  }
}

const isDescription = (path: string): boolean => extensionOf(path) === ".isa";

function bytesOf({ content }: Entry): Uint8Array | undefined {
  if (content?.refusal) throw new InputError(content.refusal);
  return content?.bytes;
}
