// Moves between the points inside the instruction at which the machine stands. Each gives nothing once it has run out.
import { type InnerPoint, findPoint } from "../core/debug/inner-steps";
import { InputError } from "../core/text/diagnostic";
import type { Debuggee } from "./debuggee";
import type { Pause } from "./outcome";

export type InnerMove = "in" | "over" | "out";

const pauseAt = (point: InnerPoint | undefined): Pause | undefined => point && { reason: "step", point };

export function enterInstruction(debuggee: Debuggee): Pause {
  if (debuggee.point) throw new InputError("the machine is inside this instruction already");
  const first = pauseAt(debuggee.innerSteps().pointAt(0));
  if (!first) throw new InputError("this instruction has no statement to stop at");
  return first;
}

export function moveInside(debuggee: Debuggee, { index, frames }: InnerPoint, move: InnerMove): Pause | undefined {
  const deepest = { in: Infinity, over: frames.length, out: frames.length - 1 }[move];
  return pauseAt(findPoint(debuggee.innerSteps(), index + 1, (point) => point.frames.length <= deepest));
}

/** From the first point, it leaves the instruction at its start. */
export const moveBackInside = (debuggee: Debuggee, { index }: InnerPoint): Pause =>
  pauseAt(index > 0 ? debuggee.innerSteps().pointAt(index - 1) : undefined) ?? {
    reason: "step",
    level: debuggee.level,
  };
