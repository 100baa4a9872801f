// Writes the parts of a rule as a description has them.
import { type Variant, replaceMarks, textOf } from "./variant";

export const quoteText = (text: string): string => text.replace(/[\\"{]/g, "\\$&");

export function fixedBits(value: bigint, width: number): string {
  if (width > 48) return `${fixedBits(value >> 32n, width - 32)} ${fixedBits(value, 32)}`;
  const bits = BigInt.asUintN(width, value);
  if (width % 4) return `0b${bits.toString(2).padStart(width, "0")}`;
  const digits = bits.toString(16).toUpperCase();
  return `0x${digits.padStart(width / 4, "0")}`;
}

/** A variant's pattern in quotes, with what `placeholder` gives in each pair of braces. */
export const syntaxOf = (variant: Variant, placeholder: (slot: number) => string): string =>
  `"${replaceMarks(quoteText(textOf(variant).trim()), (slot) => `{${placeholder(slot)}}`)}"`;

export const blockOf = (clauses: readonly string[]): string => (clauses.length > 0 ? ` { ${clauses.join("; ")} }` : "");

/** Drops the pair of brackets around a whole expression. */
export function withoutBrackets(text: string): string {
  let depth = 0;
  const closing = [...text].findIndex(
    (character) => (depth += Number(character === "(") - Number(character === ")")) === 0,
  );
  return text.startsWith("(") && closing === text.length - 1 ? text.slice(1, -1) : text;
}
