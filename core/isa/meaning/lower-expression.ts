import { Problem, errorAt, fail, warningAt } from "../../text/diagnostic";
import { counted } from "../../text/numbers";
import { type Span, textOf } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import type { Memory, Register, RegisterFile } from "../model";
import { WIDEST_UNIT, WIDEST_VALUE, readType } from "../number-types";
import { type Entity, Scope, describe } from "../scope";
import type { Expression, ExpressionOf, Name } from "../syntax/tree";
import { clampShift } from "./arithmetic";
import { BUILT_IN_VALUES } from "./built-ins";
import { type Context, type Emitter, deriveContext } from "./emitter";
import type { Value } from "./ir";
import { lowerChoice, lowerOperation } from "./lower-operator";
import {
  type SizedTerm,
  convert,
  elementPlace,
  joinedTerm,
  joinedValue,
  lazyPlace,
  memoryPlace,
  pickedPlace,
  registerPlace,
  slicedTerm,
} from "./places";
import { type SizedValue, type Term, termOf } from "./term";
import { binary, constant, constantOf, truthOf, wrap } from "./values";

export const forReading = ({ emitter, scope }: Context): Context => ({ emitter, scope, isRead: true });

export function lowerSized(context: Context, expression: Expression): SizedValue {
  const term = lowerTerm(forReading(context), expression);
  return { value: term.read(), width: term.width, isSigned: term.isSigned };
}

/** A signal or a bus, where it has no value. */
class WireOutsideStep extends Problem {}

/** Control lines may be named and passed on like values. That is a mistake only once a statement reads them. */
function unlessLines(lower: () => Term): Term {
  try {
    return lower();
  } catch (thrown) {
    if (!(thrown instanceof WireOutsideStep)) throw thrown;
    const read = (): never => {
      throw thrown;
    };
    return { kind: "term", width: undefined, read };
  }
}

/** The value as it is now, for a `let` or a parameter. A type cuts it down. */
export function lowerNamed(context: Context, expression: Expression, type: Name | undefined): Term {
  return unlessLines(() => {
    const { value, width, isSigned } = lowerSized(context, expression);
    if (!type) return termOf(context.emitter.hold(value, expression.span), width, isSigned);
    const declared = readType(type, "us", WIDEST_VALUE);
    return termOf(context.emitter.hold(convert(value, declared), expression.span), declared.width, declared.signed);
  });
}

export const lowerValue = (context: Context, expression: Expression): Value => lowerSized(context, expression).value;

export function lowerConstant(context: Context, expression: Expression): number {
  const known = constantOf(lowerValue(context, expression));
  return known ?? fail(expression.span, "not-constant", "this must be known before the program runs");
}

/** A place with its address fixed, or a value as it is now. */
export function lowerKept({ emitter, scope }: Context, expression: Expression): Term {
  return unlessLines(() => {
    const term = lowerTerm({ emitter, scope, isKept: true }, expression);
    if (term.write) return term;
    const value = emitter.hold(term.read(), expression.span);
    const { width, isSigned, origin = expression.span } = term;
    return { kind: "term", width, isSigned, read: () => value, origin };
  });
}

export function lowerTerm(context: Context, expression: Expression): Term {
  const entity = resolve(context, expression);
  if (entity.kind === "term") return entity;
  if (entity.kind === "register" && entity.count === undefined) return registerTerm(context, entity, expression.span);
  if (entity.kind === "function" && entity.isImplicit)
    return context.emitter.calls.invoke(context, entity, [], expression.span, true);
  const written = textOf(expression.span);
  let help: string | undefined;
  if (["memory", "register", "register file"].includes(entity.kind)) help = `write \`${written}[…]\``;
  if (entity.kind === "function") help = `write \`${written}(…)\``;
  return fail(expression.span, "wrong-type", `\`${written}\` is ${describe(entity)}, not a value`, { help });
}

/** What an expression stands for, which may also be a memory, a device or a function. */
export function resolve(context: Context, expression: Expression): Entity {
  const { emitter, scope } = context;
  const { span } = expression;
  return emitter.visit(span, (): Entity => {
    const substitute = emitter.setup.substitute?.(scope, expression);
    if (substitute) return substitute;
    switch (expression.kind) {
      case "number":
        return termOf(constant(expression.value), expression.width);
      case "text":
        if ([...expression.text].length !== 1) fail(span, "wrong-type", "only a text of one character is a value");
        return termOf(constant(expression.text.codePointAt(0) ?? 0));
      case "name": {
        const entity = scope.find(expression) ?? BUILT_IN_VALUES.get(expression.text);
        return expand(context, entity ?? scope.get(expression, BUILT_IN_VALUES.keys()), span);
      }
      case "member":
        return expand(context, findMember(context, expression), span);
      case "index":
        return lowerIndex(context, expression);
      case "slice":
        return lowerSlice(context, expression);
      case "join":
        return lowerJoin(context, expression);
      case "call":
        return emitter.calls.lowerCall(context, expression, true);
      case "choice":
        return lowerChoice(emitter, expression, (operand) => lowerSized(context, operand));
      case "unary":
      case "binary":
        return lowerOperation(emitter, expression, (operand) => lowerSized(context, operand));
      case "range":
        return fail(span, "wrong-type", "a range is not a value");
    }
  });
}

