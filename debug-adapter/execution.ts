import { triggerOn } from "../core/debug/annotations";
import { macrosOf } from "../core/debug/code-map";
import { type ProfileReport, reportProfile } from "../core/debug/profile-report";
import { BreakpointMonitor } from "../core/debug/breakpoint-monitor";
import { placeForMeaning } from "../core/debug/meaning-outline";
import { hasConsole } from "../core/isa/console";
import type { Location } from "../core/machine/call-stack";
import { restoreMachine } from "../core/machine/saved-machine";
import { type Snapshot, takeSnapshot } from "../core/machine/snapshot";
import { InputError } from "../core/text/diagnostic";
import type { Span } from "../core/text/source-file";
import { countPast, findWriter, runBackwards, stepBack } from "./backwards";
import type { ArmedBreakpoint, Breakpoints } from "./breakpoints";
import { Changes } from "./changes";
import { type Client, THREAD_ID } from "./client";
import type { Debuggee } from "./debuggee";
import type { Operation } from "./extensions";
import { runForwards } from "./forwards";
import { type Goal, instructionGoal, lineGoal, outGoal } from "./goals";
import { type InnerMove, enterInstruction, moveBackInside, moveInside } from "./inner-moves";
import { type End, type RunResult, type Pause, isEnd } from "./outcome";
import { Panels } from "./panels";
import type { RunContext } from "./run-context";
import { runToDifference } from "./run-to-difference";
import { type Job, Scheduler } from "./scheduler";

/** Moves a debuggee, in either direction, and tells the client where it has come to. */
export class Execution {
  /** The reason for the last stop. */
  pause: Pause | undefined;
  readonly panels: Panels;
  readonly changes: Changes;
  private readonly scheduler: Scheduler<RunResult>;
  private readonly context: RunContext;
  /** Set while the machine pauses at its end: going on from there ends the session. */
  private ending: End | undefined;
  private isInPast = false;
  private thisStop: Snapshot;

  constructor(
    readonly debuggee: Debuggee,
    private readonly breakpoints: Breakpoints,
    private readonly client: Client,
  ) {
    this.thisStop = debuggee.lastStop;
    this.changes = new Changes(debuggee, client);
    this.panels = new Panels(debuggee, client, () => !this.isGoingBack);
    this.context = {
      debuggee,
      client,
      panels: this.panels,
      monitor: new BreakpointMonitor<ArmedBreakpoint, Pause>(debuggee.runner, () => undefined),
      filters: () => breakpoints.filters,
    };
    this.context.monitor.prefersMicroSteps = debuggee.given.microSteps === true;
    this.scheduler = new Scheduler(
      (outcome) => (isEnd(outcome) ? this.end(outcome) : this.stop(outcome)),
      (error) =>
        this.stop({ reason: "exception", description: error instanceof Error ? error.message : String(error) }),
      () => this.panels.notice(),
    );
    breakpoints.attach(debuggee);
    breakpoints.onChange = () => this.rearm();
    this.rearm();
  }

  get isRunning(): boolean {
    return this.scheduler.isBusy;
  }

  private get isGoingBack(): boolean {
    return this.isInPast && this.isRunning;
  }

  begin(): void {
    const { stopOnEntry, noDebug, console } = this.debuggee.given;
    if (console === "terminal" && hasConsole(this.debuggee.machine.cpu))
      this.client.tell("wirewrap/console", { text: "", replaces: true });
    if (console === "terminal") this.panels.introduce();
    const { emptyReset, hardware } = this.debuggee;
    if (emptyReset && this.client.isExtension) this.client.tell("wirewrap/emptyReset", { message: emptyReset.message });
    if (hardware) this.scheduler.start(runToDifference(this.debuggee, hardware));
    else if (stopOnEntry && !noDebug) this.announce({ reason: "entry" });
    else this.resume();
  }

  /** In the place of `begin`, for a run that has taken over from another. */
  takeOver(resumes: boolean): void {
    if (this.debuggee.given.console === "terminal") this.panels.introduce();
    this.context.monitor.checkedStep = this.debuggee.machine.state.steps;
    if (resumes) this.resume();
    else this.announce({ reason: "entry", description: "the changes are applied" });
  }

