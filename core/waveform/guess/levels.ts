// Guesses signals that show a register all the time. They are compared by the order of their values, so they need no step.
import type { Register, RegisterFile } from "../../isa/model";
import { type Signal, ownName } from "../vcd-header";
import type { Expected } from "../write-order";
import type { Recording, Sampling } from "./recording";
import type { Reference } from "./reference";

export interface LevelGuess {
  readonly register: Register;
  readonly sampling: Sampling;
  readonly signal: Signal;
  readonly isNamed: boolean;
  /** How many changes agree, and the step at which it first differs, or infinity. */
  readonly agreed: number;
  readonly reach: number;
}

/** The members of a register file, as the elements of an array or as numbered signals. */
export interface FamilyGuess {
  readonly members: readonly LevelGuess[];
  readonly agreed: number;
  readonly reach: number;
}

/** A narrower one has too few values for their order to tell anything. */
const NARROWEST_LEVEL = 4;
/** An instruction may step a stack pointer twice, or borrow a register. */
const MOST_PASSING_VALUES = 2;

export const bearsName = (name: string, { name: register }: Register): boolean =>
  name.toLowerCase().replace(/^(reg|flag|r)_|^(reg|flag)|_?(reg|flag)$|_[qr]$/g, "") === register.toLowerCase();

/** A wider signal may have the register in its lower bits. */
const fits = (width: number, register: Register): boolean => width >= register.width && width <= 2 * register.width;

function follow(
  samples: Float64Array,
  register: Register,
  changes: readonly Expected[],
  mostPassing: number,
): Pick<LevelGuess, "agreed" | "reach"> {
  const size = 2 ** register.width;
  let agreed = 0;
  let passing = 0;
  let last = samples[0] % size;
  for (let edge = 0; edge < samples.length && agreed < changes.length; edge++) {
    const value = samples[edge] % size;
    const isRight = value === changes[agreed].value;
    // It may start with any value, and writing the emulator's first one is no change there.
    const isIdle = Object.is(value, last) || value === changes[agreed].before;
    if (isRight) agreed++;
    passing = isRight ? 0 : passing + Number(!isIdle);
    if (passing > mostPassing && (agreed > 0 || mostPassing === 0)) break;
    last = value;
  }
  return { agreed, reach: changes.at(agreed)?.step ?? Infinity };
}

export function guessLevel({ samplings }: Recording, reference: Reference, register: Register): LevelGuess | undefined {
  const changes = reference.changesOf(register);
  if (register.width < NARROWEST_LEVEL || changes.length === 0) return undefined;
  const guesses = samplings.flatMap((sampling) =>
    sampling.columns
      .filter(({ net }) => fits(net.width, register))
      .map(({ net, samples }): LevelGuess => {
        const named = net.signals.find((signal) => bearsName(ownName(signal), register));
        const progress = follow(samples, register, changes, named ? MOST_PASSING_VALUES : 0);
        return { register, sampling, signal: named ?? net.signals[0], isNamed: named !== undefined, ...progress };
      }),
  );
  const agreeing = guesses.filter(({ agreed }) => agreed > 0);
  return agreeing.sort((a, b) => b.agreed - a.agreed || Number(b.isNamed) - Number(a.isNamed)).at(0);
}

/** By a path with a gap for a number, its signals by that number. What follows the number may differ, as in `x2_sp`. */
function numberedSignals(signals: readonly Signal[]): Map<string, Map<number, Signal>> {
  const families = new Map<string, Map<number, Signal>>();
  for (const signal of signals) {
    const name = ownName(signal);
    const number = /\d+(?=\]$)/.exec(name) ?? /\d+/.exec(name);
    if (!number) continue;
    const key = `${signal.width} ${signal.path.slice(0, signal.path.length - name.length + number.index)}`;
    const family = families.get(key) ?? new Map<number, Signal>();
    families.set(key, family);
    if (!family.has(Number(number[0]))) family.set(Number(number[0]), signal);
  }
  return families;
}

/** It must have each register that the program changes. */
export function guessFamily(recording: Recording, reference: Reference, file: RegisterFile): FamilyGuess | undefined {
  const members = reference.registers.filter((register) => file.members.includes(register));
  const changes = new Map(members.map((register) => [register, reference.changesOf(register)]));
  const used = members.filter((register) => changes.get(register)?.length !== 0);
  const families = [...numberedSignals(recording.header.signals).values()].filter((family) =>
    used.every((register) => fits(family.get(file.members.indexOf(register))?.width ?? 0, register)),
  );
  const guesses = recording.samplings.flatMap((sampling) => {
    const samples = new Map(sampling.columns.flatMap(({ net, samples }) => net.signals.map((each) => [each, samples])));
    return families.map((family): FamilyGuess => {
      const levels = members.flatMap((register) => {
        const signal = family.get(file.members.indexOf(register));
        if (!signal) return [];
        const values = samples.get(signal) ?? new Float64Array();
        const progress = follow(values, register, changes.get(register) ?? [], MOST_PASSING_VALUES);
        return { register, sampling, signal, isNamed: true, ...progress };
      });
      const reach = Math.min(...levels.map((level) => level.reach));
      const agreed = used.flatMap((register) => changes.get(register) ?? []).filter(({ step }) => step < reach).length;
      return { members: levels, agreed, reach };
    });
  });
  return guesses
    .filter(({ agreed }) => agreed >= 2)
    .sort((a, b) => b.agreed - a.agreed)
    .at(0);
}
