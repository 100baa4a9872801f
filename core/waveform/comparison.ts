// Runs the emulator beside a waveform, and finds the first instruction in which they differ.
import { type Retired, Stepper, showsCounter } from "../debug/retirement";
import { extractBits } from "../isa/meaning/arithmetic";
import type { Memory, Register } from "../isa/model";
import type { Machine } from "../machine/machine";
import type { Stop } from "../machine/stop";
import type { Mapping, Port, Probe, Target, Trigger } from "./mapping";
import type { Header } from "./vcd-header";
import type { Levels, WaveformListener } from "./vcd-reader";
import { type Expected, type Mismatch, type Observed, WriteOrder } from "./write-order";

export type Place = Register | { readonly kind: "unit"; readonly memory: Memory; readonly address: number };

export interface Difference {
  /** With `hang`, the hardware has stopped while its clock went on. */
  readonly kind: Mismatch["kind"] | "hang";
  readonly step: number;
  readonly place: Place;
  readonly expected: number;
  /** NaN if it has unknown bits. */
  readonly actual: number;
  readonly time: number;
  /** How many changes had agreed in the statement that found it. */
  readonly support: number;
}

export interface Outcome {
  readonly difference: Difference | undefined;
  /** How many instructions agreed. */
  readonly steps: number;
  /** Set if the program came to its end within the waveform. */
  readonly stop: Stop | undefined;
  /** Says why, if nothing could be compared. */
  readonly obstacle: string | undefined;
}

/** A write may reach its port this many instructions later than another instruction's reaches its own. */
const DEEPEST_PIPELINE = 16;
/** Behind a difference, other ports get this many edges to show an earlier one. */
const GRACE_EDGES = 400;
const MOST_STEPS_PER_EDGE = 4;
const REMEMBERED_STEPS = 2 ** 15;

interface Channel {
  readonly target: Target;
  readonly order: WriteOrder;
  /** With the number of steps that had begun. They wait here until the emulator has come as far. */
  readonly waiting: (Observed & { readonly begun: number; readonly low: number; readonly width: number })[];
  /** The step in which the first unexplained write came. */
  doubtedStep: number;
}

interface ProbeState extends Probe {
  readonly isCounter: boolean;
  /** Hardware may start with any value. A register counts once it was written, or has agreed. */
  isDefined: boolean;
  changes: number;
}

