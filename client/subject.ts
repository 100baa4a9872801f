// Finds the file that a command is meant for, wherever the focus is: in a listing, a panel or the walkthrough.
import * as vscode from "vscode";
import { DESCRIPTION, isOurs } from "./languages";

/** The documents that have had the focus, the latest first. */
let recent: vscode.TextDocument[] = [];

export function followFocus(): vscode.Disposable {
  const note = (editor: vscode.TextEditor | undefined): void => {
    if (!editor || !isOurs(editor.document)) return;
    recent = [editor.document, ...recent.filter((each) => each !== editor.document && !each.isClosed)];
  };
  note(vscode.window.activeTextEditor);
  return vscode.window.onDidChangeActiveTextEditor(note);
}

/** A tab that was restored with the window has no document until it is shown. */
async function hiddenEditorFor(
  isWanted: (document: vscode.TextDocument) => boolean,
): Promise<vscode.TextEditor | undefined> {
  const rank = (uri: vscode.Uri): number => {
    const index = recent.findIndex((each) => each.uri.toString() === uri.toString());
    return index < 0 ? recent.length : index;
  };
  const tabs = vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .flatMap(({ input, group }) => (input instanceof vscode.TabInputText ? { uri: input.uri, group } : []))
    .sort((a, b) => rank(a.uri) - rank(b.uri));
  for (const { uri, group } of tabs) {
    const document = await vscode.workspace.openTextDocument(uri).then(undefined, () => undefined);
    if (document && isWanted(document)) return vscode.window.showTextDocument(document, group.viewColumn);
  }
  return undefined;
}

/** The active editor if it has one of these languages; else one in sight; else the tab that was used last. */
export async function findEditor(...languages: readonly string[]): Promise<vscode.TextEditor | undefined> {
  const isWanted = (document: vscode.TextDocument): boolean =>
    isOurs(document) && languages.includes(document.languageId);
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const lastUsed = recent.flatMap((document) => visibleTextEditors.filter((each) => each.document === document));
  const visible = [activeTextEditor, ...lastUsed, ...visibleTextEditors].find(
    (each) => each && isWanted(each.document),
  );
  return visible ?? hiddenEditorFor(isWanted);
}

/** Like `findEditor`, but where there is none, it says so and offers ways to get one. */
export async function editorFor(...languages: readonly string[]): Promise<vscode.TextEditor | undefined> {
  const editor = await findEditor(...languages);
  if (editor) return editor;
  const wanted = languages.includes(DESCRIPTION) ? "an assembly source or a .isa file" : "an assembly source";
  const commands = new Map([
    ["Open Sample", "wirewrap.openSample"],
    ["New CPU", "wirewrap.newCpu"],
  ]);
  void vscode.window.showInformationMessage(`Open ${wanted} first.`, ...commands.keys()).then((choice) => {
    const command = choice && commands.get(choice);
    return command && vscode.commands.executeCommand(command);
  });
  return undefined;
}

/** The column in which a file has a tab, if it has one. */
export const columnOf = (uri: vscode.Uri): vscode.ViewColumn | undefined =>
  vscode.window.tabGroups.all.find(({ tabs }) =>
    tabs.some(({ input }) => input instanceof vscode.TabInputText && input.uri.toString() === uri.toString()),
  )?.viewColumn;

export const columnBeside = ({ viewColumn = vscode.ViewColumn.One }: vscode.TextEditor): vscode.ViewColumn =>
  viewColumn + 1;
