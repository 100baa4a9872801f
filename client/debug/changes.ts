// Files that are edited while their program is debugged: says so, marks the true line, and applies the changes.
import * as vscode from "vscode";
import { type ChangeReport, type CustomEvents, DEBUG_TYPE } from "../../debug-adapter/extensions";
import { showingFailures } from "../failures";
import { isOurs } from "../languages";
import { launchNameOf, pathOf, uriOf } from "../places";
import { columnOf } from "../subject";
import { plainNotice, restart } from "./offers";
import { activeSession, onEvent, onStop, quietly, request } from "./protocol";

const APPLY = "Apply Changes";
const RESTART = "Restart";
/** The editor shows a stop's own line first, and takes the focus there. */
const AFTER_STOP_MS = 400;
/** On a busy machine it does so later, or again when it shows the fault. */
const KEEPS_FOCUS_MS = 2500;

const setContext = (name: string, value: boolean): void =>
  void vscode.commands.executeCommand("setContext", `wirewrap.${name}`, value);

export class Changes implements vscode.Disposable {
  private readonly mark = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
    after: {
      contentText: "◀ paused here",
      margin: "0 0 0 2ch",
      color: new vscode.ThemeColor("debugIcon.breakpointCurrentStackframeForeground"),
    },
  });
  private readonly subscriptions = vscode.Disposable.from(
    this.mark,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) this.send(document, document.getText());
    }),
    vscode.workspace.onDidCloseTextDocument((document) => this.send(document, undefined)),
    vscode.window.onDidChangeVisibleTextEditors(() => this.decorate()),
    vscode.debug.onDidTerminateDebugSession(() => this.reset()),
    onEvent("wirewrap/launched", (_, { files }) => {
      this.files = files;
      this.reset();
      for (const document of vscode.workspace.textDocuments)
        if (document.isDirty) this.send(document, document.getText());
    }),
    onEvent("wirewrap/changes", (_, report) => this.show(report)),
    onEvent("wirewrap/missingMeaning", (_, missing) => (this.missing = missing)),
    onStop(() => this.atStop()),
  );
  /** Those of the run. */
  private files: readonly string[] = [];
  private marker: ChangeReport["marker"];
  private hasTold = false;
  /** Announced for the stop that is about to come. */
  private missing: CustomEvents["wirewrap/missingMeaning"] | undefined;
  private awaitsMeaning = false;
  private stops = 0;

  async apply(resumes: boolean): Promise<void> {
    const session = activeSession();
    for (const document of vscode.workspace.textDocuments)
      if (document.isDirty && this.concerns(document)) await document.save();
    const { moved } = await request(session, "wirewrap/applyChanges", { resumes });
    if (moved === undefined) return;
    const options = { modal: true, detail: plainNotice(moved) };
    if (await vscode.window.showWarningMessage("The run cannot go on with these changes.", options, RESTART))
      await restart();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private concerns(document: vscode.TextDocument): boolean {
    return this.files.includes(pathOf(document.uri)) || (isOurs(document) && !document.isUntitled);
  }

  private send(document: vscode.TextDocument, text: string | undefined): void {
    const session = vscode.debug.activeDebugSession;
    if (session?.type !== DEBUG_TYPE || !this.concerns(document)) return;
    const edited = request(session, "wirewrap/edited", { path: launchNameOf(document.uri), text });
    quietly(edited.then((report) => this.show(report)));
  }

  private reset(): void {
    this.expectMeaning(false);
    this.show({ files: [] });
  }

  private show({ files, marker }: ChangeReport): void {
    this.marker = marker;
    this.decorate();
    setContext("hasChanges", files.length > 0);
    const isNews = files.length > 0 && !this.hasTold && !this.awaitsMeaning;
    this.hasTold = files.length > 0;
    if (!isNews) return;
    const notice = plainNotice(`the machine still runs ${files.join(", ")} as it was before your edit`);
    void vscode.window.showInformationMessage(notice, APPLY, RESTART).then((choice) => {
      if (choice === APPLY) return showingFailures(() => this.apply(false));
      return choice && restart();
    });
  }

  private decorate(): void {
    const { marker } = this;
    for (const editor of vscode.window.visibleTextEditors) {
      const isHere = marker && pathOf(editor.document.uri) === marker.path;
      editor.setDecorations(this.mark, isHere ? [new vscode.Range(marker.line, 0, marker.line, 0)] : []);
    }
  }

  private atStop(): void {
    const { missing } = this;
    this.stops++;
    this.missing = undefined;
    this.marker = undefined;
    this.decorate();
    this.expectMeaning(missing !== undefined);
    if (missing) setTimeout(() => showingFailures(() => this.askForMeaning(missing)), AFTER_STOP_MS);
  }

  /** While this holds, F5 applies the changes before it continues. */
  private expectMeaning(isExpected: boolean): void {
    this.awaitsMeaning = isExpected;
    setContext("awaitsMeaning", isExpected);
  }

  private async askForMeaning({ path, line, column }: CustomEvents["wirewrap/missingMeaning"]): Promise<void> {
    if (!this.awaitsMeaning) return;
    const uri = uriOf(path);
    const editor = await vscode.window.showTextDocument(uri, {
      viewColumn: columnOf(uri) ?? vscode.ViewColumn.Beside,
      preview: false,
    });
    const { text } = editor.document.lineAt(line);
    // The line may have been edited since the run began.
    const end =
      text.slice(column).trimStart().startsWith("}") || column >= text.length
        ? Math.min(column, text.length)
        : text.search(/\s*\}[^}]*$|$/);
    const separator = /[;{]$/.test(text.slice(0, end)) ? " " : "; ";
    await editor.edit((builder) => builder.insert(new vscode.Position(line, end), separator));
    const cursor = new vscode.Position(line, end + separator.length);
    editor.selection = new vscode.Selection(cursor, cursor);
    editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    this.keepFocusIn(editor);
  }

  private keepFocusIn({ document, viewColumn }: vscode.TextEditor): void {
    const stop = this.stops;
    const takeBack = (): void => {
      const isLost = vscode.window.activeTextEditor?.document !== document;
      if (isLost && this.awaitsMeaning && this.stops === stop)
        void vscode.window.showTextDocument(document, viewColumn);
    };
    const listener = vscode.window.onDidChangeActiveTextEditor(takeBack);
    setTimeout(() => listener.dispose(), KEEPS_FOCUS_MS);
    takeBack();
  }
}
