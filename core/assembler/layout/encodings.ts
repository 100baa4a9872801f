import type { ValueKind } from "../../isa/model";
import type { Candidate } from "../parse/candidates";
import type { Encoded, Instruction } from "../parse/instruction";
import { isBareName, isFixed } from "../parse/operand";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import type { Selection } from "./selection";

/** Whether a label and the place count only by the distance between them, as in most branches. */
function takesOnlyDistance({ shape, operands, steps }: Candidate): boolean {
  if (steps || shape.hasRequirements || shape.align > 0) return false;
  return shape.slots.every(({ type }, slot) => {
    if (type.kind !== "number" || type.anchor === undefined) return isFixed(operands[slot]);
    return typeof type.anchor === "string" && type.raw !== "labels" && isBareName(operands[slot]);
  });
}

/** Saves selecting and encoding an instruction again while nothing that its bits depend on has changed. */
export class Encodings {
  // Of the name in the instruction that was last asked about.
  private value = 0;
  private valueKind: ValueKind = "numbers";
  private isKnown = false;

  constructor(private readonly evaluator: Evaluator) {}

  /** What the item became before, or else what its text did at another place. */
  recall(item: Item, instruction: Instruction): Encoded | undefined {
    if (item.firstCandidate > 0) return undefined;
    const last = item.encoded;
    if (last?.holdsAlways && last.memory === item.memory) return last;
    if (!instruction.isSimple) return undefined;
    const { evaluator } = this;
    const { name, dependsOnPlace, encoded } = instruction;
    this.value = name ? evaluator.peek(item, name) : 0;
    this.valueKind = name ? evaluator.valueKind : "numbers";
    this.isKnown = name !== undefined && instruction.asksIfKnown && evaluator.isNumber(item, name);
    if (last && this.holds(last, item, dependsOnPlace)) return last;
    return encoded && this.holds(encoded, item, dependsOnPlace) ? (item.encoded = encoded) : undefined;
  }

  /** Follows a `recall` of the same item that gave nothing. */
  remember(item: Item, instruction: Instruction, { candidate, end }: Selection, pieces: readonly number[]): void {
    if (!instruction.isSimple || item.firstCandidate > 0) return;
    const { value, valueKind, isKnown } = this;
    const { memory, position } = item;
    // A later candidate was taken because of what the earlier ones ask. And a value near the top may be read as negative.
    const isFirstChoice = candidate === instruction.candidates[0] && !item.parsed.grammar.cpu.dialect.operandBits;
    const isRelative =
      instruction.dependsOnPlace && valueKind === "labels" && isFirstChoice && takesOnlyDistance(candidate);
    const holdsAlways = !instruction.name && !instruction.dependsOnPlace;
    item.encoded = {
      memory,
      position,
      value,
      valueKind,
      isKnown,
      holdsAlways,
      isRelative,
      pieces,
      bitLength: end - position,
    };
    instruction.encoded = item.encoded;
  }

  private holds(encoded: Encoded, { memory, position }: Item, dependsOnPlace: boolean): boolean {
    if (encoded.valueKind !== this.valueKind || encoded.isKnown !== this.isKnown || encoded.memory !== memory)
      return false;
    if (encoded.isRelative) return (this.value - encoded.value) * memory.unitBits === position - encoded.position;
    return encoded.value === this.value && (encoded.position === position || !dependsOnPlace);
  }
}
