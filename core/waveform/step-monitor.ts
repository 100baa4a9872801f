// What is done at each `step` of a mapping: registers are compared, and the emulator is given the pins.
import { type Retired, type Stepper, showsCounter } from "../debug/retirement";
import type { Register } from "../isa/model";
import type { Difference } from "./difference";
import type { Mapping, Probe } from "./mapping";
import type { Trace } from "./trace";

interface ProbeState extends Probe {
  readonly isCounter: boolean;
  /** Hardware may start with any value. A register counts once it was written, or has agreed. */
  isDefined: boolean;
  changes: number;
  /** The last value that the trace was given. */
  traced: number | undefined;
}

export class StepMonitor {
  private readonly probes: ProbeState[];
  private readonly inputs: readonly Probe[];
  private readonly pins = new Map<Register, number>();

  constructor(
    { probes, inputs }: Mapping,
    private readonly stepper: Stepper,
    private readonly trace: Trace,
  ) {
    this.inputs = inputs;
    this.probes = probes.map(({ register, term }) => {
      const isCounter = showsCounter(stepper.machine, register);
      return { register, term, isCounter, isDefined: false, changes: 0, traced: undefined };
    });
  }

  get watchesCounter(): boolean {
    return this.probes.some(({ isCounter }) => isCounter);
  }

  get counterDiffers(): boolean {
    return this.probes.some((probe) => probe.isCounter && this.differs(probe));
  }

  /** Compares the registers as the last instruction has left them. */
  check(time: number): Difference | undefined {
    const { stepper } = this;
    const { steps, isHalted } = stepper.machine.state;
    const step = steps - 1;
    let wrong: ProbeState | undefined;
    for (const probe of this.probes) {
      const { register: place, isCounter } = probe;
      const value = probe.term.read();
      if (value === stepper.read(place)) {
        if (value !== probe.traced) this.trace.addSample({ step, place, value, time });
        probe.isDefined = true;
        probe.traced = value;
        continue;
      }
      // Hardware does as it likes with the counter once it has halted.
      if (!probe.isDefined || (isCounter && isHalted)) continue;
      // Any other register says more than the counter.
      if (!wrong || (wrong.isCounter && !isCounter)) wrong = probe;
    }
    if (!wrong) return undefined;
    const { register: place, term, changes: support } = wrong;
    return { kind: "value", step, place, expected: stepper.read(place), actual: term.read(), time, support };
  }

  drivePins(): void {
    const { machine } = this.stepper;
    for (const { register, term } of this.inputs) {
      const value = term.read();
      if (!Number.isNaN(value) && value !== this.pins.get(register)) {
        machine.write(register, value);
        this.trace.addPinChange({ step: machine.state.steps, register, value });
      }
      this.pins.set(register, value);
    }
  }

  noteWrites({ registers }: Retired): void {
    for (const { register, before, value } of registers) {
      const probe = this.probes.find((each) => each.register === register);
      if (!probe || value === before) continue;
      probe.changes++;
      probe.isDefined = true;
    }
  }

  private differs({ register, term }: Probe): boolean {
    return term.read() !== this.stepper.read(register);
  }
}
