import contents from "shipped-contents";
import * as vscode from "vscode";
import { statOf } from "../hosts/workspace-files";
import { pathOf } from "../places";
import { chooseParent, openNewFolder } from "./new-folder";

/** An earlier copy may have been edited, so it is never written over. */
async function unusedFolder(parent: vscode.Uri, name: string): Promise<vscode.Uri> {
  for (let count = 1; ; count++) {
    const folder = vscode.Uri.joinPath(parent, count === 1 ? name : `${name}-${count}`);
    if (!(await statOf(pathOf(folder)))) return folder;
  }
}

/** Copies a bundled sample to a folder of its own, where it can be edited, and opens it. */
export async function openSample(context: vscode.ExtensionContext): Promise<void> {
  const items = contents.samples.map((sample) => ({
    sample,
    label: sample.name,
    description: sample.cpu,
    detail: sample.summary,
  }));
  const options = { title: "Open Sample", matchOnDescription: true, matchOnDetail: true };
  const chosen = await vscode.window.showQuickPick(items, options);
  const parent = chosen && (await chooseParent("Copy the sample here"));
  if (!chosen || !parent) return;
  const { folder: source, program, others } = chosen.sample;
  const folder = await unusedFolder(parent, chosen.label);
  for (const name of [program, ...others]) {
    // Not `copy`, which would keep the mark that makes an installed file read-only.
    const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(context.extensionUri, source, name));
    await vscode.workspace.fs.writeFile(vscode.Uri.joinPath(folder, name), bytes);
  }
  await openNewFolder(context, { folder, files: [program], step: undefined });
}
