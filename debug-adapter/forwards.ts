import type { Hit, Sentinel } from "../core/debug/sentinel";
import { type Observer, combine } from "../core/machine/runner";
import type { Stop } from "../core/machine/stop";
import { describeFault } from "../core/project/faults";
import { lineOf, placeOf } from "../core/text/source-file";
import type { ArmedBreakpoint } from "./breakpoints";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";
import { type Goal, depthOf } from "./goals";
import { type Outcome, type Pause, pauseFor } from "./outcome";
import { Pace } from "./pace";
import type { Panels } from "./panels";
import type { Job } from "./scheduler";

const SLICE_MS = 5;
/** More messages than this in one slice slow the machine down, as too much output does. */
const LOGS_PER_MS = 1;

export interface Journey {
  readonly debuggee: Debuggee;
  readonly client: Client;
  readonly panels: Panels;
  readonly sentinel: Sentinel<ArmedBreakpoint, Pause>;
  /** The exception filters that are on. */
  readonly filters: () => ReadonlySet<string>;
}

type Halt = Stop | { reason: "returned" };
type Event = Halt | { reason: "paused"; pause: Pause } | { reason: "breath" };

/** Runs until the goal, a breakpoint or the program's end. */
export function* runForwards({ debuggee, client, panels, sentinel, filters }: Journey, goal?: Goal): Job<Outcome> {
  const { machine, history, runner, transcript, testRun, given, map } = debuggee;
  const { state } = machine;
  const pace = Pace.of(machine.cpu, given.clockHz ?? (testRun && 0));
  let [logs, isStepping] = [0, false];
  sentinel.decide = (hits: readonly Hit<ArmedBreakpoint>[]) => {
    const passing = hits.filter(({ breakpoint }) => breakpoint.counter?.accepts(state.steps, false) ?? true);
    for (const { breakpoint } of passing) if (breakpoint.log && ++logs) client.log(breakpoint.log(machine));
    const stopping = passing.filter(({ breakpoint }) => !breakpoint.log);
    return stopping.length > 0 ? pauseFor(stopping, machine) : undefined;
  };
  const paused = (pause: Pause | undefined): Event | undefined => pause && { reason: "paused", pause };
  const observer: Observer<Event> = {
    before: (memory, position) => paused(sentinel.before(memory, position)),
    after: () =>
      paused(sentinel.after()) ??
      ((goal && !isStepping && depthOf(debuggee) <= goal.depth) || logs > 50 ? { reason: "breath" } : undefined),
  };

  pace?.restart(state.cycles);
  for (let deadline = performance.now() + SLICE_MS; ;) {
    isStepping = goal !== undefined && depthOf(debuggee) <= goal.depth;
    const { steps } = state;
    runner.watchedDepth = Math.max(Math.min((goal?.depth ?? -2) + 1, 2 ** 31), testRun ? 0 : -1);
    const limit = isStepping ? steps + 1 : (testRun?.limit ?? Infinity);
    const event = history.advance(
      limit,
      combine(testRun?.observer, observer),
      isStepping ? undefined : pace?.cycleLimit(state.cycles),
    );
    if (event.reason === "paused") return event.pause;

    const isOver =
      state.isHalted ||
      !["steps", "breath", "input"].includes(event.reason) ||
      state.steps >= (testRun?.limit ?? Infinity);
    const level =
      goal && !isOver && state.steps > steps && depthOf(debuggee) <= goal.depth ? goal.reached() : undefined;
    if (level !== undefined) {
      // A breakpoint where a step ends counts and logs, but the step is the reason.
      const arrival = sentinel.before(machine.codeMemory, machine.position);
      return arrival?.reason === "exception" ? arrival : { reason: "step", level };
    }
    const mayBeWoken = event.reason === "idle" && !goal && given.console === "terminal" && panels.canInterrupt();
    const waits = !testRun && (event.reason === "input" || mayBeWoken);
    if (!waits && (isOver || event.reason === "input"))
      return finish(debuggee, state.isHalted ? { reason: "halt" } : (event as Halt), filters());

    const rest = Math.max(isStepping ? 0 : (pace?.rest(state.cycles) ?? 0), Math.floor(logs / LOGS_PER_MS));
    if (!waits && rest === 0 && performance.now() < deadline) continue;
    const span = pace?.isFollowed ? map.statementNear(machine.location)?.span : undefined;
    if (span) client.tell("wirewrap/line", { path: span.file.path, line: lineOf(span) });
    const printing = transcript.show(state.console.printed);
    logs = 0;
    yield waits ? Infinity : Math.max(rest, printing);
    if (waits) pace?.restart(state.cycles);
    deadline = performance.now() + SLICE_MS;
  }
}

function finish(
  { machine, map, testRun, transcript, given }: Debuggee,
  stop: Halt,
  filters: ReadonlySet<string>,
): Outcome {
  if (stop.reason === "fault") {
    const { message, diagnostic } = describeFault(machine, stop, map.sources);
    const description =
      stop.cause === "description" && stop.declaration && diagnostic
        ? `${message} (see ${placeOf(stop.declaration)})`
        : message;
    const stops = !given.noDebug && (stop.cause === "description" || filters.has(stop.cause));
    return stops ? { reason: "exception", description } : { reason: "end", description, exitCode: 1 };
  }
  if (!testRun)
    return {
      reason: "end",
      exitCode: 0,
      description: stop.reason === "halt" ? "the program has halted" : "the program has ended in a jump to itself",
    };
  testRun.failures.length = 0;
  testRun.judge(stop, transcript.text(0, machine.state.console.printed));
  const failures = testRun.failures.map(({ message }) => message);
  return {
    reason: "end",
    exitCode: Number(failures.length > 0),
    description: failures.length > 0 ? `the test has failed: ${failures.join("; ")}` : "the test has passed",
  };
}
