import { LIMITS } from "../../limits";
import { TOO_MUCH_WORK } from "../budget";
import type { Match } from "../matching/matcher";
import type { ExpressionOf, Fragment } from "../syntax/tree";
import { PENDING, type Sized, type Value, isSame } from "../values/value";
import type { EvaluationContext } from "./context";
import type { Encoder } from "./encoder";
import { Failure, failure } from "./failure";
import { Frame, type Piece } from "./frame";

type BlockContext = EvaluationContext & { readonly encoder: Encoder };

/** An instruction that a block has assembled. */
export interface Assembled {
  readonly frame: Frame;
  readonly match: Match | undefined;
  readonly position: number;
  readonly bits: Sized;
}

/** What pasting costs, beside its characters. */
const STEP_COST = 20;

/** Assembles `asm { }` where the statement is. A block with labels of its own is repeated until they settle. */
export function assembleBlock(
  block: ExpressionOf<"asm">,
  frame: Frame,
  evaluator: BlockContext,
): Assembled[] | Failure {
  const { environment } = evaluator;
  const { position } = environment;
  const names = new Map<string, Value>();
  for (const [name, slot] of block.bare) names.set(name, frame.values[slot]);
  for (const step of block.steps) if (step.kind === "label") names.set(step.name, PENDING);
  for (let pass = 0; pass < LIMITS.passes; pass++) {
    const { instructions, firstFailure, isSettled } = assembleOnce(block, frame, evaluator, names);
    environment.position = position;
    if (isSettled || evaluator.budget.isUsedUp) return firstFailure ?? instructions;
  }
  return failure(frame, block, "unsettled", "the labels of this `asm { }` never settle");
}

interface Pass {
  readonly instructions: Assembled[];
  firstFailure: Failure | undefined;
  isSettled: boolean;
}

function assembleOnce(
  block: ExpressionOf<"asm">,
  frame: Frame,
  evaluator: BlockContext,
  names: Map<string, Value>,
): Pass {
  const { environment, encoder, budget } = evaluator;
  const pass: Pass = { instructions: [], firstFailure: undefined, isSettled: true };
  const stop = (reason: Failure): Pass => ({ ...pass, firstFailure: reason, isSettled: true });
  for (const step of block.steps) {
    if (step.kind === "invalid") return stop(failure(frame, step, "syntax", step.message, "name"));
    if (step.kind === "label") {
      const address = environment.address(frame, step);
      if (address instanceof Failure) return stop(address);
      pass.isSettled &&= isSame(address, names.get(step.name) ?? null);
      names.set(step.name, address);
      continue;
    }
    const pasted = paste(step.fragments, frame, names);
    const { content } = pasted;
    if (!budget.spend(STEP_COST + content.length) || content.length > LIMITS.lineLength)
      return stop(failure(frame, step, "limit", TOO_MUCH_WORK));
    const matches = encoder.matcher.matchAndRemember(content);
    const bits = encoder.encode(matches, pasted);
    if (bits instanceof Failure) {
      // With other values for the labels it may fit.
      if (bits.kind !== "unfit" || !block.steps.some(({ kind }) => kind === "label")) return stop(bits);
      pass.firstFailure ??= bits;
      environment.position += encoder.guessSize(matches, pasted);
    } else {
      pass.instructions.push({ frame: pasted, match: encoder.chosen, position: environment.position, bits });
      environment.position += bits.size ?? 0;
    }
  }
  return pass;
}

/** `{parameter}` becomes the operand's text. `{variable}` stays, and reads as a block that gives the value. */
function paste(fragments: readonly Fragment[], frame: Frame, names: ReadonlyMap<string, Value>): Frame {
  const pieces: Piece[] = [];
  let text = "";
  for (const { start, content, slot } of fragments) {
    const operand = slot === undefined ? undefined : frame.match?.operands.at(slot);
    if (operand && frame.caller) {
      pieces.push({ at: text.length, source: frame.caller, offset: operand.start, isOperand: true, value: undefined });
      text += frame.caller.quote(operand);
    } else {
      const value = slot === undefined ? undefined : frame.values[slot];
      pieces.push({ at: text.length, source: frame, offset: start, isOperand: false, value });
      text += content;
    }
  }
  const pasted = new Frame(frame.text, text, 0, []);
  pasted.pasted = { pieces, names };
  return pasted;
}
