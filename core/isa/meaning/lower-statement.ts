import type { Code } from "../../text/codes";
import { attempt, fail } from "../../text/diagnostic";
import { counted, decimal } from "../../text/numbers";
import { type Span, textOf } from "../../text/source-file";
import { WIDEST_VALUE, readType } from "../number-types";
import { Scope, describe } from "../scope";
import type { Block, Expression, Statement, StatementOf } from "../syntax/tree";
import { isWide } from "./arithmetic";
import { type Context, type Emitter, deriveContext } from "./emitter";
import { type Action, ROUTINE_LABEL, type Value } from "./ir";
import { lowerNamed, lowerSized, lowerTerm, lowerValue, resolve } from "./lower-expression";
import { registerPlace, variablePlace } from "./places";
import { type SizedValue, type Term, termOf } from "./term";
import { binary, constant, constantOf, extract, select, truthOf, unsignedBounds } from "./values";

/** A loop of up to this many rounds is written out, so that its counter is a constant in each. */
const LONGEST_UNROLLED = 32;
const MOST_CYCLES = 2 ** 32 - 1;
/** No run lasts as long as this. */
const LONGEST_DELAY = 2 ** 52 - 1;

/** Lowers statements into `context.scope`, which gets the names that they declare. */
export function lowerStatements(context: Context, statements: Block): void {
  const { emitter, scope } = context;
  const { diagnostics, aroundStatement } = emitter.setup;
  for (const statement of statements) {
    const lower = (): true => {
      const visit = (): void => emitter.visit(statement.span, () => lowerStatement(context, statement));
      if (aroundStatement) aroundStatement(context, statement, visit);
      else visit();
      return true;
    };
    if (diagnostics ? attempt(diagnostics, lower) : lower()) continue;
    if (emitter.isExhausted) return;
    // The name stays declared, so that one mistake gives one error.
    if ((statement.kind === "let" || statement.kind === "var") && !scope.own().has(statement.name.text)) {
      scope.declare(statement.name, unknownTerm(context));
    }
  }
}

const unknownTerm = ({ emitter }: Context): Term => ({
  ...termOf(emitter.local(unsignedBounds(1)), WIDEST_VALUE),
  write: () => undefined,
});

const lowerBlock = ({ emitter, scope }: Context, block: Block): Action[] =>
  emitter.apart(() => lowerStatements({ emitter, scope: new Scope(scope) }, block))[0];

function lowerStatement(context: Context, statement: Statement): void {
  const { emitter } = context;
  const { span } = statement;
  switch (statement.kind) {
    case "let":
    case "var":
      return lowerLocal(context, statement);
    case "assign":
      return lowerAssignment(context, statement);
    case "if":
      return lowerIf(context, statement);
    case "for":
      return lowerFor(context, statement);
    case "return": {
      const result = statement.value && lowerSized(context, statement.value);
      const value = result?.value;
      if (emitter.activation) return emitter.activation(value, result ?? { width: 0 }, span);
      if (value)
        fail(span, "invalid-meaning", "only a function returns a value", {
          help: "to return from a subroutine, write `return to …`",
        });
      return emitter.emit({ op: "leave", label: ROUTINE_LABEL });
    }
    case "do":
    case "trap": {
      const { kind, value } = statement;
      if (value.kind !== "call")
        fail(value.span, "invalid-meaning", "expected the call of a function that enters the handler");
      emitter.calls.lowerCall(context, value, false, () => kind === "trap" && emitter.emit({ op: "trap" }));
      if (kind === "trap") emitter.emit({ op: "leave", label: ROUTINE_LABEL });
      return;
    }
    case "call":
    case "return to": {
      const counter = emitter.counter ?? fail(span, "invalid-description", "this CPU declares no `counter`");
      registerPlace(emitter, counter.register, span).write?.(lowerValue(context, statement.value));
      return emitter.emit({ op: statement.kind === "call" ? "called" : "returned" });
    }
    case "cycles":
      return lowerCycles(context, statement.value);
    case "print":
      return emitter.emit({ op: "print", value: extract(lowerValue(context, statement.value), 0, 8) });
    case "schedule": {
      const event = findEvent(context, statement.event);
      const delay = clamp(emitter, lowerValue(context, statement.delay), LONGEST_DELAY, span);
      return emitter.emit({ op: "schedule", event, value: delay });
    }
    case "cancel":
      return emitter.emit({ op: "cancel", event: findEvent(context, statement.value) });
    case "fault":
      return emitter.emit({ op: "fault", message: statement.message, span });
    case "halt":
    case "wait":
      return emitter.emit({ op: statement.kind });
    case "step":
      if (emitter.isChecking && ![...context.scope.visible().values()].some(({ entity }) => entity.kind === "signal"))
        fail(span, "invalid-microcode", "a `step` needs signals, and a `microcode` that says how they are wired");
      return;
    case "nothing":
  }
}

