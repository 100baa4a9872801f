import type { Hit } from "../core/debug/breakpoint-monitor";
import { type Arrival, arrivalAt } from "../core/debug/empty-memory";
import type { Memory } from "../core/isa/model";
import { type Observer, combine } from "../core/machine/runner";
import { lineOf } from "../core/text/source-file";
import type { ArmedBreakpoint } from "./breakpoints";
import type { Debuggee } from "./debuggee";
import { pauseBefore } from "./empty-arrival";
import { type Goal, depthOf } from "./goals";
import { type RunResult, type Pause, pauseFor } from "./outcome";
import { Pace } from "./pace";
import { type FinalStop, outcomeOfEnd } from "./program-end";
import type { RunContext } from "./run-context";
import type { Job } from "./scheduler";

const SLICE_MS = 5;
/** More messages than this in one slice slow the machine down, as too much output does. */
const LOGS_PER_MS = 1;
const MOST_LOGS_PER_SLICE = 50;

type Paused = { reason: "paused"; pause: Pause } | { reason: "empty"; arrival: Arrival };

/** The machine runs on, or waits for a person, or the run is over. */
type Status = "running" | "waiting" | "ended";

/** Runs until the goal, a breakpoint or the program's end. */
export function* runForwards(context: RunContext, goal?: Goal): Job<RunResult> {
  const run = new ForwardRun(context, goal);
  const { monitor, debuggee } = context;
  // The stop has settled the breakpoints before this instruction, but not those inside it.
  const isSettled = monitor.checkedStep === debuggee.machine.state.steps;
  const inside = isSettled ? monitor.inside((debuggee.point?.index ?? -1) + 1) : undefined;
  if (inside) return inside;
  debuggee.point = undefined;
  for (let deadline = performance.now() + SLICE_MS; ;) {
    const progress = run.advance();
    if (typeof progress !== "string") return progress;
    const rest = run.restMs();
    if (progress === "running" && rest === 0 && performance.now() < deadline) continue;
    const printing = run.showProgress();
    yield progress === "waiting" ? Infinity : Math.max(rest, printing);
    if (progress === "waiting") run.restartClock();
    deadline = performance.now() + SLICE_MS;
  }
}

class ForwardRun {
  private readonly debuggee: Debuggee;
  private readonly pace: Pace | undefined;
  private readonly observer: Observer<Paused | FinalStop> | undefined;
  /** The messages of logpoints since the client was last brought up to date. */
  private logCount = 0;
  /** Whether the machine is at the goal's depth, where it goes one instruction at a time. */
  private isStepping = false;

  constructor(
    private readonly context: RunContext,
    private readonly goal: Goal | undefined,
  ) {
    const { debuggee, monitor } = context;
    const { machine, given, testRun } = debuggee;
    this.debuggee = debuggee;
    this.pace = Pace.of(machine.cpu, given.clockHz ?? (testRun && 0));
    this.restartClock();
    monitor.decide = (hits) => this.handleHits(hits);
    this.observer = combine<FinalStop, Paused | FinalStop>(testRun?.observer, {
      before: (memory, position) => paused(monitor.before(memory, position)) ?? this.checkEmpty(memory, position),
      after: () => paused(monitor.after()) ?? (this.mustEndSlice() ? { reason: "steps" } : undefined),
    });
  }

  /** Runs for one instruction or a few milliseconds. */
  advance(): RunResult | Exclude<Status, "ended"> {
    const { debuggee, context } = this;
    const { state } = debuggee.machine;
    const stepsBefore = state.steps;
    const stop = this.runSlice();
    if (stop.reason === "paused") return stop.pause;
    if (stop.reason === "empty") return pauseBefore(context, stop.arrival) ?? "running";
    const status = this.statusAfter(stop);
    const mayHaveArrived = state.steps > stepsBefore && (status !== "ended" || stop.reason === "input");
    const arrival = mayHaveArrived ? this.pauseAtGoal() : undefined;
    if (arrival) return arrival;
    if (status !== "ended") return status;
    return outcomeOfEnd(debuggee, state.isHalted ? { reason: "halt" } : stop, context.filters());
  }

