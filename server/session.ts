// Follows what the client has open and what changes around it.
import {
  type Connection,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  FileChangeType,
  type InitializeParams,
  RAL,
  TextDocuments,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { type Abilities, abilitiesOf } from "./abilities";
import { problemsOf } from "./diagnostics";
import type { InitializationOptions } from "./extensions";
import { loadWaveforms } from "./mapping/subject";
import { Publisher } from "./publisher";
import type { ServerHost } from "./workspace/documents";
import { readSettings } from "./workspace/settings";
import { Workspace } from "./workspace/workspace";

/** With no edit for this long, there is time for work that nobody has asked for yet. */
const PAUSE_MS = 300;
/** A message that has arrived is handled within so many turns of the event loop. A timer would wait a millisecond. */
const QUIET_TURNS = 3;

export class Session {
  readonly workspace: Workspace;
  readonly abilities: Abilities;
  /** Nothing is analysed before the settings are in, or a file would first be shown for another CPU. */
  configured: Promise<void> = Promise.resolve();
  private readonly publisher: Publisher;
  private pushedSettings: unknown;
  private isScheduled = false;
  private changeCount = 0;
  private pause: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly host: ServerHost,
    { capabilities, workspaceFolders, rootUri, initializationOptions }: InitializeParams,
  ) {
    const options: InitializationOptions = initializationOptions ?? {};
    this.abilities = abilitiesOf(capabilities ?? {}, options);
    this.workspace = new Workspace(host);
    this.publisher = new Publisher(connection, this.workspace, this.abilities);
    this.pushedSettings = options.settings;
    const { documents } = this.workspace;
    documents.isTrusted = options.isTrusted !== false;
    documents.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).map((uri) =>
      documents.pathOf(uri),
    );
    this.followDocuments();
    connection.onInitialized(() => this.watchSettingsAndFiles());
    if (host.mirror) host.mirror.onArrival = (paths) => this.noteArrival(paths);
  }

  /** A folder that has arrived may hold the program of any file. */
  private noteArrival(paths: readonly string[]): void {
    this.workspace.touch(paths);
    this.workspace.regroup();
    this.schedule();
  }

  private followDocuments(): void {
    const { workspace } = this;
    const buffers = new TextDocuments(TextDocument);
    buffers.onDidChangeContent(({ document }) => {
      this.publisher.noteEdit(
        workspace.update(document.uri, document.languageId, document.version, document.getText()),
      );
      this.schedule();
    });
    buffers.onDidClose(({ document }) => {
      // Not every file system reports that it was saved.
      this.host.mirror?.forget(workspace.documents.pathOf(document.uri), true);
      workspace.close(document.uri);
      this.schedule();
    });
    buffers.listen(this.connection);
  }

  private watchSettingsAndFiles(): void {
    const { connection, workspace, abilities } = this;
    const { documents } = workspace;
    connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const { uri, type } of changes)
        this.host.mirror?.forget(documents.pathOf(uri), type !== FileChangeType.Changed);
      if (workspace.touch(changes.map(({ uri }) => documents.pathOf(uri)))) this.schedule();
    });
    connection.onDidChangeConfiguration(({ settings }) => {
      this.pushedSettings = settings?.wirewrap ?? this.pushedSettings;
      this.configure();
    });
    if (abilities.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const [come, gone] = [added, removed].map((folders) => folders.map(({ uri }) => documents.pathOf(uri)));
        documents.folders = [...documents.folders.filter((folder) => !gone.includes(folder)), ...come];
        this.configure();
      });
    }
    const complain = (error: unknown): void =>
      connection.console.warn(`The editor will not report changes: ${String(error)}`);
    // An include can have any name.
    const watchers = [{ globPattern: "**/*" }];
    if (abilities.watchesFiles)
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(complain);
    if (abilities.watchesConfiguration)
      connection.client.register(DidChangeConfigurationNotification.type, { section: "wirewrap" }).catch(complain);
    this.configure();
  }

  private configure(): void {
    const { connection, workspace, abilities } = this;
    const scopes = [undefined, ...workspace.documents.folders];
    const items = scopes.map((folder) => ({
      section: "wirewrap",
      scopeUri: folder && workspace.documents.uriOf(folder),
    }));
    const asked: Promise<unknown[]> = abilities.configuration
      ? connection.workspace.getConfiguration(items)
      : Promise.resolve([]);
    this.configured = asked
      .catch(() => [])
      .then((sections) => {
        workspace.configure(
          new Map(scopes.map((scope, index) => [scope, readSettings(sections?.[index] ?? this.pushedSettings)])),
        );
        this.schedule();
      });
  }

  private schedule(): void {
    clearTimeout(this.pause);
    this.changeCount++;
    if (this.isScheduled) return;
    this.isScheduled = true;
    void this.awaitLull().then(async () => {
      await this.configured;
      if (this.host.mirror) await this.awaitFiles(this.host.mirror);
      await this.awaitWaveforms();
      this.isScheduled = false;
      this.publisher.publish();
      this.pause = setTimeout(() => this.publisher.catchUp(), PAUSE_MS);
    });
  }

  /** Not a delay: it only lets the edits that have already arrived go first. */
  private async awaitLull(): Promise<void> {
    for (let turns = 0; turns < QUIET_TURNS;) {
      const { changeCount } = this;
      await new Promise((resolve) => RAL().timer.setImmediate(resolve));
      turns = this.changeCount === changeCount ? turns + 1 : 0;
    }
  }

  /** A mapping may come to name another waveform while one is being read. */
  private async awaitWaveforms(): Promise<void> {
    try {
      while (await loadWaveforms(this.workspace));
    } catch (error) {
      this.connection.console.error(`Could not read a waveform: ${String(error)}`);
    }
  }

  /** Or an include would be shown as missing while it is on its way. A fault is left for the publisher to report. */
  private async awaitFiles(mirror: NonNullable<ServerHost["mirror"]>): Promise<void> {
    const { workspace } = this;
    await mirror
      .complete(() => workspace.documents.all.map((each) => problemsOf(workspace, each)))
      .catch(() => undefined);
  }
}
