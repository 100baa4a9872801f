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
