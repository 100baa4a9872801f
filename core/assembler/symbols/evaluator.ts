import { apply } from "../../isa/meaning/arithmetic";
import { evaluateWith } from "../../isa/meaning/routines";
import type { Cpu, ValueKind } from "../../isa/model";
import { LIMITS } from "../../limits";
import type { Code } from "../../text/codes";
import { type Diagnostic, attempt } from "../../text/diagnostic";
import { closestName } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import { type Columns, Mistake, type NameUse, type Operand } from "../parse/operand";
import type { Item } from "../read/item";
import type { SourceSymbol, SymbolTable } from "./symbols";

const RANKS: Record<ValueKind, number> = { numbers: 0, constants: 1, expressions: 2, labels: 3 };

export const isPlainerOrEqual = (valueKind: ValueKind, than: ValueKind): boolean => RANKS[valueKind] <= RANKS[than];

const isName = (operand: Operand): boolean =>
  operand.kind === "group" ? isName(operand.operand) : operand.kind === "name";

/** Stands for a value that is not known: not yet, or not at all because of an error that has been reported. */
const UNKNOWN = NaN;

/** Works out operands with the addresses that the labels have so far. */
export class Evaluator {
  pass = 1;
  /** Whether a value since the start of the pass came from a label or an address further down. */
  lookedAhead = false;
  /** That of the last operand. */
  valueKind: ValueKind = "numbers";
  /** Where problems go. Until the layout is settled there is none, and they are passed over. */
  diagnostics: Diagnostic[] | undefined;
  private readonly cpu: Cpu;
  private depth = 0;

  constructor(
    private readonly grammar: Grammar,
    private readonly symbols: SymbolTable,
  ) {
    this.cpu = grammar.cpu;
  }

  startPass(): void {
    this.pass++;
    this.lookedAhead = false;
  }

  evaluate(item: Item, operand: Operand): number {
    this.valueKind = "numbers";
    const value = this.valueOf(item, operand);
    if (RANKS[this.valueKind] === RANKS.labels && !isName(operand)) this.valueKind = "expressions";
    return value;
  }

  /** A constant is worked out when it is first needed in a pass, so it may be defined after its use. */
  settle(symbol: SourceSymbol): number {
    const { item, use, operand } = symbol;
    if (symbol.pass === this.pass || !item || !use || !operand) return symbol.value ?? UNKNOWN;
    if (symbol.isBeingSettled)
      return this.complain(item, use, "circular-definition", `\`${symbol.name}\` is defined in terms of itself`);
    if (this.depth > 10 * LIMITS.expressionDepth)
      return this.complain(item, use, "limit", `\`${symbol.name}\` ends too long a chain of constants`);
    const [outer, hadLookedAhead] = [this.valueKind, this.lookedAhead];
    symbol.isBeingSettled = true;
    [this.valueKind, this.lookedAhead] = ["constants", false];
    const value = this.valueOf(item, operand);
    symbol.isBeingSettled = false;
    symbol.value = Number.isNaN(value) ? undefined : value;
    symbol.valueKind = this.valueKind;
    symbol.pass = this.pass;
    symbol.looksAhead = this.lookedAhead;
    [this.valueKind, this.lookedAhead] = [outer, hadLookedAhead];
    return value;
  }

  private complain(item: Item, columns: Columns, code: Code, message: string, replacement?: string): number {
    this.diagnostics?.push(item.report(new Mistake(columns, code, message, { replacement })));
    return UNKNOWN;
  }

  private valueOf(item: Item, operand: Operand): number {
    if (operand.kind === "number") return operand.value;
    this.depth++;
    const value = this.compute(item, operand);
    this.depth--;
    return value;
  }

  private compute(item: Item, operand: Exclude<Operand, { kind: "number" }>): number {
    switch (operand.kind) {
      case "name":
        return this.lookUp(item, operand);
      case "here":
        this.valueKind = "labels";
        this.lookedAhead ||= item.pass !== this.pass;
        return item.pass === 0 ? UNKNOWN : Math.floor(item.position / item.memory.unitBits);
      case "group":
        return this.valueOf(item, operand.operand);
      case "unary": {
        const value = this.valueOf(item, operand.operand);
        if (Number.isNaN(value)) return UNKNOWN;
        return operand.operator === "!" ? Number(value === 0) : 0 - value - Number(operand.operator === "~");
      }
      case "choice": {
        const condition = this.valueOf(item, operand.condition);
        return Number.isNaN(condition) ? UNKNOWN : this.valueOf(item, condition ? operand.yes : operand.no);
      }
      case "binary":
        return this.computeBinary(item, operand);
      case "formula": {
        const named = new Map([...operand.named].map(([name, part]) => [name, this.valueOf(item, part)]));
        if ([...named.values()].some(Number.isNaN)) return UNKNOWN;
        return attempt(this.diagnostics ?? [], () => evaluateWith(this.cpu.scope, operand.formula, named)) ?? UNKNOWN;
      }
    }
  }

  private computeBinary(item: Item, operand: Operand & { kind: "binary" }): number {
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
    const value = apply(operator, left, right);
    return Number.isSafeInteger(value)
      ? value
      : this.complain(item, this.within(item, operand), "too-wide", "this has more than 53 bits");
  }

  /** Text from a pseudo-instruction's description has columns that mean nothing in the line. */
  private within({ statement }: Item, columns: Columns): Columns {
    return columns.start >= statement.start && columns.end <= statement.end ? columns : statement;
  }

  private lookUp(item: Item, use: NameUse): number {
    const symbol = this.symbols.find(item, use);
    if (!symbol) return this.diagnostics ? this.complainOfName(item, use) : UNKNOWN;
    const value = symbol.kind === "constant" ? this.settle(symbol) : (symbol.value ?? UNKNOWN);
    this.lookedAhead ||= symbol.kind === "constant" ? symbol.looksAhead : symbol.pass !== this.pass;
    if (RANKS[symbol.valueKind] > RANKS[this.valueKind]) this.valueKind = symbol.valueKind;
    return value;
  }

  private complainOfName(item: Item, use: NameUse): number {
    const columns = this.within(item, use);
    if (this.grammar.registerNames.has(foldCase(use.name)))
      return this.complain(item, columns, "wrong-type", `\`${use.name}\` is a register, but a value must stand here`);
    // Looking for near names is slow, and no one reads past the first hundred errors.
    const isShown = (this.diagnostics?.length ?? 0) < LIMITS.diagnostics;
    const closest = isShown ? closestName(use.name, this.symbols.namesFor(item)) : undefined;
    return this.complain(
      item,
      columns,
      "unknown-name",
      `unknown label \`${use.name}\`${closest ? `; did you mean \`${closest}\`?` : ""}`,
      closest,
    );
  }
}
