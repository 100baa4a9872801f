// The parts of a description that hold no expression, and so need no scope.
import type { Span } from "../text/source-file";

export interface Declared {
  readonly name: string;
  readonly documentation: string;
  /** The name where it is declared. */
  readonly declaration: Span;
}

/** Both ends included. */
export interface Interval {
  readonly first: number;
  readonly last: number;
}

export const contains = ({ first, last }: Interval, address: number): boolean => first <= address && address <= last;

export interface Memory extends Declared {
  readonly kind: "memory";
  readonly index: number;
  readonly hidden: boolean;
  readonly unitBits: number;
  readonly wordBits: number;
  readonly size: number;
  readonly addressBits: number;
  readonly littleEndian: boolean;
  readonly readOnly: readonly Interval[];
  /** The unit that pads and fills gaps. */
  readonly fill: number;
}

/** Which unit of a value, counted from the lowest, lies at this distance from the value's address. */
export const laneOf = ({ littleEndian }: Memory, units: number, offset: number): number =>
  littleEndian ? offset : units - 1 - offset;

/** The lowest bit of that unit in the value. */
export const shiftOf = (memory: Memory, units: number, offset: number): number =>
  laneOf(memory, units, offset) * memory.unitBits;
