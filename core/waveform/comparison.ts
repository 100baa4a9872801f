// Runs the emulator beside a waveform, and finds the first instruction in which they differ.
import { type Retired, Stepper } from "../debug/retirement";
import type { Machine } from "../machine/machine";
import type { Stop } from "../machine/stop";
import type { Difference } from "./difference";
import type { Mapping, Trigger } from "./mapping";
import { type Place, type Target, placeAt, registersOf } from "./places";
import { PortMonitor } from "./port-monitor";
import { StepMonitor } from "./step-monitor";
import { Trace } from "./trace";
import type { Header } from "./vcd-header";
import type { Levels, WaveformListener } from "./vcd-reader";

export interface Outcome {
  readonly difference: Difference | undefined;
  /** How many instructions agreed. */
  readonly steps: number;
  /** Set if the program came to its end within the waveform. */
  readonly stop: Stop | undefined;
  /** Says why, if nothing could be compared. */
  readonly obstacle: string | undefined;
}

/** May change the machine behind an instruction, and says what that has then written. */
export type Amendment = (machine: Machine, retired: Retired) => Retired;

/** A write may reach its port this many instructions later than another instruction's reaches its own. */
const DEEPEST_PIPELINE = 16;
/** A level gets less, or the next round of a short loop would make up for a lost write. */
const LATEST_LEVEL = 5;
/** Behind a difference, other ports get this many edges to show an earlier one. */
const GRACE_EDGES = 400;
const MOST_STEPS_PER_EDGE = 4;
const MOST_WAITING_WRITES = 1000;

export class Comparison implements WaveformListener {
  readonly trace = new Trace();
  amend: Amendment | undefined;
  private readonly stepper: Stepper;
  private readonly stepMonitor: StepMonitor;
  private readonly portMonitors = new Map<Target, PortMonitor>();
  private phase: "before reset" | "in reset" | "running";
  private stop: Stop | undefined;
  private stateDifference: Difference | undefined;
  private stepsToSkip: number;
  private checkedSteps = 0;
  private time = 0;
  private edges = 0;
  private firstDifferenceEdge = Infinity;
  /** The furthest step that has agreed, the edge at which it did, and the most edges that a step has taken. */
  private readonly progress = { step: -1, edge: 0, longestGap: 1 };

  constructor(
    readonly machine: Machine,
    readonly mapping: Mapping,
    readonly header: Header,
    readonly slots: Iterable<number>,
    private readonly before: Levels,
    private readonly after: Levels,
  ) {
    this.phase = mapping.reset ? "before reset" : "running";
    this.stepsToSkip = mapping.skippedSteps;
    const probed = mapping.probes.map(({ register }) => register);
    const ported = mapping.ports.flatMap(({ target }) => registersOf(target));
    this.stepper = new Stepper(machine, [...new Set([...probed, ...ported])]);
    this.stepMonitor = new StepMonitor(mapping, this.stepper, this.trace);
    for (const { target } of mapping.ports)
      this.portMonitors.set(target, new PortMonitor(target, mapping, this.stepper, this.trace));
  }

  onChange(time: number): boolean {
    const { reset, step, ports } = this.mapping;
    const isReset = reset?.read() ?? 0;
    if (isReset > 0 && this.phase === "running" && this.progress.step >= 0) return false;
    if (isReset > 0) this.phase = "in reset";
    if (isReset === 0 && this.phase === "in reset") this.phase = "running";
    if (this.phase !== "running") return true;
    this.time = time;
    if (!(step && this.hasEdge(step)) && !ports.some((port) => this.hasEdge(port))) return true;
    this.edges++;
    if (step && this.fires(step)) this.beginInstruction();
    for (const port of ports) if (this.fires(port)) this.portMonitors.get(port.target)?.sample(port, time);
    if (step && this.machine.state.steps === 0) {
      // A pipeline may write before its first step, but not long before.
      for (const { waiting } of this.portMonitors.values()) waiting.splice(0, waiting.length - DEEPEST_PIPELINE);
      return true;
    }
    for (const monitor of this.portMonitors.values()) this.drain(monitor);
    return this.review();
  }

