// Values of which only the origin is known: which bits of which parameter, or what formula.
import type { BinaryOperator, ExpressionOf } from "../customasm/syntax/tree";
import { applyWide } from "../isa/meaning/arithmetic";

/** Thrown for a rule that a description cannot say. */
export class Untranslatable extends Error {}

/** Thrown for bits that are no plain fields. It may help to fill in the rows of a parameter that `formula` names. */
export class Computed extends Untranslatable {
  constructor(
    reason: string,
    readonly formula: string,
  ) {
    super(reason);
  }
}

export function refuse(reason: string): never {
  throw new Untranslatable(reason);
}

/** (parameter − this instruction's address if `isRelative` − offset) / step */
export interface Linear {
  readonly slot: number;
  readonly isRelative: boolean;
  readonly offset: number;
  readonly step: number;
}

export interface Bounds {
  readonly linear: Linear;
  readonly min: number;
  readonly max: number;
}

/** A whole number. `text` is the same in the description's language, with the parameters' names. */
export interface Amount {
  readonly kind: "amount";
  readonly text: string;
  readonly size?: number;
  readonly constant?: bigint;
  readonly linear?: Linear;
  readonly isCondition?: boolean;
  /** For a condition of the form `min <= linear && linear <= max`. */
  readonly bounds?: Bounds;
  /** For a parameter that is never negative: how many bits it can have. */
  readonly mostBits?: number;
  /** If the number is just these bits, with zeros above them. */
  readonly bits?: readonly Slice[];
  /** If it is another number, shifted to the right; to the left if `by` is negative. */
  readonly shifted?: { readonly of: Amount; readonly by: number };
}

export interface Slice {
  readonly kind: "slice";
  readonly of: Amount;
  readonly low: number;
  readonly width: number;
}

/** The variables of a rule's body, and for each parameter the text that `asm { }` pastes for it. */
export interface RuleLocals {
  readonly values: Symbolic[];
  readonly pastes: readonly string[];
}

export interface AsmPiece {
  readonly kind: "asm";
  readonly block: ExpressionOf<"asm">;
  readonly frame: RuleLocals;
}

/** `whole` is all the bits of a parameter whose type is a block of rules, where their number depends on the row. */
export type Piece = Slice | AsmPiece | { readonly kind: "whole"; readonly of: Amount };

export type Symbolic = Amount | { readonly kind: "pieces"; readonly pieces: readonly Piece[] };

export const HERE: Amount = { kind: "amount", text: "here" };
export const NOTHING: Symbolic = { kind: "pieces", pieces: [] };

/** Masks and shifts beyond this many bits are left as formulas. */
const WIDEST_FOLLOWED = 128;

function spell(value: bigint): string {
  if (value < 0n) return `(${value})`;
  return value > 9n ? `0x${value.toString(16).toUpperCase()}` : String(value);
}

export const constantOf = (constant: bigint, size?: number): Amount => ({
  kind: "amount",
  constant,
  size,
  text: spell(constant),
});

export const truthOf = (isTrue: boolean): Amount => ({ ...constantOf(BigInt(isTrue)), isCondition: true });

export const isSameLinear = (a: Linear | undefined, b: Linear | undefined): boolean =>
  JSON.stringify(a) === JSON.stringify(b);

export const isPlain = ({ isRelative, offset, step }: Linear): boolean => !isRelative && offset === 0 && step === 1;

const zeros = (width: number): Slice[] => (width > 0 ? [{ kind: "slice", of: constantOf(0n), low: 0, width }] : []);

const widthOf = (slices: readonly Slice[]): number => slices.reduce((sum, { width }) => sum + width, 0);

function slicesOf(pieces: readonly Piece[]): readonly Slice[] {
  return pieces.map((piece) => {
    if (piece.kind === "slice") return piece;
    if (piece.kind === "asm") refuse("it computes with the bits of an `asm` block");
    throw new Computed("it computes with bits whose number is not fixed", piece.of.text);
  });
}

export function piecesOf(value: Symbolic): readonly Piece[] {
  if (value.kind === "pieces") return value.pieces;
  return value.size === undefined ? [{ kind: "whole", of: value }] : sliceOf(value, 0, value.size);
}

export function sliceOf(value: Symbolic, low: number, width: number): readonly Slice[] {
  if (width <= 0) return [];
  if (value.kind === "pieces") return cut(slicesOf(value.pieces), low, width);
  if (value.bits) return cut(value.bits, low, width);
  if (!value.shifted) return [{ kind: "slice", of: value, low, width }];
  const from = low + value.shifted.by;
  const below = Math.min(width, Math.max(0, -from));
  return [...sliceOf(value.shifted.of, from + below, width - below), ...zeros(below)];
}

