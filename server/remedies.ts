// Ways on for a program that lacks an include or its rules, as advice and as quick fixes.
import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic as Published,
  type WorkspaceEdit,
} from "vscode-languageserver";
import { Rejection } from "../core/project/rejection";
import { findRemedy, mayLackRules, withAdvice } from "../core/project/remedies/find";
import { wayToMeanings } from "../core/project/remedies/missing-rules";
import { type NewText, type Remedy, textsAfter, titleOf } from "../core/project/remedies/remedy";
import { Search } from "../core/project/remedies/search";
import { type Diagnostic, InputError, isError } from "../core/text/diagnostic";
import { folderOf, isAbsolute, nameOf } from "../core/text/paths";
import { SourceFile } from "../core/text/source-file";
import type { Context } from "./context";
import { textEditOf } from "./edits";
import { type ImportAnswer, WRITE_TEXTS } from "./extensions";
import type { Assembly } from "./workspace/assembly";
import type { Workspace } from "./workspace/workspace";

function searchFor(workspace: Workspace, { root: { path } }: Assembly): Search {
  const top = workspace.documents.folderFor(path) ?? folderOf(path);
  return new Search(workspace.catalog, [path], workspace.choicesFor(path), top);
}

/** A search assembles several times, so it is made once for each kind of trouble, and not for each keystroke. */
export function remedyFor(workspace: Workspace, assembly: Assembly): Remedy | undefined {
  const { root, target, diagnostics } = assembly;
  if (!target || !isAbsolute(root.path)) return undefined;
  const missing = diagnostics.flatMap(({ code, subject }) => (code === "missing-file" && subject) || []);
  const mayNeedRules = (!target.cpu || diagnostics.some(isError)) && mayLackRules(target);
  if (missing.length === 0 && !mayNeedRules) return undefined;
  const key = JSON.stringify([root.path, missing, target.cpu?.id]);
  if (!workspace.remedies.has(key)) workspace.remedies.set(key, findRemedy(searchFor(workspace, assembly), false));
  return workspace.remedies.get(key);
}

export function advised(
  workspace: Workspace,
  assembly: Assembly,
  diagnostics: readonly Diagnostic[],
): readonly Diagnostic[] {
  const remedy = remedyFor(workspace, assembly);
  return remedy ? withAdvice(diagnostics, remedy, assembly.root) : diagnostics;
}

function editOf({ documents }: Workspace, texts: readonly NewText[]): WorkspaceEdit {
  const documentChanges = texts.flatMap(({ path, text }) => {
    const uri = documents.uriOf(path);
    const known = documents.readText(path);
    const file = known ?? new SourceFile(path, "");
    const edits = [textEditOf({ span: file.span(0, file.text.length), replacement: text })];
    const edit = { textDocument: { uri, version: null }, edits };
    return known ? [edit] : [{ kind: "create", uri } as const, edit];
  });
  return { documentChanges };
}

/** `published` are the diagnostics at the cursor. */
export function remedyFixes({ workspace, abilities, file }: Context, published: readonly Published[]): CodeAction[] {
  const diagnostics = published.filter(({ code }) => code === "missing-file" || code === "missing-rules");
  const remedy = diagnostics.length > 0 ? remedyFor(workspace, workspace.assemblyOf(file)) : undefined;
  if (!remedy) return [];
  const title = titleOf(remedy);
  const texts = textsAfter(workspace.documents, remedy);
  const action = { title, kind: CodeActionKind.QuickFix, isPreferred: true, diagnostics };
  if (abilities.writesTexts) return [{ ...action, command: { title, command: WRITE_TEXTS, arguments: [texts] } }];
  return [{ ...action, edit: editOf(workspace, texts) }];
}

export function importRules({ workspace, file }: Context): ImportAnswer {
  const search = searchFor(workspace, workspace.assemblyOf(file));
  try {
    const before = findRemedy(search, false)?.steps ?? [];
    const trial = search.try(before);
    const step = trial && wayToMeanings(search, trial);
    if (!step) return { refusal: `${nameOf(file.path)} has no customasm rules, and none were found for it` };
    const [{ path: description }] = step.changes.flatMap((change) => (change.kind === "path" ? change : []));
    const isNew = step.changes.some(({ kind }) => kind === "file");
    const summary = `${nameOf(description)} ${isNew ? "is written" : "was there already, and is unchanged"}. It is now this project's CPU.`;
    return { description, summary, files: textsAfter(workspace.documents, search.remedyOf([...before, step])) };
  } catch (error) {
    if (error instanceof InputError || error instanceof Rejection) return { refusal: error.message };
    throw error;
  }
}
