import { Catalog } from "../../core/project/catalog";
import { findIncluders, includedNames, mayBeSource, pathsAround, readIfPossible } from "../../core/project/includers";
import type { Remedy } from "../../core/project/remedies/remedy";
import type { Choices } from "../../core/project/target";
import { isError } from "../../core/text/diagnostic";
import type { SourceFile } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { Description } from "../analysis/description";
import { type Assembly, assembleFrom } from "./assembly";
import { Cache } from "./cache";
import { type Document, Documents, type ServerHost, kindOf } from "./documents";
import { Recorder } from "./recorder";
import { type Settings, readSettings } from "./settings";
import { Waveforms } from "./waveforms";

/** Of the programs that include a file, this many are tried for one without errors. */
const MOST_TRIED = 8;
/** Of the programs that are not open, this many are assembled to search for a symbol. */
const MOST_SEARCHED = 200;

const reads = ({ analysis }: Assembly, path: string): boolean =>
  analysis?.program.files.some((file) => file.path === path) ?? false;

/** Knows which program each file belongs to. Nothing is analysed before it is asked for, or twice for one change. */
export class Workspace {
  readonly documents: Documents;
  readonly catalog: Catalog;
  readonly waveforms: Waveforms;
  /** What `remedyFor` has found. It rests on which files there are, and on what they include. */
  readonly remedies = new Map<string, Remedy | undefined>();
  private readonly assemblies: Cache<Assembly>;
  private readonly descriptions: Cache<Description>;
  /** For each file, the first file of its program. */
  private readonly roots = new Map<string, string>();
  /** By folder; those for other files are under `undefined`. */
  private settings: ReadonlyMap<string | undefined, Settings> = new Map();

  constructor(host: ServerHost) {
    this.documents = new Documents(host);
    this.waveforms = new Waveforms(this.documents);
    const files = new Recorder(this.documents);
    this.catalog = new Catalog(files, host.bundle);
    this.assemblies = new Cache(
      files,
      (root) => assembleFrom(this.catalog, root, this.choicesFor(root.path)),
      ({ analysis }) => analysis?.program.release?.(),
    );
    this.descriptions = new Cache(files, (file) => new Description(this.catalog, file));
  }

  update(uri: string, languageId: string, version: number, text: string): Document {
    const before = this.documents.get(this.documents.pathOf(uri))?.file;
    const document = this.documents.set(uri, languageId, version, text);
    const keepsPrograms =
      before && document.kind !== "project" && includedNames(before).join() === includedNames(document.file).join();
    if (!keepsPrograms) this.forgetGroups();
    this.markStale();
    return document;
  }

  close(uri: string): void {
    this.documents.close(this.documents.pathOf(uri));
    this.forgetGroups();
    this.markStale();
  }

  /** Files or folders have changed on the disk. Returns whether that may matter. */
  touch(paths: readonly string[]): boolean {
    const closed = paths.filter((path) => !this.documents.get(path));
    const mayRegroup = closed.some((path) => mayBeSource(path) || kindOf(path) === "project");
    if (mayRegroup) this.forgetGroups();
    this.waveforms.forget(paths);
    this.markStale();
    const dropped = [this.assemblies, this.descriptions].map((cache) =>
      cache.drop((_, inputs) => closed.some((path) => inputs.touch(path))),
    );
    const looksAround = this.documents.all.some(({ kind }) => kind === "project" || kind === "mapping");
    return mayRegroup || dropped.includes(true) || looksAround;
  }

  configure(settings: ReadonlyMap<string | undefined, Settings>): void {
    this.settings = settings;
    this.regroup();
  }

  /** Seeks the program of every file anew. */
  regroup(): void {
    this.forgetGroups();
    this.assemblies.drop(() => true);
  }

  settingsFor(path: string): Settings {
    return this.settings.get(this.documents.folderFor(path)) ?? this.settings.get(undefined) ?? readSettings(undefined);
  }

