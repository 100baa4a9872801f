// Runs the body of a customasm rule with its parameters unknown, to find out which bits come from where.
import type { Match, Operand } from "../customasm/matching/matcher";
import type { Expression, ExpressionOf, ParameterType } from "../customasm/syntax/tree";
import { Bits } from "../customasm/values/integers";
import { Callable, integerOf } from "../customasm/values/value";
import { plainType } from "../isa/number-types";
import type { RuleBook } from "./rule-book";
import { type Step, pastedIn, readStep } from "./steps";
import {
  type Amount,
  type AsmPiece,
  Computed,
  type RuleLocals,
  HERE,
  NOTHING,
  type Symbolic,
  amountOf,
  combine,
  constantOf,
  invert,
  negate,
  piecesOf,
  refuse,
  sliceOf,
  truthOf,
} from "./symbolic";
import { type Leaf, type Variant, leavesOf, markOf, textOf } from "./variant";

/** Which way to take at each fork: for a `?`, 0 is its condition holding; for a helper, which of its rules. */
export type Decisions = ReadonlyMap<string, number>;

/** Thrown at a fork that has no decision yet. */
export class Undecided extends Error {
  constructor(
    readonly fork: string,
    readonly ways: number,
  ) {
    super("a `?` chooses between encodings");
  }
}

/** Thrown where an assertion fails whatever the operands are, so that there is nothing to translate. */
export class UnsatisfiableRule extends Error {}

/** Gives the value of a name that only an `asm { }` block knows. */
export type BlockNames = (name: string) => Symbolic | undefined;

const DEEPEST_CALL = 16;
const MOST_STEPS = 20_000;

export class Reducer {
  readonly leaves: readonly Leaf[];
  /** What the operands must satisfy. */
  readonly conditions: Amount[] = [];
  private readonly leafValues: readonly Amount[];
  private blockNames: BlockNames | undefined;
  private nextLeaf = 0;
  private depth = 0;
  private steps = 0;

  constructor(
    private readonly book: RuleBook,
    readonly variant: Variant,
    private readonly decisions: Decisions = new Map(),
    private readonly inlinesHelpers = false,
  ) {
    this.leaves = leavesOf(variant);
    this.leafValues = this.leaves.map((leaf, slot) => this.valueOfLeaf(leaf, slot));
  }

  /** The rule's value. Call it once. */
  run(): Symbolic {
    return this.reduceVariant(this.variant);
  }

  /** The value of an operand in a step of `piece`. `own` gives the block's labels, and its address. */
  reduceOperand(operand: Expression, { block, frame }: AsmPiece, own?: BlockNames): Symbolic {
    const outer = this.blockNames;
    this.blockNames = (name) => {
      const [, kind, index] = /^__(leaf|variable)(\d+)$/.exec(name) ?? [];
      if (kind) return (kind === "leaf" ? this.leafValues : frame.values)[Number(index)];
      const slot = block.bare.get(name);
      return own?.(name) ?? (slot === undefined ? undefined : frame.values[slot]);
    };
    try {
      return this.reduce(operand, { values: [], pastes: [] });
    } finally {
      this.blockNames = outer;
    }
  }

  private valueOfLeaf({ name, type }: Leaf, slot: number): Amount {
    const amount: Amount = { kind: "amount", text: name, linear: { slot, isRelative: false, offset: 0, step: 1 } };
    if (type.kind === "any") return amount;
    if (type.kind !== "rules")
      return { ...amount, size: type.width, mostBits: type.kind === "u" ? type.width : undefined };
    const block = this.book.rules.named.get(type.name) ?? refuse(`there are no rules \`${type.name}\``);
    return { ...amount, ...this.book.factsOf(block) };
  }

  private reduceVariant({ rule, operands }: Variant): Symbolic {
    const pastes: string[] = [];
    const values = operands.map((operand, index) => {
      if (operand === undefined) {
        pastes.push(markOf(this.nextLeaf));
        return this.leafValues[this.nextLeaf++];
      }
      if (typeof operand === "bigint") {
        pastes.push(String(operand));
        return this.passAs(rule.parameters[index].type, constantOf(operand));
      }
      pastes.push(textOf(operand, this.nextLeaf));
      return this.reduceVariant(operand);
    });
    return this.reduce(rule.body, { values, pastes });
  }

