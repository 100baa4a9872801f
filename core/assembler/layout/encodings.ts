import type { Cpu, Memory, ValueKind } from "../../isa/model";
import type { Encoded, Instruction, Measured } from "../parse/instruction";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import type { Selection } from "./selection";

/** In the place of a position: it does not matter, or only by the distance to a label. */
const ANYWHERE = -1;
const RELATIVE = -2;

/** The passes of a layout give an instruction a few values in turn, and much the same ones after an edit. */
const MOST_LENGTHS = 6;

/**
 * Saves selecting and encoding an instruction again while nothing that its bits depend on has changed. What is remembered
 * must be for the item that was last asked about.
 */
export class Encodings {
  private position = 0;
  private value = 0;
  private valueKind: ValueKind = "numbers";
  private isKnown = false;
  /** Where a value near the top may be read as negative, only one that wraps around there keeps its distances. */
  private readonly relativeMemory: Memory | undefined;

  constructor(
    { codeMemory, dialect: { operandBits } }: Cpu,
    private readonly evaluator: Evaluator,
  ) {
    this.relativeMemory = !operandBits || 2 ** operandBits === codeMemory.size ? codeMemory : undefined;
  }

  /** What the item became before, or else what its text did at another place. */
  recall(item: Item, instruction: Instruction): Encoded | undefined {
    if (!instruction.isSimple || item.firstCandidate > 0) return undefined;
    const { encoded } = instruction;
    if (!instruction.name && !instruction.dependsOnPlace && encoded?.memory === item.memory) return encoded;
    this.noteInputs(item, instruction);
    if (item.encoded && this.holds(item.encoded, item)) return item.encoded;
    return encoded && this.holds(encoded, item) ? (item.encoded = encoded) : undefined;
  }

  recallLength(item: Item, instruction: Instruction): number | undefined {
    const encoded = this.recall(item, instruction);
    const { measured } = item;
    if (encoded || !measured) return encoded?.bitLength;
    for (let index = 0; index < measured.length; index++)
      if (this.holds(measured[index], item)) return measured[index].bitLength;
    return undefined;
  }

  remember(item: Item, instruction: Instruction, bitLength: number, pieces: readonly number[]): void {
    const { position, value, valueKind, isKnown } = this;
    // A name without a value is reported at one place and not at another.
    if (!instruction.isSimple || item.firstCandidate > 0 || !Number.isFinite(value)) return;
    item.encoded = { memory: item.memory, position, value, valueKind, isKnown, bitLength, pieces };
    instruction.encoded = item.encoded;
  }

  rememberLength(item: Item, instruction: Instruction, { badness, end }: Selection): void {
    if (!instruction.isSimple || badness > 0 || this.value === Infinity) return;
    const { position, value, valueKind, isKnown } = this;
    const latest = { memory: item.memory, position, value, valueKind, isKnown, bitLength: end - item.position };
    item.measured = item.measured?.slice(1 - MOST_LENGTHS).concat(latest) ?? [latest];
  }

  private noteInputs(item: Item, instruction: Instruction): void {
    const { evaluator } = this;
    const { name, dependsOnPlace } = instruction;
    const value = name ? evaluator.peek(item, name) : 0;
    this.valueKind = name ? evaluator.valueKind : "numbers";
    this.isKnown = name !== undefined && instruction.asksIfKnown && evaluator.isNumber(item, name);
    this.value = value;
    this.position = dependsOnPlace ? item.position : ANYWHERE;
    if (!dependsOnPlace || this.valueKind !== "labels" || this.isKnown || item.memory !== this.relativeMemory) return;
    if (value < 0 || (value || 0) > instruction.relativeLimit) return;
    this.value = value * item.memory.unitBits - item.position;
    this.position = RELATIVE;
  }

  private holds({ memory, position, value, valueKind, isKnown }: Measured, item: Item): boolean {
    const isSameValue = Object.is(value, this.value) && valueKind === this.valueKind && isKnown === this.isKnown;
    return isSameValue && position === this.position && memory === item.memory;
  }
}
