// Data has no directive in ANC216's sources, and each datum has its own size.
import type { Lexicon } from "../../core/assembler/parse/lexicon";
import { Mistake, type Operand } from "../../core/assembler/parse/operand";
import { OperandParser } from "../../core/assembler/parse/operand-parser";
import { apply } from "../../core/isa/meaning/arithmetic";
import { fail } from "../../core/text/diagnostic";
import { type Token, extentOf, keywordOf, madeUp, placeOf, spaced, splitAtCommas } from "./tokens";

const DIRECTIVES = new Map([
  ["byte", ".byte"],
  ["word", ".word"],
  ["reserve", ".space"],
]);

export const isDataKeyword = (token: Token | undefined): boolean => DIRECTIVES.has(keywordOf(token));

/** NaN if it has a label or `$` in it. */
function valueOf(operand: Operand): number {
  if (operand.kind === "number") return operand.value;
  if (operand.kind === "group") return valueOf(operand.operand);
  if (operand.kind === "unary") {
    const value = valueOf(operand.operand);
    return operand.operator === "!" ? Number(value === 0) : -value - Number(operand.operator === "~");
  }
  if (operand.kind !== "binary" || operand.operator === "&&" || operand.operator === "||") return NaN;
  const left = valueOf(operand.left);
  const right = valueOf(operand.right);
  return Number.isSafeInteger(left) && Number.isSafeInteger(right) ? apply(operand.operator, left, right) : NaN;
}

/** The value of an expression without labels. NaN for any other text, whose mistakes the assembler will report. */
export function fixedValue(lexicon: Lexicon, tokens: readonly Token[]): number {
  const text = tokens.map((token) => (token.isSpaced ? " " : "") + token.text).join("");
  try {
    const operand = new OperandParser(lexicon, text).parse(0);
    return operand?.end === text.length ? valueOf(operand) : NaN;
  } catch (thrown) {
    if (thrown instanceof Mistake) return NaN;
    throw thrown;
  }
}

/** A statement for each datum of a list, since `$` is the address of the datum that it stands in. */
export function dataStatements(lexicon: Lexicon, list: readonly Token[]): Token[][] {
  return splitAtCommas(list).map((datum) => {
    const [first, ...rest] = datum;
    if (!first) fail(extentOf(list), "syntax", "a value is missing beside a comma");
    const named = DIRECTIVES.get(keywordOf(first));
    if (named) return [madeUp(named, placeOf(first)), ...spaced(rest)];
    const value = fixedValue(lexicon, datum);
    const isByte = (first.text.startsWith('"') && rest.length === 0) || (value >= -128 && value <= 255);
    return [madeUp(isByte ? ".byte" : ".word", placeOf(first)), ...spaced(datum)];
  });
}
