import * as vscode from "vscode";
import type { LanguageServer } from "./language-server";
import { ASSEMBLY } from "./languages";
import { columnBeside, editorFor } from "./subject";

const SCHEME = "wirewrap-listing";

const sourceOf = (listing: vscode.Uri): vscode.Uri => vscode.Uri.parse(listing.query);

/** Read-only documents that follow the edits and the cursor in a program. */
export class Listings implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  private readonly current = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.selectionHighlightBackground"),
  });
  private readonly subscriptions: vscode.Disposable[];

  constructor(private readonly server: LanguageServer) {
    const refresh = (): void => this.editors.forEach(({ document }) => this.changed.fire(document.uri));
    this.subscriptions = [
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      server.onAnalysed(refresh),
      vscode.window.onDidChangeVisibleTextEditors(refresh),
      vscode.window.onDidChangeTextEditorSelection(() => this.follow(vscode.window.activeTextEditor)),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (document.uri.scheme === SCHEME) this.follow(vscode.window.activeTextEditor);
      }),
    ];
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    return (
      (await this.server.ask("wirewrap/listing", sourceOf(uri), {})) ??
      "This file has no CPU, so there is nothing to list."
    );
  }

  async show(): Promise<void> {
    const source = await editorFor(ASSEMBLY);
    if (!source) return;
    const { uri } = source.document;
    const listing = vscode.Uri.from({ scheme: SCHEME, path: `${uri.path}.lst`, query: uri.toString() });
    const document = await vscode.workspace.openTextDocument(listing);
    await vscode.languages.setTextDocumentLanguage(document, SCHEME);
    const editor = await vscode.window.showTextDocument(document, {
      viewColumn: columnBeside(source),
      preserveFocus: true,
    });
    editor.options = { lineNumbers: vscode.TextEditorLineNumbersStyle.Off };
    this.follow(source);
  }

  dispose(): void {
    vscode.Disposable.from(this.changed, this.current, ...this.subscriptions).dispose();
  }

  private get editors(): vscode.TextEditor[] {
    return vscode.window.visibleTextEditors.filter(({ document }) => document.uri.scheme === SCHEME);
  }

  /** A row ends with its line's number and text, below a heading with its file's name. */
  private follow(source: vscode.TextEditor | undefined): void {
    if (source?.document.languageId !== ASSEMBLY) return;
    for (const editor of this.editors) {
      const { lineNumber, text } = source.document.lineAt(source.selection.active.line);
      const heading = `${source.document.uri.path.split("/").at(-1)}:`;
      const ending = ` ${lineNumber + 1}  ${text}`.trimEnd();
      const rows = editor.document.getText().split(/\r?\n/);
      const first = rows.indexOf(heading);
      const row = rows.findIndex((each, index) => index > first && each.endsWith(ending));
      const ranges = row < 0 ? [] : [new vscode.Range(row, 0, row, 0)];
      editor.setDecorations(this.current, ranges);
      for (const range of ranges) editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }
}
