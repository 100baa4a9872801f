// An instruction that says `wait` holds the CPU, but not the clock or the devices.
import type { Routine } from "../../isa/meaning/ir";
import type { Processor } from "../processor";
import { Abort, unlessAborted } from "../stop";
import { waitMayEnd } from "./forecast";

/** Time passes by this many events at most in one step. */
const MOST_EVENTS = 1000;
const LAST_CYCLE = 2 ** 52 - 1;

/** The cycle to which time passes while the machine waits for a key; infinity if nothing can come of waiting. */
export function endOfWait(processor: Processor): number {
  const routine = unlessAborted(() => processor.fetcher.fetch(processor.codeMemory, processor.position).routine);
  // It may also be a rule that waits, behind an instruction that does not.
  if (!routine || !waits(processor, routine) || !waitMayEnd(processor, routine)) return Infinity;
  const { state, interpreter, boundary } = processor;
  return interpreter.tentatively(() => {
    const hasEffect = (): boolean =>
      boundary.pass() !== undefined || interpreter.journal.output.length > 0 || !waits(processor, routine);
    for (let events = 0; events < MOST_EVENTS && state.cycles < Infinity; events++) {
      const { cycles } = state;
      if (unlessAborted(hasEffect) ?? true) return cycles;
      state.cycles = nextMoment(processor, routine);
    }
    return state.cycles;
  });
}

function waits({ interpreter }: Processor, routine: Routine): boolean {
  try {
    interpreter.tentatively(() => interpreter.run(routine));
    return false;
  } catch (thrown) {
    if (thrown instanceof Abort) return thrown.stop.reason === "input";
    throw thrown;
  }
}

/** The next event's cycle, or an earlier one at which the clock itself could matter. */
function nextMoment(processor: Processor, routine: Routine): number {
  const { cycles, nextDue } = processor.state;
  const mattersBy = (lastCycle: number): boolean => waitMayEnd(processor, routine, { lastCycle });
  let quiet = cycles;
  let first = Math.min(nextDue - 1, LAST_CYCLE);
  // What seems possible even now, when it does not happen, says nothing about the clock.
  if (first <= quiet || !mattersBy(first) || mattersBy(quiet)) return nextDue;
  while (first - quiet > 1) {
    const middle = Math.floor((quiet + first) / 2);
    if (mattersBy(middle)) first = middle;
    else quiet = middle;
  }
  return first;
}
