// Sizes, cycles and numbers as people read them.
import type { Bounds } from "../../core/isa/meaning/values";
import type { Register } from "../../core/isa/model";
import { counted, decimal, hex } from "../../core/text/numbers";
import { facts } from "../markup";

const unitName = (unitBits: number): string => ({ 4: "nibble", 8: "byte" })[unitBits] ?? "word";

export const sizeText = (bits: number, unitBits: number): string =>
  bits % unitBits === 0 ? counted(bits / unitBits, unitName(unitBits)) : counted(bits, "bit");

export const cyclesText = ({ min, max }: Bounds): string =>
  min === max ? counted(min, "cycle") : `${min}–${max} cycles`;

export const namesOf = (registers: readonly Register[]): string[] => registers.map(({ name }) => name);

/** "writes R1 Z", or nothing if there are none. */
export const listed = (verb: string, registers: readonly Register[]): string | undefined =>
  registers.length > 0 ? `${verb} \`${namesOf(registers).join(" ")}\`` : undefined;

/** A number in every base, and what else its bits may be in a register of `wordBits`. */
export function inEveryBase(value: number | bigint, wordBits: number): string {
  const whole = BigInt(value);
  const magnitude = whole < 0n ? -whole : whole;
  const sign = whole < 0n ? "-" : "";
  const digits = magnitude.toString(2);
  const nibbles = digits.padStart(Math.ceil(digits.length / 4) * 4, "0").replace(/.{4}(?=.)/g, "$&_");
  const signed = BigInt.asIntN(wordBits, whole);
  const unsigned = BigInt.asUintN(wordBits, whole);
  return facts(
    decimal(whole),
    `\`${hex(whole)}\``,
    `\`${sign}0o${magnitude.toString(8)}\``,
    `\`${sign}0b${nibbles}\``,
    whole >= 32n && whole < 127n && whole !== 96n && `\`'${String.fromCharCode(Number(whole))}'\``,
    whole === unsigned && signed < 0n && `${decimal(signed)} as ${wordBits} signed bits`,
    whole === signed && whole < 0n && `\`${hex(unsigned, wordBits)}\` in ${wordBits} bits`,
  );
}
