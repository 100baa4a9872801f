import { LIMITS } from "../../limits";
import type { Evaluator } from "../evaluation/evaluator";
import { Failure, type Evaluated } from "../evaluation/failure";
import type { NodeOf } from "../syntax/tree";
import { Bits, add, multiply, remainder } from "../values/integers";
import { PENDING, Pending, type Value, integerOf, isSame, sizeOf } from "../values/value";
import type { Bank } from "./bank";
import { evaluateAddress, evaluateAlignment, evaluateAssertion, evaluateData, evaluateReserve } from "./directives";
import type { Item } from "./item";
import type { Outline } from "./outline";
import type { Definition, BankStretch } from "./symbols";

/** In these first passes, a later label is simply taken to be where the last pass left it. */
const PLAIN_PASSES = 10;

/** Beyond these passes, a program in which that many values have changed is given up early. */
const ASSURED_PASSES = 24;
const MOST_CHANGES = 200_000;

/** Gives every item its position and outcome. If those never settle, gives an item that keeps changing. */
export function layOut(outline: Outline, evaluator: Evaluator): Item | undefined {
  return new Passes(outline, evaluator).run();
}

const isDrifting = ({ awaits }: Definition): boolean => awaits !== undefined && awaits.drift !== 0;

class Passes {
  /** Counts the changes of symbols. */
  private clock = 0;
  private firstResized: Item | undefined;
  private firstChanged: Item | undefined;
  /** A hash of the values that the pass has changed. */
  private fingerprint = 0;
  /** By their text. Other instructions are encoded about as fast as they could be looked up. */
  private readonly constantMacros = new Map<string, Bits>();

  constructor(
    private readonly outline: Outline,
    private readonly evaluator: Evaluator,
  ) {}

  run(): Item | undefined {
    const { items, declarations, defaultBank } = this.outline;
    const banks = new Set([defaultBank, ...declarations.map(({ bank }) => bank)]);
    const { budget } = this.evaluator;
    const seen = new Set<number>();
    for (let pass = 0; pass < LIMITS.passes; pass++) {
      this.firstResized = undefined;
      this.firstChanged = undefined;
      this.fingerprint = 0;
      for (const bank of banks) bank.rewind();
      if (pass >= PLAIN_PASSES) this.extrapolate();
      for (let index = 0; index < items.length && !budget.isUsedUp; index++) this.visit(items[index]);
      if (!this.firstChanged || budget.isUsedUp) return undefined;
      const isRepeating = pass >= PLAIN_PASSES && seen.size === seen.add(this.fingerprint).size;
      if (isRepeating || (pass >= ASSURED_PASSES && this.clock > MOST_CHANGES)) break;
    }
    return this.firstResized ?? this.firstChanged;
  }

  /**
   * In a long program the small changes of a pass add up, until a label just ahead seems to be far behind and every
   * short branch to it fails. So a label that is yet to come is expected to move as far as the one before it has.
   */
  private extrapolate(): void {
    const runs = new Map<Bank, BankStretch>();
    for (const { node, scope, bank } of this.outline.items) {
      if (node.kind === "addr") runs.delete(bank);
      if (node.kind !== "label" || !scope) continue;
      scope.awaits = runs.get(bank) ?? { drift: 0 };
      runs.set(bank, scope.awaits);
    }
  }

  private visit(item: Item): void {
    const { kind, bank } = item;
    const { cursor } = bank;
    if (cursor.labelAlignment > 1 && kind === "label" && !item.scope?.parent) align(bank, cursor.labelAlignment);
    const isStale = this.isStale(item, cursor.position);
    item.position = cursor.position;
    item.unitBits = cursor.unitBits;
    if (isStale) this.refresh(item);
    cursor.position += item.size;

    const { outcome } = item;
    if (typeof outcome !== "number") return;
    if (kind === "align") align(bank, outcome);
    else if (kind === "addr") cursor.position = outcome;
    else if (kind === "bits") cursor.unitBits = outcome;
    else if (kind === "labelalign") cursor.labelAlignment = outcome;
  }

