import * as vscode from "vscode";
import type { LanguageServer } from "./language-server";
import { ASSEMBLY } from "./languages";
import { uriOf } from "./places";
import { columnBeside, columnOf, editorFor } from "./subject";
import { writeTexts } from "./write-texts";

/** Writes a description from the program's customasm rules, makes it the project's CPU, and opens it. */
export async function importRules(server: LanguageServer): Promise<void> {
  const source = await editorFor(ASSEMBLY);
  if (!source) return;
  const answer = await server.ask("wirewrap/importRules", source.document.uri, {});
  if (!answer) throw new Error("the language server gave no answer; its log may say why");
  if ("refusal" in answer) throw new Error(answer.refusal);
  await writeTexts(answer.files);
  const uri = uriOf(answer.description);
  await vscode.window.showTextDocument(uri, { viewColumn: columnOf(uri) ?? columnBeside(source), preview: false });
  void vscode.window.showInformationMessage(
    `${answer.summary} Press F5: it stops at each instruction that needs a meaning.`,
  );
}
