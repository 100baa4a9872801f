import type { Span } from "../../text/source-file";
import type { Emitter } from "./emitter";
import type { Value } from "./ir";
import { type Term, termOf } from "./term";
import { binary, constant, extract, ones, select, signExtend, unsignedBounds } from "./values";

export const BUILT_IN_VALUES: ReadonlyMap<string, Term> = new Map([
  ["clock", termOf({ op: "clock", ...unsignedBounds(52) })],
  ["steps", termOf({ op: "steps", ...unsignedBounds(52) })],
  ["key_waiting", termOf({ op: "keyWaiting", ...unsignedBounds(1) }, 1)],
]);

/** A function of a value's bits, which needs to know how many there are. */
export const BIT_FUNCTIONS = new Map<string, (read: () => Value, width: number) => Value>([
  ["signed", (read, width) => signExtend(read(), width)],
  ["ones", (read, width) => ones(extract(read(), 0, width), width)],
  ["width", (_, width) => constant(width)],
]);

export interface NumberFunction {
  readonly arity: number;
  readonly apply: (values: readonly Value[], emitter: Emitter, span: Span) => Value;
}

function extreme(operator: "<" | ">", pick: (a: number, b: number) => number): NumberFunction {
  return {
    arity: 2,
    apply([a, b]) {
      const chosen = select(binary(operator, a, b), a, b);
      return chosen.op === "select" ? { ...chosen, min: pick(a.min, b.min), max: pick(a.max, b.max) } : chosen;
    },
  };
}

export const NUMBER_FUNCTIONS = new Map<string, NumberFunction>([
  ["min", extreme("<", Math.min)],
  ["max", extreme(">", Math.max)],
  [
    "take_key",
    {
      arity: 0,
      apply(_, emitter) {
        const key = emitter.local(unsignedBounds(8));
        emitter.emit({ op: "takeKey", local: key.local });
        return key;
      },
    },
  ],
]);

export const BUILT_IN_FUNCTIONS: readonly string[] = [
  ...BIT_FUNCTIONS.keys(),
  ...NUMBER_FUNCTIONS.keys(),
  "number",
  "pick",
];
