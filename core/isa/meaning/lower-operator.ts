import type { Span } from "../../text/source-file";
import type { Expression, ExpressionOf } from "../syntax/tree";
import { isWide } from "./arithmetic";
import type { Emitter } from "./emitter";
import type { Action, Value } from "./ir";
import { type SizedValue, type Term, termOf } from "./term";
import { binary, constant, constantOf, select, truthOf } from "./values";

type LowerOperand = (operand: Expression) => SizedValue;

export function lowerOperation(
  emitter: Emitter,
  expression: ExpressionOf<"unary" | "binary">,
  lower: LowerOperand,
): Term {
  if (expression.kind === "binary") return lowerBinary(emitter, expression, lower);
  const { value, width, isSigned } = lower(expression.operand);
  if (expression.operator === "-") return termOf(binary("-", constant(0), value));
  if (expression.operator === "!") return termOf(binary("^", truthOf(value), constant(1)), 1);
  if (width !== undefined && !isSigned) return termOf(binary("^", value, constant(2 ** width - 1)), width);
  emitter.hasUnboundedComplement = true;
  return termOf(binary("^", value, constant(-1)), width, isSigned);
}

const COMPARISONS: ReadonlySet<string> = new Set(["==", "!=", "<", "<=", ">", ">="]);
const BITWISE: ReadonlySet<string> = new Set(["&", "|", "^"]);

function lowerBinary(
  emitter: Emitter,
  { operator, left, right, span }: ExpressionOf<"binary">,
  lower: LowerOperand,
): Term {
  const first = lower(left);
  if (operator === "&&" || operator === "||") {
    const rest = (): SizedValue => ({ value: truthOf(lower(right).value), width: 1 });
    const settled = (): SizedValue => ({ value: constant(Number(operator === "||")), width: 1 });
    return operator === "&&"
      ? branch(emitter, first.value, rest, settled, span)
      : branch(emitter, first.value, settled, rest, span);
  }
  const [held, second] = emitter.after(first.value, left.span, () => lower(right));
  const value = binary(operator, held, second.value);
  if (COMPARISONS.has(operator)) return termOf(value, 1);
  if (!BITWISE.has(operator) || first.width === undefined || second.width === undefined) return termOf(value);
  const isSigned = operator === "&" ? first.isSigned && second.isSigned : first.isSigned || second.isSigned;
  return termOf(value, Math.max(first.width, second.width), isSigned);
}

export function lowerChoice(
  emitter: Emitter,
  { condition, yes, no, span }: ExpressionOf<"choice">,
  lower: LowerOperand,
): Term {
  const side = (expression: Expression) => () => lower(expression);
  return branch(emitter, lower(condition).value, side(yes), side(no), span);
}

/** One of two values. Only the side that is taken has its effects. */
function branch(
  emitter: Emitter,
  test: Value,
  lowerYes: () => SizedValue,
  lowerNo: () => SizedValue,
  span: Span,
): Term {
  const condition = truthOf(test);
  const known = constantOf(condition);
  const [yesActions, yes] = emitter.apart(known === 0 ? () => emitter.unchecked(lowerYes) : lowerYes);
  const [noActions, no] = emitter.apart(known ? () => emitter.unchecked(lowerNo) : lowerNo);
  const width = yes.width === no.width ? yes.width : undefined;
  const isSigned = yes.isSigned || no.isSigned;
  const chosen = select(condition, yes.value, no.value);
  if (known !== undefined) for (const action of known ? yesActions : noActions) emitter.emit(action);
  if (known !== undefined || yesActions.length + noActions.length === 0) return termOf(chosen, width, isSigned);
  if (isWide(chosen)) emitter.hold(chosen, span);
  const result = emitter.local(chosen);
  const ending = (actions: Action[], value: Value): Action[] => [
    ...actions,
    { op: "setLocal", local: result.local, value },
  ];
  emitter.emit({ op: "if", condition, yes: ending(yesActions, yes.value), no: ending(noActions, no.value) });
  return termOf(result, width, isSigned);
}
