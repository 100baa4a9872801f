import * as vscode from "vscode";
import { CPU_ID, type Model, STARTER_PROGRAM } from "../../core/project/scaffold";
import type { Host } from "../hosts/host";
import { pathOf } from "../places";
import { chooseParent, openNewFolder } from "./new-folder";

async function chooseStart(host: Host): Promise<{ model?: Model } | undefined> {
  const items = async (): Promise<(vscode.QuickPickItem & { id?: string })[]> => [
    { label: "A small 8-bit CPU", description: "the shortest way to learn the language" },
    { label: "Bundled CPUs", kind: vscode.QuickPickItemKind.Separator },
    ...(await host.listCpus()).map(({ id, name }) => ({ label: id, description: name, id })),
  ];
  const chosen = await vscode.window.showQuickPick(items(), { title: "Start From", matchOnDescription: true });
  if (chosen?.id === undefined) return chosen && {};
  const ways = [
    { label: "Copy it", description: "to change anything in it", way: "copy" },
    { label: "Extend it", description: "to write only what differs", way: "extend" },
  ] as const;
  const picked = await vscode.window.showQuickPick(ways, { title: `Start From ${chosen.id}` });
  return picked && { model: { id: chosen.id, way: picked.way } };
}

/** Does what `wirewrap init` does, and opens the description and its program. The walkthrough gives its next `step`. */
export async function newCpu(context: vscode.ExtensionContext, host: Host, step: string | undefined): Promise<void> {
  const id = await vscode.window.showInputBox({
    title: "New CPU",
    prompt: "Its id, which also names its folder and its .isa file.",
    value: "my-cpu",
    validateInput: (value) =>
      CPU_ID.test(value) ? undefined : "Start with a letter; then use letters, digits, - and _.",
  });
  const start = id ? await chooseStart(host) : undefined;
  const parent = start && (await chooseParent("Create the CPU's folder here"));
  if (!id || !parent) return;
  const folder = vscode.Uri.joinPath(parent, id);
  await host.createProject(pathOf(folder), start.model);
  await openNewFolder(context, { folder, files: [`${id}.isa`, STARTER_PROGRAM], step });
}
