import { END, reservedName } from "./characters";
import type { Scanner } from "./scanner";
import type { AsmStep, Expression, Fragment } from "./tree";

/** A scanner within a rule's body, which knows the rule's parameters and, behind them, its variables. */
interface RuleScanner extends Scanner {
  readonly locals: readonly string[];
  readonly parameterCount: number;
}

/** From behind `asm {`. */
export function readAsmBlock(parser: RuleScanner, start: number): Expression | undefined {
  const steps: AsmStep[] = [];
  while (!parser.acceptPastLines("}")) {
    if (parser.peekPastLines() === END) return parser.expected("`}`");
    steps.push(readLabel(parser) ?? readInstruction(parser));
  }
  // In 0.11 a bare parameter gave its value. A block that also pastes it is written for a later version.
  const pasted = new Set(steps.flatMap((step) => ("fragments" in step ? step.fragments : []).map(({ slot }) => slot)));
  const parameters = parser.locals.slice(0, parser.parameterCount).map((name, slot) => [name, slot] as const);
  return {
    kind: "asm",
    start,
    end: parser.at,
    steps,
    bare: new Map(parameters.filter(([, slot]) => !pasted.has(slot))),
  };
}

function readLabel(parser: RuleScanner): AsmStep | undefined {
  const start = parser.at;
  const label = parser.name();
  if (label && parser.accept(":")) {
    const { name, end } = label;
    return name[0] === "$"
      ? { kind: "invalid", start, end, message: reservedName(name) }
      : { kind: "label", start, end, name };
  }
  parser.at = start;
  return undefined;
}

function readInstruction(parser: RuleScanner): AsmStep {
  const start = parser.at;
  const content = parser.instruction();
  const end = start + content.length;
  if (/^#[a-z]/.test(content))
    return { kind: "invalid", start, end, message: "`asm { }` holds only instructions and labels" };
  const fragments: Fragment[] = [];
  let at = start;
  for (const piece of content.split(/("(?:[^"\\]|\\.)*"|\{[^{}]*\}?)/).filter(Boolean)) {
    const name = piece[0] === "{" ? piece.replace(/^\{|\}$/g, "").trim() : undefined;
    const slot = name === undefined ? undefined : parser.locals.indexOf(name);
    if (slot === -1) {
      const message = `\`${piece}\` must name one parameter or variable of the rule`;
      return { kind: "invalid", start: at, end: at + piece.length, message };
    }
    fragments.push({ start: at, content: piece, slot });
    at += piece.length;
  }
  return { kind: "instruction", start, end, fragments };
}
