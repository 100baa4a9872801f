// Guesses the signals that mark each instruction, and those that show registers there.
import type { Register } from "../../isa/model";
import { ownName } from "../vcd-header";
import type { Column, Sampling } from "./recording";

export interface StepGuess {
  readonly sampling: Sampling;
  readonly counter: Column;
  readonly strobe: Column | undefined;
  readonly skipped: number;
  /** The edge at which each instruction starts. */
  readonly edges: readonly number[];
  /** How many addresses agree. */
  readonly agreed: number;
  /** Whether they agree as far as both go. */
  readonly isWhole: boolean;
}

export interface ProbeGuess {
  readonly register: Register;
  readonly column: Column;
  /** Whether a signal has the register's name. */
  readonly isNamed: boolean;
  /** At how many steps it agrees, and how often it changes meanwhile. */
  readonly agreed: number;
  readonly changes: number;
  readonly isWhole: boolean;
}

const FEWEST_STEPS = 8;
const MOST_SKIPPED = 2;

/** How many of the values come up in this order, whatever lies between. */
export function subsequenceLength(samples: Float64Array, values: readonly number[]): number {
  let found = 0;
  for (let edge = 0; edge < samples.length && found < values.length; edge++)
    if (samples[edge] === values[found]) found++;
  return found;
}

function follow(
  sampling: Sampling,
  counter: Column,
  strobe: Column | undefined,
  skipped: number,
  addresses: readonly number[],
): StepGuess {
  const edges: number[] = [];
  let toSkip = skipped;
  let agreed = 0;
  for (let edge = 0; edge < sampling.count && agreed < addresses.length; edge++) {
    if ((strobe && strobe.samples[edge] !== 1) || toSkip-- > 0) continue;
    const isRight = counter.samples[edge] === addresses[agreed];
    if (!isRight && agreed === 0) continue;
    edges.push(edge);
    if (!isRight) break;
    agreed++;
  }
  // A strobe that merely stops has not followed the program.
  const goesOn = agreed === addresses.length || (edges.at(-1) ?? 0) > 0.9 * sampling.count;
  return { sampling, counter, strobe, skipped, edges, agreed, isWhole: edges.length === agreed && goesOn };
}

/** All ways to follow the counter that go furthest. */
export function guessSteps(samplings: readonly Sampling[], addresses: readonly number[]): StepGuess[] {
  let best: StepGuess[] = [];
  const opening = addresses.slice(0, FEWEST_STEPS);
  for (const sampling of samplings) {
    const strobes = [undefined, ...sampling.columns.filter(({ net }) => net.width === 1)];
    const counters = sampling.columns.filter(({ samples }) => subsequenceLength(samples, opening) === FEWEST_STEPS);
    for (const counter of counters) {
      for (const strobe of strobes) {
        for (let skipped = 0; skipped <= MOST_SKIPPED; skipped++) {
          const guess = follow(sampling, counter, strobe, skipped, addresses);
          const lead = guess.agreed - (best.at(0)?.agreed ?? FEWEST_STEPS);
          if (lead > 0) best = [];
          if (lead >= 0) best.push(guess);
        }
      }
    }
  }
  return best;
}

export const bearsName = (name: string, { name: register }: Register): boolean =>
  name.toLowerCase().replace(/^(reg|flag|r)_|^(reg|flag)|_?(reg|flag)$|_[qr]$/g, "") === register.toLowerCase();

/** `values` has what the register holds before each instruction. */
export function guessProbe(step: StepGuess, register: Register, values: readonly number[]): ProbeGuess | undefined {
  const { edges, sampling } = step;
  const count = Math.min(edges.length, values.length);
  const firstChange = values.findIndex((value) => value !== values[0]);
  if (firstChange < 0 || firstChange >= count) return undefined;
  let best: ProbeGuess | undefined;
  for (const column of sampling.columns) {
    if (column.net.width !== register.width) continue;
    let agreed = 0;
    // It may start with any value.
    while (agreed < firstChange && column.samples[edges[agreed]] !== values[agreed]) agreed++;
    let changes = 0;
    for (; agreed < count && column.samples[edges[agreed]] === values[agreed]; agreed++)
      if (agreed > 0 && values[agreed] !== values[agreed - 1]) changes++;
    if (changes === 0 || agreed < (best?.agreed ?? 0)) continue;
    const isNamed = column.net.signals.some((signal) => bearsName(ownName(signal), register));
    if (!best || agreed > best.agreed || (isNamed && !best.isNamed))
      best = { register, column, isNamed, agreed, changes, isWhole: agreed === count };
  }
  return best;
}
