// The formulas of a description, such as a pseudo-instruction has. Lowering one with its values takes long, and an edit may
// change those of thousands. So one that is plain arithmetic is lowered once, with its values left open.
import { apply, extractBits, isWide } from "../../isa/meaning/arithmetic";
import { type Action, type Value, someValue } from "../../isa/meaning/ir";
import { evaluateWith, lowerFormula } from "../../isa/meaning/routines";
import type { Cpu } from "../../isa/model";
import type { Expression } from "../../isa/syntax/tree";
import { attempt } from "../../text/diagnostic";

/** Any address, or distance between two. */
const OPEN_VALUE = { min: -(2 ** 32), max: 2 ** 32 };

const PLAIN_OPERATIONS: ReadonlySet<Value["op"]> = new Set(["constant", "local", "binary", "extract", "select"]);

type Assignment = Action & { op: "setLocal" };

interface Arithmetic {
  /** Of the first locals. */
  readonly names: readonly string[];
  readonly assignments: readonly Assignment[];
  readonly result: Value;
}

const lowered = new WeakMap<Expression, { readonly cpu: Cpu; readonly arithmetic: Arithmetic | undefined }>();

/** A variable never counts as known before the program runs. */
const isUnusual = (part: Value): boolean =>
  isWide(part) || !PLAIN_OPERATIONS.has(part.op) || (part.op === "local" && part.mutable);

const isPlain = (value: Value): boolean => !someValue(value, isUnusual);

const isPlainAssignment = (action: Action): action is Assignment => action.op === "setLocal" && isPlain(action.value);

function lower(cpu: Cpu, formula: Expression, names: readonly string[]): Arithmetic | undefined {
  const named = Object.fromEntries(names.map((name) => [name, OPEN_VALUE]));
  const { actions = [], result } = attempt([], () => lowerFormula(cpu, cpu.scope, formula, named)) ?? {};
  return result && isPlain(result) && actions.every(isPlainAssignment)
    ? { names, assignments: actions, result }
    : undefined;
}

function workOut(value: Value, locals: readonly number[]): number {
  switch (value.op) {
    case "local":
      return locals[value.local];
    case "binary":
      return apply(value.operator, workOut(value.left, locals), workOut(value.right, locals));
    case "extract":
      return extractBits(workOut(value.source, locals), value.low, value.width);
    case "select":
      return workOut(workOut(value.condition, locals) ? value.yes : value.no, locals);
    default:
      return value.min;
  }
}

const isOpenValue = (value: number): boolean => value >= OPEN_VALUE.min && value <= OPEN_VALUE.max;

/** Gives what `evaluateWith` does, and like that it may fail with a `Problem`. */
export function evaluateFormula(cpu: Cpu, formula: Expression, values: ReadonlyMap<string, number>): number {
  let known = lowered.get(formula);
  if (known?.cpu !== cpu) {
    known = { cpu, arithmetic: lower(cpu, formula, [...values.keys()]) };
    lowered.set(formula, known);
  }
  const { arithmetic } = known;
  const locals = arithmetic?.names.map((name) => values.get(name) ?? NaN);
  if (!arithmetic || locals?.length !== values.size || !locals.every(isOpenValue))
    return evaluateWith(cpu.scope, formula, values);
  for (const { local, value } of arithmetic.assignments) locals[local] = workOut(value, locals);
  return workOut(arithmetic.result, locals);
}
