// What the directives with an operand come to, at the place where the environment is.
import { LIMITS } from "../../limits";
import { counted, hex } from "../../text/numbers";
import type { Evaluator } from "../evaluation/evaluator";
import { type Evaluated, failure, misfit, mismatch, unsized } from "../evaluation/failure";
import type { Frame } from "../evaluation/frame";
import type { NodeOf } from "../syntax/tree";
import { Bits, add, fits, multiply, subtract } from "../values/integers";
import { Pending, describe, integerOf } from "../values/value";
import type { Bank } from "./bank";
import { LARGEST_POSITION } from "./bank-definitions";

export function evaluateData({ operand, width }: NodeOf<"data">, frame: Frame, evaluator: Evaluator): Evaluated {
  const outcome = evaluator.evaluate(operand, frame);
  if (width === undefined)
    return outcome instanceof Bits || outcome instanceof Pending ? outcome : unsized(outcome, frame, operand);
  const integer = integerOf(outcome);
  if (integer === undefined) return mismatch(outcome, "a number", frame, operand);
  if (outcome instanceof Bits && outcome.size > width) {
    return failure(
      frame,
      operand,
      "out-of-range",
      `this has ${counted(outcome.size, "bit")}, but \`#d${width}\` takes at most ${width}`,
    );
  }
  return fits(integer, "i", width) ? new Bits(integer, width) : misfit(integer, "i", width, frame, operand);
}

/** In bits. A bank without output may hand out all that its size allows. */
export function evaluateReserve({ operand }: NodeOf<"res">, frame: Frame, evaluator: Evaluator, bank: Bank): Evaluated {
  const { unitBits } = bank.cursor;
  const isOnlyAddresses = bank.output === undefined && bank.capacity < Infinity;
  const most = isOnlyAddresses ? Math.max(LIMITS.imageUnits, bank.capacity / unitBits) : LIMITS.imageUnits;
  const outcome = evaluator.evaluate(operand, frame);
  const count = integerOf(outcome);
  if (count === undefined) return mismatch(outcome, "a number", frame, operand);
  if (count >= 0 && count <= most) return Number(count) * unitBits;
  return failure(
    frame,
    operand,
    "out-of-range",
    `cannot reserve ${describe(count)} units; the count must be from 0 to ${most}`,
  );
}

export function evaluateAlignment({ operand }: NodeOf<"align">, frame: Frame, evaluator: Evaluator): Evaluated {
  const bits = evaluator.evaluateCount(operand, frame, 2 ** 40);
  return bits === 0 ? failure(frame, operand, "wrong-type", "cannot align to 0 bits") : bits;
}

/** The position in the bank. */
export function evaluateAddress(
  { operand }: NodeOf<"addr">,
  frame: Frame,
  evaluator: Evaluator,
  bank: Bank,
): Evaluated {
  const outcome = evaluator.evaluate(operand, frame);
  const address = integerOf(outcome);
  if (address === undefined) return mismatch(outcome, "an address", frame, operand);
  const { unitBits } = bank.cursor;
  const limit = Math.min(bank.capacity, LARGEST_POSITION);
  const position = multiply(subtract(address, bank.start), unitBits);
  if (position >= 0 && position <= limit) return position;
  if (bank.isBroken) return null;
  const last = add(bank.start, Math.ceil(limit / unitBits) - 1);
  return failure(
    frame,
    operand,
    "out-of-range",
    `this address is outside the bank, which runs from ${hex(bank.start)} to ${hex(last)}`,
  );
}

export function evaluateAssertion({ operand }: NodeOf<"assert">, frame: Frame, evaluator: Evaluator): Evaluated {
  const outcome = evaluator.evaluate(operand, frame);
  if (outcome === false)
    return failure(frame, operand, "assertion-failed", `assertion failed: \`${frame.quote(operand)}\``);
  return outcome === true ? null : mismatch(outcome, "`true` or `false`", frame, operand);
}
