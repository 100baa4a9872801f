// Decides whether the outcome of a guessed mapping can be believed. A false alarm is worse than no answer.
import { type Retired, cellsOf, shownRegisters } from "../../debug/retirement";
import { cellsRead } from "../../isa/meaning/effects";
import { someAction } from "../../isa/meaning/ir";
import type { Machine } from "../../machine/machine";
import type { Comparison, Outcome } from "../comparison";
import type { Difference } from "../difference";
import { nameOfPlace, registersOf } from "../places";
import { watchedCells } from "../report";
import type { Guess } from "./draft";

/** How many changes must have agreed before a difference counts: for signals with telling names, and for others. */
const SUPPORT = { named: 3, unnamed: 8 };
const FEWEST_JUMPS = 2;

const hasJumped = (retired: Retired, following: Retired | undefined): boolean =>
  following !== undefined && following.position !== retired.fetched?.next;

function mayBranch({ counter }: Machine, { fetched }: Retired): boolean {
  if (!fetched) return true;
  return someAction(fetched.routine.actions, (action) => {
    if (action.op !== "setCell" || action.cell !== counter.register.cell) return false;
    return action.value.op !== "constant" || action.value.value !== fetched.next;
  });
}

/** A register that an instruction reads, and that may have been wrong before without anything showing it. */
function unseenCause(comparison: Comparison, { fetched }: Retired): string | undefined {
  const { machine } = comparison;
  const watched = watchedCells(comparison).add(machine.counter.register.cell);
  const read = fetched ? cellsRead(fetched.routine) : new Set<number>();
  const isUnseen = (cell: number): boolean => read.has(cell) && !watched.has(cell);
  return shownRegisters(machine).find((register) => [...cellsOf(machine, register)].some(isUnseen))?.name;
}

function doubtAboutDifference(guess: Guess, comparison: Comparison, difference: Difference): string | undefined {
  const { machine, trace } = comparison;
  const { kind, step, place, support, actual } = difference;
  const name = nameOfPlace(place);
  const retired = trace.retiredAt(step);
  const earlier = Array.from({ length: Math.min(step, 10_000) }, (_, back) => trace.retiredAt(step - 1 - back));
  const isRightSignal = `Does the draft have the right signals for ${name}?`;
  if (!retired || kind === "hang" || kind === "stray" || Number.isNaN(actual)) return isRightSignal;

  const isNamed = [...guess.named].some((target) =>
    place.kind === "unit" ? target === place.memory : registersOf(target).includes(place),
  );
  const { pattern } = retired.fetched?.decoded.shape ?? {};
  const isFamiliar = earlier.some((each) => each?.fetched?.decoded.shape.pattern === pattern);
  if (support < (isNamed ? SUPPORT.named : SUPPORT.unnamed) || !(isNamed || isFamiliar)) return isRightSignal;
  if (place.kind !== "unit" && cellsOf(machine, place).has(machine.counter.register.cell)) {
    const jumps = earlier.filter((each) => each && hasJumped(each, trace.retiredAt(each.step + 1)));
    if (jumps.length < FEWEST_JUMPS || !mayBranch(machine, retired)) return isRightSignal;
  }

  const cause = unseenCause(comparison, retired);
  if (cause) return `Which signal is ${cause}? The instruction reads it, so the fault may lie earlier.`;
  const unconfirmed = earlier.slice(0, step - 1 - comparison.lastAgreedBefore(step));
  if (unconfirmed.some((each) => !each || mayBranch(machine, each)))
    return "Which signal holds the address of each instruction that completes? A branch before may have gone wrong.";
  return undefined;
}

/** The question that stands between an outcome and a verdict, if there is one. */
export function doubtAbout(guess: Guess, comparison: Comparison, outcome: Outcome): string | undefined {
  const { difference, steps, stop } = outcome;
  if (guess.questionStep < steps) return guess.question;
  if (difference) return doubtAboutDifference(guess, comparison, difference);
  if (stop || comparison.agreesToTheEnd) return undefined;
  return `Does the hardware stop behind step ${steps - 1}, or does the draft lose its track?`;
}
