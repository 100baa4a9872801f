import type { ValueKind } from "../../isa/model";
import type { Encoded, Instruction } from "../parse/instruction";
import type { Item } from "../read/item";
import type { Integer } from "../symbols/arithmetic";
import type { Evaluator } from "../symbols/evaluator";

/** Saves selecting and encoding an instruction again while nothing that its bits depend on has changed. */
export class Encodings {
  // Of the name in the instruction that was last asked about.
  private value: Integer = 0;
  private valueKind: ValueKind = "numbers";
  private isKnown = false;

  constructor(private readonly evaluator: Evaluator) {}

  /** What the item became before, or else what its text did at another place. */
  recall(item: Item, instruction: Instruction): Encoded | undefined {
    if (!instruction.isSimple || item.firstCandidate > 0) return undefined;
    const { evaluator } = this;
    const { name, dependsOnPlace, encoded } = instruction;
    this.value = name ? evaluator.peek(item, name) : 0;
    this.valueKind = name ? evaluator.valueKind : "numbers";
    this.isKnown = name !== undefined && instruction.asksIfKnown && evaluator.isNumber(item, name);
    if (item.encoded && this.holds(item.encoded, item, dependsOnPlace)) return item.encoded;
    return encoded && this.holds(encoded, item, dependsOnPlace) ? (item.encoded = encoded) : undefined;
  }

  /** Follows a `recall` of the same item that gave nothing. */
  remember(item: Item, instruction: Instruction, pieces: readonly number[], bitLength: number): void {
    if (!instruction.isSimple || item.firstCandidate > 0) return;
    const { value, valueKind, isKnown } = this;
    item.encoded = { memory: item.memory, position: item.position, value, valueKind, isKnown, pieces, bitLength };
    instruction.encoded = item.encoded;
  }

  private holds(encoded: Encoded, { memory, position }: Item, dependsOnPlace: boolean): boolean {
    return (
      encoded.value === this.value &&
      encoded.valueKind === this.valueKind &&
      encoded.isKnown === this.isKnown &&
      encoded.memory === memory &&
      (encoded.position === position || !dependsOnPlace)
    );
  }
}