function lowerCycles(context: Context, written: Expression): void {
  const { emitter } = context;
  const { span } = written;
  const value = lowerValue(context, written);
  if (value.min >= 0 && value.max <= MOST_CYCLES) return emitter.emit({ op: "cycles", value });
  const message = `\`cycles\` takes 0 to ${MOST_CYCLES}`;
  const isOutside = binary("|", binary("<", value, constant(0)), binary(">", value, constant(MOST_CYCLES)));
  if (emitter.isChecking && value.op === "constant" && constantOf(isOutside)) fail(span, "out-of-range", message);
  if (constantOf(isOutside) !== 0)
    emitter.emit({ op: "if", condition: isOutside, yes: [{ op: "fault", message, span }], no: [] });
  emitter.emit({ op: "cycles", value: clamp(emitter, value, MOST_CYCLES, span) });
}

/** The nearest value from 0 to `most`, which is a power of two less 1. */
function clamp(emitter: Emitter, given: Value, most: number, span: Span): Value {
  if (given.min >= 0 && given.max <= most) return given;
  const value = isWide(given) ? given : emitter.hold(given, span);
  const inside = extract(value, 0, Math.log2(most + 1));
  const natural = select(binary(">", value, constant(most)), constant(most), inside);
  const clamped = select(binary("<", value, constant(0)), constant(0), natural);
  return clamped.op === "constant" ? clamped : { ...clamped, max: Math.max(0, Math.min(most, given.max)) };
}

function findEvent(context: Context, expression: Expression): number {
  const entity = resolve(context, expression);
  if (entity.kind === "event") return entity.index;
  return fail(expression.span, "wrong-type", `\`${textOf(expression.span)}\` is ${describe(entity)}, not an event`);
}

function lowerLocal(context: Context, { kind, name, type, value: written }: StatementOf<"let" | "var">): void {
  const { emitter, scope } = context;
  if (kind === "let") return scope.declare(name, lowerNamed(context, written, type));
  const value = lowerValue(context, written);
  const declared = type && readType(type, "us", WIDEST_VALUE);
  const variable = variablePlace(
    emitter,
    declared ?? fail(name.span, "syntax", `a \`var\` needs a type: \`var ${name.text}: u8\``),
  );
  variable.write?.(value);
  scope.declare(name, variable);
}

function lowerAssignment(context: Context, { targets, operator, values }: StatementOf<"assign">): void {
  const { emitter } = context;
  const isAlone = targets.length === 1;
  // All values are worked out before any is stored, so `A, B = B, A` exchanges them.
  const sources = values.map((written): SizedValue => {
    const { value, width } = lowerSized(context, written);
    return { value: isAlone ? value : emitter.hold(value, written.span), width };
  });
  const [first, places] = emitter.after(sources[0].value, values[0].span, () =>
    targets.map((target) => lowerTerm(deriveContext(context, { isKept: !isAlone || operator !== undefined }), target)),
  );
  places.forEach((place, index) => {
    const { span } = targets[index];
    const write = place.write ?? refuseAssignment(place, span);
    const value = index === 0 ? first : sources[index].value;
    if (emitter.isChecking && !operator) checkFit(sources[index], values[index].span, place, span);
    if (!operator) return write(value);
    const [operand, old] = emitter.after(value, span, () => place.read());
    write(binary(operator, old, operand));
  });
}

