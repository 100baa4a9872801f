// An editor's side of the protocol, talking to the built command over standard input and output.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  type ClientCapabilities,
  type Diagnostic,
  type LSPAny,
  type Location,
  type Position,
  type Range,
  type ServerCapabilities,
  type TextEdit,
  type WorkspaceEdit,
  createMessageConnection,
} from "vscode-languageserver/node";
import { COMMAND, folderWith } from "./command";
import type { Tree } from "./memory-files";

const CAPABLE: ClientCapabilities = {
  workspace: { configuration: true, workspaceFolders: true, didChangeWatchedFiles: { dynamicRegistration: true } },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: {
      completionItem: { snippetSupport: true, documentationFormat: ["markdown"] },
      completionItemKind: { valueSet: [] },
    },
    publishDiagnostics: { relatedInformation: true, tagSupport: { valueSet: [1] } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true, symbolKind: { valueSet: [] } },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } } },
    rename: { prepareSupport: true },
  },
};

export interface Options {
  readonly capabilities?: ClientCapabilities;
  /** Inside the test's folder. By default that itself. */
  readonly folders?: readonly string[];
  /** The section `wirewrap`, by folder. */
  readonly settings?: Record<string, unknown>;
  readonly initializationOptions?: unknown;
}

/** Files are named from the test's folder, or by a URI. In a place such as `"add r‸1"`, `‸` is the cursor. */
export class Editor {
  capabilities!: ServerCapabilities;
  /** What the server has logged, which is only ever its own faults. */
  readonly log: string[] = [];
  private readonly connection;
  private readonly texts = new Map<string, string>();
  private readonly published = new Map<string, Diagnostic[]>();
  private readonly waiting: (() => void)[] = [];
  private version = 0;

