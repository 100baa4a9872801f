import type { Code } from "../../text/codes";
import { type Diagnostic, type Note, errorAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { quoteRule, spanOfRule } from "../matching/patterns";
import type { Range, Rule } from "../syntax/tree";
import type { Integer, Signedness } from "../values/integers";
import { Pending, type Value, describe, describeMisfit } from "../values/value";
import { type Frame, siteIn } from "./frame";

/**
 * - `unfit`: a type or an assertion refuses the operands, and another rule may take them.
 * - `name`: the text at that place is wrong, whoever uses it.
 * - `no match`: no rule has this pattern.
 * - `error`: anything else.
 */
export type FailureKind = "unfit" | "name" | "no match" | "error";

/**
 * Why something has no value. It is returned rather than thrown, and put into words only when it is reported,
 * because most failures just rule out one match among several, or are gone in the next pass.
 */
export class Failure {
  /** The outermost rule that it arose in. */
  rule: Rule | undefined = undefined;

  constructor(
    readonly kind: FailureKind,
    readonly diagnose: () => Diagnostic,
  ) {}

  /** The error for the statement at `statement`. Where the cause is elsewhere, a note points there. */
  reportFor(statement: Span): Diagnostic {
    const cause = this.diagnose();
    const { span, code, message, notes = [], help } = cause;
    const isInside = span.file === statement.file && span.start >= statement.start && span.end <= statement.end;
    if (!isInside && this.kind === "name")
      return { ...cause, notes: [...notes, { span: statement, message: "used here" }] };
    const rule: Note[] = this.rule
      ? [{ span: spanOfRule(this.rule), message: `in the rule ${quoteRule(this.rule)}` }]
      : [];
    if (isInside) return { ...cause, notes: [...notes, ...rule] };
    return errorAt(statement, code, message, { notes: [{ span, message: "it fails here" }, ...notes], help });
  }
}

export type Evaluated = Value | Failure;

export const failure = (
  frame: Frame,
  range: Range,
  code: Code,
  message: string,
  kind: FailureKind = "error",
): Failure => new Failure(kind, () => errorAt(siteIn(frame, range), code, message));

/** For an outcome that is not of the `wanted` kind. One that has failed or is pending is passed on. */
export function mismatch(outcome: Evaluated, wanted: string, frame: Frame, range: Range): Failure | Pending {
  if (outcome instanceof Failure) return outcome;
  if (outcome instanceof Pending) return new Pending(undefined);
  return failure(frame, range, "wrong-type", `expected ${wanted}, found ${describe(outcome)}`);
}

export const misfit = (value: Integer, signedness: Signedness, width: number, frame: Frame, range: Range): Failure =>
  new Failure("unfit", () =>
    errorAt(siteIn(frame, range), "out-of-range", describeMisfit(frame.quote(range), value, signedness, width)),
  );

/** For an outcome that should have had a size. */
export function unsized(outcome: Evaluated, frame: Frame, range: Range): Failure | Pending {
  if (typeof outcome !== "number" && typeof outcome !== "bigint") return mismatch(outcome, "a number", frame, range);
  return new Failure("error", () =>
    errorAt(
      siteIn(frame, range),
      "no-size",
      `\`${frame.quote(range).replace(/\s+/g, " ").slice(0, 60)}\` has no size`,
      {
        help: "give it a width, as in value`8, or write it in hexadecimal or binary",
      },
    ),
  );
}