function refuseAssignment({ origin }: Term, target: Span): never {
  return fail(target, "wrong-type", `\`${textOf(target)}\` cannot be assigned to`, {
    notes: origin && [{ span: origin, message: "it stands for this, which is only a value" }],
    help: "a place is a register, a unit of a memory, or a slice or a join of those; a call or a `? :` gives only a value",
  });
}

/** Sums wrap around without a word. A constant or a wider register that loses bits is a mistake. */
function checkFit(
  { value, width }: SizedValue,
  source: Span,
  { width: room = WIDEST_VALUE }: Term,
  target: Span,
): void {
  if (value.max < 2 ** room && value.min >= -(2 ** (room - 1))) return;
  // What a `map` stores has no text that could be sliced. The place takes its low bits, even if it is a flag.
  if (source.start === source.end) return;
  const place = `\`${textOf(target)}\` has ${counted(room, "bit")}`;
  if (/^-?\d\w*$/.test(textOf(source))) fail(source, "width-mismatch", `${decimal(value.min)} does not fit: ${place}`);
  if (width === undefined && room > 1) return;
  const size = width === undefined ? "is more than 0 or 1" : `has ${width} bits`;
  const help =
    room === 1 ? "pick a bit, as in `[0]`, or compare, as in `!= 0`" : `take a slice, as in \`[${room - 1}:0]\``;
  fail(source, "width-mismatch", `this ${size}, but ${place}`, { help });
}

function lowerIf(context: Context, { condition: test, yes, no }: StatementOf<"if">): void {
  const { emitter } = context;
  const condition = truthOf(lowerValue(context, test));
  const known = constantOf(condition);
  if (known === undefined) {
    return emitter.emit({ op: "if", condition, yes: lowerBlock(context, yes), no: lowerBlock(context, no) });
  }
  // A branch that is dead for one operand may be wrong for it too; only its names are checked.
  if (emitter.isChecking) checkNames(context, known ? no : yes);
  for (const action of lowerBlock(context, known ? yes : no)) emitter.emit(action);
}

const HOLD_IN_ANY_BRANCH: ReadonlySet<Code> = new Set(["unknown-name", "meaning-too-large"]);

function checkNames(context: Context, block: Block): void {
  const { diagnostics = [] } = context.emitter.setup;
  const before = diagnostics.length;
  const { activation } = context.emitter;
  context.emitter.activation = () => undefined;
  lowerBlock(context, block);
  context.emitter.activation = activation;
  diagnostics.push(...diagnostics.splice(before).filter(({ code }) => HOLD_IN_ANY_BRANCH.has(code)));
}

function lowerBound(context: Context, bound: Expression): number {
  const help = "count to the most that it can be, and skip the other rounds with an `if`";
  return (
    constantOf(lowerValue(context, bound)) ??
    fail(bound.span, "not-constant", "this must be known before the program runs", { help })
  );
}

function lowerFor(context: Context, { name, range, body }: StatementOf<"for">): void {
  const { emitter } = context;
  if (range.kind !== "range") fail(range.span, "syntax", "expected a range such as `0..7`");
  const first = lowerBound(context, range.first);
  const last = lowerBound(context, range.last);
  const rounds = Math.abs(last - first) + 1;
  const round = (counter: Value): Action[] => {
    const scope = new Scope(context.scope);
    scope.declare(name, termOf(counter));
    return lowerBlock({ emitter, scope }, body);
  };
  if (rounds <= LONGEST_UNROLLED) {
    for (let index = 0; index < rounds && !emitter.isExhausted; index++) {
      for (const action of round(constant(first + index * Math.sign(last - first)))) emitter.emit(action);
    }
    return;
  }
  const counter = emitter.local({ min: Math.min(first, last), max: Math.max(first, last) });
  const outer = emitter.repeats;
  emitter.repeats *= rounds;
  try {
    emitter.visit(range.span, () =>
      emitter.emit({ op: "loop", local: counter.local, first, last, body: round(counter) }),
    );
  } finally {
    emitter.repeats = outer;
  }
}