function expand(context: Context, entity: Entity, use: Span): Entity {
  if (entity.kind === "signal" || entity.kind === "bus") {
    if (context.emitter.wires) return context.emitter.wires(entity, use);
    const message = `\`${entity.name}\` is a ${entity.kind}, which has a value only in the meaning of a signal`;
    throw new WireOutsideStep(errorAt(use, "wrong-type", message));
  }
  if (entity.kind !== "let") return entity;
  return context.emitter.inline(entity, use, () =>
    resolve(deriveContext(context, { scope: entity.scope }), entity.expression),
  );
}

/** With an `index`, it stands for whichever view of the same run has that index. */
export function registerTerm(context: Context, register: Register, use: Span, index?: Value): Term {
  const { emitter } = context;
  const { view, width } = register;
  if (!view) return registerPlace(emitter, register, use);
  const scope = new Scope(view.scope).provide("index", termOf(index ?? constant(view.index)));
  const inner = deriveContext(context, { scope, isInView: true });
  const term = lowerViewed(inner, register, view.expression, use);
  if (emitter.isChecking && term.write && term.width !== width) {
    fail(
      view.expression.span,
      "width-mismatch",
      `this has ${counted(term.width ?? 0, "bit")}, but \`${register.name}\` has ${width}`,
    );
  }
  return {
    kind: "term",
    width,
    read: () => convert(term.read(), { signed: false, width }),
    write: term.write ?? (() => ignoreWrite(context, register, term, use)),
  };
}

/** In a view, `? :` chooses between two places, so that a register can stand for one of two banks. */
function lowerViewed(context: Context, register: Register, expression: Expression, use: Span): Term {
  const { emitter } = context;
  const inline = <T>(lower: () => T): T => emitter.inline(register, use, lower);
  if (expression.kind !== "choice" || context.isRead) return inline(() => lowerTerm(context, expression));
  const { width } = register;
  const chosen = inline(() => lowerChosenPlace(context, expression, width));
  // The sides are lowered only when they are used, and may lead back to this view then.
  return {
    kind: "term",
    width,
    read: () => inline(() => chosen.read()),
    write: (value) => inline(() => chosen.write?.(value)),
  };
}

function lowerChosenPlace(context: Context, { condition, yes, no, span }: ExpressionOf<"choice">, width: number): Term {
  const { emitter } = context;
  const test = emitter.hold(truthOf(lowerValue(context, condition)), span);
  const side = (chosen: Expression): Term =>
    lazyPlace(() => {
      const term = chosen.kind === "choice" ? lowerChosenPlace(context, chosen, width) : lowerTerm(context, chosen);
      return { ...term, read: () => convert(term.read(), { signed: false, width }) };
    }, width);
  const known = constantOf(test);
  if (known !== undefined) return side(known ? yes : no);
  const options = [
    { test, term: side(yes) },
    { test: binary("^", test, constant(1)), term: side(no) },
  ];
  return pickedPlace(emitter, options, width, span);
}

/** A constant register is there to ignore writes. One that is a formula was more likely meant to take them. */
function ignoreWrite({ emitter, isInView }: Context, { name, declaration }: Register, term: Term, use: Span): void {
  const isNamed = use !== declaration && !isInView;
  if (!emitter.isChecking || !isNamed || emitter.apart(() => term.read())[1].op === "constant") return;
  emitter.setup.diagnostics?.push(
    warningAt(use, "no-effect", `\`${name}\` is worked out from other values, so it ignores this write`, {
      notes: [{ span: declaration, message: "it is declared here" }],
      help: "to write through a view, make it of places, as in `{high, low}`",
    }),
  );
}

function findMember(context: Context, { target, member }: ExpressionOf<"member">): Entity {
  const owner = resolve(context, target);
  if (owner.kind === "memory")
    fail(member.span, "unknown-name", `an address must follow, as in \`${owner.name}.${member.text}[0]\``);
  if (owner.kind !== "device")
    fail(member.span, "wrong-type", `\`${textOf(target.span)}\` is ${describe(owner)}, which has no members`);
  const found = owner.scope.findOwn(member);
  if (found) return found;
  throw new Problem(unknownName(member.span, `\`${owner.name}\` has no member`, member.text, owner.scope.own().keys()));
}

