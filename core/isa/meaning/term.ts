import type { Span } from "../../text/source-file";
import type { Value } from "./ir";

/** What the text of an expression says about its bits. It never depends on the value. */
export interface BitType {
  /** Registers, fields and slices have a width; sums and decimal numbers do not. */
  readonly width: number | undefined;
  /** Whether those bits stand for a number with a sign, as an `s8` does. */
  readonly isSigned?: boolean;
}

export interface SizedValue extends BitType {
  readonly value: Value;
}

/** What an expression stands for while it is lowered: a value, or a place that holds one. */
export interface Term extends BitType {
  readonly kind: "term";
  /** May emit actions, so each call is one reading. */
  read(): Value;
  /** Present for a place. Cuts the value down to the place's width. */
  readonly write?: (value: Value) => void;
  /** For a value that was named where a place could have been: the expression that gave it. */
  readonly origin?: Span;
  /** For a register that an instruction names: its number in its file. */
  readonly number?: () => Value;
}

export const termOf = (value: Value, width?: number, isSigned?: boolean): Term => ({
  kind: "term",
  width,
  isSigned,
  read: () => value,
});

/** A register as an instruction names it. */
export function numbered({ width, isSigned, read, write }: Term, number: () => Value): Term {
  return { kind: "term", width, isSigned, read, write, number };
}
