import * as vscode from "vscode";
import { name, publisher } from "../package.json";

export const ASSEMBLY = "wirewrap-asm";
export const DESCRIPTION = "wirewrap-isa";
export const MAPPING = "wirewrap-signals";

interface Language {
  readonly id: string;
  readonly extensions?: readonly string[];
}

/** Those that an extension's manifest declares. */
export const languagesOf = ({ packageJSON }: vscode.Extension<unknown>): Language[] =>
  [packageJSON.contributes?.languages ?? []].flat() as Language[];

/** Not the old side of a diff, say, which has no folder to find its includes in. The bundled CPUs lie in the extension. */
export function schemes(): string[] {
  const folders = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri);
  const extension = vscode.extensions.getExtension(`${publisher}.${name}`)?.extensionUri ?? [];
  return [...new Set(["file", "untitled", ...folders.concat(extension).map(({ scheme }) => scheme)])];
}

export const isOurs = ({ languageId, uri }: vscode.TextDocument): boolean =>
  [ASSEMBLY, DESCRIPTION].includes(languageId) && schemes().includes(uri.scheme);

/** Calls `start` once, when the first source, description or mapping is open. Listing tasks activates the extension sooner. */
export function whenInUse(start: () => void): vscode.Disposable {
  const listener = vscode.workspace.onDidOpenTextDocument((document) => look([document]));
  const look = (documents: readonly vscode.TextDocument[]): void => {
    if (!documents.some((document) => isOurs(document) || document.languageId === MAPPING)) return;
    listener.dispose();
    start();
  };
  look(vscode.workspace.textDocuments);
  return listener;
}