  /** Call it once the waveform has been read. */
  finish(): Outcome {
    const { mapping, progress, machine } = this;
    const monitors = [...this.portMonitors.values()];
    for (const monitor of monitors) {
      // What lies behind another port's open write cannot matter, and would push that out of the trace.
      if (!mapping.step)
        this.runUntilDue(monitor, Math.min(...monitors.map(({ order }) => order.next?.step ?? Infinity)));
      monitor.order.settle();
    }
    const idleEdges = this.edges - progress.edge;
    const hangs = (step: number): boolean =>
      idleEdges > 4 * progress.longestGap * (step - progress.step + DEEPEST_PIPELINE);
    const firstKnown = this.firstDifference()?.step ?? Infinity;
    const hadGrace = this.edges >= this.firstDifferenceEdge + DEEPEST_PIPELINE;
    for (const { order } of monitors) {
      const step = order.next?.step ?? Infinity;
      if ((hadGrace && step < firstKnown) || hangs(step)) order.giveUp(this.time);
    }
    const { steps } = machine.state;
    if (mapping.step && steps > 0 && !this.stop && hangs(steps)) this.stateDifference ??= this.hang();
    const difference = this.firstDifference();
    if (difference) return { difference, steps: difference.step, stop: undefined, obstacle: undefined };
    const firstOpen = Math.min(...monitors.map(({ order }) => order.next?.step ?? Infinity));
    // The last instruction has no step behind it, and ports see only writes.
    const hasSeenAll = firstOpen === Infinity && (!mapping.step || steps <= this.checkedSteps + 1);
    const stop = hasSeenAll ? this.stop : undefined;
    const agreed = stop ? steps : Math.min(firstOpen, progress.step + 1);
    return { difference, steps: agreed, stop, obstacle: progress.step < 0 ? this.obstacle() : undefined };
  }

  /** The last step before this one whose effect the waveform has shown, or −1. */
  lastAgreedBefore(step: number): number {
    if (this.stepMonitor.watchesCounter) return step - 1;
    const monitors = [...this.portMonitors.values()];
    for (let earlier = step - 1; ; earlier--) {
      const retired = this.trace.retiredAt(earlier);
      if (!retired) return -1;
      if (monitors.some((monitor) => monitor.writesOf(retired).some(({ kind }) => kind === "required"))) return earlier;
    }
  }

  /** Whether something still agreed shortly before the waveform ended. */
  get agreesToTheEnd(): boolean {
    const { step, edge, longestGap } = this.progress;
    return step >= 0 && this.edges - edge <= 2 * longestGap;
  }

  private obstacle(): string {
    if (this.phase === "before reset") return "the mapping's `reset` never holds";
    if (this.phase === "in reset") return "the mapping's `reset` never ends; write `reset !SIGNAL` if it is active low";
    if (this.edges === 0) return "the clock has no edge behind the reset";
    if (this.mapping.step) return "no step has the address of the program's first instruction, and another behind it";
    return "the waveform ends before the first write to a mapped place";
  }

  private hasEdge({ edge: { slot, level } }: Trigger): boolean {
    return this.after.at(slot) === level && this.before.at(slot) === 1 - level;
  }

  private fires(trigger: Trigger): boolean {
    return this.hasEdge(trigger) && Boolean(trigger.condition?.read() ?? 1);
  }

  private beginInstruction(): void {
    const { stepMonitor } = this;
    const { steps } = this.machine.state;
    if (this.stepsToSkip-- > 0 || this.stateDifference || (this.stop && this.checkedSteps === steps)) return;
    if (steps === 0 && stepMonitor.counterDiffers) {
      // A bench may run code of its own first.
      for (const { waiting } of this.portMonitors.values()) waiting.length = 0;
      return;
    }
    this.stateDifference = stepMonitor.check(this.time);
    if (this.stateDifference) return;
    this.checkedSteps = steps;
    stepMonitor.drivePins();
    if (!this.stop) this.advance();
  }

  private advance(): void {
    const stepped = this.stepper.step();
    const { stop } = this.stepper;
    // A pin may still end an idle loop.
    if (stop?.reason !== "idle" || this.mapping.inputs.length === 0) this.stop = stop;
    if (!stepped) return;
    const retired = this.amend?.(this.machine, stepped) ?? stepped;
    this.trace.addRetired(retired);
    this.stepMonitor.noteWrites(retired);
    for (const monitor of this.portMonitors.values()) monitor.expect(retired);
  }

