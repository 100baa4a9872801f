import * as vscode from "vscode";
import type { NewText } from "../core/project/remedies/remedy";
import { uriOf } from "./places";

/** Replaces only what differs, so that the cursor and the breakpoints stay where they are. */
function replaceDifference(edit: vscode.WorkspaceEdit, document: vscode.TextDocument, wanted: string): void {
  const before = document.getText();
  const after = wanted.replace(/\r?\n/g, document.eol === vscode.EndOfLine.CRLF ? "\r\n" : "\n");
  const shortest = Math.min(before.length, after.length);
  let head = 0;
  while (head < shortest && before[head] === after[head]) head++;
  let tail = 0;
  while (tail < shortest - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const range = new vscode.Range(document.positionAt(head), document.positionAt(before.length - tail));
  edit.replace(document.uri, range, after.slice(head, after.length - tail));
}

/** Through the editor, so that Undo takes it back. It saves, since the command line and the debugger read the disk. */
export async function writeTexts(texts: readonly NewText[]): Promise<void> {
  for (const { path, text } of texts) {
    const uri = uriOf(path);
    const creation = new vscode.WorkspaceEdit();
    creation.createFile(uri, { ignoreIfExists: true });
    await vscode.workspace.applyEdit(creation);
    const document = await vscode.workspace.openTextDocument(uri);
    const edit = new vscode.WorkspaceEdit();
    replaceDifference(edit, document, text);
    const isWritten = (await vscode.workspace.applyEdit(edit)) && (!document.isDirty || (await document.save()));
    if (!isWritten) throw new Error(`cannot write ${path}`);
  }
}