  resume(goal?: Goal): void {
    const { ending } = this;
    this.isInPast = false;
    this.scheduler.start(ending ? instantly(() => ending) : runForwards(this.context, goal));
  }

  stepIntoMeaning(): void {
    if (this.isRunning) throw new InputError("pause the machine first");
    this.announce({ ...enterInstruction(this.debuggee), level: this.debuggee.level });
    this.client.notify("continued", { threadId: THREAD_ID, allThreadsContinued: true });
  }

  stepOver(isByInstruction: boolean): void {
    if (this.stepInside("over")) return;
    this.resume((isByInstruction ? instructionGoal : lineGoal)(this.debuggee, false));
  }

  stepIn(isByInstruction: boolean): void {
    if (this.stepInside("in")) return;
    const { map, machine, level } = this.debuggee;
    const statement = map.statementAt(machine.location);
    if (!isByInstruction && statement && level < macrosOf(statement).length)
      this.announce({ reason: "step", level: level + 1 });
    else this.resume((isByInstruction ? instructionGoal : lineGoal)(this.debuggee, true));
  }

  stepOut(): void {
    if (!this.stepInside("out")) this.resume(outGoal(this.debuggee));
  }

  stepBack(isByInstruction: boolean): void {
    const { debuggee } = this;
    if (debuggee.point) this.announce(moveBackInside(debuggee, debuggee.point));
    else this.goBack(instantly(() => stepBack(debuggee, isByInstruction)));
  }

  reverse(): void {
    this.goBack(runBackwards(this.context));
  }

  findWriter(expression: string): void {
    const trigger = triggerOn(this.debuggee.watchParserAt().watch(expression), "write", this.debuggee.machine);
    this.goBack(findWriter(this.context, trigger, expression, () => this.rearm()));
    this.client.notify("continued", { threadId: THREAD_ID, allThreadsContinued: true });
  }

  interrupt(): void {
    this.announce({ reason: "pause", point: this.debuggee.point });
  }

  jumpTo({ memory, position }: Location): void {
    const { machine } = this.debuggee;
    if (memory !== machine.codeMemory.index)
      throw new InputError(
        `the CPU is running from \`${machine.codeMemory.name}\`, and that line is in another memory`,
      );
    this.debuggee.point = undefined;
    this.change(() => {
      machine.write(machine.counter.register, position);
      machine.state.isHalted = false;
    });
    this.announce({ reason: "goto" });
  }

  /** A change by hand. Inside an instruction it would come before what that has done already. */
  edit(apply: () => void): void {
    if (this.debuggee.point) throw new InputError("nothing can be changed inside an instruction; step out of it first");
    this.change(apply);
  }

  /** An edit, a key or a switch. It may come while the machine runs. */
  change(apply: () => void): void {
    if (this.isGoingBack) throw new InputError("the machine is going back; pause it first");
    const { debuggee } = this;
    const { position } = debuggee.machine;
    debuggee.change(apply);
    debuggee.point &&= debuggee.innerSteps().pointAt(debuggee.point.index);
    if (debuggee.machine.position !== position) debuggee.level = debuggee.map.leastLevel(debuggee.machine.location);
    if (!debuggee.machine.state.isHalted) this.ending = undefined;
    this.scheduler.wake();
    this.panels.notice();
  }

  operate({ panel, control: index, isOn }: Operation): void {
    const { machine } = this.debuggee;
    const control = this.panels.control(panel, index);
    // A key that is let go in the past, where it was never down, must not cost the future.
    if (control.isOn(machine) === isOn) return;
    this.change(() => machine.change(() => control.turn(machine, isOn)));
    if (!this.isRunning) this.client.invalidate();
  }

  restore(text: string): void {
    const { machine, runner, history } = this.debuggee;
    if (this.isRunning) throw new InputError("pause the machine first");
    restoreMachine(machine, text);
    runner.invalidate();
    history.restart();
    this.debuggee.change(() => undefined);
    this.ending = undefined;
    this.announce({ reason: "entry", description: "the saved machine is restored" });
  }