  /** Starts the server, and says nothing to it. */
  constructor(
    readonly folder: string,
    { settings = {} }: Options = {},
  ) {
    const child = spawn(process.execPath, [COMMAND, "lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
    const connection = createMessageConnection(child.stdout, child.stdin);
    this.connection = connection;
    onTestFinished(() => {
      connection.dispose();
      child.kill();
    });
    connection.onRequest("client/registerCapability", () => null);
    connection.onRequest("workspace/configuration", ({ items }: { items: { scopeUri?: string }[] }) =>
      items.map(({ scopeUri }) => (scopeUri && settings[this.nameOf(scopeUri) || "."]) ?? null),
    );
    connection.onNotification("window/logMessage", ({ message }) => void this.log.push(message));
    connection.onNotification(
      "textDocument/publishDiagnostics",
      ({ uri, diagnostics }) => void this.published.set(this.nameOf(uri), diagnostics),
    );
    connection.onNotification("wirewrap/analysed", () => this.waiting.splice(0).forEach((wake) => wake()));
    connection.listen();
  }

  static async start(tree: Tree, options: Options = {}) {
    const editor = new Editor(folderWith(tree), options);
    const { capabilities = CAPABLE, folders = ["."], initializationOptions } = options;
    const workspaceFolders = folders.map((name) => ({ name, uri: editor.uri(name) }));
    const params = { processId: null, rootUri: null, workspaceFolders, capabilities, initializationOptions };
    editor.capabilities = (await editor.request("initialize", params)).capabilities;
    await editor.notify("initialized", {});
    return editor;
  }

  /** Starts, and opens the first file. */
  static async on(tree: Tree, options?: Options) {
    const editor = await Editor.start(tree, options);
    await editor.open(Object.keys(tree)[0]);
    return editor;
  }

  uri = (name: string) => (/^\w\w+:/.test(name) ? name : pathToFileURL(join(this.folder, name)).href);

  nameOf(uri: string) {
    return uri.startsWith("file:") && fileURLToPath(uri).startsWith(this.folder)
      ? relative(this.folder, fileURLToPath(uri))
      : uri;
  }

  text(name: string) {
    return this.texts.get(name) ?? readFileSync(new URL(this.uri(name)), "utf8");
  }

  request(method: string, params: object) {
    return this.connection.sendRequest<LSPAny>(method, params);
  }

  /** Waits until the server has published what follows from the notification. */
  async notify(method: string, params: object) {
    const analysed = new Promise<void>((wake) => this.waiting.push(wake));
    await this.connection.sendNotification(method, params);
    await analysed;
  }

  async open(name: string, text = this.text(name)) {
    this.texts.set(name, text);
    const languageId = name.endsWith(".isa") ? "wirewrap-isa" : "wirewrap-asm";
    await this.notify("textDocument/didOpen", {
      textDocument: { uri: this.uri(name), languageId, version: ++this.version, text },
    });
    return this.problems(name);
  }

  /** Replaces a stretch, by default everything, as an incremental change. */
  async change(name: string, text: string, start = 0, end = this.text(name).length) {
    const range = { start: this.documentOf(name).positionAt(start), end: this.documentOf(name).positionAt(end) };
    this.texts.set(name, this.text(name).slice(0, start) + text + this.text(name).slice(end));
    const textDocument = { uri: this.uri(name), version: ++this.version };
    await this.notify("textDocument/didChange", { textDocument, contentChanges: [{ range, text }] });
    return this.problems(name);
  }

  replace(name: string, old: string, text: string) {
    const start = this.offset(name, old);
    return this.change(name, text, start, start + old.length);
  }

  async close(name: string) {
    this.texts.delete(name);
    await this.notify("textDocument/didClose", { textDocument: { uri: this.uri(name) } });
  }

  diagnostics = (name: string) => this.published.get(name) ?? [];

  /** `error «marked text» first line of the message` */
  problems(name: string) {
    return this.diagnostics(name).map(
      ({ severity = 1, range, message }) =>
        `${["error", "warning", "note", "hint"][severity - 1]} «${this.marked(name, range)}» ${message.split("\n")[0]}`,
    );
  }

  position = (name: string, place: string): Position => this.documentOf(name).positionAt(this.offset(name, place));

  marked = (name: string, range: Range) => this.documentOf(name).getText(range);

  /** `file:line «text»`, with the line from 1. */
  show = ({ uri, range }: Location) =>
    `${this.nameOf(uri)}:${range.start.line + 1} «${this.marked(this.nameOf(uri), range)}»`;

  /** A feature is under `textDocument/`, unless it is the server's own. */
  ask(feature: string, name: string, place?: string, more: object = {}) {
    const position = place === undefined ? undefined : this.position(name, place);
    const method = /^wirewrap\//.test(feature) ? feature : `textDocument/${feature}`;
    return this.request(method, { textDocument: { uri: this.uri(name) }, position, ...more });
  }

  async hover(name: string, place: string): Promise<string> {
    return (await this.ask("hover", name, place))?.contents.value;
  }

  async labels(name: string, place: string): Promise<string[]> {
    return (await this.ask("completion", name, place))?.items.map(({ label }: { label: string }) => label);
  }

  async places(feature: string, name: string, place: string, more?: object): Promise<string[]> {
    return (await this.ask(feature, name, place, more)).map(this.show);
  }

  edited = (name: string, edits: TextEdit[]) => TextDocument.applyEdits(this.documentOf(name), edits);

  /** The new text of each file that an edit changes. */
  outcome({ changes = {} }: WorkspaceEdit) {
    return Object.fromEntries(
      Object.entries(changes).map(([uri, edits]) => [this.nameOf(uri), this.edited(this.nameOf(uri), edits)]),
    );
  }

  private documentOf(name: string) {
    return TextDocument.create(name, "", 0, this.text(name));
  }

  private offset(name: string, place: string) {
    const start = this.text(name).indexOf(place.replace("‸", ""));
    if (start < 0) throw new Error(`${name} has no \`${place}\``);
    return start + Math.max(0, place.indexOf("‸"));
  }
}
