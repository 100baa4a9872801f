import { fail } from "../text/diagnostic";
import type { NumberType } from "./model";
import type { Name } from "./syntax/tree";

/** The most bits that a JavaScript number holds exactly. */
export const WIDEST_VALUE = 53;
/** The most bits of a memory's unit, a cell or a field. */
export const WIDEST_UNIT = 32;

/** `u8` is 0…255, `s8` is −128…127, and `i8` takes both. */
export function plainType(sign: string, width: number): NumberType {
  return {
    kind: "number",
    name: `${sign}${width}`,
    documentation: "",
    declaration: undefined,
    width,
    signed: sign === "s",
    min: sign === "u" ? 0 : -(2 ** (width - 1)),
    max: 2 ** (sign === "s" ? width - 1 : width) - 1,
    anchor: undefined,
    offset: 0,
    step: 1,
    raw: undefined,
    only: undefined,
    wraps: false,
  };
}

export const isPlainType = (text: string): boolean => /^[usi]\d+$/.test(text);

/** Reads a type such as `u8`; fails unless it starts with one of `signs`. */
export function readType({ text, span }: Name, signs: string, widest: number): NumberType {
  if (!isPlainType(text) || !signs.includes(text[0])) {
    fail(
      span,
      "syntax",
      `expected a type such as ${[...signs].map((sign) => `\`${sign}8\``).join(" or ")}, found \`${text}\``,
    );
  }
  const width = Number(text.slice(1));
  if (width < 1 || width > widest) fail(span, "out-of-range", `this can have 1 to ${widest} bits, not ${width}`);
  return plainType(text[0], width);
}
