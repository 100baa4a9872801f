import type { Cpu, ValueKind } from "../../isa/model";
import { LIMITS } from "../../limits";
import type { Code } from "../../text/codes";
import { type Diagnostic, attempt } from "../../text/diagnostic";
import type { Grammar } from "../parse/grammar";
import { type Columns, Mistake, type NameUse, type Operand, isBareName, partsOf } from "../parse/operand";
import { operandsOf } from "../parse/statement";
import { FINAL_PASS, type Item, type SourceSymbol } from "../read/item";
import { type Integer, compute, narrowed } from "./arithmetic";
import { evaluateFormula } from "./formulas";
import { countAddresses } from "./relocation";
import type { SymbolTable } from "./table";

const RANKS: Record<ValueKind, number> = { numbers: 0, constants: 1, expressions: 2, labels: 3 };

export const isPlainerOrEqual = (valueKind: ValueKind, than: ValueKind): boolean => RANKS[valueKind] <= RANKS[than];

const unwrapped = (operand: Operand): Operand => (operand.kind === "group" ? unwrapped(operand.operand) : operand);

/** Stands for a value that is not known: not yet, or not at all because of an error that has been reported. */
const UNKNOWN = NaN;

/** How many levels of the stack a chain of constants may take before it is set aside. */
const DEEPEST_CHAIN = 2 * LIMITS.expressionDepth;

/** Thrown to empty the stack. */
const SET_ASIDE = Symbol("set aside");

type Formula = Operand & { kind: "formula" };

/** The first form in an operand that works from its instruction's address. */
function findRelativeForm(operand: Operand): Formula | undefined {
  if (operand.kind === "formula" && operand.named.has("here") && !operand.isPaired) return operand;
  return partsOf(operand).map(findRelativeForm).find(Boolean);
}

/** Works out operands with the addresses that the labels have so far. */
export class Evaluator {
  pass = 1;
  /** Whether a value since the start of the pass came from a label or an address further down. */
  lookedAhead = false;
  /** That of the last operand. */
  valueKind: ValueKind = "numbers";
  /** Where problems go. Until the layout is settled there is none, and they are passed over. */
  diagnostics: Diagnostic[] | undefined;
  /** By their depth, the addresses of the pseudo-instructions that are being expanded. */
  readonly pseudoAddresses: number[] = [];
  private readonly cpu: Cpu;
  private depth = 0;
  /** The constants that are being worked out, each for the one before. */
  private readonly chain: SourceSymbol[] = [];
  /** Where the first of those was needed. */
  private depthOfChain = 0;

  /** `items` are the program's, once it has been read. */
  constructor(
    private readonly grammar: Grammar,
    private readonly symbols: SymbolTable,
    private readonly items: readonly Item[] = [],
  ) {
    this.cpu = grammar.cpu;
  }

  startPass(): void {
    this.pass++;
    this.lookedAhead = false;
  }

  evaluate(item: Item, operand: Operand): number {
    const value = this.evaluateWide(item, operand);
    return typeof value === "number"
      ? value
      : this.complain(item, this.within(item, operand), "too-wide", "this has more than 53 bits");
  }

  evaluateWide(item: Item, operand: Operand): Integer {
    this.valueKind = "numbers";
    if (operand.kind === "number") return operand.value;
    const value = this.valueOf(item, operand);
    if (RANKS[this.valueKind] === RANKS.labels && !isBareName(operand)) this.valueKind = "expressions";
    return value;
  }

  /** The value of the one name in an instruction, without a word about one that has none. Infinite if it is too wide. */
  peek(item: Item, use: NameUse): number {
    const { symbols } = this;
    if (item.editionOfNamed !== symbols.edition) {
      item.named = symbols.find(item, use);
      item.editionOfNamed = symbols.edition;
    }
    const symbol = item.named;
    this.valueKind = "numbers";
    const value = symbol && symbol.kind !== "scope" ? this.valueOfSymbol(symbol) : UNKNOWN;
    return typeof value === "number" ? value : Infinity;
  }

  /** Whether an operand is no address, and has only names that are defined above the item with the order `limit`. */
  isNumber(item: Item, operand: Operand, limit: number = item.order): boolean {
    return countAddresses(this.symbols, item, operand, limit) === 0;
  }

