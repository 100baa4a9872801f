// What may serve as an enable or a strobe: a signal of one bit at either level, or one state of a state machine.
import { ownName } from "../vcd-header";
import type { Column, Sampling } from "./recording";

export interface Condition {
  readonly column: Column;
  readonly value: number;
}

const WIDEST_STATE = 8;
const MOST_STATES = 64;
const STATE_NAME = /state|phase|cycle|stage|step|fsm|flush|trans/i;

export const holdsAt = ({ column, value }: Condition, edge: number): boolean => column.samples[edge] === value;

export const isActiveLow = ({ column, value }: Condition): boolean => column.net.width === 1 && value === 0;

/** The plainest first. Any narrow signal could be a state, but trying all would find agreements by chance. */
export function conditionsOf({ columns }: Sampling): Condition[] {
  const bits = columns.filter(({ net }) => net.width === 1);
  const levels = [1, 0].flatMap((value) =>
    bits.filter(({ samples }) => samples.includes(value)).map((column) => ({ column, value })),
  );
  const states = columns.flatMap((column) => {
    const { width, signals } = column.net;
    if (width === 1 || width > WIDEST_STATE || !signals.some((signal) => STATE_NAME.test(ownName(signal)))) return [];
    const values = [...new Set(column.samples)].filter((value) => !Number.isNaN(value));
    return values.length <= MOST_STATES ? values.map((value) => ({ column, value })) : [];
  });
  return [...levels, ...states];
}
