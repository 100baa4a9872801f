// What a comparison remembers of its latest instructions, for its report and for the debugger.
import type { Retired } from "../debug/retirement";
import type { Register } from "../isa/model";
import type { Place } from "./places";

/** A value that the hardware has given a place, in agreement with the instruction of `step`. */
export interface Sample {
  readonly step: number;
  readonly place: Place;
  readonly value: number;
  readonly time: number;
}

/** The emulator was given this before the instruction of `step`. */
export interface PinChange {
  readonly step: number;
  readonly register: Register;
  readonly value: number;
}

/** More would outlive the young generation of the heap, and slow a long comparison down. */
const REMEMBERED_STEPS = 2 ** 11;
const REMEMBERED_SAMPLES = 2 ** 15;
const MOST_PIN_CHANGES = 2 ** 18;

export class Trace {
  /** All since the start, since a run can be repeated only with all. Absent once there are too many. */
  pinChanges: PinChange[] | undefined = [];
  /** Each at its step modulo the length. */
  private readonly retired: Retired[] = [];
  /** A ring, in columns, since a long comparison would make millions of objects that live too long to be cheap. */
  private readonly samples = {
    steps: new Float64Array(REMEMBERED_SAMPLES),
    values: new Float64Array(REMEMBERED_SAMPLES),
    times: new Float64Array(REMEMBERED_SAMPLES),
    places: [] as Place[],
  };
  private sampleCount = 0;

  addRetired(retired: Retired): void {
    this.retired[retired.step % REMEMBERED_STEPS] = retired;
  }

  addSample({ step, place, value, time }: Sample): void {
    const { steps, places, values, times } = this.samples;
    const index = this.sampleCount++ % REMEMBERED_SAMPLES;
    steps[index] = step;
    places[index] = place;
    values[index] = value;
    times[index] = time;
  }

  addPinChange(change: PinChange): void {
    if (this.pinChanges?.length === MOST_PIN_CHANGES) this.pinChanges = undefined;
    this.pinChanges?.push(change);
  }

  /** The instruction of a step, unless that is long ago. */
  retiredAt(step: number): Retired | undefined {
    const retired = this.retired[step % REMEMBERED_STEPS] as Retired | undefined;
    return retired?.step === step ? retired : undefined;
  }

  /** The latest samples, in the order of their steps. */
  sortedSamples(): Sample[] {
    const { steps, places, values, times } = this.samples;
    const samples = places.map((place, index) => ({
      step: steps[index],
      place,
      value: values[index],
      time: times[index],
    }));
    return samples.sort((a, b) => a.step - b.step || a.time - b.time);
  }
}
