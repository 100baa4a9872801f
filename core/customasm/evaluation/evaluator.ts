import { LIMITS } from "../../limits";
import { counted } from "../../text/numbers";
import { type Budget, TOO_MUCH_WORK } from "../budget";
import type { Item } from "../layout/item";
import type { RuleIndex } from "../matching/rule-index";
import type { Expression, ExpressionOf } from "../syntax/tree";
import { Bits, bitLength, lowBits, negate, shiftRight, subtract } from "../values/integers";
import { operate } from "../values/operators";
import {
  Callable,
  PENDING,
  Pending,
  type Sized,
  type Value,
  concatenate,
  integerOf,
  isKnown,
  memberCount,
  sizeOf,
} from "../values/value";
import { assembleBlock } from "./asm-blocks";
import { BuiltIn, builtInFor } from "./built-ins";
import type { EvaluationContext } from "./context";
import { Encoder } from "./encoder";
import type { Environment } from "./environment";
import { Failure, type Evaluated, failure, mismatch, unsized } from "./failure";
import { type Frame, frameOf } from "./frame";

const LONGEST_VALUE_BITS = LIMITS.imageUnits * 8;

/** Expressions within rules and calls within expressions. This many still fit the stack. */
const DEEPEST = 1000;

/** How far calls and `asm { }` are followed behind assertions that are pending, and may be what ends a recursion. */
const DEEPEST_SPECULATION = 3;

const MOST_MEMBERS = 1000;

export class Evaluator implements EvaluationContext {
  readonly encoder: Encoder;
  pendingAssertions = 0;
  private depth = 0;
  private calls = 0;
  /** How many of the blocks around this expression have gone on past an undecided assertion. */
  private speculationDepth = 0;

  constructor(
    readonly environment: Environment,
    rules: RuleIndex,
    readonly budget: Budget,
  ) {
    this.encoder = new Encoder(this, rules);
  }

  /** Before each statement. */
  moveTo(item: Item): void {
    this.budget.renew(item);
    this.environment.moveTo(item.scope, item.bank, item.position, item.unitBits);
  }

  evaluate(expression: Expression, frame: Frame): Evaluated {
    if (expression.kind === "literal") return expression.value;
    if (expression.kind === "local") {
      const value = frame.values[expression.slot];
      return value === undefined
        ? failure(frame, expression, "not-constant", `\`${expression.name}\` has no value yet`)
        : value;
    }
    return this.descend()
      ? this.ascend(this.evaluateCompound(expression, frame))
      : failure(frame, expression, "limit", TOO_MUCH_WORK);
  }

  descend(): boolean {
    return this.depth < DEEPEST && this.budget.spend(1) && ++this.depth > 0;
  }

  ascend(outcome: Evaluated): Evaluated {
    this.depth--;
    return outcome;
  }

  /** A whole number from 0 to `most`. */
  evaluateCount(expression: Expression, frame: Frame, most: number): number | Failure | Pending {
    const outcome = this.evaluate(expression, frame);
    const count = integerOf(outcome);
    const isInRange = typeof count === "number" && count >= 0 && count <= most;
    return isInRange ? count : mismatch(outcome, `a number from 0 to ${most}`, frame, expression);
  }

