// Lowers whatever is not an instruction. Each function may fail with a `Problem`.
import { fail } from "../../text/diagnostic";
import type { Code, Cpu, Interval, Register } from "../model";
import { WIDEST_UNIT } from "../number-types";
import { type Callable, Scope } from "../scope";
import type { Expression } from "../syntax/tree";
import type { Emitter, Setup } from "./emitter";
import type { Routine, Value } from "./ir";
import { createEmitter, invoke } from "./lower-call";
import { lowerConstant, lowerValue, registerTerm } from "./lower-expression";
import { elementPlace } from "./places";
import { type Term, termOf } from "./term";
import { type Bounds, constant, unsignedBounds } from "./values";

export const evaluateConstant = (scope: Scope, expression: Expression): number =>
  expression.kind === "number" ? expression.value : lowerConstant({ emitter: createEmitter(), scope }, expression);

export function evaluateWith(outer: Scope, expression: Expression, values: ReadonlyMap<string, number>): number {
  const scope = new Scope(outer);
  for (const [name, value] of values) scope.provide(name, termOf(constant(value)));
  return evaluateConstant(scope, expression);
}

export function evaluateWithin(scope: Scope, expression: Expression, { first, last }: Interval): number {
  const value = evaluateConstant(scope, expression);
  if (value < first || value > last)
    fail(expression.span, "out-of-range", `this must be from ${first} to ${last}, not ${value}`);
  return value;
}

/** `first..last`, or a single number. */
export function evaluateInterval(scope: Scope, expression: Expression, bounds: Interval): Interval {
  const ends = expression.kind === "range" ? [expression.first, expression.last] : [expression, expression];
  const [first, last] = ends.map((end) => evaluateWithin(scope, end, bounds));
  if (first > last) fail(expression.span, "out-of-range", "this range ends before it starts");
  return { first, last };
}

/** The names under which code sees its routine's arguments, in order. */
export type Arguments = Readonly<Record<string, Bounds>>;

export const HANDLER_ARGUMENTS = {
  read: { offset: unsignedBounds(WIDEST_UNIT) },
  write: { offset: unsignedBounds(WIDEST_UNIT), value: unsignedBounds(WIDEST_UNIT) },
} as const;

function withArguments(emitter: Emitter, outer: Scope, named: Arguments): Scope {
  const scope = new Scope(outer);
  for (const [name, bounds] of Object.entries(named)) scope.provide(name, termOf(emitter.local(bounds)));
  return scope;
}

/** The routine's result is what the code returns, or 0. */
export function lowerCode(cpu: Cpu, { body, scope: outer }: Code, named: Arguments = {}, setup: Setup = {}): Routine {
  const emitter = createEmitter(cpu.counter, setup);
  return emitter.finish(invokeCode(emitter, cpu, { body, scope: withArguments(emitter, outer, named) }));
}

/** Lowers code as if it were a function without parameters. */
export function invokeCode(emitter: Emitter, { name, declaration, documentation }: Cpu, { body, scope }: Code): Value {
  const callable: Callable = {
    kind: "function",
    name,
    declaration,
    documentation,
    scope,
    body,
    parameters: [],
    type: undefined,
    result: undefined,
    isImplicit: false,
  };
  return invoke({ emitter, scope }, callable, [], declaration, false).read();
}

export const lowerFormula = (cpu: Cpu, scope: Scope, value: Expression, named?: Arguments, setup?: Setup): Routine =>
  lowerCode(cpu, { scope, body: [{ kind: "return", value, span: value.span }] }, named, setup);

/** Reads a register; for an array, the element whose index is the argument. */
export function lowerRead(cpu: Cpu, register: Register, setup: Setup = {}): Routine {
  const emitter = createEmitter(undefined, setup);
  return emitter.finish(placeOf(emitter, cpu, register).read());
}

/** Writes a register. The arguments are the index, which only an array uses, and the value. */
export function lowerWrite(cpu: Cpu, register: Register): Routine {
  const emitter = createEmitter();
  const index = emitter.local(unsignedBounds(WIDEST_UNIT));
  const value = emitter.local(unsignedBounds(53));
  placeOf(emitter, cpu, register, index).write?.(value);
  return emitter.finish();
}

function placeOf(
  emitter: Emitter,
  { scope }: Cpu,
  register: Register,
  index = emitter.local(unsignedBounds(WIDEST_UNIT)),
): Term {
  const { cell, count, width, declaration } = register;
  if (count === undefined) return registerTerm({ emitter, scope }, register, declaration);
  return elementPlace(emitter, cell, count, width, index);
}

/** Checks an expression that is evaluated while assembling, where these names are numbers. */
export function checkFormula(outer: Scope, expression: Expression, named: Arguments): void {
  const emitter = createEmitter();
  lowerValue({ emitter, scope: withArguments(emitter, outer, named) }, expression);
}