export class Comparison implements WaveformListener {
  private readonly stepper: Stepper;
  /** The latest instructions, each at its step modulo the length. */
  private readonly history: Retired[] = [];
  private readonly channels = new Map<Target, Channel>();
  private readonly probes: ProbeState[];
  /** Those that ports do not carry. */
  private readonly passedOver: Set<Register>;
  private readonly pins = new Map<Register, number>();
  private phase: "before reset" | "in reset" | "running";
  private stop: Stop | undefined;
  private stateDifference: Difference | undefined;
  private stepsToSkip: number;
  private checkedSteps = 0;
  private time = 0;
  private edges = 0;
  private firstDifferenceEdge = Infinity;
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
    this.probes = mapping.probes.map(({ register, term }) => {
      const isCounter = showsCounter(machine, register);
      return { register, term, isCounter, isDefined: false, changes: 0 };
    });
    const probed = mapping.probes.map(({ register }) => register);
    const ported = mapping.ports.flatMap(({ target }) => registersOf(target));
    const counters = ported.filter((register) => showsCounter(machine, register));
    this.passedOver = new Set([...probed, ...counters, ...mapping.ignoredRegisters]);
    this.stepper = new Stepper(machine, [...new Set([...probed, ...ported])]);
    for (const { target } of mapping.ports) {
      const order = new WriteOrder((address) => this.latest(target, address));
      this.channels.set(target, { target, order, waiting: [], doubtedStep: 0 });
    }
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
    for (const port of ports) if (this.fires(port)) this.sample(port);
    if (step && this.machine.state.steps === 0) {
      // A pipeline may write before its first step, but not long before.
      for (const { waiting } of this.channels.values()) waiting.splice(0, waiting.length - DEEPEST_PIPELINE);
      return true;
    }
    for (const channel of this.channels.values()) this.drain(channel);
    return this.review();
  }

  /** Call it once the waveform has been read. */
  finish(): Outcome {
    const { mapping, progress, machine } = this;
    const channels = [...this.channels.values()];
    for (const channel of channels) {
      if (!mapping.step) this.runUntilDue(channel);
      channel.order.settle();
    }
    const idleEdges = this.edges - progress.edge;
    const hangs = (step: number): boolean =>
      idleEdges > 4 * progress.longestGap * (step - progress.step + DEEPEST_PIPELINE);
    const firstKnown = Math.min(...this.differences().map(({ step }) => step));
    const hadGrace = this.edges >= this.firstDifferenceEdge + DEEPEST_PIPELINE;
    for (const { order } of channels) {
      const step = order.next?.step ?? Infinity;
      if ((hadGrace && step < firstKnown) || hangs(step)) order.giveUp(this.time);
    }
    const steps = machine.state.steps;
    if (mapping.step && steps > 0 && !this.stop && hangs(steps)) this.stateDifference ??= this.hang();
    const difference = this.differences()
      .sort((a, b) => a.step - b.step)
      .at(0);
    if (difference) return { difference, steps: difference.step, stop: undefined, obstacle: undefined };
    const firstOpen = Math.min(...channels.map(({ order }) => order.next?.step ?? Infinity));
    const stop = firstOpen === Infinity && steps <= this.checkedSteps + this.slack ? this.stop : undefined;
    const agreed = stop ? steps : Math.min(firstOpen, progress.step + 1);
    return { difference, steps: agreed, stop, obstacle: progress.step < 0 ? this.obstacle() : undefined };
  }

  /** The instruction of a step, unless that is long ago. */
  retiredAt(step: number): Retired | undefined {
    const retired = this.history[step % REMEMBERED_STEPS] as Retired | undefined;
    return retired?.step === step ? retired : undefined;
  }

  /** The last step before this one whose effect the waveform has shown, or −1. */
  lastAgreedBefore(step: number): number {
    if (this.probes.some(({ isCounter }) => isCounter)) return step - 1;
    const targets = [...this.channels.keys()];
    for (let earlier = step - 1; ; earlier--) {
      const retired = this.retiredAt(earlier);
      if (!retired) return -1;
      const isSeen = (target: Target): boolean =>
        expectedWrites(retired, target).some(
          ({ kind, address }) => kind === "required" && this.counts(target, address),
        );
      if (targets.some(isSeen)) return earlier;
    }
  }

  /** Whether something still agreed shortly before the waveform ended. */
  get agreesToTheEnd(): boolean {
    const { step, edge, longestGap } = this.progress;
    return step >= 0 && this.edges - edge <= 2 * longestGap;
  }

  /** How many steps at the end need not be seen: the last has no step behind it, and ports see only writes. */
  private get slack(): number {
    return this.mapping.step ? 1 : Infinity;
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
    const { machine, stepper, probes } = this;
    const { steps } = machine.state;
    const differs = ({ register, term }: Probe): boolean => term.read() !== stepper.read(register);
    if (this.stepsToSkip-- > 0 || this.stateDifference || (this.stop && this.checkedSteps === steps)) return;
    if (steps === 0 && probes.some((probe) => probe.isCounter && differs(probe))) {
      // A bench may run code of its own first.
      for (const { waiting } of this.channels.values()) waiting.length = 0;
      return;
    }
    for (const probe of probes) probe.isDefined ||= !differs(probe);
    // Hardware does as it likes with the counter once it has halted.
    const wrong = probes.filter(
      (each) => each.isDefined && !(each.isCounter && machine.state.isHalted) && differs(each),
    );
    const probe = wrong.find(({ isCounter }) => !isCounter) ?? wrong.at(0);
    if (probe) {
      const { register: place, term, changes: support } = probe;
      const expected = stepper.read(place);
      const { time } = this;
      this.stateDifference = { kind: "value", step: steps - 1, place, expected, actual: term.read(), time, support };
      return;
    }
    this.checkedSteps = steps;
    for (const { register, term } of this.mapping.inputs) {
      const value = term.read();
      if (!Number.isNaN(value) && value !== this.pins.get(register)) machine.write(register, value);
      this.pins.set(register, value);
    }
    if (!this.stop) this.advance();
  }

  private advance(): void {
    const retired = this.stepper.step();
    const { stop } = this.stepper;
    // A pin may still end an idle loop.
    if (stop?.reason !== "idle" || this.mapping.inputs.length === 0) this.stop = stop;
    if (!retired) return;
    this.history[retired.step % REMEMBERED_STEPS] = retired;
    for (const { register, before, value } of retired.registers) {
      const probe = this.probes.find((each) => each.register === register);
      if (probe && value !== before) probe.changes++;
      if (probe && value !== before) probe.isDefined = true;
    }
    for (const { target, order } of this.channels.values())
      for (const write of expectedWrites(retired, target)) if (this.counts(target, write.address)) order.expect(write);
  }

  private counts(target: Target, address: number): boolean {
    if (target.kind === "memory")
      return !this.mapping.ignoredRanges.some(
        ({ memory, addresses }) => memory === target && addresses.first <= address && address <= addresses.last,
      );
    const register = memberOf(target, address);
    return register !== undefined && !this.passedOver.has(register) && !isConstant(this.machine, register);
  }

  private latest(target: Target, address: number): number {
    if (target.kind === "memory") return this.machine.state.storages[target.index].read(address);
    return this.stepper.read(memberOf(target, address) as Register);
  }

  private sample({ target, address: term, lanes }: Port): void {
    const { order, waiting } = this.channels.get(target) as Channel;
    const base = term?.read() ?? 0;
    // Without an address, the write shows as one that is lost.
    if (order.mismatch || Number.isNaN(base)) return;
    for (const { offset, low, data, enable } of lanes) {
      const address = target.kind === "memory" ? (base + offset) % target.size : base;
      if (!(enable?.read() ?? 1) || !this.counts(target, address)) continue;
      const begun = this.machine.state.steps;
      waiting.push({ address, value: data.read(), time: this.time, begun, low, width: data.width ?? 0 });
    }
  }

  private runUntilDue({ order }: Channel): void {
    const { step, edge } = this.progress;
    const limit = step + MOST_STEPS_PER_EDGE * (this.edges - edge + DEEPEST_PIPELINE);
    while (!order.next && !this.stop && this.machine.state.steps < limit) this.advance();
  }

  private drain(channel: Channel): void {
    const { target, order, waiting } = channel;
    const { step } = this.mapping;
    while (waiting.length > 0) {
      if (!step) this.runUntilDue(channel);
      const { address, begun, low, width, value, time } = waiting[0];
      const isEarly = step && !order.next && !this.stop && this.machine.state.steps < begun + DEEPEST_PIPELINE;
      if (isEarly && waiting.length < 1000) return;
      waiting.shift();
      // Behind the program's end, hardware may do anything.
      if (!order.next && this.stop && !order.isInDoubt && (!step || begun >= this.machine.state.steps)) continue;
      if (!order.isInDoubt) channel.doubtedStep = Math.max(0, step ? begun - 1 : this.progress.step);
      let whole = value;
      if (target.kind === "memory" && width < target.unitBits) {
        whole = withBits(order.held(address), low, width, value);
        while (waiting[0]?.address === address && waiting[0].time === time) {
          const lane = waiting.shift() as Channel["waiting"][number];
          whole = withBits(whole, lane.low, lane.width, lane.value);
        }
      }
      order.observe({ address, value: whole, time });
    }
  }

  /** Notes the progress, and says whether more of the waveform is needed. */
  private review(): boolean {
    const { progress } = this;
    let furthest = this.checkedSteps - 1;
    for (const { order } of this.channels.values()) furthest = Math.max(furthest, order.agreedStep);
    if (furthest > progress.step) {
      const gap = (this.edges - progress.edge) / (furthest - progress.step);
      progress.longestGap = Math.max(progress.longestGap, gap);
      progress.step = furthest;
      progress.edge = this.edges;
    }
    let hasDifference = this.stateDifference !== undefined;
    let isOpen = !this.stop;
    for (const { order } of this.channels.values()) {
      if ((order.next?.step ?? Infinity) + DEEPEST_PIPELINE < furthest) order.giveUp(this.time);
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

  private differences(): Difference[] {
    const found = this.stateDifference ? [this.stateDifference] : [];
    for (const { target, order, doubtedStep } of this.channels.values()) {
      if (order.mismatch?.kind === "stray" && !this.mapping.step)
        for (let ahead = 0; ahead < DEEPEST_PIPELINE && !this.stop; ahead++) this.advance();
      const { diagnosis } = order;
      if (!diagnosis) continue;
      const { kind, address, expected, actual, time } = diagnosis;
      // A write to a wrong address comes at about the time of the right one.
      const isMisplaced = (diagnosis.step ?? Infinity) <= doubtedStep + 2;
      const isTimed = kind === "stray" && this.mapping.step !== undefined && !isMisplaced;
      const step = isTimed ? doubtedStep : (diagnosis.step ?? doubtedStep);
      const place: Place =
        target.kind === "memory" ? { kind: "unit", memory: target, address } : (memberOf(target, address) as Register);
      found.push({ kind, step, place, expected, actual, time, support: order.agreedCount });
    }
    return found;
  }
}

function withBits(whole: number, low: number, width: number, bits: number): number {
  return whole + (bits - extractBits(whole, low, width)) * 2 ** low;
}

function memberOf(target: Exclude<Target, Memory>, address: number): Register | undefined {
  return target.kind === "register" ? target : target.members[address];
}

export function registersOf(target: Target): Register[] {
  if (target.kind === "memory") return [];
  return target.kind === "register" ? [target] : target.members.filter((member) => member !== undefined);
}

export const isConstant = (machine: Machine, register: Register): boolean =>
  machine.routines.reader(register).result?.op === "constant";

/** What an instruction wrote to a register, a register file or a memory. */
export function expectedWrites({ step, registers, units }: Retired, target: Target): Expected[] {
  const writes: Expected[] = [];
  if (target.kind === "memory") {
    for (const { memory, address, value, before = value } of units)
      if (memory === target)
        writes.push({ step, address, before, value, kind: before === value ? "optional" : "required" });
    return writes;
  }
  const members = target.kind === "register" ? [target] : target.members;
  for (const { register, before, value, isImplied } of registers) {
    const address = members.indexOf(register);
    const kind = before === value ? "optional" : "required";
    if (address >= 0) writes.push({ step, address, before, value, kind: isImplied ? "implied" : kind });
  }
  return writes;
}
