// Finds the executable that a source in a compiled language has gone into.
import * as vscode from "vscode";
import { isElf } from "../../core/elf/elf-file";
import { nameOf, stemOf } from "../../core/text/paths";
import type { Host } from "../hosts/host";

export const COMPILED_LANGUAGES = ["c", "cpp", "rust"];

const MOST_CANDIDATES = 50;

async function isBuiltFrom(uri: vscode.Uri, name: string): Promise<boolean> {
  const bytes = await vscode.workspace.fs.readFile(uri).then(undefined, () => undefined);
  return bytes !== undefined && isElf(bytes) && new TextDecoder("latin1").decode(bytes).includes(`${name}\0`);
}

export async function chooseExecutableFor(host: Host, source: vscode.Uri): Promise<vscode.Uri | undefined> {
  const name = nameOf(source.path);
  const candidates = [
    vscode.Uri.joinPath(source, "..", stemOf(source.path)),
    ...(await host.findFiles([".elf", ".out"])),
  ].slice(0, MOST_CANDIDATES);
  const verdicts = await Promise.all(candidates.map((uri) => isBuiltFrom(uri, name)));
  const items = candidates
    .filter((_, index) => verdicts[index])
    .map((uri) => ({ uri, label: vscode.workspace.asRelativePath(uri) }));
  if (items.length === 0)
    void vscode.window.showInformationMessage(
      `No ELF file here was built from ${name}. Compile it with -g, to a file that ends in .elf.`,
    );
  return items.length <= 1
    ? items.at(0)?.uri
    : (await vscode.window.showQuickPick(items, { title: `Debug ${name} in` }))?.uri;
}