  /** For a value that decides what is read next. Fails with a `Problem` if the lines above do not give it. */
  evaluateNow(item: Item, operand: Operand, what: string): number {
    this.startPass();
    const value = Number(this.evaluateWide(item, operand));
    if (Number.isNaN(value))
      item.fail(operand, "not-constant", `${what} can use only numbers and the constants defined above it`);
    return value;
  }

  /** A constant is worked out when it is first needed in a pass, so it may be defined after its use. */
  settle(symbol: SourceSymbol): Integer {
    const { item, use, operand } = symbol;
    if (symbol.pass >= this.pass || !item || !use || !operand) return symbol.value ?? UNKNOWN;
    if (symbol.isBeingSettled)
      return this.complain(item, use, "circular-definition", `\`${symbol.name}\` is defined in terms of itself`);
    const { valueKind, lookedAhead, chain } = this;
    symbol.isBeingSettled = true;
    chain.push(symbol);
    if (chain.length === 1) this.settleChain();
    else if (this.depth - this.depthOfChain > DEEPEST_CHAIN) throw SET_ASIDE;
    else this.settleLast();
    this.valueKind = valueKind;
    this.lookedAhead = lookedAhead;
    return symbol.value ?? UNKNOWN;
  }

  /** A chain that has been set aside is taken up from its end. Each link starts again, and finds the next one settled. */
  private settleChain(): void {
    this.depthOfChain = this.depth;
    while (this.chain.length > 0) {
      try {
        this.settleLast();
      } catch (thrown) {
        if (thrown !== SET_ASIDE) throw thrown;
        this.depth = this.depthOfChain;
      }
    }
  }

  private settleLast(): void {
    const { chain } = this;
    const symbol = chain[chain.length - 1];
    this.valueKind = "constants";
    this.lookedAhead = false;
    const value = this.valueOf(symbol.item as Item, symbol.operand as Operand);
    chain.pop();
    symbol.isBeingSettled = false;
    symbol.value = Number.isNaN(value) ? undefined : value;
    symbol.valueKind = this.valueKind;
    symbol.pass = symbol.value !== undefined && this.valueKind === "constants" ? FINAL_PASS : this.pass;
    symbol.looksAhead = this.lookedAhead;
  }

  private complain(item: Item, columns: Columns, code: Code, message: string, replacement?: string): number {
    this.diagnostics?.push(item.report(new Mistake(columns, code, message, { replacement })));
    return UNKNOWN;
  }

  private valueOf(item: Item, operand: Operand): Integer {
    if (operand.kind === "number") return operand.value;
    this.depth++;
    const value = this.compute(item, operand);
    this.depth--;
    return value;
  }

  private compute(item: Item, operand: Exclude<Operand, { kind: "number" }>): Integer {
    switch (operand.kind) {
      case "wide":
        return narrowed(this.cpu.dialect, operand.value);
      case "name":
        return this.lookUp(item, operand);
      case "here":
        this.valueKind = "labels";
        this.lookedAhead ||= item.pass !== this.pass;
        if (item.pass === 0) return UNKNOWN;
        return operand.depth
          ? this.pseudoAddresses[operand.depth]
          : Math.floor(item.position / item.memory.unitBits) + item.valueOffset;
      case "group":
        return this.valueOf(item, operand.operand);
      case "unary": {
        const value = this.valueOf(item, operand.operand);
        if (Number.isNaN(value)) return UNKNOWN;
        if (operand.operator === "!") return Number(value === 0);
        return (
          compute(this.cpu.dialect, "-", operand.operator === "~" ? -1 : 0, value) ??
          this.complainOfWidth(item, operand)
        );
      }
      case "choice": {
        const condition = this.valueOf(item, operand.condition);
        return Number.isNaN(condition) ? UNKNOWN : this.valueOf(item, condition ? operand.yes : operand.no);
      }
      case "binary":
        return this.computeBinary(item, operand);
      case "formula":
        return operand.isPaired ? this.computePaired(item, operand) : this.computeFormula(item, operand);
    }
  }

  private computeFormula(item: Item, { formula, named }: Formula): Integer {
    const values = new Map<string, number>();
    let isKnown = true;
    for (const [name, part] of named) {
      const wide = this.valueOf(item, part);
      const value = typeof wide === "number" ? wide : this.complainOfWidth(item, part);
      values.set(name, value);
      isKnown &&= !Number.isNaN(value);
    }
    if (!isKnown) return UNKNOWN;
    return attempt(this.diagnostics ?? [], () => evaluateFormula(this.cpu, formula, values)) ?? UNKNOWN;
  }

