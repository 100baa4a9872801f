// How each directive moves the cursor, and how much room it takes.
import type { Directive } from "../../isa/directives";
import { type Cpu, type Memory, findNamed } from "../../isa/model";
import { LIMITS } from "../../limits";
import { decimal, hex } from "../../text/numbers";
import { didYouMean } from "../../text/suggestion";
import type { Argument } from "../parse/statement";
import { argumentsOf, asName, asOperand } from "../read/arguments";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import { type Cursor, roundUp } from "./cursor";
import { countUnits, fillerOf, unitsPerValue } from "./data";

const LONGEST_FILL_VALUE = 8;
const NATURAL_ALIGNMENTS = [8, 4, 2];

export class Placer {
  constructor(
    private readonly cpu: Cpu,
    private readonly evaluator: Evaluator,
    private readonly cursor: Cursor,
  ) {}

  /** Returns the bits that a directive takes up. Fails with a `Problem`. */
  place(item: Item, directive: Directive): number {
    switch (directive.action) {
      case "org":
        return this.placeOrigin(item, directive);
      case "align":
        return this.placeAlignment(item, directive);
      case "memory":
        this.cursor.switchTo(this.findMemory(item));
        return this.moveTo(item, this.cursor.position);
      case "common":
        return this.placeCommon(item);
      case "space":
      case "reserve":
      case "fill":
        return this.takeUnits(item, directive, () => this.countRepeated(item, directive));
      case "data":
      case "text":
      case "incbin":
        return this.takeUnits(item, directive, () => countUnits(item, directive));
      default:
        return 0;
    }
  }

  /** Nothing while the value is not known. */
  private amount(item: Item, argument: Argument | undefined, least: number, most: number): number | undefined {
    if (!argument) return undefined;
    const value = this.evaluator.evaluate(item, asOperand(item, argument));
    if (value < least || value > most)
      item.fail(argument, "out-of-range", `${decimal(value)} is outside ${least}…${most}`);
    return Number.isNaN(value) ? undefined : value;
  }

  private placeOrigin(item: Item, { name, options }: Directive): number {
    const { memory, position, sectionStart } = this.cursor;
    const { unitBits, size } = memory;
    const [argument] = argumentsOf(item, 1, options.has("filled") ? 2 : 1);
    const value = this.evaluator.evaluate(item, asOperand(item, argument));
    if (Number.isNaN(value)) return 0;
    // A value with a label in it is an address already.
    const isOffset = options.has("relative") && this.evaluator.isNumber(item, asOperand(item, argument), Infinity);
    const address = value + (isOffset ? sectionStart / unitBits : 0);
    if (address < 0 || address >= size)
      item.fail(argument, "out-of-range", `${hex(address)} is outside \`${memory.name}\` (0…${hex(size - 1)})`);
    if (options.has("even") && address % 2)
      item.fail(item.statement, "misaligned", `${hex(address)} is not an even address`);
    if ((options.has("forward") || options.has("filled")) && address * unitBits < position)
      item.fail(
        item.statement,
        "backward-origin",
        `${hex(address)} is behind ${hex(position / unitBits)}, and \`${name}\` only moves forward`,
      );
    return options.has("filled") ? address * unitBits - position : this.moveTo(item, address * unitBits);
  }

  /** `UNITS[, FILL[, LONGEST]]` */
  private placeAlignment(item: Item, directive: Directive): number {
    const { cursor } = this;
    const { memory, position, section } = cursor;
    const isFilled = directive.options.has("filled");
    const [multiple, , limit] = argumentsOf(item, 1, isFilled ? 3 : 1);
    const units = this.amount(item, multiple, isFilled ? 0 : 1, memory.size) || 1;
    if (section.isAlwaysAligned && units <= section.alignment && !fillerOf(item, directive)) return 0;
    cursor.alignment = Math.max(cursor.alignment, units);
    const end = roundUp(position, units * memory.unitBits);
    if (!isFilled) return this.moveTo(item, end);
    const longest = this.amount(item, limit, 0, memory.size) || Infinity;
    return end - position > longest * memory.unitBits ? 0 : end - position;
  }

  private placeCommon(item: Item): number {
    const { cursor } = this;
    const { size, unitBits } = cursor.memory;
    const [, , written, alignment] = argumentsOf(item, 3, 4);
    const units = this.amount(item, written, 0, size) ?? 0;
    const multiple = this.amount(item, alignment, 1, size) ?? NATURAL_ALIGNMENTS.find((each) => each <= units) ?? 1;
    cursor.alignment = Math.max(cursor.alignment, multiple);
    this.moveTo(item, roundUp(cursor.position, multiple * unitBits));
    return units * unitBits;
  }

  private countRepeated(item: Item, directive: Directive): number {
    const { memory } = item;
    const [count, size] = argumentsOf(item, 1, directive.action === "fill" ? 3 : 2);
    const each =
      directive.action === "fill"
        ? (this.amount(item, size, 0, LONGEST_FILL_VALUE) ?? 1)
        : unitsPerValue(memory, directive, memory.unitBits);
    const isStored = directive.action !== "reserve" && !item.section.isReserved;
    return each * (this.amount(item, count, 0, isStored ? Math.min(memory.size, LIMITS.imageUnits) : memory.size) ?? 0);
  }

  private moveTo(item: Item, position: number): 0 {
    this.cursor.position = position;
    this.cursor.pin(item);
    return 0;
  }

  /** Where data has a memory of its own, it still moves the one counter, by as many units. */
  private takeUnits(item: Item, { options }: Directive, count: () => number): number {
    const { cursor, cpu } = this;
    const isDiverted = cursor.memory === cpu.codeMemory && !options.has("inline");
    const memory = (isDiverted && cpu.dialect.dataMemory) || cursor.memory;
    cursor.pin(item, memory);
    const units = count();
    cursor.position += units * (cursor.memory.unitBits - memory.unitBits);
    return units * memory.unitBits;
  }

  private findMemory(item: Item): Memory {
    const use = asName(item, argumentsOf(item, 1)[0]);
    const memories = this.cpu.memories.filter(({ hidden }) => !hidden);
    const names = memories.map(({ name }) => name);
    const help = `this CPU has ${names.join(", ")}`;
    return (
      findNamed(memories, use.name) ??
      item.fail(use, "unknown-name", `unknown memory \`${use.name}\`${didYouMean(use.name, names)}`, { help })
    );
  }
}
