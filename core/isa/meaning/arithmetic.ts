// What the operators compute. Numbers are whole and have no width: nothing wraps until it is stored or sliced.
import { powerOfTwo } from "../../text/numbers";
import type { Operator, Value } from "./ir";

/** A shift by more than this is a shift by this. */
const LONGEST_SHIFT = 64;

const LARGEST_EXACT = Number.MAX_SAFE_INTEGER;

const POWERS_OF_TWO = Array.from({ length: 2 * LONGEST_SHIFT + 1 }, (_, exponent) => 2 ** exponent);

export const clampShift = (count: number): number => Math.max(0, Math.min(count, LONGEST_SHIFT));

/** The upper part of a number, for the bit operators, which in JavaScript stop at 32 bits. */
const above32 = (value: number): number => Math.floor(value / 2 ** 32);
const isSmall = (left: number, right: number): boolean => (left | 0) === left && (right | 0) === right;

/** Exact where the operands and the result have at most 53 bits. Adding 0 turns −0 into 0. */
export const OPERATIONS: Record<Operator, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b + 0,
  "/": (a, b) => (b === 0 ? 0 : (a - (a % b)) / b + 0),
  "%": (a, b) => (b === 0 ? a : (a % b) + 0),
  "&": (a, b) => (isSmall(a, b) ? a & b : (above32(a) & above32(b)) * 2 ** 32 + ((a & b) >>> 0)),
  "|": (a, b) => (isSmall(a, b) ? a | b : (above32(a) | above32(b)) * 2 ** 32 + ((a | b) >>> 0)),
  "^": (a, b) => (isSmall(a, b) ? a ^ b : (above32(a) ^ above32(b)) * 2 ** 32 + ((a ^ b) >>> 0)),
  "<<": (a, b) => a * powerOfTwo(clampShift(b)),
  ">>": (a, b) => Math.floor(a / powerOfTwo(clampShift(b))),
  "==": (a, b) => Number(a === b),
  "!=": (a, b) => Number(a !== b),
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
};

export const apply = (operator: Operator, left: number, right: number): number => OPERATIONS[operator](left, right);

/** `width` bits from bit `low`, of the number in two's complement. */
export function extractBits(value: number, low: number, width: number): number {
  if (low + width < 32) return (value >> low) & ((1 << width) - 1);
  const shifted = Math.floor(value / POWERS_OF_TWO[low]);
  return shifted - Math.floor(shifted / POWERS_OF_TWO[width]) * POWERS_OF_TWO[width];
}

export const toSigned = (bits: number, width: number): number => (bits >= 2 ** (width - 1) ? bits - 2 ** width : bits);

export function countOnes(value: number): number {
  let count = 0;
  for (let rest = value; rest > 0; rest = Math.floor(rest / 2)) count += rest % 2;
  return count;
}

/** Whether a value may have more bits than a number holds. */
export const isWide = ({ min, max }: Value): boolean => !(min >= -LARGEST_EXACT && max <= LARGEST_EXACT);

export function applyWide(operator: Operator, left: bigint, right: bigint): bigint {
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return right === 0n ? 0n : left / right;
    case "%":
      return right === 0n ? left : left % right;
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
    case "<<":
      return left << BigInt(clampShift(Number(right)));
    case ">>":
      return left >> BigInt(clampShift(Number(right)));
    default:
      return BigInt(apply(operator, Math.sign(Number(left - right)), 0));
  }
}

/** Works out the source of a `narrow`. `evaluate` does the parts that fit a number. */
export function evaluateWide(value: Value, evaluate: (part: Value) => number): bigint {
  const part = (inner: Value): bigint => (isWide(inner) ? evaluateWide(inner, evaluate) : BigInt(evaluate(inner)));
  if (value.op === "binary") return applyWide(value.operator, part(value.left), part(value.right));
  if (value.op === "extract") return BigInt.asUintN(value.width, part(value.source) >> BigInt(value.low));
  if (value.op === "select") return part(evaluate(value.condition) ? value.yes : value.no);
  return BigInt(evaluate(value));
}
