// Reads an instruction of an `asm { }` block while the operands that are pasted into it are still unknown.
import type { Match, Operand } from "../customasm/matching/matcher";
import type { RuleIndex } from "../customasm/matching/rule-index";
import type { AsmStep, Expression, Range } from "../customasm/syntax/tree";
import type { RuleBook } from "./rule-book";
import type { RuleLocals } from "./symbolic";
import { type Leaf, leavesOf, openVariant, replaceMarks, rowsOf, textOf } from "./variant";

/** Where a leaf whose type is a block stands in a step's text. */
export interface Pasted extends Range {
  readonly slot: number;
}

export interface Step {
  /** With a name for each number that is pasted, and one of its rows for each other operand. */
  readonly text: string;
  readonly pasted: readonly Pasted[];
  readonly matches: readonly Match[];
}

const DEEPEST_EXAMPLE = 8;

export const STAND_IN = /__(leaf|variable)(\d+)/g;

function exampleOf(leaf: Leaf, rules: RuleIndex, depth = 0): string {
  const row = rowsOf(leaf, rules).at(0);
  if (!row || depth > DEEPEST_EXAMPLE) return "0";
  const variant = openVariant(row);
  const leaves = leavesOf(variant);
  return replaceMarks(textOf(variant), (slot) => exampleOf(leaves[slot], rules, depth + 1));
}

export function readStep(
  { fragments }: AsmStep & { kind: "instruction" },
  { pastes }: RuleLocals,
  leaves: readonly Leaf[],
  book: RuleBook,
): Step {
  const marked = fragments.map(({ content, slot }) =>
    slot === undefined ? content : (pastes[slot] ?? `__variable${slot}`),
  );
  const pasted: Pasted[] = [];
  let growth = 0;
  const text = replaceMarks(marked.join("").trim(), (slot, at) => {
    const isRow = leaves[slot].type.kind === "rules";
    const standIn = isRow ? exampleOf(leaves[slot], book.rules) : `__leaf${slot}`;
    if (isRow) pasted.push({ slot, start: at + growth, end: at + growth + standIn.length });
    growth += standIn.length - 1;
    return standIn;
  });
  return { text, pasted, matches: book.match(text) };
}

export const pastedIn = ({ pasted }: Step, { start, end }: Range): Pasted | undefined =>
  pasted.find((each) => each.start < end && start < each.end);

/** The operands that are values, at any depth. */
export const expressionsIn = (operand: Operand): Expression[] =>
  operand.kind === "match" ? operand.operands.flatMap(expressionsIn) : [operand];
