// Control lines and ROMs as a description declares them. Nothing is worked out until something asks for it.
import type { Declared } from "../memory";
import type { Block, Expression } from "../syntax/tree";

/** A control line, a field of several, or a name for one value of a field. */
export interface Signal extends Declared {
  readonly kind: "signal";
  readonly width: number;
  readonly selects: { readonly field: Signal; readonly value: number } | undefined;
  readonly meaning: Block;
}

/** A value that lasts one micro-step. */
export interface Bus extends Declared {
  readonly kind: "bus";
  readonly width: number;
  readonly undriven: Expression | undefined;
}

export interface Wires {
  readonly signals: readonly Signal[];
  readonly buses: readonly Bus[];
}

/** A ROM whose contents are a formula of `address`. */
export interface LookupRom extends Declared {
  readonly unitBits: number;
  readonly size: number;
  readonly body: Block;
}

/** The lines and fields that a micro-step names, with their values. */
export type Lines = ReadonlyMap<Signal, number>;

export const NO_LINES: Lines = new Map();

/** What a signal reads as in a step. A field that the step does not name is 0. */
export function levelOf(lines: Lines, signal: Signal): number {
  const { selects } = signal;
  return selects ? Number(levelOf(lines, selects.field) === selects.value) : (lines.get(signal) ?? 0);
}

export const linesOfSignal = (signal: Signal): Lines =>
  new Map([signal.selects ? [signal.selects.field, signal.selects.value] : [signal, 1]]);

/** As a `step` would write them, in the order in which they were named. */
export function spellLines({ signals }: Wires, lines: Lines): string {
  const names = [...lines].flatMap(([field, value]) => {
    const named = signals.find(({ selects }) => selects?.field === field && selects.value === value);
    if (named) return named.name;
    if (value === 0) return [];
    return field.width === 1 ? field.name : `${field.name}(${value})`;
  });
  return names.join("|") || "0";
}