  /** A parameter's type asserts a range, and gives a size. */
  private passAs(type: ParameterType, value: Symbolic): Symbolic {
    if (!("width" in type)) return value;
    const amount = amountOf(value);
    const { min, max } = plainType(type.kind, type.width);
    const own =
      amount.linear && amount.text === this.leaves[amount.linear.slot].name && this.leaves[amount.linear.slot].type;
    if (!own || !("width" in own) || own.kind !== type.kind || own.width > type.width) {
      const isAbove = combine(">=", amount, constantOf(BigInt(min)));
      this.assert(combine("&&", isAbove, combine("<=", amount, constantOf(BigInt(max)))));
    }
    return { ...amount, size: type.width };
  }

  private assert(condition: Amount): void {
    if (condition.constant === 0n) throw new UnsatisfiableRule();
    if (condition.constant === undefined) this.conditions.push(condition);
  }

  private decide(fork: string, ways: number): number {
    const way = ways === 1 ? 0 : this.decisions.get(fork);
    if (way === undefined) throw new Undecided(fork, ways);
    return way;
  }

  private known(expression: Expression, frame: RuleLocals): number {
    const { constant, text } = amountOf(this.reduce(expression, frame));
    if (constant === undefined) throw new Computed("the width of a slice depends on an operand", text);
    return Number(constant);
  }

  private reduce(expression: Expression, frame: RuleLocals): Symbolic {
    if (++this.steps > MOST_STEPS) refuse("it is too large");
    const amount = (inner: Expression): Amount => amountOf(this.reduce(inner, frame));
    switch (expression.kind) {
      case "literal":
        return fromValue(expression.value) ?? refuse("it uses a value that is no number");
      case "name":
        return this.lookUp(expression);
      case "local":
        return frame.values[expression.slot] ?? refuse(`\`${expression.name}\` has no value`);
      case "assignment":
        return (frame.values[expression.slot] = this.reduce(expression.value, frame));
      case "group":
        return this.reduce(expression.operand, frame);
      case "block":
        return expression.parts.map((part) => this.reduce(part, frame)).at(-1) ?? NOTHING;
      case "unary":
        return (expression.operator === "-" ? negate : invert)(amount(expression.operand));
      case "binary":
        return combine(expression.operator, amount(expression.left), amount(expression.right));
      case "concatenation":
        return { kind: "pieces", pieces: expression.parts.flatMap((part) => piecesOf(this.reduce(part, frame))) };
      case "truncation":
        return slice(this.reduce(expression.operand, frame), 0, this.known(expression.width, frame));
      case "slice": {
        const low = this.known(expression.low, frame);
        return slice(this.reduce(expression.operand, frame), low, this.known(expression.high, frame) - low + 1);
      }
      case "choice":
        return this.choose(expression, frame);
      case "call":
        return this.call(expression, frame);
      case "asm": {
        const piece: AsmPiece = { kind: "asm", block: expression, frame: { ...frame, values: [...frame.values] } };
        return this.inline(piece) ?? { kind: "pieces", pieces: [piece] };
      }
      default:
        return refuse(expression.kind === "broken" ? "it has an error" : "it uses a struct");
    }
  }

  private lookUp(name: ExpressionOf<"name">): Symbolic {
    const ofBlock = name.dots === 0 && name.members.length === 0 ? this.blockNames?.(name.name) : undefined;
    if (ofBlock) return ofBlock;
    const definition = this.book.symbols.find(name, undefined);
    if (!definition && /^(\$|\$?pc)$/.test(name.name)) return this.blockNames?.("$") ?? HERE;
    if (!definition) refuse(`it uses \`${name.name}\`, which nothing defines`);
    const value = definition.isFixed ? fromValue(definition.value) : undefined;
    return value ?? refuse(`it uses \`${name.name}\`, which is no constant that is known beforehand`);
  }

  private choose({ condition, yes, no }: ExpressionOf<"choice">, frame: RuleLocals): Symbolic {
    const test = amountOf(this.reduce(condition, frame));
    const holds = test.constant === undefined ? this.decide(test.text, 2) === 0 : test.constant !== 0n;
    this.assert(holds ? test : invert({ ...test, isCondition: true }));
    const taken = holds ? yes : no;
    return taken ? this.reduce(taken, frame) : NOTHING;
  }

