import type { Hit, Trigger } from "../core/debug/breakpoint-monitor";
import type { ArmedBreakpoint } from "./breakpoints";
import type { Debuggee } from "./debuggee";
import { type Pause, pauseFor } from "./outcome";
import type { RunContext } from "./run-context";
import type { Job } from "./scheduler";

/** A line is never longer than this many instructions, unless it loops. */
const MOST_STEPS_BACK = 256;
const AT_START: Pause = { reason: "entry", description: "this is where history begins" };

/** To the instruction, or the line, that ran before this one. */
export function stepBack({ history, map, machine }: Debuggee, isByInstruction: boolean): Pause {
  if (history.step === history.start) return AT_START;
  for (let count = 0; count < MOST_STEPS_BACK && history.step > history.start; count++) {
    history.seek(history.step - 1);
    const { location } = machine;
    const statement = map.statementNear(location);
    if (
      isByInstruction ||
      statement?.kind !== "instruction" ||
      (map.isStatementStart(location) && map.startsLine(statement))
    )
      break;
  }
  return { reason: "step" };
}

/** The hits of one moment, with what must be worked out while the machine is there. */
interface Moment {
  /** For an access, the step before it: going back stops at the instruction that made it. */
  readonly step: number;
  readonly hitStep: number;
  readonly hits: readonly { hit: Hit<ArmedBreakpoint>; message: string | undefined; pause: Pause }[];
}

/** Goes back to the last hit of the armed breakpoints, by replaying from one checkpoint after another. */
function* searchBackwards({ debuggee, client, monitor }: RunContext): Job<Pause | undefined> {
  const { history, machine, runner } = debuggee;
  let end = history.step;
  let destination = history.start;
  let moments: Moment[] = [];
  runner.watchedDepth = -1;
  runner.watchesEmptyMemory = false;
  monitor.decide = (hits) => {
    const { steps } = machine.state;
    const moment = {
      step: hits[0].level === undefined ? steps - 1 : steps,
      hitStep: steps,
      hits: hits.map((hit) => ({
        hit,
        message: hit.breakpoint.log?.(machine, hit.point),
        pause: pauseFor([hit], machine),
      })),
    };
    // Nothing before a hit that surely stops will be looked at.
    if (hits.some(({ breakpoint }) => !breakpoint.log && !breakpoint.counter)) moments = [];
    moments.push(moment);
    return undefined;
  };
  try {
    while (end > history.start) {
      const from = history.checkpointBefore(end);
      moments = [];
      destination = end;
      monitor.checkedStep = -1;
      history.seek(from);
      while (history.step < end) {
        history.advance(end, monitor);
        yield 0;
      }
      for (const { step, hitStep, hits } of moments.reverse()) {
        const passing = hits.filter(({ hit }) => hit.breakpoint.counter?.accepts(hitStep, true) ?? true);
        for (const { message } of passing) if (message !== undefined) client.log(message);
        const stopping = passing.filter(({ message }) => message === undefined);
        if (stopping.length === 0) continue;
        destination = step;
        return {
          ...stopping[0].pause,
          hitBreakpointIds: stopping.flatMap(({ pause }) => pause.hitBreakpointIds ?? []),
        };
      }
      destination = from;
      end = from;
    }
    return undefined;
  } finally {
    history.seek(destination);
    monitor.checkedStep = destination;
  }
}

export function* runBackwards(context: RunContext): Job<Pause> {
  return (yield* searchBackwards(context)) ?? AT_START;
}

/** Goes back to the instruction that last wrote a place, past all breakpoints; stays if none did. */
export function* findWriter(context: RunContext, trigger: Trigger, name: string, rearm: () => void): Job<Pause> {
  const { history } = context.debuggee;
  const { step } = history;
  context.monitor.arm([{ trigger, reason: "data breakpoint" }]);
  try {
    const found = yield* searchBackwards(context);
    if (found) return found;
    history.seek(step);
    context.monitor.checkedStep = step;
    return { reason: "pause", description: `no instruction has written \`${name}\`` };
  } finally {
    rearm();
  }
}

/** Starts a profile by running the whole past again. If it is cancelled, the machine is where it was, and has none. */
export function* countPast({ history, machine, runner }: Debuggee, pause: Pause, onEnd: () => void): Job<Pause> {
  const slices = history.startProfile();
  let isComplete = false;
  try {
    do yield 0;
    while (!slices.next().done);
    isComplete = true;
    return pause;
  } finally {
    if (!isComplete) {
      slices.return(undefined);
      machine.profile = undefined;
      runner.invalidate();
    }
    onEnd();
  }
}
