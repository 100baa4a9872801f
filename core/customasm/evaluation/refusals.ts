// Why none of an instruction's matches wins. There is one outcome for each match.
import { errorAt } from "../../text/diagnostic";
import type { Match } from "../matching/matcher";
import { quoteRule, spanOfRule } from "../matching/patterns";
import { type Sized, sizeOf } from "../values/value";
import { Failure } from "./failure";
import { type Frame, siteIn } from "./frame";

const MOST_NOTES = 8;

export function allRefused(outcomes: readonly (Sized | Failure)[], frame: Frame): Failure {
  const failures = outcomes.filter((outcome) => outcome instanceof Failure);
  return new Failure("unfit", () => {
    const reasons = failures.slice(0, MOST_NOTES).map(({ rule, diagnose }) => ({ rule, ...diagnose() }));
    if (reasons.every(({ message }) => message === reasons[0].message)) return failures[0].diagnose();
    const notes = reasons.map(({ rule, span, message }) =>
      rule ? { span: spanOfRule(rule), message: `${quoteRule(rule)}: ${message}` } : { span, message },
    );
    return errorAt(
      siteIn(frame, frame.whole),
      "no-matching-form",
      `none of the ${failures.length} rules that match accepts these values`,
      {
        notes,
      },
    );
  });
}

export function ambiguous(
  all: readonly Match[],
  outcomes: readonly (Sized | Failure)[],
  size: number,
  frame: Frame,
): Failure {
  const matches = all.filter((_, index) => sizeOf(outcomes[index]) === size);
  return new Failure("error", () => {
    const notes = matches
      .slice(0, MOST_NOTES)
      .map(({ rule }) => ({ span: spanOfRule(rule), message: `${quoteRule(rule)} matches` }));
    return errorAt(
      siteIn(frame, frame.whole),
      "ambiguous",
      `this matches in ${matches.length} ways that are equally short`,
      {
        notes,
      },
    );
  });
}
