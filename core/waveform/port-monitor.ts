// Collects what the hardware's ports write to one register, register file or memory, and holds it against the emulator.
import { type Retired, type Stepper, showsCounter } from "../debug/retirement";
import { extractBits } from "../isa/meaning/arithmetic";
import { contains } from "../isa/memory";
import type { Register } from "../isa/model";
import type { Mapping, Port } from "./mapping";
import { type Place, type Target, expectedWrites, isConstant, placeAt, registersOf, widthOf } from "./places";
import type { Trace } from "./trace";
import { type Expected, type Observed, WriteOrder } from "./write-order";

/** Some bits that a port has written. */
export interface LaneWrite extends Observed {
  readonly low: number;
  readonly width: number;
  /** How many instructions had begun. */
  readonly begun: number;
  /** It is no write, but the value that a level starts with. */
  readonly isInitial: boolean;
}

const withBits = (whole: number, { low, width, value }: LaneWrite): number =>
  whole + (value - extractBits(whole, low, width)) * 2 ** low;

export class PortMonitor {
  readonly order: WriteOrder;
  /** Writes wait here until the emulator has come as far. */
  readonly waiting: LaneWrite[] = [];
  /** The step in which the first unmatched write came. */
  unmatchedStep = 0;
  /** Set for a register whose port has no enable, so that it shows the register all the time. */
  readonly isLevel: boolean;
  private firstWriteStep = Infinity;
  private level: number | undefined;
  private readonly carried: ReadonlySet<Place | undefined>;
  private readonly ignoredRanges: Mapping["ignoredRanges"];
  private readonly hasSteps: boolean;

  constructor(
    readonly target: Target,
    { step, ports, probes, ignoredRegisters, ignoredRanges }: Mapping,
    private readonly stepper: Stepper,
    private readonly trace: Trace,
  ) {
    const { machine } = stepper;
    const isCarried = (register: Register): boolean =>
      !ignoredRegisters.has(register) &&
      !probes.some((probe) => probe.register === register) &&
      !showsCounter(machine, register) &&
      !isConstant(machine, register);
    this.carried = new Set(registersOf(target).filter(isCarried));
    this.ignoredRanges = ignoredRanges.filter(({ memory }) => memory === target);
    this.isLevel = ports.every((port) => port.target !== target || (!port.address && !port.condition));
    this.hasSteps = step !== undefined;
    this.order = new WriteOrder(widthOf(target), (address) => this.emulated(address));
  }

  /** The writes of an instruction that should pass the ports. */
  writesOf(retired: Retired): Expected[] {
    return expectedWrites(retired, this.target).filter(({ address }) => this.carries(address));
  }

  expect(retired: Retired): void {
    for (const write of this.writesOf(retired)) {
      this.firstWriteStep = Math.min(this.firstWriteStep, write.step);
      this.order.expect(write);
    }
  }

  sample({ address: term, lanes }: Port, time: number): void {
    const { target } = this;
    const base = term?.read() ?? 0;
    // Without an address, the write shows as one that is lost.
    if (this.order.mismatch || Number.isNaN(base)) return;
    const begun = this.stepper.machine.state.steps;
    for (const { offset, low, data, enable } of lanes) {
      const address = target.kind === "memory" ? (base + offset) % target.size : base;
      if (!(enable?.read() ?? 1) || !this.carries(address)) continue;
      const value = data.read();
      const isRepeated = this.isLevel && Object.is(value, this.level);
      const isInitial = this.isLevel && this.level === undefined;
      this.level = value;
      if (!isRepeated) this.waiting.push({ address, value, time, begun, low, width: data.width ?? 0, isInitial });
    }
  }

  /** Compares the first waiting write, together with the other lanes of its unit. `agreedStep` is the furthest that has agreed anywhere. */
  observeNext(agreedStep: number): void {
    const { target, order, waiting } = this;
    const first = waiting.shift() as LaneWrite;
    const { address, time } = first;
    let { value } = first;
    if (target.kind === "memory" && first.width < target.unitBits) {
      value = withBits(order.held(address), first);
      while (waiting[0]?.address === address && waiting[0].time === time)
        value = withBits(value, waiting.shift() as LaneWrite);
    }
    const write = { address, value, time, begun: this.hasSteps ? first.begun : undefined };
    if (this.mayBeJunk(first, agreedStep) && !order.expects(write)) return;
    if (this.isLevel) order.passOverUntil(agreedStep - 1);
    const match = order.observe(write);
    if (match) this.trace.addSample({ step: match.step, place: placeAt(target, address) as Place, value, time });
  }

  /** Hardware may write anything while it starts, and a register may hold anything until the program comes to write it. */
  private mayBeJunk({ begun, isInitial }: LaneWrite, agreedStep: number): boolean {
    const isUnwritten = this.isLevel && this.order.agreedCount === 0 && agreedStep + 2 < this.firstWriteStep;
    return isInitial || isUnwritten || (this.hasSteps && begun === 0);
  }

  private carries(address: number): boolean {
    if (this.target.kind !== "memory") return this.carried.has(placeAt(this.target, address));
    return !this.ignoredRanges.some(({ addresses }) => contains(addresses, address));
  }

  private emulated(address: number): number {
    const { target, stepper } = this;
    if (target.kind === "memory") return stepper.machine.state.storages[target.index].read(address);
    return stepper.read(placeAt(target, address) as Register);
  }
}