function lowerIndex(context: Context, expression: ExpressionOf<"index">): Term {
  const { target, index, span } = expression;
  const { emitter } = context;
  const position = (count?: number): Value => {
    const value = lowerValue(context, index);
    if (
      emitter.isChecking &&
      count !== undefined &&
      value.op === "constant" &&
      !(value.value >= 0 && value.value < count)
    ) {
      fail(index.span, "out-of-range", `${value.value} is outside \`${textOf(target.span)}\` (0…${count - 1})`);
    }
    const wrapped = count === undefined ? value : wrap(value, count);
    return context.isKept ? emitter.hold(wrapped, index.span) : wrapped;
  };
  // Writing a part of a unit reads it first, and a device may then change what the address was made from.
  const address = ({ size }: Memory): Value =>
    context.isRead ? position(size) : emitter.hold(position(size), index.span);
  const wide = target.kind === "member" ? resolve(context, target.target) : undefined;
  if (wide?.kind === "memory" && target.kind === "member") {
    return memoryPlace(emitter, wide, address(wide), unitsOf(wide, target));
  }
  const owner = resolve(context, target);
  if (owner.kind === "memory") return memoryPlace(emitter, owner, address(owner), 1);
  if (owner.kind === "register file") return lowerMember(context, owner, position(owner.members.length), span);
  if (owner.kind === "register" && owner.count !== undefined) {
    return elementPlace(emitter, owner.cell, owner.count, owner.width, position(owner.count));
  }
  return lowerBit(context, owner.kind === "term" ? owner : lowerTerm(context, target), expression);
}

function lowerBit(context: Context, whole: Term, { target, index, span }: ExpressionOf<"index">): Term {
  const { emitter } = context;
  const lowerNumber = (): Value => {
    const bit = lowerValue(context, index);
    if (bit.op !== "constant") return emitter.hold(bit, index.span);
    if (emitter.isChecking || index.kind === "number") checkBit(emitter, whole, bit.value, index, target);
    return constant(clampShift(bit.value));
  };
  if (!context.isRead) return slicedTerm(emitter, whole, lowerNumber(), 1, span);
  const [value, bit] = emitter.after(whole.read(), target.span, lowerNumber);
  return slicedTerm(emitter, termOf(value), bit, 1, span);
}

function unitsOf(memory: Memory, { member }: ExpressionOf<"member">): number {
  const { width } = readType(member, "u", WIDEST_UNIT);
  if (width % memory.unitBits)
    fail(member.span, "width-mismatch", `${width} bits are not whole units of ${memory.unitBits}`);
  return width / memory.unitBits;
}

function lowerMember(context: Context, { members }: RegisterFile, index: Value, span: Span): Term {
  const width = members.find((member) => member)?.width ?? 1;
  if (index.op === "constant") {
    const member = members[index.value];
    return member ? registerTerm(context, member, span) : pickedPlace(context.emitter, [], width, span);
  }
  const first = members[0]?.cell ?? 0;
  const counter = context.emitter.counter?.register;
  const isArray =
    width <= WIDEST_UNIT &&
    members.every((member, at) => member?.cell === first + at && !member.view && member !== counter);
  if (isArray) return elementPlace(context.emitter, first, members.length, width, index);
  const number = context.emitter.hold(index, span);
  const options = members.flatMap((member, at) =>
    member ? { test: binary("==", number, constant(at)), term: registerTerm(context, member, span) } : [],
  );
  return pickedPlace(context.emitter, options, width, span);
}

function checkBit(emitter: Emitter, { width }: Term, bit: number, written: Expression, target: Expression): void {
  if (bit > 63 || (emitter.isChecking && (bit < 0 || (width !== undefined && bit >= width)))) {
    fail(
      written.span,
      "out-of-range",
      `\`${textOf(target.span)}\` has no bit ${bit}: its bits are ${(width ?? 64) - 1} to 0`,
    );
  }
}

function lowerSlice(context: Context, slice: ExpressionOf<"slice">): Term {
  const whole = lowerTerm(context, slice.target);
  const high = lowerConstant(context, slice.high);
  const low = lowerConstant(context, slice.low);
  if (high < low || low < 0) fail(slice.span, "syntax", "a slice names its highest bit first, as in `[7:0]`");
  if (high - low >= WIDEST_VALUE) fail(slice.span, "too-wide", `a slice can have at most ${WIDEST_VALUE} bits`);
  checkBit(context.emitter, whole, high, slice.high, slice.target);
  return slicedTerm(context.emitter, whole, constant(low), high - low + 1, slice.span);
}

export function withWidth(term: Term, written: Expression): SizedTerm {
  if (term.width !== undefined) return term as SizedTerm;
  return fail(written.span, "width-mismatch", `\`${textOf(written.span)}\` has no width`, {
    help: "take a slice of it, as in `[7:0]`, or write a number with all its digits, as in `0b00`",
  });
}

function lowerJoin(context: Context, { parts, span }: ExpressionOf<"join">): Term {
  const { emitter } = context;
  // Storing to one part must not move the address of the next.
  const inner = deriveContext(context, { isKept: !context.isRead });
  const lowerPart = (part: Expression): SizedTerm => withWidth(lowerTerm(inner, part), part);
  const joined = context.isRead
    ? joinedValue(
        emitter,
        parts.map((part) => () => lowerPart(part)),
        span,
      )
    : joinedTerm(emitter, parts.map(lowerPart), span);
  if (joined.width > WIDEST_VALUE) fail(span, "too-wide", `this has ${joined.width} bits; the most is ${WIDEST_VALUE}`);
  return joined;
}