  /** The source names an instruction by its label, and the formula sees that one's operand and address. */
  private computePaired(item: Item, operand: Formula): Integer {
    const [[name, written]] = operand.named;
    const label = unwrapped(written);
    if (Number.isNaN(this.valueOf(item, written))) return UNKNOWN;
    let order = label.kind === "name" ? (this.symbols.find(item, label)?.item?.order ?? -1) : -1;
    while (
      order >= 0 &&
      order < this.items.length &&
      this.items[order].bitLength === 0 &&
      this.items[order].body?.kind !== "instruction"
    )
      order++;
    const partner = this.items[order] as Item | undefined;
    const form =
      partner?.body?.kind === "instruction" ? operandsOf(partner.body).map(findRelativeForm).find(Boolean) : undefined;
    const [target] = form?.named.values() ?? [];
    if (!partner || !target || this.depth > LIMITS.expressionDepth)
      return this.complain(
        item,
        this.within(item, written),
        "wrong-type",
        "this must be the label of an instruction with an operand that counts from its own address",
      );
    const named = new Map<string, Operand>([
      [name, target],
      ["here", { kind: "here", start: target.start, end: target.end }],
    ]);
    return this.computeFormula(partner, { ...operand, named });
  }

  private computeBinary(item: Item, operand: Operand & { kind: "binary" }): Integer {
    const { operator } = operand;
    const left = this.valueOf(item, operand.left);
    if ((operator === "&&" && left === 0) || (operator === "||" && left)) return Number(operator === "||");
    const right = this.valueOf(item, operand.right);
    if (Number.isNaN(left) || Number.isNaN(right)) return UNKNOWN;
    if (operator === "&&" || operator === "||") return Number(right !== 0);
    if ((operator === "/" || operator === "%") && right === 0)
      return this.complain(item, this.within(item, operand.right), "division-by-zero", "division by 0");
    if ((operator === "<<" || operator === ">>") && right < 0)
      return this.complain(item, this.within(item, operand.right), "out-of-range", "a shift cannot be negative");
    return compute(this.cpu.dialect, operator, left, right) ?? this.complainOfWidth(item, operand);
  }

  private complainOfWidth(item: Item, operand: Operand): number {
    return this.complain(item, this.within(item, operand), "too-wide", "this has more than 53 bits");
  }

  /** Text from a pseudo-instruction's description has columns that mean nothing in the line. */
  private within({ statement }: Item, columns: Columns): Columns {
    return columns.start >= statement.start && columns.end <= statement.end ? columns : statement;
  }

  private lookUp(item: Item, use: NameUse): Integer {
    const symbol = this.symbols.find(item, use);
    if (!symbol) return this.diagnostics ? this.complainOfName(item, use) : UNKNOWN;
    if (symbol.kind === "scope")
      return this.complain(
        item,
        this.within(item, use),
        "wrong-type",
        `\`${use.name}\` is a scope, which has no value`,
      );
    return this.valueOfSymbol(symbol);
  }

  private valueOfSymbol(symbol: SourceSymbol): Integer {
    const value = symbol.kind === "constant" ? this.settle(symbol) : (symbol.value ?? UNKNOWN);
    this.lookedAhead ||= symbol.kind === "constant" ? symbol.looksAhead : symbol.pass < this.pass;
    if (symbol.valueKind === "labels" || RANKS[symbol.valueKind] > RANKS[this.valueKind])
      this.valueKind = symbol.valueKind;
    return value;
  }

  private complainOfName(item: Item, use: NameUse): number {
    const columns = this.within(item, use);
    if (use.distance !== undefined)
      return this.complain(
        item,
        columns,
        "unknown-name",
        `there is no label for \`${use.name}\` ${use.distance < 0 ? "above" : "below"} this`,
      );
    if (this.grammar.isRegister(use.name))
      return this.complain(item, columns, "wrong-type", `\`${use.name}\` is a register, but a value must stand here`);
    // Looking for near names is slow, and no one reads past the first hundred errors.
    const isShown = (this.diagnostics?.length ?? 0) < LIMITS.diagnostics;
    const closest = isShown ? this.symbols.nameNear(item, use.name) : undefined;
    return this.complain(
      item,
      columns,
      "unknown-name",
      `unknown label \`${use.name}\`${closest ? `; did you mean \`${closest}\`?` : ""}`,
      closest,
    );
  }
}
