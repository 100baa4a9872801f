import { type FoldingRange, FoldingRangeKind } from "vscode-languageserver";
import { lineOf } from "../../core/text/source-file";
import { endOfLabels } from "../analysis/lines";
import { firstWordOf } from "../analysis/vocabulary";
import type { SourceContext } from "../context";
import type { Heading } from "../heading";
import { headings } from "./outline";

const OPENS = /^(if\w*|macro|repeat|foreach|scope|elif|else)$/;
const CLOSES = /^(end(if|macro|repeat|scope)|elif|else)$/;

/** Labels, conditionals, macros, repetitions, scopes, braces and runs of comments. */
export function folding({ analysis, file }: SourceContext): FoldingRange[] {
  const ranges: FoldingRange[] = [];
  const add = (startLine: number | undefined, endLine: number, kind?: FoldingRangeKind): void => {
    if (startLine !== undefined && endLine > startLine) ranges.push({ startLine, endLine, kind });
  };
  const addLabel = ({ extent, children }: Heading): void => {
    add(lineOf(extent), file.positionAt(extent.end).line);
    children.forEach(addLabel);
  };
  headings(analysis, file).forEach(addLabel);

  const blocks: number[] = [];
  const braces: number[] = [];
  let firstComment: number | undefined;
  for (let line = 0; line <= file.lineCount; line++) {
    const text = line < file.lineCount ? file.lineText(line) : "";
    const bare = text && analysis.vocabulary.codeOf(file, line);
    const code = bare.slice(0, analysis.vocabulary.endOfCode(bare));
    if (code.trim() === "" && code !== text) {
      firstComment ??= line;
      continue;
    }
    add(firstComment, line - 1, FoldingRangeKind.Comment);
    firstComment = undefined;
    const word = firstWordOf(code.slice(endOfLabels(analysis, file, line)).trimStart()).toLowerCase();
    // A preprocessor's conditionals are no directives of the dialect, and those with braces fold by them.
    const action =
      analysis.vocabulary.actionOf(word) ?? (analysis.cpu.dialect.preprocessor && word[0] === "#" ? word.slice(1) : "");
    if (CLOSES.test(action)) add(blocks.pop(), line - 1);
    if (OPENS.test(action)) blocks.push(line);
    for (const [mark] of code.matchAll(/"[^"]*"|'.'|[{}]/g)) {
      if (mark === "{") braces.push(line);
      else if (mark === "}") add(braces.pop(), line - 1);
    }
  }
  return ranges;
}
