// Integers of any size. Nearly all of them fit a `number`, which is many times faster than a `bigint`.

/** A `bigint` only if it is no safe `number`, so that `===` compares them. */
export type Integer = number | bigint;

/** The most bits that arithmetic works on. Slices and `@` take more, since files are read through them. */
export const LONGEST_OPERAND_BITS = 2 ** 20;

const SAFE_BITS = 53;
export const POWERS = Array.from({ length: SAFE_BITS + 1 }, (_, exponent) => 2 ** exponent);
const LARGEST_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export const narrowed = (value: bigint): Integer =>
  value <= LARGEST_SAFE && value >= -LARGEST_SAFE ? Number(value) : value;

const powerOfTwo = (exponent: number): Integer => (exponent < SAFE_BITS ? POWERS[exponent] : 1n << BigInt(exponent));

const isInt32 = (value: Integer): value is number => typeof value === "number" && (value | 0) === value;

export function add(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return narrowed(BigInt(a) + BigInt(b));
}

export const negate = (a: Integer): Integer => (typeof a === "number" ? 0 - a : -a);

export const subtract = (a: Integer, b: Integer): Integer => add(a, negate(b));

// Below, adding 0 turns a negative zero into the ordinary one.

export function multiply(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) return a * b + 0;
  return narrowed(BigInt(a) * BigInt(b));
}

/** Rounds towards zero. */
export const divide = (a: Integer, b: Integer): Integer =>
  isInt32(a) && isInt32(b) ? Math.trunc(a / b) + 0 : narrowed(BigInt(a) / BigInt(b));

export const remainder = (a: Integer, b: Integer): Integer =>
  typeof a === "number" && typeof b === "number" ? (a % b) + 0 : narrowed(BigInt(a) % BigInt(b));

export const and = (a: Integer, b: Integer): Integer =>
  isInt32(a) && isInt32(b) ? a & b : narrowed(BigInt(a) & BigInt(b));

export const or = (a: Integer, b: Integer): Integer =>
  isInt32(a) && isInt32(b) ? a | b : narrowed(BigInt(a) | BigInt(b));

export const xor = (a: Integer, b: Integer): Integer =>
  isInt32(a) && isInt32(b) ? a ^ b : narrowed(BigInt(a) ^ BigInt(b));

export const shiftLeft = (a: Integer, count: number): Integer =>
  count < SAFE_BITS && typeof a === "number" ? multiply(a, POWERS[count]) : narrowed(BigInt(a) << BigInt(count));

export const shiftRight = (a: Integer, count: number): Integer =>
  typeof a === "number" ? Math.floor(a / POWERS[Math.min(count, SAFE_BITS)]) : narrowed(a >> BigInt(count));

/** The lowest `width` bits of the two's complement, as an unsigned value. */
export function lowBits(a: Integer, width: number): Integer {
  if (typeof a === "number") {
    if (a >= 0 && (width >= SAFE_BITS || a < POWERS[width])) return a;
    if (width < SAFE_BITS) return a - Math.floor(a / POWERS[width]) * POWERS[width];
  }
  return narrowed(BigInt.asUintN(width, BigInt(a)));
}

/** Roughly, and never too few. */
export const bitLength = (a: Integer): number => (typeof a === "number" ? SAFE_BITS : a.toString(16).length * 4);

/** Unsigned, signed, or either. */
export type Signedness = "u" | "s" | "i";

export const leastOf = (signedness: Signedness, width: number): Integer =>
  signedness === "u" || width === 0 ? 0 : negate(powerOfTwo(width - 1));

/** The first value that is too large. */
export const boundOf = (signedness: Signedness, width: number): Integer =>
  powerOfTwo(signedness === "s" && width > 0 ? width - 1 : width);

export const fits = (a: Integer, signedness: Signedness, width: number): boolean =>
  a < 0 ? a >= leastOf(signedness, width) : a < boundOf(signedness, width);

/** An integer with a size, which is what can be emitted. A string is one too. The value may be negative. */
export class Bits {
  constructor(
    readonly value: Integer,
    readonly size: number,
  ) {}
}
