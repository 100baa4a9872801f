// Builds values. Each builder works out the result's range, and folds what is already known.
import { powerOfTwo } from "../../text/numbers";
import { apply, clampShift, countOnes, evaluateWide, extractBits, isWide } from "./arithmetic";
import { type Operator, type Value, operandsOf } from "./ir";

export interface Bounds {
  readonly min: number;
  readonly max: number;
}

export const constant = (value: number): Value => ({ op: "constant", value, min: value, max: value });

export const unsignedBounds = (width: number): Bounds => ({ min: 0, max: powerOfTwo(width) - 1 });

export const constantOf = (value: Value): number | undefined => (value.op === "constant" ? value.value : undefined);

function spanning(a: number, b: number, c = a, d = b): Bounds {
  const min = Math.min(a, b, c, d) + 0;
  return Number.isNaN(min) ? { min: -Infinity, max: Infinity } : { min, max: Math.max(a, b, c, d) + 0 };
}

function powerAbove(value: number): number {
  let power = 1;
  while (power <= value && power < Infinity) power *= 2;
  return power;
}

function comparisonBounds(isAlways: boolean, isNever: boolean): Bounds {
  return { min: Number(isAlways), max: Number(!isNever) };
}

export function boundsOf(operator: Operator, a: Bounds, b: Bounds): Bounds {
  const magnitude = Math.max(-a.min, a.max);
  const apart = a.max < b.min || b.max < a.min;
  switch (operator) {
    case "+":
      return spanning(a.min + b.min, a.max + b.max);
    case "-":
      return spanning(a.min - b.max, a.max - b.min);
    case "*":
      return spanning(a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max);
    case "/":
      if (a.min < 0 || b.min < 0) return { min: -magnitude, max: magnitude };
      return { min: 0, max: Math.ceil(a.max / Math.max(1, b.min)) };
    case "%": {
      const most = b.min > 0 ? Math.min(magnitude, b.max - 1) : magnitude;
      return { min: a.min < 0 ? -most : 0, max: most };
    }
    case "<<":
    case ">>": {
      const sign = operator === "<<" ? 1 : -1;
      const first = powerOfTwo(sign * clampShift(b.min));
      const last = powerOfTwo(sign * clampShift(b.max));
      const { floor } = Math;
      return spanning(floor(a.min * first), floor(a.max * first), floor(a.min * last), floor(a.max * last));
    }
    case "&":
    case "|":
    case "^": {
      if (operator === "&" && (a.min >= 0 || b.min >= 0))
        return { min: 0, max: Math.min(a.min >= 0 ? a.max : b.max, b.min >= 0 ? b.max : a.max) };
      const power = powerAbove(Math.max(a.max, b.max, -a.min - 1, -b.min - 1));
      return { min: a.min >= 0 && b.min >= 0 ? 0 : -power, max: power - 1 };
    }
    case "==":
      return comparisonBounds(false, apart);
    case "!=":
      return comparisonBounds(apart, false);
    case "<":
      return comparisonBounds(a.max < b.min, a.min >= b.max);
    case "<=":
      return comparisonBounds(a.max <= b.min, a.min > b.max);
    case ">":
      return boundsOf("<", b, a);
    case ">=":
      return boundsOf("<=", b, a);
  }
}

const isKnown = (value: Value): boolean =>
  value.op === "constant" || (isWide(value) && value.op === "binary" && operandsOf(value).every(isKnown));

/** Marks the place where arithmetic on more than 53 bits comes back to a number. */
function narrowed(value: Value): Value {
  const operands = operandsOf(value);
  if (isWide(value) || !operands.some(isWide)) return value;
  if (operands.every(isKnown)) return constant(Number(evaluateWide(value, ({ min }) => min)));
  return { op: "narrow", source: value, min: value.min, max: value.max };
}

const KEEP_LEFT_OF_ZERO: ReadonlySet<Operator> = new Set(["+", "-", "|", "^", "<<", ">>"] as const);
const KEEP_RIGHT_OF_ZERO: ReadonlySet<Operator> = new Set(["+", "|", "^"] as const);

export function binary(operator: Operator, left: Value, right: Value): Value {
  const a = constantOf(left);
  const b = constantOf(right);
  if (a !== undefined && b !== undefined) {
    const result = apply(operator, a, b);
    if (Number.isSafeInteger(result)) return constant(result);
  }
  if (b === 0 && KEEP_LEFT_OF_ZERO.has(operator)) return left;
  if (a === 0 && KEEP_RIGHT_OF_ZERO.has(operator)) return right;
  if (b === 1 && (operator === "*" || operator === "/")) return left;
  const { min, max } = boundsOf(operator, left, right);
  const value: Value = { op: "binary", operator, left, right, min, max };
  if (isWide(value) || isWide(left) || isWide(right)) return narrowed(value);
  return min === max ? constant(min) : value;
}

export function extract(source: Value, low: number, width: number): Value {
  if (source.op === "constant") return constant(extractBits(source.value, low, width));
  const isWithin = source.min >= 0 && source.max < powerOfTwo(low + width);
  if (isWithin && low === 0) return source;
  if (isWithin && source.max < powerOfTwo(low)) return constant(0);
  if (source.op === "extract" && low + width <= source.width) return extract(source.source, source.low + low, width);
  const max = isWithin ? Math.floor(source.max / powerOfTwo(low)) : powerOfTwo(width) - 1;
  const value: Value = { op: "extract", source, low, width, min: 0, max };
  return isWide(source) ? narrowed(value) : value;
}

/** The low `width` bits, read in two's complement. */
export function signExtend(source: Value, width: number): Value {
  const half = powerOfTwo(width - 1);
  if (source.min >= -half && source.max < half) return source;
  return binary("-", binary("^", extract(source, 0, width), constant(half)), constant(half));
}

/** 1 if the value is not 0, otherwise 0. */
export const truthOf = (value: Value): Value =>
  value.min >= 0 && value.max <= 1 ? value : binary("!=", value, constant(0));

export function select(test: Value, yes: Value, no: Value): Value {
  const condition = truthOf(test);
  if (condition.op === "constant") return condition.value ? yes : no;
  return { op: "select", condition, yes, no, min: Math.min(yes.min, no.min), max: Math.max(yes.max, no.max) };
}

export const ones = (source: Value, width: number): Value =>
  source.op === "constant" ? constant(countOnes(source.value)) : { op: "ones", source, min: 0, max: width };

/** Wraps an address or an index into 0…count − 1. */
export function wrap(value: Value, count: number): Value {
  if (value.min >= 0 && value.max < count) return value;
  if (Number.isInteger(Math.log2(count))) return count === 1 ? constant(0) : extract(value, 0, Math.log2(count));
  const size = constant(count);
  const remainder = binary("%", value, size);
  return value.min >= 0 ? remainder : { ...binary("%", binary("+", remainder, size), size), min: 0 };
}
