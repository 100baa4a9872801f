// Runs the body of a customasm rule with its parameters unknown, to find out which bits come from where.
import type { Symbols } from "../customasm/layout/symbols";
import type { AsmStep, BinaryOperator, Expression, ExpressionOf, Rule } from "../customasm/syntax/tree";
import { Bits, Callable, integerOf } from "../customasm/values/value";
import { applyWide } from "../isa/meaning/arithmetic";

/** Thrown for a rule that a description cannot say. */
export class Untranslatable extends Error {}

/** (parameter − this instruction's address if `isRelative` − offset) / step */
export interface Linear {
  readonly slot: number;
  readonly isRelative: boolean;
  readonly offset: number;
  readonly step: number;
}

/** A whole number. `text` is the same in the description's language, with the parameters' names. */
export interface Amount {
  readonly kind: "amount";
  readonly text: string;
  readonly size?: number;
  readonly constant?: bigint;
  readonly linear?: Linear;
  /** For a condition of the form `min <= linear && linear <= max`. */
  readonly bounds?: Bounds;
}

export interface Bounds {
  readonly linear: Linear;
  readonly min: number;
  readonly max: number;
}

export type Piece =
  | { readonly kind: "slice"; readonly of: Amount; readonly low: number; readonly width: number }
  /** All the bits of a parameter whose type is a block of rules. Their number may depend on the row. */
  | { readonly kind: "whole"; readonly of: Amount }
  | {
      readonly kind: "asm";
      readonly step: AsmStep;
      readonly bare: ReadonlyMap<string, number>;
      readonly slots: readonly Symbolic[];
    };

export type Symbolic = Amount | { readonly kind: "pieces"; readonly pieces: readonly Piece[] };

export interface Reduced {
  readonly value: Symbolic;
  readonly conditions: readonly Amount[];
}

const DEEPEST_CALL = 16;
const MOST_STEPS = 20_000;
const HERE: Amount = { kind: "amount", text: "here" };

const constantOf = (value: bigint, size?: number): Amount => ({
  kind: "amount",
  constant: value,
  size,
  text: value < 0n ? `(${value})` : value > 9n ? `0x${value.toString(16).toUpperCase()}` : String(value),
});

export const isSameLinear = (a: Linear | undefined, b: Linear | undefined): boolean =>
  JSON.stringify(a) === JSON.stringify(b);

export function piecesOf(value: Symbolic): readonly Piece[] {
  if (value.kind === "pieces") return value.pieces;
  return [
    value.size === undefined ? { kind: "whole", of: value } : { kind: "slice", of: value, low: 0, width: value.size },
  ];
}

export function sliceOf(value: Symbolic, low: number, width: number): readonly Piece[] {
  if (value.kind === "amount") return [{ kind: "slice", of: value, low, width }];
  const kept: Piece[] = [];
  let position = 0;
  for (const piece of value.pieces.toReversed()) {
    if (piece.kind !== "slice") throw new Untranslatable("it takes a slice of bits whose number is not fixed");
    const [from, to] = [Math.max(low, position), Math.min(low + width, position + piece.width)];
    if (from < to) kept.unshift({ ...piece, low: piece.low + from - position, width: to - from });
    position += piece.width;
  }
  const missing = low + width - Math.max(position, low);
  return missing > 0 ? [{ kind: "slice", of: constantOf(0n), low: 0, width: missing }, ...kept] : kept;
}

export function textOfSlice({ of, low, width }: Piece & { kind: "slice" }): string {
  return `${/^\w+$|^\(.*\)$/.test(of.text) ? of.text : `(${of.text})`}[${low + width - 1}:${low}]`;
}

export function amountOf(value: Symbolic): Amount {
  if (value.kind === "amount") return value;
  const slices = value.pieces.map((piece) =>
    piece.kind === "slice" ? piece : refuse("it computes with bits whose number is not fixed"),
  );
  const size = slices.reduce((sum, { width }) => sum + width, 0);
  if (slices.every(({ of }) => of.constant !== undefined)) {
    return constantOf(
      slices.reduce(
        (above, { of, low, width }) =>
          (above << BigInt(width)) | BigInt.asUintN(width, (of.constant ?? 0n) >> BigInt(low)),
        0n,
      ),
      size,
    );
  }
  return {
    kind: "amount",
    size,
    text: slices.map(textOfSlice).reduce((above, text, index) => `((${above} << ${slices[index].width}) | ${text})`),
  };
}

