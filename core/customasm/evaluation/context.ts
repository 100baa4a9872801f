import type { Budget } from "../budget";
import type { Expression } from "../syntax/tree";
import type { Environment } from "./environment";
import type { Evaluated, Failure } from "./failure";
import type { Frame } from "./frame";

/** The evaluator, as its parts see it: rules, `asm { }` and built-in functions all hold expressions in their turn. */
export interface EvaluationContext {
  readonly environment: Environment;
  readonly budget: Budget;
  /** How often a block has gone on past an assertion that could not be decided. */
  readonly pendingAssertions: number;
  evaluate(expression: Expression, frame: Frame): Evaluated;
  /** Guards a step that may recurse. If it allows the step, the outcome must pass through `ascend`. */
  descend(): boolean;
  ascend(outcome: Evaluated): Evaluated;
  /** Charges for making a value of `size` bits. */
  refuseSize(size: number, expression: Expression, frame: Frame): Failure | undefined;
}
