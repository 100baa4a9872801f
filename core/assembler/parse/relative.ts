// Finds the instructions, such as most branches, that stay the same when they move together with their label.
import { type Expression, childrenOf } from "../../isa/syntax/tree";
import type { Candidate } from "./candidates";
import { type Operand, isBareName, partsOf } from "./operand";

/** Of an operation, given those of its operands. Only sums and differences of addresses move in step with them. */
function combine(operator: string | undefined, weights: readonly number[]): number {
  if (operator === "+") return weights[0] + weights[1];
  if (operator === "-") return weights[0] - weights[1];
  return weights.every((weight) => weight === 0) ? 0 : NaN;
}

/** By how much a value grows if the label and the instruction both move on by 1. NaN if that depends on where they are. */
function weightOf(operand: Operand): number {
  if (operand.kind === "name" || operand.kind === "here") return 1;
  if (operand.kind === "group") return weightOf(operand.operand);
  if (operand.kind === "formula") return weightOfFormula(operand.formula, operand.named);
  return combine(operand.kind === "binary" ? operand.operator : undefined, partsOf(operand).map(weightOf));
}

function weightOfFormula(formula: Expression, named: ReadonlyMap<string, Operand>): number {
  const operand = formula.kind === "name" ? named.get(formula.text) : undefined;
  if (operand) return weightOf(operand);
  const weights = childrenOf(formula).map((child) => weightOfFormula(child, named));
  return combine(formula.kind === "binary" ? formula.operator : undefined, weights);
}

const NEVER = -1;

/**
 * For candidates whose one name is a label. As long as its address is from 0 up to the result, nothing but the distance to it
 * decides which of them is taken, and what its bits are.
 */
export function relativeLimitOf(candidates: readonly Candidate[]): number {
  return candidates.reduce((least, candidate) => Math.min(least, limitOfCandidate(candidate)), Infinity);
}

function limitOfCandidate({ shape, operands, steps = [] }: Candidate): number {
  if (shape.align > 0) return NEVER;
  let limit = Infinity;
  for (let slot = 0; slot < operands.length; slot++) {
    const { type } = shape.slots[slot];
    if (type.kind !== "number") continue;
    const { anchor, only, raw, min, max, step, offset } = type;
    const isLabel = isBareName(operands[slot]);
    const weight = weightOf(operands[slot]);
    // No label ever fits, wherever it is.
    if (isLabel && only && only !== "labels") return Infinity;
    const isDistance = typeof anchor === "string" && weight === 1 && raw !== "labels" && raw !== "expressions";
    // A pseudo-instruction only passes the address on.
    const isPassedOn = steps.length > 0 && isLabel && !anchor && min <= 0 && step === 1 && offset === 0;
    if (isPassedOn) limit = Math.min(limit, max);
    else if (!isDistance && (anchor || weight !== 0)) return NEVER;
  }
  return shape.hasRequirements ? NEVER : Math.min(limit, ...steps.map(relativeLimitOf));
}