  /** Lets go of everything but these. */
  keepOnly(wanted: ReadonlySet<Assembly | Description>): void {
    this.assemblies.drop((each) => !wanted.has(each));
    this.descriptions.drop((each) => !wanted.has(each));
  }

  descriptionOf(file: SourceFile): Description {
    return this.descriptions.get(file);
  }

  /** The program that a file is shown in. The choice stays while one types, whatever errors come and go. */
  assemblyOf(file: SourceFile): Assembly {
    const root = this.roots.get(file.path);
    const rootFile = root === undefined ? undefined : readIfPossible(this.documents, root);
    const known = rootFile && this.assemblies.get(rootFile);
    if (known && (root === file.path || reads(known, file.path))) return known;
    const chosen = this.chooseIncluder(file.path) ?? this.assemblies.get(file);
    this.roots.set(file.path, chosen.root.path);
    return chosen;
  }

  /** Every program that reads a file: a name in it may be used by all of them. */
  analysesReading({ path }: SourceFile): Analysis[] {
    const listed = this.openAssemblies();
    const parts = listed.flatMap(({ target }) => target?.project?.entries.map((entry) => entry.at(-1)?.text) ?? []);
    const roots = [
      ...this.includersOf(path),
      ...parts.flatMap((part) => (part && readIfPossible(this.documents, part)) || []),
    ];
    const all = new Set([...listed, ...roots.map((root) => this.assemblies.get(root))]);
    return [...all].flatMap((assembly) => (reads(assembly, path) && assembly.analysis) || []);
  }

  /** The open programs, and those in the workspace's folders. */
  allAnalyses(): Analysis[] {
    const open = this.openAssemblies();
    const covered = new Set(open.flatMap(({ analysis }) => analysis?.program.files.map(({ path }) => path) ?? []));
    // Files that include others come first, so that those are not taken for programs.
    const sources = this.filesWhere(mayBeSource).sort((a, b) => includedNames(b).length - includedNames(a).length);
    const closed: Assembly[] = [];
    for (const file of sources) {
      if (covered.has(file.path) || closed.length === MOST_SEARCHED) continue;
      closed.push(this.assemblies.get(file));
      for (const { path } of closed.at(-1)?.analysis?.program.files ?? []) covered.add(path);
    }
    return [...new Set([...open, ...closed])].flatMap(({ analysis }) => analysis ?? []);
  }

  allDescriptions(): SourceFile[] {
    const open = this.documents.all.filter(({ kind }) => kind === "description").map(({ file }) => file);
    return [...new Set([...open, ...this.filesWhere((path) => kindOf(path) === "description")])];
  }

  private openAssemblies(): Assembly[] {
    return this.documents.all.filter(({ kind }) => kind === "source").map(({ file }) => this.assemblyOf(file));
  }

  private filesWhere(isWanted: (path: string) => boolean): SourceFile[] {
    const { documents } = this;
    const paths = documents.folders.flatMap((folder) => pathsAround(documents, folder, folder));
    return paths.filter(isWanted).flatMap((path) => readIfPossible(documents, path) ?? []);
  }

  /** A program that is open wins, then one without errors, then the nearest. */
  private chooseIncluder(path: string): Assembly | undefined {
    const includers = this.includersOf(path);
    const open = includers.filter((root) => this.documents.get(root.path));
    let nearest: Assembly | undefined;
    for (const root of [...new Set([...open, ...includers])].slice(0, MOST_TRIED)) {
      const assembly = this.assemblies.get(root);
      if (!reads(assembly, path)) continue;
      if (open.includes(root) || !assembly.diagnostics.some(isError)) return assembly;
      nearest ??= assembly;
    }
    return nearest;
  }

  private includersOf(path: string): SourceFile[] {
    return findIncluders(this.documents, path, this.documents.folderFor(path));
  }

  choicesFor(path: string): Choices {
    return { setting: this.settingsFor(path).cpu, settingFolder: this.documents.folderFor(path) };
  }

  private forgetGroups(): void {
    this.roots.clear();
    this.remedies.clear();
  }

  private markStale(): void {
    this.assemblies.markStale();
    this.descriptions.markStale();
  }
}
