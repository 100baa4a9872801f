import type { Place } from "./places";
import type { Mismatch } from "./write-order";

/** The first thing that the hardware does otherwise than the emulator. */
export interface Difference {
  /** With `hang`, the hardware has stopped while its clock went on. */
  readonly kind: Mismatch["kind"] | "hang";
  readonly step: number;
  readonly place: Place;
  readonly expected: number;
  /** NaN if it has unknown bits. */
  readonly actual: number;
  readonly time: number;
  /** How many changes had agreed in the statement that found it. */
  readonly support: number;
}
