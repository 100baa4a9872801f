// What may serve as an enable or a strobe: a signal of one bit at either level, or one state of a state machine.
import { ownName } from "../vcd-header";
import type { Column, Sampling } from "./recording";

export interface Condition {
  readonly column: Column;
  readonly value: number;
  /** Those at which it holds. */
  readonly edges: Int32Array;
}

const WIDEST_STATE = 8;
const MOST_STATES = 64;
const STATE_NAME = /state|phase|cycle|stage|step|fsm|flush|trans/i;

export const holdsAt = ({ column, value }: Condition, edge: number): boolean => column.samples[edge] === value;

export const isActiveLow = ({ column, value }: Condition): boolean => column.net.width === 1 && value === 0;

function conditionOn(column: Column, value: number): Condition {
  const { samples } = column;
  const edges: number[] = [];
  for (let edge = 0; edge < samples.length; edge++) if (samples[edge] === value) edges.push(edge);
  return { column, value, edges: Int32Array.from(edges) };
}

/** Any narrow signal could be a state, but trying all would find agreements by chance. */
function statesOf(column: Column): Condition[] {
  const { width, signals } = column.net;
  if (width === 1 || width > WIDEST_STATE || !signals.some((signal) => STATE_NAME.test(ownName(signal)))) return [];
  const values = [...new Set(column.samples)].filter((value) => !Number.isNaN(value));
  return values.length <= MOST_STATES ? values.map((value) => conditionOn(column, value)) : [];
}

const known = new WeakMap<Sampling, Condition[]>();

/** The plainest first. */
export function conditionsOf(sampling: Sampling): Condition[] {
  let conditions = known.get(sampling);
  if (!conditions) {
    const bits = sampling.columns.filter(({ net }) => net.width === 1);
    const levels = [1, 0].flatMap((value) => bits.map((column) => conditionOn(column, value)));
    conditions = [...levels.filter(({ edges }) => edges.length > 0), ...sampling.columns.flatMap(statesOf)];
    known.set(sampling, conditions);
  }
  return conditions;
}
