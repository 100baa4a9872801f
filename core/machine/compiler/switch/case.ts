import { visitActions } from "../../../isa/meaning/ir";
import type { Memory } from "../../../isa/model";
import type { Form } from "../baseline/forms";
import { type Behaviour, behaviourOf, templateFor } from "../speculative/behaviour";
import { specialize } from "../speculative/specialize";
import type { Target } from "../target";

/** A form in the switch. */
export interface Case {
  readonly number: number;
  readonly behaviour: Behaviour;
  /** How many pieces its instructions have. */
  readonly length: number;
  /** Whether it may go elsewhere than to the next instruction. */
  readonly mayJump: boolean;
}

/** Nothing if only its handler can run the form. */
export function caseOf(target: Target, memory: Memory, form: Form): Case | undefined {
  const { counterCell } = target;
  const template = templateFor(form);
  const behaviour = behaviourOf(target, memory, specialize(template, counterCell, { locals: [], cells: new Map() }));
  if (!behaviour || form.case === undefined) return undefined;
  // Every form starts by moving the counter on.
  let moves = 0;
  visitActions(template.actions, (action) => {
    if (action.op === "setCell" && action.cell === counterCell) moves++;
  });
  return { number: form.case, behaviour, length: form.length, mayJump: moves > 1 };
}
