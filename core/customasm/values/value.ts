import { counted, decimal } from "../../text/numbers";
import type { NodeOf } from "../syntax/tree";
import { Bits, type Integer, type Signedness, add, boundOf, leastOf, lowBits, shiftLeft, subtract } from "./integers";

/** A value that is not known yet, or that an error elsewhere prevents. Its size is the best guess so far. */
export class Pending {
  constructor(readonly size: number | undefined) {}
}

export const PENDING = new Pending(undefined);

/** What an instruction or a part of one gives. */
export type Sized = Bits | Pending;

export const isKnown = (sized: Sized): sized is Bits => sized instanceof Bits;

export type Struct = ReadonlyMap<string, Value>;

export class Callable {
  /** How many arguments it takes. */
  readonly least: number;
  readonly most: number;

  constructor(readonly declaration: NodeOf<"fn">) {
    this.least = declaration.parameters.length;
    this.most = declaration.parameters.length;
  }
}

/** `null` is what an empty block or an assertion gives. */
export type Value = Integer | Bits | boolean | null | Struct | Callable | Pending;

export function integerOf(value: unknown): Integer | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return value instanceof Bits ? value.value : undefined;
}

export const sizeOf = (value: unknown): number | undefined =>
  value instanceof Bits || value instanceof Pending ? value.size : undefined;

export const isStruct = (value: unknown): value is Struct => value instanceof Map;

export const memberCount = (value: Value): number =>
  isStruct(value) ? [...value.values()].reduce<number>((count, member) => count + 1 + memberCount(member), 0) : 0;

/** The first part gives the most significant bits. */
export function concatenate(parts: readonly Bits[], start = 0, end = parts.length): Bits {
  // Halving keeps a long list from copying its growing result again for every part.
  if (end - start > 16) {
    const middle = (start + end) >> 1;
    return concatenate([concatenate(parts, start, middle), concatenate(parts, middle, end)]);
  }
  let value: Integer = 0;
  let size = 0;
  for (let index = start; index < end; index++) {
    const part = parts[index];
    value = add(shiftLeft(value, part.size), lowBits(part.value, part.size));
    size += part.size;
  }
  return new Bits(value, size);
}

export function isSame(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a instanceof Bits) return b instanceof Bits && a.value === b.value && a.size === b.size;
  if (a instanceof Pending) return b instanceof Pending;
  return (
    isStruct(a) &&
    isStruct(b) &&
    a.size === b.size &&
    [...a].every(([name, value]) => isSame(value, b.get(name) ?? null))
  );
}

const numberInProse = (value: Integer): string =>
  typeof value === "bigint" && BigInt.asIntN(130, value) !== value ? "a number of more than 128 bits" : decimal(value);

export function describe(value: Value): string {
  const integer = integerOf(value);
  if (integer !== undefined) return numberInProse(integer);
  if (typeof value === "boolean") return `\`${value}\``;
  if (value === null) return "no value";
  return value instanceof Callable ? "a function" : "a struct";
}

/** "`x` is 300, which does not fit in 8 bits (0…255)". */
export function describeMisfit(written: string, value: Integer, signedness: Signedness, width: number): string {
  const number = numberInProse(value);
  const subject = written === String(value) || written.length > 60 ? number : `\`${written}\` is ${number}, which`;
  const range =
    width > 64 ? "" : ` (${decimal(leastOf(signedness, width))}…${subtract(boundOf(signedness, width), 1)})`;
  return `${subject} does not fit in ${counted(width, "bit")}${range}`;
}
