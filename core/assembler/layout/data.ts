// What the data directives store.
import type { Directive } from "../../isa/dialect";
import type { Memory, NumberType } from "../../isa/model";
import { plainType } from "../../isa/number-types";
import type { Operand } from "../parse/operand";
import type { Argument } from "../parse/parse-line";
import { argumentsOf, asOperand, asString } from "../read/arguments";
import type { Item } from "../read/item";

/** Gives the bits of an operand in a field of this type. */
export type Fitter = (operand: Operand, type: NumberType) => number;

function split(value: number, count: number, { unitBits }: Memory, isLittle: boolean): number[] {
  if (count === 1) return [value];
  const units = Array.from(
    { length: count },
    (_, index) => Math.floor(value / 2 ** (index * unitBits)) % 2 ** unitBits,
  );
  return isLittle ? units : units.reverse();
}

/** Bytes in as few units as hold them whole, the last one filled up with 0. */
function pack(bytes: ArrayLike<number>, memory: Memory, isLittle: boolean): number[] {
  const perUnit = Math.floor(memory.unitBits / 8);
  if (perUnit === 0)
    return Array.from(bytes).flatMap((byte) => split(byte, Math.ceil(8 / memory.unitBits), memory, isLittle));
  return Array.from({ length: Math.ceil(bytes.length / perUnit) }, (_, unit) => {
    let value = 0;
    for (let at = 0; at < perUnit; at++)
      value = value * 256 + (bytes[unit * perUnit + (isLittle ? perUnit - 1 - at : at)] ?? 0);
    return value;
  });
}

function codePointsOf(text: string): number[] {
  const codes: number[] = [];
  for (const character of text) codes.push(character.codePointAt(0) ?? 0);
  return codes;
}

function textUnits(item: Item, argument: Argument, { options }: Directive): number[] {
  const { memory } = item;
  const text = asString(item, argument) + (options.has("terminated") ? "\0" : "");
  const codes = options.has("utf8") ? [...new TextEncoder().encode(text)] : codePointsOf(text);
  const bits = options.has("packed") || memory.unitBits < 7 ? 8 : memory.unitBits;
  const wide = codes.find((code) => code >= 2 ** bits);
  if (wide !== undefined)
    item.fail(argument, "out-of-range", `the character \`${String.fromCodePoint(wide)}\` does not fit in ${bits} bits`);
  return bits === memory.unitBits ? codes : pack(codes, memory, memory.littleEndian);
}

/** The units of a `data`, `text` or `incbin` directive. Their number does not depend on any value. */
export function dataUnits(item: Item, directive: Directive, fit: Fitter): number[] {
  const { memory } = item;
  const { action, options, storedBits } = directive;
  if (action === "incbin") return pack(item.bytes ?? [], memory, memory.littleEndian || options.has("little"));
  const count = Math.ceil((storedBits ?? directive.type?.width ?? memory.wordBits) / memory.unitBits);
  const type = directive.type ?? plainType("i", count * memory.unitBits);
  const parts = argumentsOf(item, 1, Infinity).map((argument) =>
    action === "text" || (argument.kind === "string" && options.has("strings"))
      ? textUnits(item, argument, directive)
      : split(fit(asOperand(item, argument), type), count, memory, memory.littleEndian),
  );
  return parts.length === 1 ? parts[0] : parts.flat();
}
