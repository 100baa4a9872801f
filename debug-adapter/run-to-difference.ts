import type { Debuggee } from "./debuggee";
import type { Hardware } from "./hardware";
import type { Pause } from "./outcome";
import type { Job } from "./scheduler";

function* runTo({ history }: Debuggee, target: number): Job<void> {
  while (history.step < target) {
    const { step } = history;
    history.advance(target);
    if (history.step === step) throw new Error(`the run cannot be repeated beyond step ${step}`);
    yield 0;
  }
}

/** Repeats the compared run, with its pins and past all breakpoints, up to the instruction that differs. */
export function* runToDifference(debuggee: Debuggee, { difference, message, pinChanges }: Hardware): Job<Pause> {
  for (const { step, register, value } of pinChanges) {
    if (step > difference.step) break;
    yield* runTo(debuggee, step);
    debuggee.change(() => debuggee.machine.write(register, value));
  }
  yield* runTo(debuggee, difference.step);
  return { reason: "exception", exceptionId: "hardware-differs", description: message };
}
