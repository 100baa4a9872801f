import type { Span } from "../../text/source-file";
import { TOO_MUCH_WORK } from "../budget";
import { type Match, Matcher, type Operand } from "../matching/matcher";
import { NearMisses } from "../matching/near-misses";
import type { RuleIndex } from "../matching/rule-index";
import type { Expression, Parameter } from "../syntax/tree";
import { Bits, fits } from "../values/integers";
import { PENDING, Pending, type Sized, type Value, integerOf, sizeOf } from "../values/value";
import type { EvaluationContext } from "./context";
import { Failure, type Evaluated, failure, misfit, mismatch, unsized } from "./failure";
import { type Frame, frameOf, siteIn } from "./frame";
import { allRefused, ambiguous } from "./refusals";

/** Turns instructions into bits. An instruction is given as a frame whose content it is. */
export class Encoder {
  /** The match that gave the last result of `encode`. */
  chosen: Match | undefined;

  readonly matcher: Matcher;
  private nearMisses: NearMisses | undefined;

  constructor(
    private readonly evaluator: EvaluationContext,
    private readonly rules: RuleIndex,
  ) {
    this.matcher = new Matcher(rules.instructions, evaluator.budget);
  }

  /** Of the matches that accept their operands, the one with the fewest bits wins. */
  encode(matches: readonly Match[], frame: Frame): Sized | Failure {
    if (this.evaluator.budget.isUsedUp) return failure(frame, frame.whole, "limit", TOO_MUCH_WORK);
    if (matches.length !== 1) return matches.length === 0 ? this.noMatch(frame) : this.choose(matches, frame);
    const outcome = this.encodeMatch(matches[0], frame);
    this.chosen = matches[0];
    return outcome;
  }

  private choose(matches: readonly Match[], frame: Frame): Sized | Failure {
    const { pendingAssertions } = this.evaluator;
    const outcomes = new Array<Sized | Failure>(matches.length);
    let best = -1;
    let ties = 0;
    let shortest = Infinity;
    let longest = 0;
    let isPending = false;
    for (let index = 0; index < matches.length; index++) {
      const outcome = this.encodeMatch(matches[index], frame);
      outcomes[index] = outcome;
      if (outcome instanceof Failure) {
        if (outcome.kind === "unfit") continue;
        return outcome;
      }
      const size = outcome.size ?? 0;
      isPending ||= outcome instanceof Pending;
      longest = Math.max(longest, size);
      if (size === shortest) ties++;
      if (size < shortest) {
        ties = 0;
        best = index;
      }
      shortest = Math.min(shortest, size);
    }
    if (best < 0) return allRefused(outcomes, frame);
    this.chosen = matches[best];
    // A later label seldom fits the narrowest type. But branches start short, or those that only just fit stay long.
    if (isPending) return new Pending(this.evaluator.pendingAssertions > pendingAssertions ? shortest : longest);
    return ties === 0 ? outcomes[best] : ambiguous(matches, outcomes, shortest, frame);
  }

  /** The match that gives the bits; if there is none, the first. */
  bestMatch(matches: readonly Match[], frame: Frame): Match | undefined {
    return matches.length > 1 && !(this.encode(matches, frame) instanceof Failure) ? this.chosen : matches[0];
  }

  /** The size to assume for an instruction that fails, so that the addresses behind it stay near the truth. */
  guessSize([match]: readonly Match[], frame: Frame): number {
    if (!match) return 0;
    const values = match.operands.map((operand, slot) => {
      const { type } = match.rule.parameters[slot];
      const outcome = operand.kind === "match" ? this.evaluateMatch(operand, frame) : PENDING;
      return new Pending("width" in type ? type.width : sizeOf(outcome));
    });
    return sizeOf(this.evaluator.evaluate(match.rule.body, bodyFrame(match, frame, values))) ?? 0;
  }

  /** The frame of a rule's body, with the operands in its parameters. */
  bind(match: Match, frame: Frame): Frame | Failure {
    const { operands, rule } = match;
    const values = new Array<Value>(operands.length);
    for (let slot = 0; slot < operands.length; slot++) {
      const outcome = this.evaluateOperand(operands[slot], rule.parameters[slot], frame);
      if (outcome instanceof Failure) return outcome;
      values[slot] = outcome;
    }
    return bodyFrame(match, frame, values);
  }

  private encodeMatch(match: Match, frame: Frame): Sized | Failure {
    const { rule } = match;
    const outcome = this.evaluateMatch(match, frame);
    if (outcome instanceof Bits || outcome instanceof Pending) return outcome;
    const refusal = unsized(outcome, frameOf(rule.text), resultOf(rule.body));
    if (refusal instanceof Failure) refusal.rule = rule;
    return refusal;
  }

  private evaluateMatch(match: Match, frame: Frame): Evaluated {
    const { body } = match.rule;
    if (body.kind === "literal" && match.operands.length === 0) return body.value;
    if (body.kind === "broken") return PENDING;
    if (!this.evaluator.descend()) return failure(frame, match, "limit", TOO_MUCH_WORK);
    const bound = this.bind(match, frame);
    return this.evaluator.ascend(bound instanceof Failure ? bound : this.evaluator.evaluate(body, bound));
  }

  private evaluateOperand(operand: Operand, { type }: Parameter, frame: Frame): Evaluated {
    if (operand.kind === "match") return this.evaluateMatch(operand, frame);
    const outcome = this.evaluator.evaluate(operand, frame);
    if (type.kind === "any" || type.kind === "rules") return outcome;
    const { kind, width } = type;
    if (outcome instanceof Pending) return new Pending(width);
    const integer = integerOf(outcome);
    if (integer === undefined) return mismatch(outcome, "a number", frame, operand);
    return fits(integer, kind, width) ? new Bits(integer, width) : misfit(integer, kind, width, frame, operand);
  }

  private noMatch(frame: Frame): Failure {
    return new Failure("no match", () => {
      const spanOf = (start: number, end: number): Span => siteIn(frame, { start, end });
      const diagnostic = (this.nearMisses ??= new NearMisses(this.rules)).explain(frame.content, spanOf);
      return frame.pasted
        ? { ...diagnostic, message: `in \`${frame.content.slice(0, 80)}\`: ${diagnostic.message}` }
        : diagnostic;
    });
  }
}

/** The part of a body that gives its value. */
export function resultOf(body: Expression): Expression {
  if (body.kind === "group") return resultOf(body.operand);
  if (body.kind === "block" && body.parts.length > 0) return resultOf(body.parts[body.parts.length - 1]);
  return body;
}

function bodyFrame(match: Match, caller: Frame, values: Value[]): Frame {
  const frame = frameOf(match.rule.text, values);
  frame.match = match;
  frame.caller = caller;
  return frame;
}
