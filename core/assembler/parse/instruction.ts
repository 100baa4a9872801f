import type { ValueKind, Memory } from "../../isa/model";
import type { Candidate } from "./candidates";
import { type Columns, type Operand, isFixed } from "./operand";

/** Whether all candidates have one length, so that placing the statement needs no values. */
function isRigid(candidates: readonly Candidate[]): boolean {
  const [{ bitLength, shape }] = candidates;
  const isPacked = (step: readonly Candidate[]): boolean => isRigid(step) && step[0].shape.align === 0;
  return candidates.every(
    (each) => each.bitLength === bitLength && each.shape.align === shape.align && (each.steps?.every(isPacked) ?? true),
  );
}

/**
 * An instruction as it is written, wherever it stands. Each edit takes every statement through all passes again, so
 * what those ask of it is worked out once, and it remembers the bits that it last got.
 */
export class Instruction {
  readonly kind = "instruction";
  readonly align: number;
  /** Absent if the length depends on values. */
  readonly rigidLength: number | undefined;
  /** The one operand that has names in it, if there is one. */
  readonly variable: Operand | undefined;
  /** Whether that operand and the place are all that its bits depend on. */
  readonly isSimple: boolean;
  private readonly dependsOnPlace: boolean;

  private memory: Memory | undefined = undefined;
  private position = 0;
  private value = 0;
  private valueKind: ValueKind = "numbers";
  private pieces: readonly number[] | undefined = undefined;

  constructor(
    readonly candidates: readonly Candidate[],
    /** Text after the instruction that the dialect passes over. */
    readonly ignored?: Columns,
  ) {
    const [first] = candidates;
    this.align = first.shape.align;
    this.rigidLength = isRigid(candidates) ? first.bitLength : undefined;
    const variable = first.operands.find((operand) => !isFixed(operand));
    this.variable = variable;
    const isKnown = (operand: Operand): boolean =>
      isFixed(operand) || (operand.start === variable?.start && operand.end === variable.end);
    this.isSimple = candidates.every(
      ({ steps, operands, shape }) =>
        !steps &&
        operands.every(isKnown) &&
        !shape.slots.some(({ type }) => type.kind === "number" && type.only === "known"),
    );
    this.dependsOnPlace = candidates.some(
      ({ shape }) =>
        shape.hasRequirements || shape.align > 0 || shape.slots.some(({ type }) => "anchor" in type && type.anchor),
    );
  }

  recall(memory: Memory, position: number, value: number, valueKind: ValueKind): readonly number[] | undefined {
    const isSame = memory === this.memory && value === this.value && valueKind === this.valueKind;
    return isSame && (position === this.position || !this.dependsOnPlace) ? this.pieces : undefined;
  }

  remember(memory: Memory, position: number, value: number, valueKind: ValueKind, pieces: readonly number[]): void {
    this.memory = memory;
    this.position = position;
    this.value = value;
    this.valueKind = valueKind;
    this.pieces = pieces;
  }
}
