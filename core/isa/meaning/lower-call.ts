// Calls are lowered by putting the function's body in their place, so a routine has none.
import { fail } from "../../text/diagnostic";
import { counted } from "../../text/numbers";
import { type Span, textOf } from "../../text/source-file";
import type { Counter } from "../model";
import { WIDEST_VALUE, readType } from "../number-types";
import { type Callable, Scope, describe } from "../scope";
import type { Expression, ExpressionOf, FormalParameter } from "../syntax/tree";
import { BIT_FUNCTIONS, BUILT_IN_FUNCTIONS, NUMBER_FUNCTIONS } from "./built-ins";
import { type CallLowering, type Context, Emitter, type Setup } from "./emitter";
import type { Action, Value } from "./ir";
import { forReading, lowerNamed, lowerKept, lowerTerm, lowerValue, resolve, withWidth } from "./lower-expression";
import { lowerStatements } from "./lower-statement";
import { convert } from "./places";
import { type BitType, type Term, termOf } from "./term";
import { binary, constant, select } from "./values";

const CALLS: CallLowering = { lowerCall, invoke };

export const createEmitter = (counter?: Counter, setup: Setup = {}): Emitter => new Emitter(CALLS, counter, setup);

function lowerCall(context: Context, call: ExpressionOf<"call">, needsValue: boolean, between?: () => void): Term {
  const { target, span } = call;
  const values = call.arguments.map(({ name, value }) =>
    name ? fail(name.span, "wrong-type", "only a device takes named arguments") : value,
  );
  if (target.kind === "name" && !context.scope.find(target)) {
    return lowerBuiltIn(context, target, values, span);
  }
  const callable = resolve(context, target);
  if (callable.kind !== "function")
    fail(target.span, "wrong-type", `\`${textOf(target.span)}\` is ${describe(callable)}, not a function`);
  const { parameters } = callable;
  const required = parameters.findLastIndex(({ fallback }) => !fallback) + 1;
  checkArity(callable.name, Math.max(required, Math.min(values.length, parameters.length)), values, span);
  const terms = parameters.map((parameter, index) =>
    index >= values.length && parameter.fallback
      ? lowerDefault(context, callable, parameter, parameter.fallback)
      : lowerArgument(context, parameter, values[index]),
  );
  between?.();
  return invoke(context, callable, terms, span, needsValue);
}

function checkArity(name: string, arity: number, given: readonly unknown[], span: Span): void {
  if (given.length !== arity)
    fail(span, "argument-count", `\`${name}\` takes ${counted(arity, "argument")}, not ${given.length}`);
}

function lowerBuiltIn(context: Context, name: ExpressionOf<"name">, values: readonly Expression[], span: Span): Term {
  const ofBits = BIT_FUNCTIONS.get(name.text);
  const ofNumbers = NUMBER_FUNCTIONS.get(name.text);
  if (ofBits) {
    checkArity(name.text, 1, values, span);
    const term = withWidth(lowerTerm(forReading(context), values[0]), values[0]);
    return termOf(ofBits(() => term.read(), term.width));
  }
  if (name.text === "number") {
    checkArity(name.text, 1, values, span);
    const { number } = lowerTerm(context, values[0]);
    return termOf(
      number?.() ?? fail(values[0].span, "wrong-type", "only a register that the instruction names has a number"),
    );
  }
  if (name.text === "pick") return lowerPick(context, values, span);
  if (!ofNumbers) return context.scope.get(name, BUILT_IN_FUNCTIONS) as never;
  checkArity(name.text, ofNumbers.arity, values, span);
  const held = values.map((value) => context.emitter.hold(lowerValue(context, value), value.span));
  return termOf(ofNumbers.apply(held, context.emitter, span));
}

/** `pick(n, a, b, …)` is a table: the value at the position `n`, or 0. */
function lowerPick(context: Context, values: readonly Expression[], span: Span): Term {
  if (values.length < 2) fail(span, "argument-count", "`pick` takes a position, and the values to pick from");
  const [position, ...options] = values.map((value) => context.emitter.hold(lowerValue(context, value), value.span));
  const among = (first: number, count: number): Value => {
    if (count === 1) return select(binary("==", position, constant(first)), options[first], constant(0));
    const half = count >> 1;
    return select(binary("<", position, constant(first + half)), among(first, half), among(first + half, count - half));
  };
  return termOf(among(0, options.length));
}

function lowerArgument(context: Context, { type, isPlace }: FormalParameter, argument: Expression): Term {
  return isPlace ? lowerKept(context, argument) : lowerNamed(context, argument, type);
}

/** A default sees the names that the function sees. */
function lowerDefault({ emitter }: Context, callable: Callable, parameter: FormalParameter, value: Expression): Term {
  return emitter.inline(callable, value.span, () =>
    lowerArgument({ emitter, scope: callable.scope }, parameter, value),
  );
}

/** A `return` that has been lowered. */
interface Exit extends BitType {
  readonly actions: readonly Action[];
  readonly value: Value | undefined;
}

export function invoke(
  { emitter }: Context,
  callable: Callable,
  terms: readonly Term[],
  span: Span,
  needsValue: boolean,
): Term {
  const scope = new Scope(callable.scope);
  callable.parameters.forEach(({ name }, index) => scope.declare(name, terms[index]));
  const inner = { emitter, scope: new Scope(scope) };
  const type = callable.type && readType(callable.type, "us", WIDEST_VALUE);
  const label = emitter.label();
  const { local } = emitter.local(constant(0));
  const exits: Exit[] = [];

  const outer = emitter.activation;
  emitter.activation = (given, { width, isSigned }, at) => {
    const value = given && emitter.hold(type ? convert(given, type) : given, at);
    const actions: Action[] = [
      { op: "setLocal", local, value: value ?? constant(0) },
      { op: "leave", label },
    ];
    exits.push({ actions, value, width: type?.width ?? width, isSigned: type?.signed ?? isSigned });
    for (const action of actions) emitter.emit(action);
  };
  const [body, row] = emitter.inline(callable, span, () => {
    try {
      return emitter.apart(() => {
        lowerStatements(inner, callable.body);
        return callable.result && lowerKept(inner, callable.result);
      });
    } finally {
      emitter.activation = outer;
    }
  });

  // If the first `return` is under no condition, the body is a straight line that ends there.
  const straightLength = exits.length === 0 ? body.length : body.indexOf(exits[0].actions[0]);
  if (straightLength >= 0) for (const action of body.slice(0, straightLength)) emitter.emit(action);
  else emitter.emit({ op: "block", label, body: [{ op: "setLocal", local, value: constant(0) }, ...body] });

  if (row) return row;
  const values = exits.flatMap(({ value }) => value ?? []);
  if (values.length === 0 && needsValue && emitter.isChecking)
    fail(span, "wrong-type", `\`${callable.name}\` gives no value`);
  const first = exits.at(0);
  if (values.length === 0 || straightLength >= 0)
    return termOf(first?.value ?? constant(0), first?.width, first?.isSigned);
  const min = Math.min(0, ...values.map((value) => value.min));
  const max = Math.max(0, ...values.map((value) => value.max));
  const width = exits.every((exit) => exit.width === first?.width) ? first?.width : undefined;
  const isSigned = exits.some((exit) => exit.isSigned);
  emitter.hasResultsOfMixedTypes ||= exits.some((exit) => exit.width !== width || (isSigned && !exit.isSigned));
  return termOf({ op: "local", local, mutable: false, min, max }, width, isSigned);
}
