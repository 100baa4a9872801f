// Writes the parts of a rule as a description has them.
import type { Rule } from "../customasm/syntax/tree";

const RESERVED = ["here", "next", "unused", "list", "_"];

export const quoteText = (text: string): string => text.replace(/[\\"{]/g, "\\$&");

export const namesOf = ({ parameters }: Rule): string[] =>
  parameters.map(({ name }, slot) => (/^[a-z]\w*$/i.test(name) && !RESERVED.includes(name) ? name : `operand${slot}`));

export function fixedBits(value: bigint, width: number): string {
  if (width > 48) return `${fixedBits(value >> 32n, width - 32)} ${fixedBits(value, 32)}`;
  const bits = BigInt.asUintN(width, value);
  return width % 4
    ? `0b${bits.toString(2).padStart(width, "0")}`
    : `0x${bits
        .toString(16)
        .toUpperCase()
        .padStart(width / 4, "0")}`;
}

/** A rule's pattern in quotes, with what `placeholder` gives in each pair of braces. */
export function syntaxOf({ pattern, parameters }: Rule, placeholder: (slot: number) => string): string {
  const parts = pattern.map((part) => {
    if (part.kind === "parameter") return `{${placeholder(parameters.indexOf(part))}}`;
    return part.kind === "space" ? " " : quoteText(part.character);
  });
  return `"${parts.join("")}"`;
}

/** Drops the pair of brackets around a whole expression. */
export function withoutBrackets(text: string): string {
  let depth = 0;
  const closing = [...text].findIndex(
    (character) => (depth += Number(character === "(") - Number(character === ")")) === 0,
  );
  return text.startsWith("(") && closing === text.length - 1 ? text.slice(1, -1) : text;
}
