// The manual is docs/, as it lies in the extension.
import contents from "shipped-contents";
import * as vscode from "vscode";

async function choosePage(): Promise<string | undefined> {
  const items = contents.pages.map(({ path, title }) => ({
    path,
    label: title,
    description: path.startsWith("cpus/") ? "bundled CPU" : undefined,
  }));
  const chosen = await vscode.window.showQuickPick(items, { title: "Wirewrap Manual", matchOnDescription: true });
  return chosen?.path;
}

/** `place` is a page, perhaps with a heading: `isa.md#state`. */
export async function openManual(extensionUri: vscode.Uri, place: string | undefined): Promise<void> {
  const [page, fragment = ""] = (place ?? (await choosePage()) ?? "").split("#");
  if (!contents.pages.some(({ path }) => path === page)) return;
  const uri = vscode.Uri.joinPath(extensionUri, "docs", page).with({ fragment });
  await vscode.commands.executeCommand(fragment ? "markdown.showPreviewToSide" : "markdown.showPreview", uri);
}

/** Makes a diagnostic's code a link to its explanation. */
export function linkCode(diagnostic: vscode.Diagnostic): void {
  const value = typeof diagnostic.code === "object" ? diagnostic.code.value : diagnostic.code;
  if (value === undefined) return;
  const query = JSON.stringify([`diagnostics.md#${value}`]);
  diagnostic.code = { value, target: vscode.Uri.from({ scheme: "command", path: "wirewrap.openManual", query }) };
}
