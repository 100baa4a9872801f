import type { Connection } from "vscode-languageserver";
import type { Diagnostic } from "../core/text/diagnostic";
import type { Abilities } from "./abilities";
import type { Description } from "./analysis/description";
import { problemsOf, publishedOf } from "./diagnostics";
import { ANALYSED } from "./extensions";
import type { Assembly } from "./workspace/assembly";
import type { Document } from "./workspace/documents";
import type { Workspace } from "./workspace/workspace";

/** Keeps the client's diagnostics, and whatever else it shows, up with the files. */
export class Publisher {
  /** What each URI was last sent, if that was anything. */
  private readonly sent = new Map<string, string>();
  /** Documents that were opened or edited are answered even if nothing has changed. */
  private readonly edited = new Set<string>();
  private readonly shown = new WeakMap<Document, WeakRef<Assembly | Description>>();

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly abilities: Abilities,
  ) {}

  noteEdit({ file }: Document): void {
    this.edited.add(file.path);
  }

  /** After an edit. */
  publish(): void {
    this.sendDiagnostics();
    this.refresh();
  }

  /** In a pause after that. */
  catchUp(): void {
    for (const document of this.workspace.documents.all.filter(({ kind }) => kind === "source"))
      this.guarded(document, () => this.workspace.assemblyOf(document.file).analysis?.prepare(document.file));
    this.sendDiagnostics();
  }

  private sendDiagnostics(): void {
    const { workspace, abilities, connection } = this;
    const { documents } = workspace;
    const unsent = new Set(this.sent.keys());
    for (const [path, problems] of this.problemsByPath()) {
      const uri = documents.uriOf(path);
      const diagnostics = problems.map((each) => publishedOf(workspace, abilities, each));
      const text = JSON.stringify(diagnostics);
      if (this.edited.has(path) || text !== (this.sent.get(uri) ?? "[]"))
        void connection.sendDiagnostics({ uri, version: documents.get(path)?.version, diagnostics });
      this.sent.set(uri, text);
      unsent.delete(uri);
    }
    for (const uri of unsent) {
      // The same file may have just been sent under the client's own spelling, which this must not wipe.
      const isRespelled = documents.get(documents.pathOf(uri)) !== undefined;
      if (!isRespelled && this.sent.get(uri) !== "[]") void connection.sendDiagnostics({ uri, diagnostics: [] });
      this.sent.delete(uri);
    }
    this.edited.clear();
  }

  /** An open file is judged in its own program; another in the first that reads it. */
  private problemsByPath(): Map<string, Diagnostic[]> {
    const { documents } = this.workspace;
    const byPath = new Map(documents.all.map(({ file }): [string, Diagnostic[]] => [file.path, []]));
    const judges = new Map(documents.all.map((document) => [document.file.path, document]));
    for (const document of documents.all) {
      for (const problem of this.guarded(document, () => problemsOf(this.workspace, document)) ?? []) {
        const { path } = problem.span.file;
        if (!judges.has(path)) judges.set(path, document);
        if (judges.get(path) === document && !byPath.get(path)?.push(problem)) byPath.set(path, [problem]);
      }
    }
    return byPath;
  }

  /** The client asks again by itself only for the document that was edited. */
  private refresh(): void {
    const { workspace, abilities, connection } = this;
    const current = new Set<Assembly | Description>();
    let isStale = false;
    for (const document of workspace.documents.all) {
      const { kind, file } = document;
      if (kind === "project" || kind === "mapping") continue;
      const result = this.guarded(document, () =>
        kind === "source" ? workspace.assemblyOf(file) : workspace.descriptionOf(file),
      );
      if (!result) continue;
      isStale ||= this.shown.has(document) && this.shown.get(document)?.deref() !== result;
      this.shown.set(document, new WeakRef(result));
      current.add(result);
    }
    workspace.keepOnly(current);
    const ignore = (): void => undefined;
    if (isStale && abilities.refreshesTokens) connection.sendRequest("workspace/semanticTokens/refresh").catch(ignore);
    if (isStale && abilities.refreshesHints) connection.sendRequest("workspace/inlayHint/refresh").catch(ignore);
    void connection.sendNotification(ANALYSED);
  }

  /** A fault of ours in one document must not take the others' diagnostics with it. */
  private guarded<T>({ uri }: Document, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.connection.console.error(
        `Could not analyse ${uri}: ${error instanceof Error ? error.stack : String(error)}`,
      );
      return undefined;
    }
  }
}
