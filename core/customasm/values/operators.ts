import type { BinaryOperator } from "../syntax/tree";
import * as integers from "./integers";
import { type Integer, LONGEST_OPERAND_BITS, bitLength } from "./integers";
import { type Value, describe, integerOf, isSame, isStruct } from "./value";

const TOO_LARGE = `arithmetic works on at most ${LONGEST_OPERAND_BITS} bits`;

/** The result has no size. A string says why there is none. */
export function operate(operator: BinaryOperator, left: Value, right: Value): Value | string {
  const a = integerOf(left);
  const b = integerOf(right);
  if (a !== undefined && b !== undefined && operator !== "&&" && operator !== "||") return onIntegers(operator, a, b);
  const areBooleans = typeof left === "boolean" && typeof right === "boolean";
  if (areBooleans || (isStruct(left) && isStruct(right))) {
    if (operator === "==" || operator === "!=") return isSame(left, right) === (operator === "==");
  }
  if (areBooleans) {
    if (operator === "&&" || operator === "&") return left && right;
    if (operator === "||" || operator === "|") return left || right;
    if (operator === "^") return left !== right;
  }
  return `\`${operator}\` cannot combine ${describe(left)} and ${describe(right)}`;
}

function onIntegers(operator: Exclude<BinaryOperator, "&&" | "||">, a: Integer, b: Integer): Value | string {
  switch (operator) {
    case "+":
      return integers.add(a, b);
    case "-":
      return integers.subtract(a, b);
    case "*":
      return bitLength(a) + bitLength(b) > LONGEST_OPERAND_BITS ? TOO_LARGE : integers.multiply(a, b);
    case "/":
    case "%":
      if (b === 0) return "division by zero";
      if (bitLength(a) > LONGEST_OPERAND_BITS) return TOO_LARGE;
      return operator === "/" ? integers.divide(a, b) : integers.remainder(a, b);
    case "<<":
    case ">>":
      if (b < 0) return `cannot shift by ${describe(b)}`;
      if (b > LONGEST_OPERAND_BITS) return TOO_LARGE;
      return operator === "<<" ? integers.shiftLeft(a, Number(b)) : integers.shiftRight(a, Number(b));
    case "&":
      return integers.and(a, b);
    case "|":
      return integers.or(a, b);
    case "^":
      return integers.xor(a, b);
    case "==":
      return a === b;
    case "!=":
      return a !== b;
    case "<":
      return a < b;
    case "<=":
      return a <= b;
    case ">":
      return a > b;
    case ">=":
      return a >= b;
  }
}
