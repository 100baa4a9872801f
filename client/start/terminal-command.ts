// Puts `wirewrap` on the path of the editor's terminals. It runs on the editor's own Node, so nothing need be installed.
import { mkdir, rename, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import * as vscode from "vscode";

const SETTING = "wirewrap.terminal.addCommand";

const forShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
const forBatch = (text: string): string => `"${text.replaceAll("%", "%%")}"`;

/** Windows gets both, since Git Bash runs there too. */
function scriptsFor(words: readonly string[]): Map<string, string> {
  const shell = `#!/bin/sh\nELECTRON_RUN_AS_NODE=1 exec ${words.map(forShell).join(" ")} "$@"\n`;
  const batch = `@echo off\r\nsetlocal\r\nset ELECTRON_RUN_AS_NODE=1\r\n${words.map(forBatch).join(" ")} %*\r\n`;
  const scripts = new Map([["wirewrap", shell]]);
  if (process.platform === "win32") scripts.set("wirewrap.cmd", batch);
  return scripts;
}

async function update(context: vscode.ExtensionContext): Promise<void> {
  const variables = context.environmentVariableCollection;
  if (!vscode.workspace.getConfiguration().get<boolean>(SETTING)) return variables.clear();
  const folder = join(context.globalStorageUri.fsPath, "bin");
  await mkdir(folder, { recursive: true });
  for (const [name, text] of scriptsFor([process.execPath, context.asAbsolutePath("dist/wirewrap.js")])) {
    // Another window's terminal may be running the script.
    const draft = join(folder, `${name}.${process.pid}`);
    await writeFile(draft, text, { mode: 0o755 });
    await rename(draft, join(folder, name));
  }
  variables.description = "Adds the `wirewrap` command";
  // At the end, so that one which the user has installed wins. A login shell sets the path anew after it has started.
  variables.append("PATH", delimiter + folder, { applyAtProcessCreation: true, applyAtShellIntegration: true });
}

export function offerCommandInTerminals(context: vscode.ExtensionContext): vscode.Disposable {
  const apply = (): void =>
    void update(context).catch((error: unknown) => console.warn(`Terminals lack \`wirewrap\`: ${String(error)}`));
  apply();
  return vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SETTING) && apply());
}
