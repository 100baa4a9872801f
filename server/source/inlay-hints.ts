import type { InlayHint, InlayHintParams } from "vscode-languageserver";
import { cyclesText } from "../analysis/wording";
import type { SourceContext } from "../context";

const MOST_UNITS = 4;

/** At the end of each line that takes up memory: its address, its machine code and its cycles. */
export function inlayHints({ analysis, workspace, file }: SourceContext, { range }: InlayHintParams): InlayHint[] {
  const { code, sites } = analysis;
  const shown = workspace.settingsFor(file.path).inlayHints;
  const hints: InlayHint[] = [];
  for (let line = range.start.line; line <= Math.min(range.end.line, file.lineCount - 1); line++) {
    const statements = sites.onLine(file, line).flatMap(({ statement, isInMacro }) => (isInMacro ? [] : statement));
    if (statements.length === 0) continue;
    const cycles = shown.cycles && code.costOf(statements)?.cycles;
    const bits = [shown.address && code.addressOf(statements[0]), shown.code && code.units(statements, MOST_UNITS)];
    const label = [bits.filter(Boolean).join(": "), cycles && cyclesText(cycles)].filter(Boolean).join(" · ");
    if (label) hints.push({ position: { line, character: file.lineText(line).length }, label, paddingLeft: true });
  }
  return hints;
}