  /** The first call runs the whole past again, counting. */
  async profile(): Promise<ProfileReport> {
    const { machine, map } = this.debuggee;
    if (!machine.profile || this.isGoingBack) {
      if (this.isRunning) throw new InputError("pause the machine first");
      this.isInPast = true;
      this.debuggee.point = undefined;
      this.client.notify("continued", { threadId: THREAD_ID, allThreadsContinued: true });
      await new Promise<void>((resolve) => {
        const job = countPast(this.debuggee, this.pause ?? { reason: "pause" }, resolve);
        // A job that has not begun would be cancelled without a word.
        job.next();
        this.scheduler.start(job);
      });
      if (!machine.profile) throw new InputError("the profile was interrupted");
    }
    return reportProfile(machine, map);
  }

  dispose(): void {
    this.scheduler.cancel();
    this.panels.dispose();
  }

  /** Gives whether the machine was inside an instruction. From its last point, a step finishes it. */
  private stepInside(move: InnerMove): boolean {
    const { debuggee } = this;
    if (!debuggee.point) return false;
    const next = moveInside(debuggee, debuggee.point, move);
    if (next) this.announce({ ...next, level: debuggee.level });
    else this.resume(instructionGoal(debuggee, true));
    return true;
  }

  private showMissingMeaning(head: Span): void {
    const place = placeForMeaning(this.debuggee.machine.cpu, head);
    const { line = 0, column = 0 } = place?.file.positionAt(place.start) ?? {};
    const now = place && this.client.edits.lineNow(place.file, line);
    if (now === undefined) return;
    this.client.tell("wirewrap/missingMeaning", { path: head.file.path, line: now, column });
  }

  private rearm(): void {
    this.context.monitor.arm(this.breakpoints.armed);
  }

  private goBack(job: Job<Pause>): void {
    this.ending = undefined;
    this.isInPast = true;
    this.debuggee.point = undefined;
    this.scheduler.start(job);
  }

  /** Stops where the machine is, once the current request has been answered. */
  private announce(pause: Pause): void {
    this.scheduler.start(instantly(() => pause));
  }

  private stop(pause: Pause): void {
    const { debuggee, client } = this;
    debuggee.learnCode();
    const { machine, map, transcript } = debuggee;
    const { reason, description, hitBreakpointIds, level } = pause;
    debuggee.noteHalt();
    debuggee.point = pause.point;
    this.panels.notice();
    const { steps, console } = machine.state;
    if (steps !== this.thisStop.steps) debuggee.lastStop = this.thisStop;
    this.thisStop = takeSnapshot(machine.state, this.thisStop);
    this.pause = pause;
    this.context.monitor.checkedStep = steps;
    debuggee.level = Math.max(level ?? 0, map.leastLevel(debuggee.location));
    this.changes.atStop();
    if (pause.meaningless) this.showMissingMeaning(pause.meaningless);
    transcript.show(console.printed);
    if (description && reason === "exception")
      client.log(description, "stderr", map.statementAt(machine.location)?.span);
    const text = reason === "exception" ? description : undefined;
    client.notify("stopped", {
      reason,
      description,
      text,
      hitBreakpointIds,
      threadId: THREAD_ID,
      allThreadsStopped: true,
    });
  }

  private end(end: End): void {
    const { machine, transcript, given, history } = this.debuggee;
    transcript.show(machine.state.console.printed);
    this.panels.glanceAtScreens();
    if (this.ending !== end)
      this.client.log(
        `${end.description[0].toUpperCase()}${end.description.slice(1)}, after ${history.step} instructions and ${machine.state.cycles} cycles.`,
        end.exitCode ? "stderr" : "console",
      );
    if (given.stopOnExit && this.ending !== end) {
      this.ending = end;
      return this.stop({ reason: "pause", description: end.description });
    }
    this.client.notify("exited", { exitCode: end.exitCode });
    this.client.notify("terminated");
  }
}

// eslint-disable-next-line require-yield -- It is a job of one slice.
function* instantly<T>(work: () => T): Job<T> {
  return work();
}