function cut(slices: readonly Slice[], low: number, width: number): Slice[] {
  const kept: Slice[] = [];
  let position = 0;
  for (const slice of slices.toReversed()) {
    const from = Math.max(low, position);
    const to = Math.min(low + width, position + slice.width);
    if (from < to) kept.unshift({ ...slice, low: slice.low + from - position, width: to - from });
    position += slice.width;
  }
  return [...zeros(low + width - Math.max(position, low)), ...kept];
}

export function textOfSlice({ of, low, width }: Slice): string {
  if (of.constant !== undefined) return spell(BigInt.asUintN(width, of.constant >> BigInt(low)));
  if (low === 0 && width >= (of.mostBits ?? Infinity)) return of.text;
  // Not a slice, which would be refused beyond the width of a parameter's type.
  const shifted = low === 0 ? of.text : `(${of.text} >> ${low})`;
  return `(${shifted} & ${spell((1n << BigInt(width)) - 1n)})`;
}

function constantIn(slices: readonly Slice[]): bigint | undefined {
  let value = 0n;
  for (const { of, low, width } of slices) {
    if (of.constant === undefined) return undefined;
    value = (value << BigInt(width)) | BigInt.asUintN(width, of.constant >> BigInt(low));
  }
  return value;
}

export function amountOf(value: Symbolic): Amount {
  if (value.kind === "amount") return value;
  const bits = slicesOf(value.pieces);
  const size = widthOf(bits);
  const constant = constantIn(bits);
  if (constant !== undefined) return constantOf(constant, size);
  const text = bits.map(textOfSlice).reduce((above, part, index) => `((${above} << ${bits[index].width}) | ${part})`);
  return { kind: "amount", size, text, bits };
}

/** Nothing if the number may be negative, or of any width. */
function bitsOf(amount: Amount): readonly Slice[] | undefined {
  const { bits, constant, mostBits } = amount;
  if (constant !== undefined) return constant < 0n ? undefined : sliceOf(amount, 0, constant.toString(2).length);
  return bits ?? (mostBits === undefined ? undefined : sliceOf(amount, 0, mostBits));
}

/** Puts single bits, the highest first, together again where they are neighbours. */
function joinBits(bits: readonly Slice[]): Slice[] {
  const joined: Slice[] = [];
  for (const bit of bits) {
    const last = joined.at(-1);
    const both = last && constantIn([last, bit]);
    if (last && both !== undefined)
      joined[joined.length - 1] = { ...last, of: constantOf(both), low: 0, width: last.width + 1 };
    else if (last?.of === bit.of && last.low === bit.low + 1)
      joined[joined.length - 1] = { ...bit, width: last.width + 1 };
    else joined.push(bit);
  }
  return joined;
}

/** Where each bit of the result is a bit of one side, as when fields are put together with `|` or cut out with `&`. */
function mergeBits(operator: BinaryOperator, left: Amount, right: Amount): readonly Slice[] | undefined {
  if (!["&", "|", "^", "+"].includes(operator)) return undefined;
  const widths = [left, right].map((side) => {
    const bits = bitsOf(side);
    return bits ? widthOf(bits) : Infinity;
  });
  const width = operator === "&" ? Math.min(...widths) : Math.max(...widths);
  if (width > WIDEST_FOLLOWED) return undefined;
  const bitAt = (side: Amount, index: number): Slice => cut(bitsOf(side) ?? sliceOf(side, 0, width), index, 1)[0];
  const neutral = operator === "&" ? 1n : 0n;
  const merged: Slice[] = [];
  for (let index = width - 1; index >= 0; index--) {
    const sides = [bitAt(left, index), bitAt(right, index)];
    const known = sides.map((bit) => constantIn([bit]));
    const decisive = operator === "&" || operator === "|" ? known.indexOf(1n - neutral) : -1;
    if (decisive >= 0) merged.push(sides[decisive]);
    else if (known.includes(neutral)) merged.push(sides[1 - known.indexOf(neutral)]);
    else return undefined;
  }
  return joinBits(merged);
}

/** How far to the right `left OPERATOR right` shifts, if it is a shift by a constant. */
function shiftOf(operator: BinaryOperator, { constant }: Amount): number | undefined {
  const count = Number(constant);
  if (operator === "*" && Number.isInteger(Math.log2(count))) return -Math.log2(count);
  if (!(count >= 0 && count <= WIDEST_FOLLOWED)) return undefined;
  if (operator === ">>") return count;
  return operator === "<<" ? -count : undefined;
}