  private call({ callee, parts }: ExpressionOf<"call">, frame: RuleLocals): Symbolic {
    if (callee.kind !== "name") refuse("it calls a computed function");
    const own = this.book.symbols.find(callee, undefined);
    const declared = own?.node?.kind === "fn" ? own.node : undefined;
    const declaration = own?.value instanceof Callable ? own.value.declaration : declared;
    if (declaration) {
      const values = parts.map((part) => this.reduce(part, frame));
      return this.nested(`\`${callee.name}\` calls itself`, declaration.operand, values);
    }
    const builtIn = callee.name.replace(/^\$/, "");
    if (parts.length === 0 || !["assert", "le", "sizeof"].includes(builtIn)) refuse(`it calls \`${callee.name}\``);
    const given = amountOf(this.reduce(parts[0], frame));
    if (builtIn === "assert") {
      this.assert(given);
      return NOTHING;
    }
    const { size, text } = given;
    if (size === undefined) throw new Computed(`it calls \`${callee.name}\` for bits whose number is not fixed`, text);
    if (builtIn === "sizeof") return constantOf(BigInt(size));
    if (size % 8) refuse("it reverses bits that are not whole bytes");
    return {
      kind: "pieces",
      pieces: Array.from({ length: size / 8 }, (_, byte) => sliceOf(given, 8 * byte, 8)).flat(),
    };
  }

  private nested(ifEndless: string, body: Expression, values: Symbolic[]): Symbolic {
    if (++this.depth > DEEPEST_CALL) refuse(ifEndless);
    const outer = this.blockNames;
    this.blockNames = undefined;
    const result = this.reduce(body, { values, pastes: [] });
    this.blockNames = outer;
    this.depth--;
    return result;
  }

  /** The bits that a helper rule gives, if the block does nothing but use one. */
  private inline(piece: AsmPiece): Symbolic | undefined {
    const [only, ...rest] = piece.block.steps;
    if (!this.inlinesHelpers || only?.kind !== "instruction" || rest.length > 0) return undefined;
    const step = readStep(only, piece.frame, this.leaves, this.book);
    const { matches } = step;
    const isUsable = (match: Match): boolean => this.book.helpers.has(match.rule) && this.takesPastedWhole(match, step);
    if (matches.length === 0 || !matches.every(isUsable)) return undefined;
    return this.reduceMatch(matches[this.decide(`${only.start} ${step.text}`, matches.length)], step, piece);
  }

  /** Whether each pasted row arrives as an operand of its own type, so that any other row would do the same. */
  private takesPastedWhole({ rule, operands }: Match, step: Step): boolean {
    const arrives = ({ slot, start, end }: Step["pasted"][number]): boolean =>
      operands.some((operand, index) => {
        const taken = rule.parameters[index].type;
        const { type } = this.leaves[slot];
        const isSameType = taken.kind === "rules" && type.kind === "rules" && taken.name === type.name;
        return isSameType && operand.start === start && operand.end === end;
      });
    return step.pasted.every(arrives);
  }

  private reduceMatch({ rule, operands }: Match, step: Step, piece: AsmPiece): Symbolic {
    const valueOf = (operand: Operand, index: number): Symbolic => {
      const pasted = pastedIn(step, operand);
      if (pasted) return this.leafValues[pasted.slot];
      if (operand.kind === "match") return this.reduceMatch(operand, step, piece);
      return this.passAs(rule.parameters[index].type, this.reduceOperand(operand, piece));
    };
    return this.nested("its `asm` blocks use one another without end", rule.body, operands.map(valueOf));
  }
}

function fromValue(value: unknown): Amount | undefined {
  if (typeof value === "boolean") return truthOf(value);
  const integer = integerOf(value);
  if (integer === undefined) return undefined;
  return constantOf(BigInt(integer), value instanceof Bits ? value.size : undefined);
}

function slice(value: Symbolic, low: number, width: number): Symbolic {
  if (!(low >= 0 && width >= 0 && low + width <= 1024)) refuse("it takes a slice that is negative or too wide");
  return { kind: "pieces", pieces: sliceOf(value, low, width) };
}
