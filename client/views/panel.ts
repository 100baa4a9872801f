import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";
import type { Requests } from "../../server/extensions";
import type { LanguageServer } from "../language-server";
import { ASSEMBLY, DESCRIPTION, isOurs } from "../languages";
import { columnBeside, columnOf, editorFor } from "../subject";
import { type Html, html } from "./html";
import { openPage } from "./page";

/** Gives the number by which an element's `data-link` opens a place. */
export type Linker = (location: Location) => number;

export interface View<Method extends keyof Requests> {
  readonly title: string;
  readonly method: Method;
  /** Without it, there is no search box. */
  readonly searchHint?: string;
  render(data: Requests[Method]["result"], link: Linker): Html;
}

/** A webview about the CPU of whichever file is being edited. The page itself is media/panel.js and panel.css. */
export class Panel<Method extends "wirewrap/reference" | "wirewrap/opcodes"> implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private subject: vscode.Uri | undefined;
  private links: Location[] = [];
  private shown = "";
  private latest = 0;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: LanguageServer,
    private readonly view: View<Method>,
  ) {}

  async show(): Promise<void> {
    const editor = await editorFor(ASSEMBLY, DESCRIPTION);
    if (!editor) return;
    this.subject = editor.document.uri;
    this.panel?.reveal();
    this.panel ??= this.create(columnBeside(editor));
    void this.update();
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(column: vscode.ViewColumn): vscode.WebviewPanel {
    const { method, title, searchHint } = this.view;
    const search = searchHint
      ? html`<input type="search" placeholder="${searchHint}" aria-label="${searchHint}" />`
      : "";
    const folder = vscode.Uri.joinPath(this.context.extensionUri, "media");
    const panel = openPage(
      {
        viewType: method,
        title,
        folder,
        name: "panel",
        body: html`${search}
          <main></main>`,
      },
      column,
    );
    const subscriptions = vscode.Disposable.from(
      this.server.onAnalysed(() => this.update()),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && isOurs(editor.document)) this.subject = editor.document.uri;
        void this.update();
      }),
      // The page is loaded anew whenever it comes back into sight, and then says so.
      panel.webview.onDidReceiveMessage((message: unknown) => {
        if (typeof message === "number") return this.open(this.links.at(message));
        this.shown = "";
        return this.update();
      }),
    );
    panel.onDidDispose(() => {
      subscriptions.dispose();
      this.panel = undefined;
    });
    return panel;
  }

  private async update(): Promise<void> {
    if (!this.subject || !this.panel?.visible) return;
    const turn = ++this.latest;
    const data = await this.server.ask(this.view.method, this.subject, {});
    if (turn !== this.latest) return;
    const links: Location[] = [];
    this.links = links;
    const { markup } = data
      ? this.view.render(data, (location) => links.push(location) - 1)
      : html`<p>This file has no CPU.</p>`;
    if (markup !== this.shown) void this.panel?.webview.postMessage((this.shown = markup));
  }

  private async open(location: Location | undefined): Promise<void> {
    if (!location) return;
    const { uri, range } = this.server.converter.asLocation(location);
    await vscode.window.showTextDocument(uri, { selection: range, viewColumn: columnOf(uri) ?? vscode.ViewColumn.One });
  }
}
