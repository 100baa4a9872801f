import { type Diagnostic, fail } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import type { Bus, Signal } from "../microcode/model";
import type { Counter } from "../model";
import type { Callable, Scope } from "../scope";
import type { Expression, ExpressionOf, Statement } from "../syntax/tree";
import { isWide } from "./arithmetic";
import { type Access, type Action, ROUTINE_LABEL, type Routine, type Value, type ValueOf } from "./ir";
import type { BitType, Term } from "./term";
import type { Bounds } from "./values";

/** These keep a `.isa` file from making the tools hang. */
const MOST_NODES = 100_000;
const MOST_WORK = 20_000_000;
const DEEPEST_NESTING = 400;

/** Lowers a `return` from the function that is being lowered. */
export type Activation = (value: Value | undefined, type: BitType, span: Span) => void;

export interface Setup {
  /** Where given, lowering is a check: it visits dead branches, compares widths, and carries on after a problem. */
  readonly diagnostics?: Diagnostic[];
  /** Lowers an instruction's micro-steps, also where it has statements. */
  readonly runsSteps?: boolean;
  /** Gives a term in the place of an expression, as for what a control ROM's address lines carry. */
  readonly substitute?: (scope: Scope, expression: Expression) => Term | undefined;
  /** Gives a value in the place of a load. */
  readonly substituteLoad?: (emitter: Emitter, load: Access) => Value | undefined;
  /** Lets a debugger put actions of its own around each statement. It must call `lower`. */
  readonly aroundStatement?: (context: Context, statement: Statement, lower: () => void) => void;
}

/** Where an expression stands. */
export interface Context {
  readonly emitter: Emitter;
  readonly scope: Scope;
  /** Whether a place is used later than it is named, so that its address must be held. */
  readonly isKept?: boolean;
  /** Whether only the value is wanted, at once, so that parts are read as they are met. */
  readonly isRead?: boolean;
  /** Whether it is a part of a view. Those parts that are no places are meant to ignore writes. */
  readonly isInView?: boolean;
}

/** A spread that adds a field makes V8 create a new hidden class each time. */
export const deriveContext = (
  context: Context,
  {
    scope = context.scope,
    isKept = context.isKept,
    isInView = context.isInView,
  }: Partial<Omit<Context, "emitter" | "isRead">>,
): Context => ({ emitter: context.emitter, scope, isKept, isRead: context.isRead, isInView });

/** A call is where lowering recurses: an expression calls a function, whose statements hold expressions. */
export interface CallLowering {
  /** `between` runs after the arguments are worked out and before the body. */
  lowerCall(context: Context, call: ExpressionOf<"call">, needsValue: boolean, between?: () => void): Term;
  /** The same, with arguments that are lowered already. */
  invoke(context: Context, callable: Callable, terms: readonly Term[], span: Span, needsValue: boolean): Term;
}

/** Collects the actions of one routine. `createEmitter` makes one. */
export class Emitter {
  activation: Activation | undefined;
  /** Set within a micro-step, which gives signals and buses their values. */
  wires: ((wire: Signal | Bus, use: Span) => Term) | undefined;
  /** How often the code being lowered runs, because of the loops around it. */
  repeats = 1;
  /** Together, these two mean that a `~` may give another result once dead branches are left out. */
  hasResultsOfMixedTypes = false;
  hasUnboundedComplement = false;
  private actions: Action[] = [];
  private localCount = 0;
  private labelCount = ROUTINE_LABEL + 1;
  private readonly active = new Set<object>();
  private depth = 0;
  private nodes = 0;
  private work = 0;
  private deadDepth = 0;

  constructor(
    readonly calls: CallLowering,
    readonly counter: Counter | undefined,
    readonly setup: Setup,
  ) {}

  get isChecking(): boolean {
    return this.setup.diagnostics !== undefined && this.deadDepth === 0;
  }

  /** For code that can never run with these operands. Its names must be right, but its widths and indexes need not. */
  unchecked<T>(lower: () => T): T {
    this.deadDepth++;
    try {
      return lower();
    } finally {
      this.deadDepth--;
    }
  }

  get isExhausted(): boolean {
    return this.nodes > MOST_NODES || this.work > MOST_WORK;
  }

  emit(action: Action): void {
    this.actions.push(action);
  }

  local({ min, max }: Bounds, mutable = false): ValueOf<"local"> {
    return { op: "local", local: this.localCount++, mutable, min, max };
  }

  label(): number {
    return this.labelCount++;
  }

  /** The value as it is now, whatever is changed later. */
  hold(value: Value, span: Span, position = this.actions.length): Value {
    if (value.op === "constant" || (value.op === "local" && !value.mutable)) return value;
    if (isWide(value))
      fail(span, "too-wide", "this may have more than 53 bits, too many to keep; take a slice of it, as in `[31:0]`");
    const held = this.local(value);
    this.actions.splice(position, 0, { op: "setLocal", local: held.local, value });
    return held;
  }

  /** Lowers a second operand. If that does anything, `first` is held from before: even a read may be a device's. */
  after<T>(first: Value, span: Span, lowerSecond: () => T): [Value, T] {
    const position = this.actions.length;
    const second = lowerSecond();
    return [this.actions.length === position ? first : this.holdParts(first, span, position), second];
  }

  /** Like `hold`, but of a value that is too wide to keep, it keeps what that is made from. */
  private holdParts(value: Value, span: Span, position: number): Value {
    if (!isWide(value)) return this.hold(value, span, position);
    const held = (part: Value): Value => this.holdParts(part, span, position);
    if (value.op === "binary") return { ...value, left: held(value.left), right: held(value.right) };
    if (value.op !== "select") return value;
    return { ...value, condition: held(value.condition), yes: held(value.yes), no: held(value.no) };
  }

  /** Runs `lower` and returns what it emitted, instead of adding that to the routine. */
  apart<T>(lower: () => T): [Action[], T] {
    const outer = this.actions;
    const inner: Action[] = [];
    this.actions = inner;
    try {
      return [inner, lower()];
    } finally {
      this.actions = outer;
    }
  }

  /** Lowers one expression or statement, within the limits. */
  visit<T>(span: Span, lower: () => T): T {
    this.nodes++;
    this.work += this.repeats;
    if (this.isExhausted)
      fail(span, "meaning-too-large", "this does too much for one step, counting its functions and loops");
    if (this.depth >= DEEPEST_NESTING)
      fail(span, "limit", "this is nested too deeply, counting the functions that it calls");
    this.depth++;
    try {
      return lower();
    } finally {
      this.depth--;
    }
  }

  /** Lowers a definition in the place of its name, unless that would never end. */
  inline<T>(definition: { readonly name: string }, use: Span, lower: () => T): T {
    if (this.active.has(definition))
      fail(use, "circular-definition", `\`${definition.name}\` is defined in terms of itself`);
    this.active.add(definition);
    try {
      return lower();
    } finally {
      this.active.delete(definition);
    }
  }

  finish(result?: Value): Routine {
    return { actions: this.actions, result, localCount: this.localCount };
  }
}
