// Decides whether the outcome of a guessed mapping can be believed. A false alarm is worse than no answer.
import { type Retired, cellsOf, shownRegisters, showsCounter } from "../../debug/retirement";
import { cellsRead } from "../../isa/meaning/effects";
import { someAction } from "../../isa/meaning/ir";
import type { Comparison, Outcome } from "../comparison";
import type { Difference } from "../difference";
import { nameOfPlace, registersOf } from "../places";
import { watchedCells } from "../report";
import { hasJumped, mayBranch } from "./branches";
import type { Finding } from "./confirmation";
import type { Guess } from "./draft";

/** How many changes must have agreed before a difference counts: for signals with telling names, and for others. */
const SUPPORT = { named: 3, unnamed: 8 };
const FEWEST_JUMPS = 2;
const FURTHEST_LOOK_BACK = 1000;

/** A register that an instruction reads, and that may have been wrong before without anything showing it. */
function unseenCause(comparison: Comparison, { fetched }: Retired): string | undefined {
  const { machine } = comparison;
  const watched = watchedCells(comparison).add(machine.counter.register.cell);
  const read = fetched ? cellsRead(fetched.routine) : new Set<number>();
  const isUnseen = (cell: number): boolean => read.has(cell) && !watched.has(cell);
  return shownRegisters(machine.cpu).find((register) => [...cellsOf(machine, register)].some(isUnseen))?.name;
}

/** Whether the signals have agreed so often, and in such instructions, that they must be the right ones. */
function isWellFounded(
  { named }: Guess,
  { machine, trace }: Comparison,
  difference: Difference,
  retired: Retired,
): boolean {
  const { step, place, support } = difference;
  const earlier = Array.from({ length: Math.min(step, FURTHEST_LOOK_BACK) }, (_, back) =>
    trace.retiredAt(step - 1 - back),
  );
  const isNamed = [...named].some((target) =>
    place.kind === "unit" ? target === place.memory : registersOf(target).includes(place),
  );
  const pattern = retired.fetched?.decoded.shape.pattern;
  const isFamiliar = earlier.some((each) => each?.fetched?.decoded.shape.pattern === pattern);
  if (support < (isNamed ? SUPPORT.named : SUPPORT.unnamed) || !(isNamed || isFamiliar)) return false;
  if (place.kind === "unit") return true;
  // A signal that changes under an instruction which has nothing to do with it is more likely another one.
  if (!showsCounter(machine, place)) return retired.registers.some(({ register }) => register === place);
  const jumps = earlier.filter((each) => each && hasJumped(each, trace.retiredAt(each.step + 1)));
  return jumps.length >= FEWEST_JUMPS && mayBranch(machine, retired);
}

function questionAboutDifference(
  guess: Guess,
  comparison: Comparison,
  difference: Difference,
  finding: Finding,
): string | undefined {
  const { machine, trace } = comparison;
  const { kind, step, place, actual } = difference;
  const retired = trace.retiredAt(step);
  const isRightSignal = `Does the draft have the right signals for ${nameOfPlace(place)}?`;
  if (!retired || kind === "hang" || kind === "stray" || Number.isNaN(actual) || finding === "refuted")
    return isRightSignal;
  if (finding === "open" && !isWellFounded(guess, comparison, difference, retired)) return isRightSignal;
  const cause = unseenCause(comparison, retired);
  if (cause) return `Which signal is ${cause}? The instruction reads it, so the fault may lie earlier.`;
  const source = [...guess.dubious].find((target) =>
    someAction(retired.fetched?.routine.actions ?? [], (action) => action.op === "load" && action.memory === target),
  );
  if (source)
    return `Does the draft have the real write port of ${source.name}? The instruction loads from it, so the fault may lie in a store.`;
  for (let earlier = comparison.lastAgreedBefore(step) + 1; earlier < step; earlier++) {
    const unconfirmed = trace.retiredAt(earlier);
    if (!unconfirmed || mayBranch(machine, unconfirmed))
      return "Which signal holds the address of each instruction that completes? A branch before may have gone wrong.";
  }
  return undefined;
}

/** The question that stands between an outcome and a verdict, if there is one. */
export function questionAbout(
  guess: Guess,
  comparison: Comparison,
  outcome: Outcome,
  finding: Finding,
): string | undefined {
  const { difference, steps, stop } = outcome;
  if (guess.questionStep < steps) return guess.question;
  if (difference) return questionAboutDifference(guess, comparison, difference, finding);
  if (stop || comparison.agreesToTheEnd) return undefined;
  return `Does the hardware stop behind step ${steps - 1}, or does the draft lose its track?`;
}
