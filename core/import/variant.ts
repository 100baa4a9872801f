// A rule with some of its parameters filled in. Where a rule as a whole is no instruction, its variants often are.
import type { RuleIndex } from "../customasm/matching/rule-index";
import type { ParameterType, Rule } from "../customasm/syntax/tree";

export interface Variant {
  readonly rule: Rule;
  /** By parameter: a row of its block, a number, or nothing if it is still open. */
  readonly operands: readonly (Variant | bigint | undefined)[];
}

/** A parameter that is still open, at any depth. Its index among the leaves is its slot in a `Linear`. */
export interface Leaf {
  /** What the description calls it. */
  readonly name: string;
  readonly type: ParameterType;
}

const RESERVED = ["here", "next", "unused", "list", "_"];
const FIRST_MARK = 0xe000;

export const openVariant = (rule: Rule): Variant => ({ rule, operands: rule.parameters.map(() => undefined) });

function rawLeavesOf({ rule, operands }: Variant): Leaf[] {
  return rule.parameters.flatMap(({ name, type }, index) => {
    const operand = operands[index];
    if (operand === undefined) return { name, type };
    const inner = typeof operand === "bigint" ? [] : rawLeavesOf(operand);
    return inner.map((leaf) => ({ ...leaf, name: inner.length === 1 ? name : `${name}_${leaf.name}` }));
  });
}

export function leavesOf(variant: Variant): Leaf[] {
  const taken = new Set(RESERVED);
  return rawLeavesOf(variant).map(({ name, type }, slot) => {
    const usable = /^[a-z]\w*$/i.test(name) && !taken.has(name) ? name : `operand${slot}`;
    taken.add(usable);
    return { name: usable, type };
  });
}

export function fill(variant: Variant, slot: number, operand: Variant | bigint): Variant {
  let next = 0;
  const visit = ({ rule, operands }: Variant): Variant => ({
    rule,
    operands: operands.map((each) => {
      if (each === undefined) return next++ === slot ? operand : undefined;
      return typeof each === "bigint" ? each : visit(each);
    }),
  });
  return visit(variant);
}

export const rowsOf = ({ type }: Pick<Leaf, "type">, { named }: RuleIndex): readonly Rule[] =>
  type.kind === "rules" ? (named.get(type.name)?.rules ?? []) : [];

/** A character that stands for a leaf in a text. */
export const markOf = (slot: number): string => String.fromCharCode(FIRST_MARK + slot);

export const replaceMarks = (text: string, replace: (slot: number, at: number) => string): string =>
  text.replace(/[\ue000-\uf8ff]/g, (mark, at: number) => replace(mark.charCodeAt(0) - FIRST_MARK, at));

/** As a source writes it, with a mark for each leaf. The first leaf has the slot `first`. */
export function textOf({ rule, operands }: Variant, first = 0): string {
  let slot = first;
  const parts = rule.pattern.map((part) => {
    if (part.kind !== "parameter") return part.kind === "space" ? " " : part.character;
    const operand = operands[rule.parameters.indexOf(part)];
    if (operand === undefined) return markOf(slot++);
    if (typeof operand === "bigint") return String(operand);
    const text = textOf(operand, slot);
    slot += rawLeavesOf(operand).length;
    return text;
  });
  return parts.join("");
}
