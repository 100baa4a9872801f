import * as vscode from "vscode";
import { CPU_ID, STARTER_PROGRAM } from "../../core/project/scaffold";
import type { Host } from "../hosts/host";
import { pathOf } from "../places";
import { chooseParent, openNewFolder } from "./new-folder";

/** Does what `wirewrap init` does, and opens the description and its program. The walkthrough gives its next `step`. */
export async function newCpu(context: vscode.ExtensionContext, host: Host, step: string | undefined): Promise<void> {
  const id = await vscode.window.showInputBox({
    title: "New CPU",
    prompt: "Its id, which also names its folder and its .isa file.",
    value: "my-cpu",
    validateInput: (value) =>
      CPU_ID.test(value) ? undefined : "Start with a letter; then use letters, digits, - and _.",
  });
  const parent = id && (await chooseParent("Create the CPU's folder here"));
  if (!parent) return;
  const folder = vscode.Uri.joinPath(parent, id);
  await host.createProject(pathOf(folder));
  await openNewFolder(context, { folder, files: [`${id}.isa`, STARTER_PROGRAM], step });
}
