// Guesses the signals that mark each instruction, and those that show registers there.
import { extractBits } from "../../isa/meaning/arithmetic";
import type { Register } from "../../isa/model";
import { type Signal, depthOf, ownName } from "../vcd-header";
import { type Condition, conditionsOf, holdsAt } from "./conditions";
import { bearsName } from "./levels";
import type { Column, Sampling } from "./recording";

interface Stepping {
  readonly sampling: Sampling;
  readonly counter: Column;
  /** By so much the counter has moved on when the strobe comes. */
  readonly lead: number;
  readonly strobe: Condition | undefined;
  readonly skipped: number;
}

export interface StepGuess extends Stepping {
  /** The edge at which each instruction starts. */
  readonly edges: readonly number[];
  /** How many addresses agree. */
  readonly agreed: number;
  /** Whether they agree as far as both go. */
  readonly isWhole: boolean;
}

export interface ProbeGuess {
  readonly register: Register;
  readonly signal: Signal;
  /** Set for a flag that is one bit of the signal. */
  readonly bit: number | undefined;
  /** Whether the signal has the register's name, or that of a status register. */
  readonly isNamed: boolean;
  /** At how many steps it agrees, and how often it changes meanwhile. */
  readonly agreed: number;
  readonly changes: number;
  readonly isWhole: boolean;
  /** It gets its values only during the next instruction, so a step cannot compare it. */
  readonly isLate: boolean;
}

type ProbeAgreement = Pick<ProbeGuess, "agreed" | "changes" | "isWhole" | "isLate">;

const FEWEST_STEPS = 8;
const STATUS_NAME = /psr|flags|status|^ccr?$|nzp|^sr$/i;
/** A bit of a status register counts as named once it has changed so often. */
const TELLING_BIT_CHANGES = 5;
/** A real fault may be covered up by the next instruction, but seldom this often in a row. */
const TELLING_DELAYS = 3;
const MOST_SKIPPED = 2;
const LATEST_FIRST_EDGE = 2000;

/** How many of the values come up in this order, whatever lies between. */
function subsequenceLength(samples: Float64Array, values: readonly number[]): number {
  let found = 0;
  for (let edge = 0; edge < samples.length && found < values.length; edge++)
    if (samples[edge] === values[found]) found++;
  return found;
}

function follow(stepping: Stepping, addresses: readonly number[]): StepGuess {
  const { sampling, counter, lead, strobe, skipped } = stepping;
  const edges: number[] = [];
  let toSkip = skipped;
  let agreed = 0;
  for (let edge = 0; edge < sampling.count && agreed < addresses.length; edge++) {
    if ((strobe && !holdsAt(strobe, edge)) || toSkip-- > 0) continue;
    const isRight = counter.samples[edge] === addresses[agreed] + lead;
    if (!isRight && agreed === 0 && edge < LATEST_FIRST_EDGE) continue;
    edges.push(edge);
    if (!isRight) break;
    agreed++;
  }
  // A strobe that merely stops has not followed the program.
  const goesOn = agreed === addresses.length || (edges.at(-1) ?? 0) > 0.9 * sampling.count;
  return { ...stepping, edges, agreed, isWhole: edges.length === agreed && goesOn };
}

function* steppingsOf(sampling: Sampling, lead: number, addresses: readonly number[]): Generator<Stepping> {
  const opening = addresses.slice(0, FEWEST_STEPS).map((address) => address + lead);
  const counters = sampling.columns.filter(({ samples }) => subsequenceLength(samples, opening) === FEWEST_STEPS);
  for (const strobe of [undefined, ...conditionsOf(sampling)])
    for (const counter of counters)
      for (let skipped = 0; skipped <= MOST_SKIPPED; skipped++) yield { sampling, counter, lead, strobe, skipped };
}

