// The last pass for directives: stores their data, and checks what they assert.
import type { Directive } from "../../isa/directives";
import type { NumberType } from "../../isa/model";
import type { Diagnostic } from "../../text/diagnostic";
import { decimal } from "../../text/numbers";
import { dataUnits, fillerOf, paddingUnits, repeatedUnits, unitsPerValue } from "../layout/data";
import { fitField } from "../layout/fields";
import type { Selector } from "../layout/selection";
import { type Operand, isFixed } from "../parse/operand";
import { isText, operandsOf } from "../parse/statement";
import { argumentsOf, asName, asOperand, asString } from "../read/arguments";
import type { Item } from "../read/item";
import type { Integer } from "../symbols/arithmetic";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { type ImageWriter, isReserved } from "./image-writer";

/** The layout has worked out the values of these in silence. */
const PLACING: ReadonlySet<Directive["action"]> = new Set(["org", "align", "space", "reserve", "fill", "common"]);

const WIDEST_NUMBER = 52;

export class DataEmitter {
  constructor(
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly selector: Selector,
    private readonly writer: ImageWriter,
    private readonly diagnostics: Diagnostic[],
  ) {}

  /** Fails with a `Problem`. */
  emit(item: Item, directive: Directive): void {
    const { action } = directive;
    if (action === "assert") return this.checkAssertion(item);
    if (action === "export") return this.markExported(item);
    if (PLACING.has(action)) this.reportUnknownNames(item, directive);
    if (item.bitLength === 0) return;
    item.kind = isReserved(item) ? "reserved" : "data";
    if (!this.writer.admits(item)) return;
    if (item.kind === "data")
      return this.writer.write(item, item.position, this.unitsOf(item, directive), item.memory.unitBits);
    const hasValues = !PLACING.has(action) || fillerOf(item, directive);
    if (hasValues && this.unitsOf(item, directive).some((unit) => unit !== 0)) refuseContents(item);
  }

  private unitsOf(item: Item, directive: Directive): readonly number[] {
    if (item.data?.isFinal) return item.data.units;
    const { length } = this.diagnostics;
    const units = this.workOutUnits(item, directive);
    if (item.data && this.diagnostics.length === length && operandsOf(item.body).every(isFixed))
      item.data = { memory: item.memory, units, isFinal: true };
    return units;
  }

  private workOutUnits(item: Item, directive: Directive): number[] {
    const { action } = directive;
    const { memory, section, bitLength } = item;
    const fit = (operand: Operand, type: NumberType): Integer =>
      type.width > WIDEST_NUMBER ? this.fitWide(item, operand, type) : this.fit(item, operand, type);
    if (!PLACING.has(action)) return dataUnits(item, directive, fit);
    if (action === "align" && !fillerOf(item, directive))
      return paddingUnits(section, memory, bitLength / memory.unitBits);
    const written = action === "fill" ? argumentsOf(item, 1, 3).at(1) : undefined;
    const size = written
      ? this.evaluator.evaluate(item, asOperand(item, written)) || 1
      : unitsPerValue(memory, directive, memory.unitBits);
    return repeatedUnits(item, directive, size, fit);
  }

  private fit(item: Item, operand: Operand, type: NumberType): number {
    const value = this.evaluator.evaluate(item, operand);
    const { valueKind } = this.evaluator;
    const fitting = fitField(type, value, valueKind, { here: 0, next: 0, size: item.memory.size });
    if (fitting.misfit)
      this.diagnostics.push(this.selector.misfitError(item, operand, type, fitting, value, valueKind));
    return fitting.code;
  }

  private fitWide(item: Item, operand: Operand, { width, min, max }: NumberType): bigint {
    const value = this.evaluator.evaluateWide(item, operand);
    if (Number.isNaN(value)) return 0n;
    if (value < min || value > max)
      item.fail(operand, "out-of-range", `${decimal(value)} does not fit in ${width} bits`);
    return BigInt.asUintN(width, BigInt(value));
  }

  private reportUnknownNames(item: Item, directive: Directive): void {
    const filler = item.bitLength > 0 ? fillerOf(item, directive) : undefined;
    for (const argument of argumentsOf(item, 0, Infinity))
      if (!isText(argument) && argument !== filler) this.evaluator.evaluate(item, argument);
  }

  private checkAssertion(item: Item): void {
    const [condition, message] = argumentsOf(item, 1, 2);
    const text = message ? asString(item, message) : `\`${item.textOf(condition)}\` does not hold`;
    if (this.evaluator.evaluate(item, asOperand(item, condition)) === 0)
      item.fail(condition, "assertion-failed", `assertion failed: ${text}`);
  }

  private markExported(item: Item): void {
    for (const argument of argumentsOf(item, 1, Infinity)) {
      const symbol = this.symbols.find(item, asName(item, argument));
      if (symbol) symbol.isExportedByDirective = true;
      else this.evaluator.evaluate(item, asOperand(item, argument));
    }
  }
}

export function refuseContents(item: Item): never {
  return item.fail(
    item.statement,
    "reserved-section",
    `the section \`${item.section.name}\` only takes room, so this would be lost`,
  );
}
