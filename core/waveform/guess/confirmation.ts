// Tests a difference that a guess has found, by giving the emulator the hardware's value and comparing on. If the value is
// real, later results follow from it. If the draft has merely read a wrong signal, they follow from the right value.
import { type Retired, showsCounter } from "../../debug/retirement";
import type { Shape } from "../../isa/encoding/shape";
import type { Machine } from "../../machine/machine";
import type { Amendment, Comparison } from "../comparison";
import type { Difference } from "../difference";
import { type Place, widthOfPlace } from "../places";
import type { Sample } from "../trace";
import type { Reference } from "./reference";

export type Finding = "confirmed" | "refuted" | "open";

/** An instruction may get several places wrong, and a fault may strike again before its value is used. */
const MOST_AMENDMENTS = 4;
/** So many instructions must agree behind the one that has used the value. */
const FEWEST_FOLLOWING_STEPS = 3;
/** A narrower value agrees by chance too often. */
const NARROWEST_WITNESS = 8;
const MOST_WITNESSES = 200;

function amended(machine: Machine, retired: Retired, { place, actual: value }: Difference): Retired {
  if (place.kind === "unit") {
    const { memory, address } = place;
    const own = retired.units.find((each) => each.memory === memory && each.address === address);
    const write = { memory, address, value, before: own?.before ?? machine.peek(memory, address) };
    machine.poke(memory, address, value);
    return { ...retired, units: [...retired.units.filter((each) => each !== own), write] };
  }
  const own = retired.registers.find(({ register }) => register === place);
  const write = { register: place, value, before: own?.before ?? machine.read(place), isImplied: false };
  machine.write(place, value);
  return { ...retired, registers: [...retired.registers.filter((each) => each !== own), write] };
}

const isAmendable = ({ kind, actual }: Difference): boolean =>
  (kind === "value" || kind === "lost") && !Number.isNaN(actual);

const shapeAt = ({ trace }: Comparison, { step }: Difference): Shape | undefined =>
  trace.retiredAt(step)?.fetched?.decoded.shape;

/** `compare` reads the waveform again, with the draft. */
export async function confirm(
  reference: Reference,
  difference: Difference,
  compare: (amend: Amendment) => Promise<Comparison>,
): Promise<Finding> {
  const isCounter = (place: Place): boolean => place.kind !== "unit" && showsCounter(reference.machine, place);
  const isAsBefore = (step: number, place: Place, value: number): boolean =>
    reference.valueAfter(step, place) === value;
  const taken = [difference];
  const isWitness = ({ step, place, value }: Sample): boolean =>
    widthOfPlace(place) >= NARROWEST_WITNESS &&
    // A pipeline's counter goes down a wrong path after every branch.
    !(isCounter(place) && isCounter(difference.place)) &&
    !taken.some((each) => each.step === step) &&
    !isAsBefore(step, place, value);
  while (taken.every(isAmendable) && taken.length <= MOST_AMENDMENTS && difference.step < reference.steps.length) {
    const comparison = await compare((machine, retired) => {
      const due = taken.filter(({ step }) => step === retired.step);
      return due.reduce((latest, each) => amended(machine, latest, each), retired);
    });
    const { difference: next, steps } = comparison.finish();
    const last = Math.min(next ? steps - FEWEST_FOLLOWING_STEPS : steps, reference.steps.length);
    const later = comparison.trace.sortedSamples().filter(({ step }) => step > difference.step && step < last);
    if (later.slice(0, MOST_WITNESSES).some(isWitness)) return "confirmed";
    if (!next || next.step < difference.step) return "open";
    const isRefuted =
      next.kind === "value" && next.step > difference.step && isAsBefore(next.step, next.place, next.actual);
    if (isRefuted) return "refuted";
    // What follows from another fault would say nothing of this one.
    if (shapeAt(comparison, next) !== shapeAt(comparison, difference)) return "open";
    taken.push(next);
  }
  return "open";
}