  private evaluateCompound(expression: Exclude<Expression, { kind: "literal" | "local" }>, frame: Frame): Evaluated {
    switch (expression.kind) {
      case "concatenation":
        return this.concatenation(expression, frame);
      case "name":
        return this.environment.lookUp(expression, frame);
      case "binary":
        return this.binary(expression, frame);
      case "group":
        return this.evaluate(expression.operand, frame);
      case "truncation":
        return this.bitRange(expression, frame, 0, this.evaluateCount(expression.width, frame, LONGEST_VALUE_BITS));
      case "slice":
        return this.slice(expression, frame);
      case "unary":
        return this.unary(expression, frame);
      case "block":
        return this.block(expression, frame);
      case "call":
        return this.call(expression, frame);
      case "asm":
        return this.nested(expression, frame, expression, frame);
      case "assignment": {
        const outcome = this.evaluate(expression.value, frame);
        if (outcome instanceof Failure) return outcome;
        frame.values[expression.slot] = outcome;
        return null;
      }
      case "choice": {
        const condition = this.evaluate(expression.condition, frame);
        if (typeof condition !== "boolean")
          return mismatch(condition, "`true` or `false`", frame, expression.condition);
        const chosen = condition ? expression.yes : expression.no;
        return chosen ? this.evaluate(chosen, frame) : null;
      }
      case "member":
        return this.environment.memberOf(this.evaluate(expression.operand, frame), expression.name, frame, expression);
      case "struct":
        return this.struct(expression, frame);
      case "broken":
        return PENDING;
    }
  }

  private evaluateAll(expressions: readonly Expression[], frame: Frame): Value[] | Failure {
    const values = new Array<Value>(expressions.length);
    for (let index = 0; index < values.length; index++) {
      const outcome = this.evaluate(expressions[index], frame);
      if (outcome instanceof Failure) return outcome;
      values[index] = outcome;
    }
    return values;
  }

  private concatenation(expression: ExpressionOf<"concatenation">, frame: Frame): Evaluated {
    const parts = new Array<Sized>(expression.parts.length);
    for (let index = 0; index < parts.length; index++) {
      const part = expression.parts[index];
      const outcome = this.evaluate(part, frame);
      if (!(outcome instanceof Bits || outcome instanceof Pending)) return unsized(outcome, frame, part);
      parts[index] = outcome;
    }
    return this.join(parts, expression, frame);
  }

  private join(parts: readonly Sized[], expression: Expression, frame: Frame): Sized | Failure {
    let size = 0;
    for (const part of parts) size += part.size ?? 0;
    return this.refuseSize(size, expression, frame) ?? (parts.every(isKnown) ? concatenate(parts) : new Pending(size));
  }

  refuseSize(size: number, expression: Expression, frame: Frame): Failure | undefined {
    if (size > LONGEST_VALUE_BITS)
      return failure(frame, expression, "limit", `this has more than ${LONGEST_VALUE_BITS} bits`);
    return this.budget.spend(size >> 6) ? undefined : failure(frame, expression, "limit", TOO_MUCH_WORK);
  }

  private binary(expression: ExpressionOf<"binary">, frame: Frame): Evaluated {
    const { operator } = expression;
    const left = this.evaluate(expression.left, frame);
    if (left instanceof Failure) return left;
    if (operator === "&&" || operator === "||") {
      if (left instanceof Pending) return PENDING;
      if (left === (operator === "||")) return left;
    }
    const right = this.evaluate(expression.right, frame);
    if (right instanceof Failure) return right;
    if (left instanceof Pending || right instanceof Pending) return PENDING;
    this.chargeFor(left);
    this.chargeFor(right);
    const result = operate(operator, left, right);
    return typeof result === "string" ? failure(frame, expression, "invalid-value", result) : this.chargeFor(result);
  }

  private chargeFor(value: Value): Value {
    const integer = integerOf(value);
    if (typeof integer === "bigint") this.budget.spend(bitLength(integer) >> 4);
    return value;
  }

  private unary({ operator, operand }: ExpressionOf<"unary">, frame: Frame): Evaluated {
    const outcome = this.evaluate(operand, frame);
    if (operator === "!" && typeof outcome === "boolean") return !outcome;
    const integer = integerOf(outcome);
    if (integer === undefined) return mismatch(outcome, "a number", frame, operand);
    return this.chargeFor(operator === "-" ? negate(integer) : subtract(-1, integer));
  }

  private slice(expression: ExpressionOf<"slice">, frame: Frame): Evaluated {
    const high = this.evaluateCount(expression.high, frame, LONGEST_VALUE_BITS);
    if (typeof high !== "number") return high;
    const low = this.evaluateCount(expression.low, frame, high + 1);
    return typeof low === "number" ? this.bitRange(expression, frame, low, high + 1 - low) : low;
  }