  private runUntilDue({ order }: PortMonitor, lastStep = Infinity): void {
    const { step, edge } = this.progress;
    const limit = Math.min(lastStep, step + MOST_STEPS_PER_EDGE * (this.edges - edge + DEEPEST_PIPELINE));
    while (!order.next && !this.stop && this.machine.state.steps < limit) this.advance();
  }

  /** Compares the waiting writes, as far as the emulator has come. */
  private drain(monitor: PortMonitor): void {
    const { order, waiting } = monitor;
    const { step } = this.mapping;
    const { state } = this.machine;
    while (waiting.length > 0) {
      if (!step) this.runUntilDue(monitor);
      const [{ begun }] = waiting;
      const isEarly = step && !order.next && !this.stop && state.steps < begun + DEEPEST_PIPELINE;
      if (isEarly && waiting.length < MOST_WAITING_WRITES) return;
      // Behind the program's end, hardware may do anything.
      if (!order.next && this.stop && !order.hasUnmatchedWrites && (!step || begun >= state.steps)) {
        waiting.shift();
        continue;
      }
      if (!order.hasUnmatchedWrites) monitor.unmatchedStep = Math.max(0, step ? begun - 1 : this.progress.step);
      monitor.observeNext(this.progress.step);
    }
  }

  /** Notes the progress, and says whether more of the waveform is needed. */
  private review(): boolean {
    const { progress } = this;
    let furthest = this.checkedSteps - 1;
    for (const { order } of this.portMonitors.values()) furthest = Math.max(furthest, order.agreedStep);
    if (furthest > progress.step) {
      const gap = (this.edges - progress.edge) / (furthest - progress.step);
      progress.longestGap = Math.max(progress.longestGap, gap);
      progress.step = furthest;
      progress.edge = this.edges;
    }
    let hasDifference = this.stateDifference !== undefined;
    let isOpen = !this.stop;
    for (const { order, isLevel } of this.portMonitors.values()) {
      const patience = isLevel ? LATEST_LEVEL : DEEPEST_PIPELINE;
      if ((order.next?.step ?? Infinity) + patience < furthest) order.giveUp(this.time);
      hasDifference ||= order.mismatch !== undefined;
      isOpen ||= order.next !== undefined;
    }
    if (hasDifference) this.firstDifferenceEdge = Math.min(this.firstDifferenceEdge, this.edges);
    const lastNeeded = isOpen ? this.firstDifferenceEdge : Math.min(this.firstDifferenceEdge, progress.edge);
    return this.edges < lastNeeded + GRACE_EDGES;
  }

  private hang(): Difference {
    const { machine, time, checkedSteps: step } = this;
    const place = machine.counter.register;
    return { kind: "hang", step, place, expected: machine.position, actual: NaN, time, support: step };
  }

  private firstDifference(): Difference | undefined {
    const atPorts = [...this.portMonitors.values()].flatMap((monitor) => this.differenceAt(monitor) ?? []);
    const all = this.stateDifference ? [this.stateDifference, ...atPorts] : atPorts;
    return all.sort((a, b) => a.step - b.step).at(0);
  }

  private differenceAt({ target, order, unmatchedStep }: PortMonitor): Difference | undefined {
    // The following instructions tell a stray write from a lost one.
    if (order.mismatch?.kind === "stray" && !this.mapping.step)
      for (let ahead = 0; ahead < DEEPEST_PIPELINE && !this.stop; ahead++) this.advance();
    const { diagnosis } = order;
    if (!diagnosis) return undefined;
    const { kind, address, expected, actual, time } = diagnosis;
    // A write to a wrong address comes at about the time of the right one.
    const isMisplaced = (diagnosis.step ?? Infinity) <= unmatchedStep + 2;
    const isTimed = kind === "stray" && this.mapping.step !== undefined && !isMisplaced;
    const step = isTimed ? unmatchedStep : (diagnosis.step ?? unmatchedStep);
    return { kind, step, place: placeAt(target, address) as Place, expected, actual, time, support: order.agreedCount };
  }
}
