// What a number may be at some time to come: one of a few values, or anything within bounds.
import type { Bounds } from "../../isa/meaning/values";

const MOST_VALUES = 8;

export interface AbstractValue extends Bounds {
  /** Absent if there are too many to list. */
  readonly values?: readonly number[];
}

export const ANYTHING: AbstractValue = { min: -Infinity, max: Infinity };

export const exactly = (value: number): AbstractValue => ({ min: value, max: value, values: [value] });

export function oneOf(all: readonly number[]): AbstractValue {
  if (all.length === 1) return exactly(all[0]);
  const values = [...new Set(all)];
  const min = Math.min(...values);
  const max = Math.max(...values);
  return values.length <= MOST_VALUES ? { min, max, values } : { min, max };
}

export const valueOf = ({ min, max }: AbstractValue): number | undefined => (min === max ? min : undefined);

/** Uses what is known of a value's range in any case. */
export function within(possible: AbstractValue, bounds: Bounds): AbstractValue {
  if (possible.values) return possible;
  const min = Math.max(possible.min, bounds.min);
  const max = Math.min(possible.max, bounds.max);
  if (min > max) return { min: bounds.min, max: bounds.max };
  return min === max && Number.isSafeInteger(min) ? exactly(min) : { min, max };
}

/** Either. It gives `a` itself if that covers `b`. A range that grows is given up at once, so that iterations end soon. */
export function join(a: AbstractValue, b: AbstractValue): AbstractValue {
  const { values } = a;
  if (!values) return a.min <= b.min && b.max <= a.max ? a : ANYTHING;
  if (!b.values) return ANYTHING;
  if (b.values.every((value) => values.includes(value))) return a;
  const both = oneOf([...values, ...b.values]);
  return both.values ? both : ANYTHING;
}

export const mayBeZero = ({ min, max, values }: AbstractValue): boolean =>
  values?.includes(0) ?? (min <= 0 && max >= 0);

export const mayBeTrue = ({ min, max }: AbstractValue): boolean => min !== 0 || max !== 0;
