// The commands that only ask something of the user and pass it on.
import * as vscode from "vscode";
import type { Display } from "../../core/debug/display";
import { resolvePath } from "../../core/text/paths";
import { DEBUG_TYPE } from "../../debug-adapter/extensions";
import { pathOfName } from "../../protocol/uris";
import type { Host } from "../hosts/host";
import { ASSEMBLY } from "../languages";
import { launchNameOf, pathOf, uriOf } from "../places";
import { editorFor } from "../subject";
import { activeSession, request } from "./protocol";

/** What the Variables view gives a command of its context menu. */
export interface VariableContext {
  readonly variable?: { readonly evaluateName?: string };
}

const MACHINE_FILES = { "Saved machine": ["json"] };

export async function debugFromEntry(): Promise<void> {
  const editor = await editorFor(ASSEMBLY);
  if (!editor) return;
  // The debugger opens sources in the column that has the focus.
  await vscode.window.showTextDocument(editor.document, editor.viewColumn);
  const folder = vscode.workspace.getWorkspaceFolder(editor.document.uri);
  await vscode.debug.startDebugging(folder, { type: DEBUG_TYPE, request: "launch", name: "", stopOnEntry: true });
}

export async function whoWrote(context?: VariableContext): Promise<void> {
  const session = activeSession();
  const expression =
    context?.variable?.evaluateName ??
    (await vscode.window.showInputBox({ title: "Who Wrote This?", prompt: "A register, or a place in memory" }));
  if (expression) await request(session, "wirewrap/whoWrote", { expression });
}

/** From the palette, it is for all variables. */
export const showAs = (display: Display, context?: VariableContext): Promise<undefined> =>
  request(activeSession(), "wirewrap/display", { display, expression: context?.variable?.evaluateName });

export async function saveMachine(): Promise<void> {
  const session = activeSession();
  const { text } = await request(session, "wirewrap/save", undefined);
  const uri = await vscode.window.showSaveDialog({ defaultUri: machineFileOf(session), filters: MACHINE_FILES });
  if (uri) await vscode.workspace.fs.writeFile(uri, new TextEncoder().encode(text));
}

export async function restoreMachine(): Promise<void> {
  const session = activeSession();
  const [uri] =
    (await vscode.window.showOpenDialog({ defaultUri: machineFileOf(session), filters: MACHINE_FILES })) ?? [];
  if (!uri) return;
  await request(session, "wirewrap/restore", {
    text: new TextDecoder().decode(await vscode.workspace.fs.readFile(uri)),
  });
}

function machineFileOf({ configuration: { cwd }, workspaceFolder }: vscode.DebugSession): vscode.Uri | undefined {
  const top = workspaceFolder ? pathOf(workspaceFolder.uri) : "/";
  return cwd ? uriOf(resolvePath(top, `${pathOfName(cwd)}/machine.json`)) : undefined;
}

/** A memory file cannot say which CPU it is for, so this asks. The Explorer gives all files that are selected. */
export async function debugMemoryFile(
  host: Host,
  clicked?: vscode.Uri,
  selected?: readonly vscode.Uri[],
): Promise<void> {
  const files = selected ?? (clicked ? [clicked] : await vscode.window.showOpenDialog({ canSelectMany: true }));
  if (!files?.length) return;
  const [bundled, own] = await Promise.all([host.listCpus(), host.findFiles([".isa"])]);
  const choice = await vscode.window.showQuickPick<vscode.QuickPickItem & { cpu?: string }>(
    [
      { label: "As in wirewrap.json or the settings" },
      ...own.map((uri) => ({ label: vscode.workspace.asRelativePath(uri), cpu: launchNameOf(uri) })),
      ...bundled.map(({ id, name }) => ({ label: id, description: name, cpu: id })),
    ],
    { title: "Which CPU is this for?", matchOnDescription: true },
  );
  if (!choice) return;
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(files[0]), {
    type: DEBUG_TYPE,
    request: "launch",
    name: vscode.workspace.asRelativePath(files[0]),
    program: files.map(launchNameOf),
    cpu: choice.cpu,
    stopOnEntry: true,
  });
}
