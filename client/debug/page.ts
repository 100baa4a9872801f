import * as vscode from "vscode";
import { openPage } from "../views/page";

/** A webview whose script and style are bundled from `pages/`. The script builds all that it shows. */
export function openDebugPage(
  { extensionUri }: vscode.ExtensionContext,
  name: "machine" | "memory",
  title: string,
  preserveFocus: boolean,
): vscode.WebviewPanel {
  const folder = vscode.Uri.joinPath(extensionUri, "dist", "pages");
  return openPage({ viewType: `wirewrap.${name}`, title, folder, name }, panelColumn(), preserveFocus);
}

/** The panels share a column of their own, which the manifest locks, so that they and the sources never cover each other. */
function panelColumn(): vscode.ViewColumn {
  const groups = vscode.window.tabGroups.all;
  const isPanel = ({ input }: vscode.Tab): boolean =>
    input instanceof vscode.TabInputWebview && /wirewrap\.(machine|memory)$/.test(input.viewType);
  const own = groups.find(({ tabs }, index) => index > 0 && tabs.every(isPanel));
  return own?.viewColumn ?? groups.length + 1;
}
