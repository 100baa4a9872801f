// What an instruction does, as its description says it, for a hover.
import type { Decoded } from "../../core/isa/encoding/decoder";
import type { Shape } from "../../core/isa/encoding/shape";
import type { Pattern } from "../../core/isa/model";
import { type Span, textOf } from "../../core/text/source-file";
import type { Block } from "../markup";

const MOST_LINES = 24;

/** Later lines lose the indentation that the first has in its file. */
function dedented(span: Span): string[] {
  const { file, start } = span;
  const indent = /^\s*/.exec(file.lineText(file.positionAt(start).line))?.[0] ?? "";
  return textOf(span)
    .split(/\r\n?|\n/)
    .map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
}

const statementsOf = ({ body, steps = [], runsSteps }: Pattern): string[] =>
  (runsSteps ? steps : body).filter(({ kind }) => kind !== "cycles").flatMap(({ span }) => dedented(span));

/** For each operand or part of the mnemonic that has a meaning of its own, the row that this instruction has chosen. */
function rowsOf({ pattern, children }: Shape): string[] {
  return children.flatMap((child, index) => {
    if (!child) return [];
    const { result } = child.pattern;
    const lines = [...statementsOf(child.pattern)];
    if (result) lines.push(`is ${textOf(result.span)}`);
    if (lines.length === 0) return rowsOf(child);
    const head = `${pattern.parameters[index].name}: "${child.pattern.text}" {`;
    const block =
      lines.length <= 3 ? [`${head} ${lines.join("; ")} }`] : [head, ...lines.map((line) => `  ${line}`), "}"];
    return [...rowsOf(child), ...block];
  });
}

export function meaningOf({ shape }: Decoded): Block {
  const own = statementsOf(shape.pattern);
  if (own.length === 0) return undefined;
  const lines = [...rowsOf(shape), ...own];
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), "# …"] : lines;
  return { code: shown.join("\n"), language: "wirewrap-isa" };
}
