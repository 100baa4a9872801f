import { isRelative } from "../../isa/encoding/shape";
import type { ValueKind, Memory } from "../../isa/model";
import type { Candidate } from "./candidates";
import { type Columns, type NameUse, type Operand, isFixed, namesIn } from "./operand";

/** Whether all candidates have one length, so that placing the statement needs no values. */
function isRigid(candidates: readonly Candidate[]): boolean {
  const { bitLength, shape } = candidates[0];
  for (let index = 0; index < candidates.length; index++) {
    const each = candidates[index];
    if (each.bitLength !== bitLength || each.shape.align !== shape.align) return false;
    if (each.steps && !each.steps.every(isPacked)) return false;
  }
  return true;
}

const isPacked = (step: readonly Candidate[]): boolean => isRigid(step) && step[0].shape.align === 0;

const isVariable = (operand: Operand): boolean => !isFixed(operand);

/** Whether `variable` and the place are all that a candidate's bits depend on. */
function isSimple({ steps, operands, shape: { slots } }: Candidate, variable: Operand | undefined): boolean {
  if (steps) return false;
  for (let slot = 0; slot < slots.length; slot++) {
    const operand = operands[slot];
    const { type } = slots[slot];
    if (type.kind !== "number") continue;
    const isThatOne = operand.start === variable?.start && operand.end === variable.end;
    if (type.only === "known" || !(isThatOne || isFixed(operand))) return false;
  }
  return true;
}

const dependsOnPlace = ({ shape }: Candidate): boolean =>
  shape.hasRequirements || shape.align > 0 || isRelative(shape);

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

  private knownNames: readonly NameUse[] | undefined = undefined;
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
    const first = candidates[0];
    const variable = first.operands.find(isVariable);
    this.align = first.shape.align;
    this.rigidLength = isRigid(candidates) ? first.bitLength : undefined;
    this.variable = variable;
    this.isSimple = candidates.every((candidate) => isSimple(candidate, variable));
    this.dependsOnPlace = candidates.some(dependsOnPlace);
  }

  get names(): readonly NameUse[] {
    return (this.knownNames ??= this.candidates[0].operands.flatMap(namesIn));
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