export function refuse(reason: string): never {
  throw new Untranslatable(reason);
}

function combineLinear(operator: BinaryOperator, left: Amount, right: Amount): Linear | undefined {
  if (operator === "+" && left.constant !== undefined && right.linear) return combineLinear(operator, right, left);
  const { linear } = left;
  const known = Number(right.constant);
  if (!linear) return undefined;
  const address = /^\(?here(?: ([-+]) (\w+)\))?$/.exec(right.text);
  if (operator === "-" && address && !linear.isRelative && linear.step === 1) {
    return {
      ...linear,
      isRelative: true,
      offset: linear.offset + Number(address[2] ?? 0) * (address[1] === "-" ? -1 : 1),
    };
  }
  if (Number.isNaN(known)) return undefined;
  if (operator === "+" || operator === "-")
    return { ...linear, offset: linear.offset + known * linear.step * (operator === "+" ? -1 : 1) };
  if (operator === ">>" && known >= 0 && known < 16) return { ...linear, step: linear.step * 2 ** known };
  return operator === "/" && known > 0 ? { ...linear, step: linear.step * known } : undefined;
}

function combineBounds(operator: BinaryOperator, left: Amount, right: Amount): Bounds | undefined {
  const [a, b] = [left.bounds, right.bounds];
  if (operator === "&&")
    return a && b && isSameLinear(a.linear, b.linear)
      ? { linear: a.linear, min: Math.max(a.min, b.min), max: Math.min(a.max, b.max) }
      : undefined;
  if (!/^[<>]=?$/.test(operator)) return undefined;
  const [linear, limit] = left.linear ? [left.linear, right.constant] : [right.linear, left.constant];
  if (!linear || limit === undefined) return undefined;
  const gap = Number(operator.length === 1);
  const isUpper = operator.startsWith("<") === (linear === left.linear);
  return isUpper
    ? { linear, min: -Infinity, max: Number(limit) - gap }
    : { linear, min: Number(limit) + gap, max: Infinity };
}

export class Reducer {
  private readonly conditions: Amount[] = [];
  private depth = 0;
  private steps = 0;

  private constructor(private readonly symbols: Symbols) {}

  /** `names` are what the description calls the rule's parameters. */
  static reduce(rule: Rule, names: readonly string[], symbols: Symbols): Reduced {
    const reducer = new Reducer(symbols);
    const slots = rule.parameters.map(({ type }, slot): Symbolic => ({
      kind: "amount",
      text: names[slot],
      size: "width" in type ? type.width : undefined,
      linear: { slot, isRelative: false, offset: 0, step: 1 },
    }));
    return { value: reducer.reduce(rule.body, slots), conditions: reducer.conditions };
  }

  private known(expression: Expression, slots: Symbolic[]): number {
    return Number(
      amountOf(this.reduce(expression, slots)).constant ?? refuse("the width of a slice depends on an operand"),
    );
  }

  private reduce(expression: Expression, slots: Symbolic[]): Symbolic {
    if (++this.steps > MOST_STEPS) refuse("it is too large");
    const amount = (inner: Expression): Amount => amountOf(this.reduce(inner, slots));
    switch (expression.kind) {
      case "literal":
        return this.fromValue(expression.value) ?? refuse("it uses a value that is no number");
      case "name":
        return this.lookUp(expression);
      case "local":
        return slots[expression.slot] ?? refuse(`\`${expression.name}\` has no value`);
      case "assignment":
        return (slots[expression.slot] = this.reduce(expression.value, slots));
      case "group":
        return this.reduce(expression.operand, slots);
      case "block":
        return expression.parts.map((part) => this.reduce(part, slots)).at(-1) ?? { kind: "pieces", pieces: [] };
      case "unary": {
        const { constant, text, bounds } = amount(expression.operand);
        if (expression.operator === "-")
          return constant === undefined ? { kind: "amount", text: `(-${text})` } : constantOf(-constant);
        const isCondition = bounds !== undefined || / [=!<>]=? | && | \|\| /.test(text);
        return constant === undefined
          ? { kind: "amount", text: isCondition ? `(!${text})` : `(-1 - ${text})` }
          : constantOf(~constant);
      }
      case "binary":
        return this.combine(expression.operator, amount(expression.left), amount(expression.right));
      case "concatenation":
        return { kind: "pieces", pieces: expression.parts.flatMap((part) => piecesOf(this.reduce(part, slots))) };
      case "truncation":
        return this.slice(this.reduce(expression.operand, slots), 0, this.known(expression.width, slots));
      case "slice": {
        const low = this.known(expression.low, slots);
        return this.slice(this.reduce(expression.operand, slots), low, this.known(expression.high, slots) - low + 1);
      }
      case "choice":
        return this.choose(expression, slots);
      case "call":
        return this.call(expression, slots);
      case "asm":
        return {
          kind: "pieces",
          pieces: expression.steps.map((step) => ({ kind: "asm", step, bare: expression.bare, slots: [...slots] })),
        };
      default:
        return refuse(expression.kind === "broken" ? "it has an error" : "it uses a struct");
    }
  }