  /** How long to rest, to keep to the clock and to let the client read the log. */
  restMs(): number {
    const forClock = this.isStepping ? 0 : (this.pace?.rest(this.debuggee.machine.state.cycles) ?? 0);
    return Math.max(forClock, Math.floor(this.logCount / LOGS_PER_MS));
  }

  /** Sends the output and the current line. Returns the milliseconds that the client needs to show them. */
  showProgress(): number {
    const { machine, map, transcript } = this.debuggee;
    const span = this.pace?.isFollowed ? map.statementNear(machine.location)?.span : undefined;
    const { client } = this.context;
    const line = span && client.edits.lineNow(span.file, lineOf(span));
    if (span && line !== undefined) client.tell("wirewrap/line", { path: span.file.path, line });
    this.logCount = 0;
    return transcript.show(machine.state.console.printed);
  }

  restartClock(): void {
    this.pace?.restart(this.debuggee.machine.state.cycles);
  }

  private get isAtGoalDepth(): boolean {
    return this.goal !== undefined && depthOf(this.debuggee) <= this.goal.depth;
  }

  private runSlice(): Paused | FinalStop {
    const { machine, history, runner, testRun } = this.debuggee;
    const { steps, cycles } = machine.state;
    this.isStepping = this.isAtGoalDepth;
    const goalDepth = this.goal ? Math.min(this.goal.depth + 1, 2 ** 30) : -1;
    runner.watchedDepth = Math.max(goalDepth, testRun ? 0 : -1);
    runner.watchesEmptyMemory = this.debuggee.arrival === undefined;
    if (this.isStepping) return history.advance(steps + 1, this.observer);
    return history.advance(testRun?.limit ?? Infinity, this.observer, this.pace?.cycleLimit(cycles));
  }

  private checkEmpty(memory: Memory, position: number): Paused | undefined {
    const { machine, images, arrival: earlier } = this.debuggee;
    const arrival = earlier ? undefined : arrivalAt(machine, images, memory, position);
    return arrival && { reason: "empty", arrival };
  }

  private mustEndSlice(): boolean {
    return (!this.isStepping && this.isAtGoalDepth) || this.logCount > MOST_LOGS_PER_SLICE;
  }

  private handleHits(hits: readonly Hit<ArmedBreakpoint>[]): Pause | undefined {
    const { machine } = this.debuggee;
    const passing = hits.filter(({ breakpoint }) => breakpoint.counter?.accepts(machine.state.steps, false) ?? true);
    for (const { breakpoint, point } of passing) {
      if (!breakpoint.log) continue;
      this.context.client.log(breakpoint.log(machine, point));
      this.logCount++;
    }
    const stopping = passing.filter(({ breakpoint }) => !breakpoint.log);
    return stopping.length > 0 ? pauseFor(stopping, machine) : undefined;
  }

  private statusAfter({ reason }: FinalStop): Status {
    const { machine, testRun, given } = this.debuggee;
    if (machine.state.isHalted || machine.state.steps >= (testRun?.limit ?? Infinity)) return "ended";
    if (reason === "steps") return "running";
    // Nobody operates the machine of a test.
    if (testRun) return "ended";
    if (reason === "input") return "waiting";
    if (reason !== "idle") return "ended";
    // A client that shows no panels expects a jump to itself to be the end.
    const reaction = this.context.panels.reactionToControls();
    const waits = reaction === "polls" || (reaction === "interrupts" && given.console === "terminal");
    if (waits) this.context.panels.announceUse();
    return waits ? "waiting" : "ended";
  }

  private pauseAtGoal(): Pause | undefined {
    const level = this.isAtGoalDepth ? this.goal?.reached() : undefined;
    if (level === undefined) return undefined;
    // A breakpoint where a step ends counts and logs, but the step is the reason.
    const { machine } = this.debuggee;
    const hit = this.context.monitor.before(machine.codeMemory, machine.position, false);
    return hit?.reason === "exception" ? hit : { reason: "step", level };
  }
}

const paused = (pause: Pause | undefined): Paused | undefined => pause && { reason: "paused", pause };
