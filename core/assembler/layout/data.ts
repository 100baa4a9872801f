// What the data directives store.
import type { SectionForm } from "../../isa/dialect";
import type { Directive } from "../../isa/directives";
import type { Memory, NumberType } from "../../isa/model";
import { plainType } from "../../isa/number-types";
import { powerOfTwo } from "../../text/numbers";
import { rawCodeOf } from "../parse/lexicon";
import type { Operand } from "../parse/operand";
import { type Argument, isText } from "../parse/statement";
import { argumentsOf, asOperand, asString, codesOf } from "../read/arguments";
import type { Item } from "../read/item";
import type { Integer } from "../symbols/arithmetic";

/** Gives the bits of an operand in a field of this type. */
export type Fitter = (operand: Operand, type: NumberType) => Integer;

const WIDEST_FILL = 32;

const isLittle = ({ littleEndian }: Memory, { options }: Directive): boolean =>
  options.has("little") || (littleEndian && !options.has("big"));

function split(value: Integer, count: number, { unitBits }: Memory, isLittleEndian: boolean): number[] {
  if (count === 1) return [Number(value)];
  const units: number[] = [];
  const size = powerOfTwo(unitBits);
  if (typeof value === "number")
    for (let rest = value; units.length < count; rest = Math.floor(rest / size)) units.push(rest % size);
  else
    for (let rest = value; units.length < count; rest >>= BigInt(unitBits))
      units.push(Number(BigInt.asUintN(unitBits, rest)));
  return isLittleEndian ? units : units.reverse();
}

/** Bytes in as few units as hold them whole, the last one filled up with 0. */
function pack(bytes: ArrayLike<number>, memory: Memory, isLittleEndian: boolean): number[] {
  const perUnit = Math.floor(memory.unitBits / 8);
  if (perUnit === 0)
    return Array.from(bytes).flatMap((byte) => split(byte, Math.ceil(8 / memory.unitBits), memory, isLittleEndian));
  return Array.from({ length: Math.ceil(bytes.length / perUnit) }, (_, unit) => {
    let value = 0;
    for (let at = 0; at < perUnit; at++)
      value = value * 256 + (bytes[unit * perUnit + (isLittleEndian ? perUnit - 1 - at : at)] ?? 0);
    return value;
  });
}

const encoder = new TextEncoder();

function utf8Of(text: string): number[] {
  const mayHaveRawCodes = /[\udc00-\udcff]/.test(text);
  if (!mayHaveRawCodes) return Array.from(encoder.encode(text));
  return [...text].flatMap((character) => rawCodeOf(character.codePointAt(0) ?? 0) ?? [...encoder.encode(character)]);
}

function textUnits(item: Item, argument: Argument, directive: Directive): number[] {
  const { memory } = item;
  const { options } = directive;
  const text = asString(item, argument);
  const codes = options.has("utf8") ? utf8Of(text) : codesOf(item, argument, text);
  if (options.has("terminated")) codes.push(0);
  const bits = options.has("packed") || memory.unitBits < 7 ? 8 : memory.unitBits;
  const wide = codes.findIndex((code) => code >= 2 ** bits);
  if (wide >= 0)
    item.fail(
      argument,
      "out-of-range",
      `the character \`${options.has("utf8") ? String.fromCodePoint(codes[wide]) : [...text][wide]}\` does not fit in ${bits} bits`,
    );
  return bits === memory.unitBits ? codes : pack(codes, memory, isLittle(memory, directive));
}

/** The units that each value of a directive takes. `bits` is the size of one where the directive has no type. */
export const unitsPerValue = ({ unitBits }: Memory, { storedBits, type }: Directive, bits: number): number =>
  Math.ceil((storedBits ?? type?.width ?? bits) / unitBits);

/** The units of a `data`, `text` or `incbin` directive. Their number does not depend on any value. */
export function dataUnits(item: Item, directive: Directive, fit: Fitter): number[] {
  const { memory } = item;
  const { action, options } = directive;
  if (action === "incbin") return pack(item.bytes ?? [], memory, isLittle(memory, directive));
  const count = unitsPerValue(memory, directive, memory.wordBits);
  const type = directive.type ?? plainType("i", count * memory.unitBits);
  item.valueOffset = 0;
  const isLittleEndian = isLittle(memory, directive);
  const all: number[] = [];
  for (const argument of argumentsOf(item, 1, Infinity)) {
    const isString = action === "text" || (argument.kind === "string" && options.has("strings"));
    const units = isString
      ? textUnits(item, argument, directive)
      : split(fit(asOperand(item, argument), type), count, memory, isLittleEndian);
    for (let index = 0; index < units.length; index++) all.push(units[index]);
    if (options.has("advancing")) item.valueOffset = all.length;
  }
  // A list that has grown has room for more, and this one may be kept.
  return all.slice();
}

/** How many units such a directive stores. */
export function countUnits(item: Item, directive: Directive): number {
  if (item.data?.memory !== item.memory) {
    let isFinal = true;
    const units = dataUnits(item, directive, () => {
      isFinal = false;
      return 0;
    });
    item.data = { memory: item.memory, units, isFinal };
  }
  return item.data.units.length;
}

/** The argument of a padding directive that says what it pads with, if it is written. */
export function fillerOf(item: Item, { action }: Directive): Argument | undefined {
  if (action === "common") return undefined;
  const argument = argumentsOf(item, 0, Infinity).at(action === "fill" ? 2 : 1);
  return argument && isText(argument) && argument.kind === "raw" ? undefined : argument;
}

/** The units of a directive that stores one value over and over, each `size` units long. */
export function repeatedUnits(item: Item, directive: Directive, size: number, fit: Fitter): number[] {
  const { memory, bitLength } = item;
  const filler = fillerOf(item, directive);
  const type = directive.type ?? plainType("i", Math.min(size * memory.unitBits, WIDEST_FILL));
  const pattern = split(filler ? fit(asOperand(item, filler), type) : 0, size, memory, isLittle(memory, directive));
  const units = new Array<number>(bitLength / memory.unitBits).fill(pattern[0]);
  return size === 1 ? units : units.map((_, index) => pattern[index % size]);
}

/** The longest of a section's fills come last, where they are aligned. What none fits is 0. */
export function paddingUnits({ fill }: SectionForm, memory: Memory, count: number): number[] {
  const units = new Array<number>(count).fill(0);
  let end = count;
  for (const { value, width } of fill) {
    const pattern = split(value, Math.ceil(width / memory.unitBits), memory, memory.littleEndian);
    for (; end >= pattern.length; end -= pattern.length) units.splice(end - pattern.length, pattern.length, ...pattern);
  }
  return units;
}