/** The ways to follow the counter that go furthest, the plainest first. No two have the same edges. */
export function guessSteps(samplings: readonly Sampling[], addresses: readonly number[]): StepGuess[] {
  const best = new Map<string, StepGuess>();
  let mostAgreed = FEWEST_STEPS;
  for (const lead of [0, 1]) {
    for (const [index, sampling] of samplings.entries()) {
      for (const stepping of steppingsOf(sampling, lead, addresses)) {
        const guess = follow(stepping, addresses);
        if (guess.agreed > mostAgreed) best.clear();
        mostAgreed = Math.max(mostAgreed, guess.agreed);
        const key = `${index} ${guess.edges.reduce((sum, edge) => sum + edge, 0)}`;
        if (guess.agreed === mostAgreed && !best.has(key)) best.set(key, guess);
      }
    }
    if (mostAgreed === addresses.length) break;
  }
  return [...best.values()];
}

/** `seen` has what a signal holds before each instruction, and `values` what the register does. */
function agreementOf(seen: readonly number[], values: readonly number[]): ProbeAgreement {
  const count = Math.min(seen.length, values.length);
  let agreed = 0;
  // It may start with any value.
  while (agreed < count && values[agreed] === values[0] && seen[agreed] !== values[0]) agreed++;
  let changes = 0;
  for (; agreed < count && seen[agreed] === values[agreed]; agreed++)
    if (agreed > 0 && values[agreed] !== values[agreed - 1]) changes++;
  let delays = 0;
  for (let step = agreed; step + 1 < count && (seen[step] === values[step] || seen[step + 1] === values[step]); step++)
    if (seen[step] !== values[step]) delays++;
  const comesRightAlone = delays > 0 && values[agreed + 1] === values[agreed];
  return { agreed, changes, isWhole: agreed === count, isLate: comesRightAlone || delays >= TELLING_DELAYS };
}

/** For a signal that is known to belong to the register. */
export function probeOf(step: StepGuess, register: Register, signal: Signal, values: readonly number[]): ProbeGuess {
  const samples = step.sampling.columns.find(({ net }) => net.signals.includes(signal))?.samples;
  // A signal without a column never changes.
  const seen = step.edges.map((edge) => (samples ? samples[edge] % 2 ** register.width : NaN));
  return { register, signal, bit: undefined, isNamed: true, ...agreementOf(seen, values) };
}

/** `values` has what the register holds before each instruction. */
export function guessProbe(step: StepGuess, register: Register, values: readonly number[]): ProbeGuess | undefined {
  const { edges, sampling } = step;
  const firstChange = values.findIndex((value) => value !== values[0]);
  if (firstChange < 0 || firstChange >= edges.length) return undefined;
  const guesses = sampling.columns.flatMap(({ net: { width, signals }, samples }): ProbeGuess[] => {
    const status = register.width === 1 && signals.find((signal) => STATUS_NAME.test(ownName(signal)));
    const named = signals.find((signal) => bearsName(ownName(signal), register));
    if (width === register.width && (named || samples[edges[firstChange]] === values[firstChange])) {
      const agreement = agreementOf(
        edges.map((edge) => samples[edge]),
        values,
      );
      return [{ register, signal: named ?? signals[0], bit: undefined, isNamed: named !== undefined, ...agreement }];
    }
    return Array.from({ length: status && width > 1 ? width : 0 }, (_, bit) => {
      const bitAt = (edge: number): number => (Number.isNaN(samples[edge]) ? NaN : extractBits(samples[edge], bit, 1));
      const agreement = agreementOf(edges.map(bitAt), values);
      return {
        register,
        signal: status as Signal,
        bit,
        isNamed: agreement.changes >= TELLING_BIT_CHANGES,
        ...agreement,
      };
    });
  });
  // If the register itself is late, what agrees at the steps is only on its way there.
  const own = guesses
    .filter(({ isNamed, bit }) => isNamed && bit === undefined)
    .sort((a, b) => depthOf(a.signal) - depthOf(b.signal));
  if (own.at(0)?.isLate) return own[0];
  const changing = guesses.filter(({ changes }) => changes > 0);
  return changing.sort((a, b) => b.agreed - a.agreed || Number(b.isNamed) - Number(a.isNamed)).at(0);
}
