import * as vscode from "vscode";
import type { CpuChoice } from "../server/extensions";
import type { LanguageServer } from "./language-server";
import { ASSEMBLY } from "./languages";
import { editorFor } from "./subject";

const HEADINGS: Record<CpuChoice["group"], string> = {
  fitting: "fits this text",
  own: "in this workspace",
  bundled: "bundled",
};

const PLACES = [
  { place: "marker", label: "This program", description: "in a comment at its top" },
  { place: "project", label: "The whole project", description: "in wirewrap.json" },
] as const;

type Item = vscode.QuickPickItem & { readonly cpu?: string };

export async function chooseCpu(server: LanguageServer): Promise<void> {
  const uri = (await editorFor(ASSEMBLY))?.document.uri;
  const choices = uri && (await server.ask("wirewrap/cpus", uri, {}));
  if (!uri || !choices) return;
  const items = choices.flatMap(({ cpu, label, name, group }, index): Item[] => {
    const item = { cpu, label, description: name };
    if (group === choices[index - 1]?.group) return [item];
    return [{ label: HEADINGS[group], kind: vscode.QuickPickItemKind.Separator }, item];
  });
  const chosen = await vscode.window.showQuickPick(items, {
    placeHolder: "The CPU that this is for",
    matchOnDescription: true,
  });
  if (!chosen?.cpu) return;
  const where =
    uri.scheme !== "untitled"
      ? await vscode.window.showQuickPick(PLACES, { placeHolder: `Use ${chosen.label} for` })
      : PLACES[0];
  const answer = where && (await server.ask("wirewrap/chooseCpu", uri, { cpu: chosen.cpu, place: where.place }));
  if (!answer) return;

  const project = answer.projectUri && vscode.Uri.parse(answer.projectUri);
  if (project) {
    const creation = new vscode.WorkspaceEdit();
    creation.createFile(project, { ignoreIfExists: true });
    await vscode.workspace.applyEdit(creation);
  }
  await vscode.workspace.applyEdit(await server.converter.asWorkspaceEdit(answer.edit));
  // The command line and the debugger read it from the disk, and nobody has it open to save it.
  if (project) await (await vscode.workspace.openTextDocument(project)).save();
}
