// Where a new project goes, and how it is opened. An empty window has to load the folder first, which ends this process.
import * as vscode from "vscode";
import { contributes } from "../../package.json";

const WALKTHROUGH_TRIES = 60;
const WALKTHROUGH_WAIT_MS = 250;

export interface Opening {
  readonly folder: vscode.Uri;
  /** The names of the files to open. The last is the program. */
  readonly files: readonly string[];
  /** The step of the walkthrough to go on with, if its button was pressed. */
  readonly step: string | undefined;
}

export async function chooseParent(openLabel: string): Promise<vscode.Uri | undefined> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length > 1) return (await vscode.window.showWorkspaceFolderPick())?.uri;
  const options = { canSelectFolders: true, canSelectFiles: false, openLabel, title: openLabel };
  return folders[0]?.uri ?? (await vscode.window.showOpenDialog(options))?.[0];
}

const noteOf = ({ globalStorageUri }: vscode.ExtensionContext): vscode.Uri =>
  vscode.Uri.joinPath(globalStorageUri, "opening.json");

export async function openNewFolder(context: vscode.ExtensionContext, opening: Opening): Promise<void> {
  if (vscode.workspace.getWorkspaceFolder(opening.folder)) return show(context, opening);
  // A file, since the editor's own storage may not be written before the window reloads.
  const note = JSON.stringify({ ...opening, folder: opening.folder.toString() });
  await vscode.workspace.fs.writeFile(noteOf(context), new TextEncoder().encode(note));
  await vscode.commands.executeCommand("vscode.openFolder", opening.folder, { forceReuseWindow: true });
}

/** Finishes what `openNewFolder` began before the window loaded this folder. */
export async function resumeOpening(context: vscode.ExtensionContext): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(noteOf(context)).then(undefined, () => undefined);
  if (!bytes) return;
  const note = JSON.parse(new TextDecoder().decode(bytes)) as Omit<Opening, "folder"> & { folder: string };
  const folder = vscode.Uri.parse(note.folder);
  if (!vscode.workspace.getWorkspaceFolder(folder)) return;
  await vscode.workspace.fs.delete(noteOf(context));
  await show(context, { ...note, folder });
}

/** Just after a window has loaded, the editor does not know the walkthrough yet, and would show one of its own instead. */
async function openWalkthrough(extensionId: string, step: string): Promise<void> {
  const category = `${extensionId}#${contributes.walkthroughs[0].id}`;
  // The step is still to be done, and this is the one command that fails for a step which is not known.
  const isKnown = (): Thenable<boolean> =>
    vscode.commands.executeCommand("welcome.markStepIncomplete", `${category}#${step}`).then(
      () => true,
      () => false,
    );
  for (let turn = 0; turn < WALKTHROUGH_TRIES && !(await isKnown()); turn++)
    await new Promise((resolve) => setTimeout(resolve, WALKTHROUGH_WAIT_MS));
  // The editor reopens the walkthrough by itself, but too early, and then keeps to the one that it has got.
  const { tabGroups } = vscode.window;
  const tab = tabGroups.activeTabGroup.activeTab;
  if (tab && tab.input === undefined) await tabGroups.close(tab);
  await vscode.commands.executeCommand("workbench.action.openWalkthrough", { category, step });
  // The command does not wait for its tab, and files that are opened before it would take its column.
  await new Promise((resolve) => setTimeout(resolve, WALKTHROUGH_WAIT_MS));
}

/** The first column has the walkthrough if that goes on, and otherwise the first file. The rest lie beside it. */
async function show({ extension }: vscode.ExtensionContext, { folder, files, step }: Opening): Promise<void> {
  if (step) await openWalkthrough(extension.id, step);
  for (const [index, name] of files.entries()) {
    const viewColumn = step || index > 0 ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
    await vscode.window.showTextDocument(vscode.Uri.joinPath(folder, name), { viewColumn, preview: false });
  }
}
