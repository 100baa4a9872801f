// Expressions of the `.isa` language over a waveform's signals.
import { OPERATIONS, extractBits } from "../isa/meaning/arithmetic";
import type { Expression, ExpressionOf } from "../isa/syntax/tree";
import { Problem, fail } from "../text/diagnostic";
import { unknownName } from "../text/suggestion";
import { signalsNamed } from "./signal-names";
import { type Header, WIDEST_SIGNAL, depthOf } from "./vcd-header";
import { Levels } from "./vcd-reader";

/** NaN stands for a value with unknown bits. */
export interface Term {
  /** Absent for the result of arithmetic. */
  readonly width: number | undefined;
  /** Set if it is a whole signal. */
  readonly slot?: number;
  /** Of a join, the highest first. */
  readonly parts?: readonly Term[];
  read(): number;
}

/** The dotted name that an expression spells, if it is one. */
function spelledName(expression: Expression): string | undefined {
  if (expression.kind === "name" || expression.kind === "text") return expression.text;
  if (expression.kind !== "member" && expression.kind !== "index") return undefined;
  const target = spelledName(expression.target);
  if (target === undefined) return undefined;
  if (expression.kind === "member") return `${target}.${expression.member.text}`;
  return expression.index.kind === "number" ? `${target}[${expression.index.value}]` : undefined;
}

export class TermCompiler {
  /** The slots that the terms read. */
  readonly slots = new Set<number>();
  readonly knowsWidths: boolean = true;

  constructor(
    private readonly header: Header,
    private readonly levels: Levels,
  ) {}

  compile(expression: Expression): Term {
    const name = spelledName(expression);
    const isBit = expression.kind === "index" && (name === undefined || signalsNamed(this.header, name).length === 0);
    if (name !== undefined && !isBit) return this.signal(name, expression);
    switch (expression.kind) {
      case "number":
        return { width: expression.width, read: () => expression.value };
      case "index":
        return this.sliceOf(expression.target, expression.index, expression.index);
      case "slice":
        return this.sliceOf(expression.target, expression.high, expression.low);
      case "unary":
        return this.unary(expression);
      case "binary":
        return this.binary(expression);
      case "choice":
        return this.choice(expression);
      case "join":
        return this.join(expression);
      default:
        return fail(expression.span, "unsupported", "a mapping takes signals, numbers, operators, slices and joins");
    }
  }

  /** Unknown bits of a signal matter only if they lie in the slice. */
  slice(term: Term, low: number, width: number): Term {
    let partLow = term.width ?? 0;
    for (const part of term.parts ?? []) {
      const partEnd = partLow;
      partLow -= part.width ?? 0;
      if (partLow <= low && low + width <= partEnd) return this.slice(part, low - partLow, width);
    }
    const { slot } = term;
    const { bits, unknown } = this.levels;
    const read = (): number => {
      if (slot !== undefined)
        return extractBits(unknown[slot], low, width) === 0 ? extractBits(bits[slot], low, width) : NaN;
      const value = term.read();
      return Number.isNaN(value) ? NaN : extractBits(value, low, width);
    };
    return { width, read };
  }

  private signal(name: string, { span }: Expression): Term {
    const found = signalsNamed(this.header, name);
    if (found.length === 0) {
      const parts = name.split(".").length;
      const known = this.header.signals.map(({ path }) => path.split(".").slice(-parts).join("."));
      throw new Problem(unknownName(span, "the waveform has no signal", name, known));
    }
    const [outermost] = found;
    const { slot, width, path } = outermost;
    const rival = found.find((each) => depthOf(each) === depthOf(outermost) && each.slot !== slot);
    if (rival && rival.path !== path) fail(span, "ambiguous", `\`${name}\` may be \`${path}\` or \`${rival.path}\``);
    if (width > WIDEST_SIGNAL)
      fail(span, "too-wide", `\`${path}\` has ${width} bits, and a signal can have at most ${WIDEST_SIGNAL}`);
    this.slots.add(slot);
    return { width, slot, read: () => this.levels.at(slot) };
  }

  private sliceOf(target: Expression, high: Expression, low: Expression): Term {
    const term = this.compile(target);
    if (high.kind !== "number" || low.kind !== "number") fail(high.span, "not-constant", "bits are chosen by numbers");
    const width = term.width ?? WIDEST_SIGNAL;
    if (low.value > high.value || high.value >= width)
      fail(high.span, "out-of-range", `the bits of this value go from ${width - 1} down to 0`);
    return this.slice(term, low.value, high.value - low.value + 1);
  }

  private unary({ operator, operand }: ExpressionOf<"unary">): Term {
    const { width, read } = this.compile(operand);
    if (operator === "-") return { width: undefined, read: () => -read() };
    if (operator === "~") return { width, read: () => (width === undefined ? -1 : 2 ** width - 1) - read() };
    return { width: 1, read: () => 1 - truthOf(read()) };
  }

  private binary({ operator, left, right }: ExpressionOf<"binary">): Term {
    const first = this.compile(left).read;
    const second = this.compile(right).read;
    if (operator === "&&" || operator === "||") {
      const decisive = Number(operator === "||");
      const read = (): number => {
        const a = truthOf(first());
        const b = truthOf(second());
        return a === decisive || b === decisive ? decisive : a * b;
      };
      return { width: 1, read };
    }
    const operate = OPERATIONS[operator];
    const read = (): number => {
      const a = first();
      const b = second();
      return Number.isNaN(a + b) ? NaN : operate(a, b);
    };
    return { width: undefined, read };
  }

  private choice(expression: ExpressionOf<"choice">): Term {
    const condition = this.compile(expression.condition);
    const yes = this.compile(expression.yes);
    const no = this.compile(expression.no);
    const read = (): number => {
      const chosen = condition.read();
      if (Number.isNaN(chosen)) return NaN;
      return chosen ? yes.read() : no.read();
    };
    return { width: yes.width === no.width ? yes.width : undefined, read };
  }

  private join({ parts, span }: ExpressionOf<"join">): Term {
    const sized = parts.map((part) => {
      const { width, read } = this.compile(part);
      return { width: width ?? fail(part.span, "no-size", "this has no width; give it one, as in `(…)[7:0]`"), read };
    });
    const width = sized.reduce((sum, part) => sum + part.width, 0);
    if (width > WIDEST_SIGNAL) fail(span, "too-wide", `a value can have at most ${WIDEST_SIGNAL} bits`);
    return { width, parts: sized, read: () => sized.reduce((above, part) => above * 2 ** part.width + part.read(), 0) };
  }
}

/** Takes any expression, for checking the rest of a mapping that has no waveform yet. */
export class UncheckedTerms extends TermCompiler {
  override readonly knowsWidths = false;

  constructor() {
    super({ signals: [], slotCount: 0, timescale: undefined }, new Levels(0));
  }

  override compile(): Term {
    return { width: undefined, slot: 0, read: () => NaN };
  }
}

const truthOf = (value: number): number => Math.abs(Math.sign(value));
