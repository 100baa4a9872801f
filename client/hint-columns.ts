import * as vscode from "vscode";
import { DEBUG_TYPE } from "../debug-adapter/extensions";

/** By the number of editors side by side. Longer lines stick out instead of pushing every hint out of sight. */
const LONGEST_LINE = [78, 30];
const SEPARATOR = " · ";

const columnCount = (): number => vscode.window.tabGroups.all.length;
const isDebugging = (): boolean => vscode.debug.activeDebugSession?.type === DEBUG_TYPE;

/** Calls `refresh` when the room for hints has changed. No event tells an editor's width, so this goes by their number. */
export function onRoomChange(refresh: () => void): vscode.Disposable {
  const room = (): string => `${columnCount()} ${isDebugging()}`;
  let last = room();
  const look = (): void => {
    if (last !== room()) refresh();
    last = room();
  };
  return vscode.Disposable.from(
    vscode.window.tabGroups.onDidChangeTabGroups(look),
    vscode.debug.onDidChangeActiveDebugSession(look),
  );
}

/** Pads the hints at the ends of lines into columns. That is done here, since only the editor knows the tab size. */
export function alignHints(document: vscode.TextDocument, hints: readonly vscode.InlayHint[]): vscode.InlayHint[] {
  // The debugger's values come behind the hints, and matter more.
  if (isDebugging() && columnCount() > 1) return [];
  const longestLine = isDebugging() ? 0 : (LONGEST_LINE.at(columnCount() - 1) ?? 0);
  const editor = vscode.window.visibleTextEditors.find((each) => each.document === document);
  const tabSize = Number(editor?.options.tabSize) || 4;
  const widthOf = (text: string): number =>
    text.split("\t").reduce((width, part, index) => (index ? width + tabSize - (width % tabSize) : 0) + part.length, 0);
  const rows = hints
    .filter(({ position }) => position.line < document.lineCount)
    .map((hint) => ({
      hint,
      width: widthOf(document.lineAt(hint.position.line).text),
      parts: String(hint.label).split(SEPARATOR),
    }));
  // In steps, so that the column stays where it is during most typing and scrolling.
  const longest = rows.reduce((most, { width }) => (width > longestLine ? most : Math.max(most, width)), 0);
  const column = Math.ceil((longest + 2) / 8) * 8;
  const codeWidth = rows.reduce((most, { parts }) => (parts.length > 1 ? Math.max(most, parts[0].length) : most), 0);
  for (const { hint, width, parts } of rows) {
    const code = parts[0].padEnd(width < column ? codeWidth : 0);
    hint.label = " ".repeat(Math.max(1, column - width)) + (parts.length > 1 ? `${code}  ${parts[1]}` : parts[0]);
  }
  return [...hints];
}
