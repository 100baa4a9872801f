// What a dialect's operators compute.
import type { Dialect } from "../../isa/dialect";
import { apply, applyWide } from "../../isa/meaning/arithmetic";
import type { Arithmetic, Comparison } from "../../isa/syntax/tree";

/** A `bigint` only if a number cannot hold it. */
export type Integer = number | bigint;

const COMPARISONS: ReadonlySet<string> = new Set(["==", "!=", "<", "<=", ">", ">="]);

/** In a dialect that computes in a number of bits, a value is read with a sign. */
export function narrowed({ arithmeticBits }: Dialect, value: bigint): Integer {
  const wrapped = arithmeticBits ? BigInt.asIntN(arithmeticBits, value) : value;
  return Number.isSafeInteger(Number(wrapped)) ? Number(wrapped) : wrapped;
}

/** Nothing if the dialect cannot hold the result. */
export function compute(
  dialect: Dialect,
  operator: Arithmetic | Comparison,
  left: Integer,
  right: Integer,
): Integer | undefined {
  const { arithmeticBits, truth } = dialect;
  const factor = COMPARISONS.has(operator) ? truth : 1;
  // In a fixed number of bits, a shift to the right brings in zeros.
  const shiftsSign = operator === ">>" && left < 0 && arithmeticBits !== undefined;
  if (typeof left === "number" && typeof right === "number" && !shiftsSign) {
    const value = apply(operator, left, right) * factor + 0;
    if (Number.isSafeInteger(value) && (arithmeticBits ?? 64) > 53) return value;
  }
  if (arithmeticBits === undefined) return undefined;
  const operand = shiftsSign ? BigInt.asUintN(arithmeticBits, BigInt(left)) : BigInt(left);
  return narrowed(dialect, applyWide(operator, operand, BigInt(right)) * BigInt(factor));
}