  private fromValue(value: unknown): Amount | undefined {
    const integer = typeof value === "boolean" ? Number(value) : integerOf(value);
    return integer === undefined
      ? undefined
      : constantOf(BigInt(integer), value instanceof Bits ? value.size : undefined);
  }

  private lookUp(name: ExpressionOf<"name">): Amount {
    const definition = this.symbols.find(name, undefined);
    if (!definition && /^(\$|\$?pc)$/.test(name.name)) return HERE;
    return (
      (definition?.isFixed && this.fromValue(definition.value)) ||
      refuse(`it uses \`${name.name}\`, which is no constant that is known beforehand`)
    );
  }

  private slice(value: Symbolic, low: number, width: number): Symbolic {
    if (!(low >= 0 && width >= 0 && low + width <= 1024)) refuse("it takes a slice that is negative or too wide");
    return { kind: "pieces", pieces: width === 0 ? [] : sliceOf(value, low, width) };
  }

  private combine(operator: BinaryOperator, left: Amount, right: Amount): Amount {
    if (left.constant !== undefined && right.constant !== undefined) {
      const [a, b] = [left.constant, right.constant];
      return constantOf(
        operator === "&&"
          ? BigInt(a && b ? 1 : 0)
          : operator === "||"
            ? BigInt(a || b ? 1 : 0)
            : applyWide(operator, a, b),
      );
    }
    return {
      kind: "amount",
      text: `(${left.text} ${operator} ${right.text})`,
      linear: combineLinear(operator, left, right),
      bounds: combineBounds(operator, left, right),
    };
  }

  private choose({ condition, yes, no }: ExpressionOf<"choice">, slots: Symbolic[]): Symbolic {
    const test = amountOf(this.reduce(condition, slots));
    const taken = test.constant ? yes : no;
    if (test.constant !== undefined) return taken ? this.reduce(taken, slots) : { kind: "pieces", pieces: [] };
    const asserted = this.conditions.length;
    const [a, b] = [yes, no ?? refuse("it has a `?` without a `:`")].map((side) => amountOf(this.reduce(side, slots)));
    if (a.size !== b.size || this.conditions.length > asserted)
      refuse("a `?` chooses between encodings; write a rule with an `assert` for each");
    return { kind: "amount", size: a.size, text: `(${test.text} ? ${a.text} : ${b.text})` };
  }

  private call({ callee, parts }: ExpressionOf<"call">, slots: Symbolic[]): Symbolic {
    if (callee.kind !== "name") refuse("it calls a computed function");
    const own = this.symbols.find(callee, undefined);
    const declaration =
      own?.value instanceof Callable ? own.value.declaration : own?.node?.kind === "fn" ? own.node : undefined;
    const builtIn = callee.name.replace(/^\$/, "");
    const given = parts.slice(0, declaration ? undefined : 1).map((part) => this.reduce(part, slots));
    if (declaration) {
      if (++this.depth > DEEPEST_CALL) refuse(`\`${callee.name}\` calls itself`);
      const result = this.reduce(declaration.operand, given);
      this.depth--;
      return result;
    }
    if (given.length === 0 || (builtIn !== "assert" && builtIn !== "le")) refuse(`it calls \`${callee.name}\``);
    if (builtIn === "assert") {
      this.conditions.push(amountOf(given[0]));
      return { kind: "pieces", pieces: [] };
    }
    const { size = 1 } = amountOf(given[0]);
    if (size % 8) refuse("it reverses bits that are not a fixed number of bytes");
    return {
      kind: "pieces",
      pieces: Array.from({ length: size / 8 }, (_, byte) => sliceOf(given[0], 8 * byte, 8)).flat(),
    };
  }
}