  private bitRange(
    expression: ExpressionOf<"slice" | "truncation">,
    frame: Frame,
    low: number,
    width: number | Failure | Pending,
  ): Evaluated {
    if (typeof width !== "number") return width;
    const outcome = this.evaluate(expression.operand, frame);
    if (outcome instanceof Pending) return new Pending(width);
    const integer = integerOf(outcome);
    if (integer === undefined) return mismatch(outcome, "a number", frame, expression.operand);
    if (low > 0) this.budget.spend((sizeOf(outcome) ?? 0) >> 10);
    return (
      this.refuseSize(width, expression, frame) ??
      new Bits(lowBits(low > 0 ? shiftRight(integer, low) : integer, width), width)
    );
  }

  private block({ parts }: ExpressionOf<"block">, frame: Frame): Evaluated {
    let outcome: Evaluated = null;
    let undecided = 0;
    for (const part of parts) {
      if (outcome instanceof Pending) undecided = 1;
      this.speculationDepth += undecided;
      outcome = this.evaluate(part, frame);
      this.speculationDepth -= undecided;
      if (outcome instanceof Failure) return outcome;
    }
    this.pendingAssertions += undecided;
    return undecided ? new Pending(sizeOf(outcome)) : outcome;
  }

  private struct(expression: ExpressionOf<"struct">, frame: Frame): Evaluated {
    const values = this.evaluateAll(expression.parts, frame);
    if (values instanceof Failure) return values;
    if (values.some((value) => value instanceof Pending)) return PENDING;
    const struct = new Map(values.map((value, index) => [expression.names[index], value]));
    const count = memberCount(struct);
    this.budget.spend(count);
    return count > MOST_MEMBERS
      ? failure(frame, expression, "limit", `this has more than ${MOST_MEMBERS} members, nested ones included`)
      : struct;
  }

  private asm(block: ExpressionOf<"asm">, frame: Frame): Evaluated {
    if (!this.environment.bank) return PENDING;
    const instructions = assembleBlock(block, frame, this);
    return instructions instanceof Failure
      ? instructions
      : this.join(
          instructions.map(({ bits }) => bits),
          block,
          frame,
        );
  }

  private call(call: ExpressionOf<"call">, frame: Frame): Evaluated {
    const callee = builtInFor(call.callee, this.environment) ?? this.evaluate(call.callee, frame);
    if (!(callee instanceof Callable || callee instanceof BuiltIn))
      return mismatch(callee, "a function", frame, call.callee);
    const { least, most } = callee;
    if (call.parts.length < least || call.parts.length > most) {
      const takes = `${least < most ? `${least} to ` : ""}${counted(most, "argument")}`;
      return failure(
        frame,
        call,
        "argument-count",
        `\`${frame.quote(call.callee)}\` takes ${takes}, but is given ${call.parts.length}`,
        "name",
      );
    }
    const values = this.evaluateAll(call.parts, frame);
    if (values instanceof Failure) return values;
    if (callee instanceof BuiltIn) return callee.apply({ values, call, frame, evaluator: this });
    const { operand, text } = callee.declaration;
    return this.nested(operand, frameOf(text, values), call, frame);
  }

  /** Evaluates a function's body or an `asm { }`, for `expression`. */
  private nested(body: Expression, inner: Frame, expression: Expression, frame: Frame): Evaluated {
    if (this.speculationDepth > DEEPEST_SPECULATION) return PENDING;
    if (this.calls >= LIMITS.macroDepth) {
      return failure(
        frame,
        expression,
        "limit",
        `endless recursion: rules and functions are nested more than ${LIMITS.macroDepth} deep`,
      );
    }
    this.calls++;
    const outcome = body.kind === "asm" ? this.asm(body, inner) : this.evaluate(body, inner);
    this.calls--;
    return outcome;
  }
}
