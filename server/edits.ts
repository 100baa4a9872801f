import type { TextEdit, WorkspaceEdit } from "vscode-languageserver";
import { type Edit, byPath } from "./analysis/edited-files";
import { rangeOf } from "./context";
import type { Workspace } from "./workspace/workspace";

export const textEditOf = ({ span, replacement }: Edit): TextEdit => ({ range: rangeOf(span), newText: replacement });

export const workspaceEditOf = ({ documents }: Workspace, edits: readonly Edit[]): WorkspaceEdit => ({
  changes: Object.fromEntries([...byPath(edits)].map(([path, own]) => [documents.uriOf(path), own.map(textEditOf)])),
});