  private isStale(item: Item, position: number): boolean {
    if (item.evaluatedAt < 0 || (item.readsPosition && item.position !== position)) return true;
    if (item.reads)
      for (const symbol of item.reads) if (symbol.changedAt > item.evaluatedAt || isDrifting(symbol)) return true;
    return item.kind === "label" && item.scope?.awaits !== undefined;
  }

  private refresh(item: Item): void {
    const { environment } = this.evaluator;
    const { scope } = item;
    this.evaluator.moveTo(item);
    const outcome = this.evaluate(item);
    item.outcome = outcome;
    item.reads = environment.reads;
    item.readsPosition = environment.readsPosition;
    const size = this.sizeOf(item, outcome);
    if (size !== item.size && item.evaluatedAt >= 0) this.firstResized ??= item;
    item.size = size;
    // What rests on an expected value is worked out again, whatever happens.
    item.evaluatedAt = item.reads?.some(isDrifting) ? -1 : this.clock;
    if (scope && item.isDefinition) this.assign(scope, outcome instanceof Failure ? PENDING : outcome, item);
  }

  private evaluate(item: Item): Evaluated {
    const { node, bank, scope } = item;
    const { evaluator } = this;
    switch (node.kind) {
      case "instruction":
        return this.encode(item, node);
      case "label":
        return evaluator.environment.address(item.newFrame(), node);
      case "constant":
        return scope?.isFixed ? scope.value : evaluator.evaluate(node.operand, item.newFrame());
      case "data":
        return evaluateData(node, item.newFrame(), evaluator);
      case "res":
        return evaluateReserve(node, item.newFrame(), evaluator, bank);
      case "align":
        return evaluateAlignment(node, item.newFrame(), evaluator);
      case "addr":
        return evaluateAddress(node, item.newFrame(), evaluator, bank);
      case "assert":
        return evaluateAssertion(node, item.newFrame(), evaluator);
      default:
        return item.outcome instanceof Pending ? null : item.outcome;
    }
  }

  private encode(item: Item, { content }: NodeOf<"instruction">): Evaluated {
    const { encoder, environment } = this.evaluator;

    const matches = item.matches ?? encoder.matcher.match(content);
    const isMacro = matches.length === 1 && matches[0].rule.body.kind === "asm";
    const outcome = (isMacro && this.constantMacros.get(content)) || encoder.encode(matches, item.newFrame());
    if (!(outcome instanceof Bits) || environment.readsPosition || environment.readsOutside) item.matches = matches;
    else if (isMacro) this.constantMacros.set(content, outcome);
    return outcome;
  }

  /** What fails keeps the size that it had, so that it does not move the labels back and forth. */
  private sizeOf(item: Item, outcome: Evaluated): number {
    if (item.kind === "instruction" && outcome instanceof Bits) return outcome.size;
    const { node } = item;
    if (node.kind === "res") return typeof outcome === "number" ? outcome : item.size;
    if (node.kind === "data") return node.width ?? sizeOf(outcome) ?? item.size;
    if (node.kind !== "instruction") return 0;
    const { encoder } = this.evaluator;
    return sizeOf(outcome) ?? (item.size || encoder.guessSize(item.matches ?? [], item.newFrame()));
  }

  private assign(symbol: Definition, value: Value, item: Item): void {
    if (symbol.awaits && typeof value === "number" && typeof symbol.value === "number")
      symbol.awaits.drift = value - symbol.value;
    symbol.awaits = undefined;
    if (isSame(symbol.value, value)) return;
    symbol.value = value;
    symbol.changedAt = ++this.clock;
    this.firstChanged ??= item;
    const integer = integerOf(value);
    // Only numbers are hashed; the clock makes any other change look new.
    this.fingerprint =
      Math.imul(this.fingerprint ^ (typeof integer === "number" ? integer : this.clock), 16777619) + item.node.start;
  }
}

/** It is the address that is aligned, not the position in the bank. */
function align({ cursor, start }: Bank, bits: number): void {
  const excess = Number(remainder(add(multiply(start, cursor.unitBits), cursor.position), bits));
  cursor.position += (bits - excess) % bits;
}
