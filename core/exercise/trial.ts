// What an instruction would do, if it stood next in an exercise.
import type { Instance } from "../isa/encoding/instance";
import type { Memory, Register } from "../isa/model";

/** Why an instruction cannot be used, from the least telling to the most. */
export const OBSTACLES = {
  encoding: "no operands were found that it takes",
  unwritten: "it reads a register that nothing has written, or an input",
  address: "no operands were found that keep it to the addresses for data",
  jump: "no operands were found that make it jump a little way ahead",
  room: "there was no room for it",
  device: "it touches a device, an output, an interrupt or a mode",
  stop: "it stops the machine",
} as const;

export type Obstacle = keyof typeof OBSTACLES;

/** Consecutive units that are read or written. */
export interface Access {
  readonly memory: Memory;
  readonly address: number;
  readonly units: number;
  readonly isWrite: boolean;
  /** It leaves the addresses for data or is not aligned, or it reads what nothing has written. */
  readonly flaw: "outside" | "unwritten" | undefined;
}

export interface Result {
  readonly register: Register;
  readonly value: number;
  /** The register is no flag, and holds none. */
  readonly isData: boolean;
}

/** A jump with a delay slot is tried together with the instruction in that slot. */
export interface Trial {
  readonly instance: Instance;
  readonly slot: Instance | undefined;
  readonly obstacle: Obstacle | undefined;
  readonly halts: boolean;
  /** The counter at the instruction, behind its bits, and behind its run. */
  readonly position: number;
  readonly next: number;
  readonly target: number;
  /** In their order, and without those to its own bits. */
  readonly accesses: readonly Access[];
  readonly results: readonly Result[];
  readonly storedValues: readonly number[];
  /** By cell, the bits that are still unwritten behind it. */
  readonly masks: ReadonlyMap<number, number>;
}

/** Gives a number of a trial that its operands and inputs decide, such as an address. */
export type Measure = (trial: Trial) => number | undefined;

export const isTaken = ({ target, next }: Trial): boolean => target !== next;

/** It can be kept, and changes nothing but registers. */
export const isPlain = (trial: Trial): boolean =>
  !trial.obstacle && !trial.slot && !isTaken(trial) && trial.accesses.length === 0;

/** The first access that makes it unsafe. One outside the addresses for data goes first. */
export const strayOf = ({ accesses }: Trial): Access | undefined =>
  accesses.find(({ flaw }) => flaw === "outside") ?? accesses.find(({ flaw }) => flaw);

export const valueIn =
  (register: Register): Measure =>
  ({ results }) =>
    results.find((each) => each.register === register)?.value;

export const destinationsOf = ({ results }: Trial): Register[] =>
  results.filter(({ isData }) => isData).map(({ register }) => register);

export const destinationOf = (trial: Trial): Register | undefined => destinationsOf(trial).at(0);
