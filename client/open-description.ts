import * as vscode from "vscode";
import type { LanguageServer } from "./language-server";
import { ASSEMBLY } from "./languages";
import { columnBeside, columnOf, editorFor } from "./subject";

/** Opens the `.isa` file of the source's CPU. */
export async function openDescription(server: LanguageServer): Promise<void> {
  const source = await editorFor(ASSEMBLY);
  if (!source) return;
  const status = await server.ask("wirewrap/status", source.document.uri, {});
  if (!status?.cpu) return vscode.commands.executeCommand("wirewrap.chooseCpu");
  const uri = vscode.Uri.parse(status.cpu.uri);
  await vscode.window.showTextDocument(uri, { viewColumn: columnOf(uri) ?? columnBeside(source) });
}