function combineLinear(operator: BinaryOperator, left: Amount, right: Amount): Linear | undefined {
  if (operator === "+" && left.constant !== undefined && right.linear) return combineLinear(operator, right, left);
  const { linear } = left;
  const known = Number(right.constant);
  if (!linear) return undefined;
  const address = /^\(?here(?: ([-+]) (\d\w*)\))?$/.exec(right.text);
  if (operator === "-" && address && !linear.isRelative && linear.step === 1) {
    const offset = linear.offset + Number(address[2] ?? 0) * (address[1] === "-" ? -1 : 1);
    return { ...linear, isRelative: true, offset };
  }
  if (Number.isNaN(known)) return undefined;
  if (operator === "+" || operator === "-")
    return { ...linear, offset: linear.offset + known * linear.step * (operator === "+" ? -1 : 1) };
  if (operator === ">>" && known >= 0 && known < 16) return { ...linear, step: linear.step * 2 ** known };
  return operator === "/" && known > 0 ? { ...linear, step: linear.step * known } : undefined;
}

function combineBounds(operator: BinaryOperator, left: Amount, right: Amount): Bounds | undefined {
  if (operator === "&&" || operator === "&") {
    const { bounds: a } = left;
    const { bounds: b } = right;
    if (!a || !b || !isSameLinear(a.linear, b.linear)) return undefined;
    return { linear: a.linear, min: Math.max(a.min, b.min), max: Math.min(a.max, b.max) };
  }
  if (!/^[<>]=?$/.test(operator)) return undefined;
  const linear = left.linear ?? right.linear;
  const limit = left.linear ? right.constant : left.constant;
  if (!linear || limit === undefined) return undefined;
  const gap = Number(operator.length === 1);
  const isUpper = operator.startsWith("<") === (linear === left.linear);
  return isUpper
    ? { linear, min: -Infinity, max: Number(limit) - gap }
    : { linear, min: Number(limit) + gap, max: Infinity };
}

function combineConstants(operator: BinaryOperator, a: bigint, b: bigint): bigint {
  if (operator === "&&") return BigInt(a !== 0n && b !== 0n);
  if (operator === "||") return BigInt(a !== 0n || b !== 0n);
  return applyWide(operator, a, b);
}

export function combine(operator: BinaryOperator, left: Amount, right: Amount): Amount {
  const isCondition = /^(&&|\|\||[=!]=|[<>]=?)$/.test(operator) || (left.isCondition && right.isCondition);
  if (left.constant !== undefined && right.constant !== undefined)
    return { ...constantOf(combineConstants(operator, left.constant, right.constant)), isCondition };
  const known = [left, right].find(({ constant }) => constant !== undefined);
  if (known && (operator === "&&" || operator === "||")) {
    const decides = (known.constant !== 0n) === (operator === "||");
    return decides ? known : [left, right][known === left ? 1 : 0];
  }
  const linear = combineLinear(operator, left, right);
  const text = `(${left.text} ${operator} ${right.text})`;
  const result: Amount = { kind: "amount", text, linear, isCondition, bounds: combineBounds(operator, left, right) };
  const by = shiftOf(operator, right);
  // A distance keeps its steps, so that the range which the rule asserts becomes that of its type.
  if (by !== undefined && !linear?.isRelative) {
    const bits = bitsOf(left);
    if (!bits) return { ...result, shifted: { of: left, by } };
    return withBits(result, by < 0 ? [...bits, ...zeros(-by)] : cut(bits, by, widthOf(bits) - by));
  }
  const merged = isCondition ? undefined : mergeBits(operator, left, right);
  return merged ? withBits(result, merged) : result;
}

function withBits(amount: Amount, bits: readonly Slice[]): Amount {
  const constant = constantIn(bits);
  return constant === undefined ? { ...amount, bits } : constantOf(constant);
}

export function negate({ constant, text }: Amount): Amount {
  return constant === undefined ? { kind: "amount", text: `(-${text})` } : constantOf(-constant);
}

/** In customasm, `!` negates a condition and flips the bits of a number. */
export function invert({ constant, text, isCondition }: Amount): Amount {
  if (constant !== undefined) return isCondition ? truthOf(constant === 0n) : constantOf(~constant);
  return { kind: "amount", text: isCondition ? `(!${text})` : `(-1 - ${text})`, isCondition };
}
