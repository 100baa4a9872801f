import type { Shape } from "../../isa/encoding/shape";
import type { Memory, ValueKind } from "../../isa/model";
import { mentions } from "../../isa/syntax/tree";
import type { Candidate } from "./candidates";
import { type Columns, type NameUse, type Operand, isBareName, isFixed, namesIn, partsOf } from "./operand";
import { relativeLimitOf } from "./relative";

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

const requiresOfPlace = ({ patterns }: Shape): boolean =>
  patterns.some(({ requirements }) => requirements.some(({ condition }) => mentions(condition, "here")));

/** The length that an instruction got without a problem, and all that it was made from. */
export interface Measured {
  readonly memory: Memory;
  /** Negative if it did not matter. */
  readonly position: number;
  /** Of its one name, or the distance to that. */
  readonly value: number;
  readonly valueKind: ValueKind;
  readonly isKnown: boolean;
  readonly bitLength: number;
}

export interface Encoded extends Measured {
  readonly pieces: readonly number[];
}

/**
 * An instruction as it is written, wherever it stands. An edit takes every statement through the layout and the emitter
 * again, so what those ask of it is worked out once.
 */
export class Instruction {
  readonly kind = "instruction";
  readonly align: number;
  /** Absent if the length depends on values. */
  readonly rigidLength: number | undefined;
  /** The first name that its bits depend on. */
  name: (Operand & NameUse) | undefined = undefined;
  dependsOnPlace = false;
  /** Whether it matters if that name is a number from the lines above. */
  asksIfKnown = false;
  /** Whether its bits depend on nothing else. */
  isSimple = true;
  /** What it last became, at any place. */
  encoded: Encoded | undefined = undefined;
  private knownRelativeLimit: number | undefined = undefined;
  private knownNames: readonly NameUse[] | undefined = undefined;

  constructor(
    readonly candidates: readonly Candidate[],
    /** Text after the instruction that the dialect passes over. */
    readonly ignored?: Columns,
  ) {
    const first = candidates[0];
    this.align = first.shape.align;
    this.rigidLength = isRigid(candidates) ? first.bitLength : undefined;
    this.noteCandidates(candidates);
  }

  get names(): readonly NameUse[] {
    return (this.knownNames ??= this.candidates[0].operands.flatMap(namesIn));
  }

  get relativeLimit(): number {
    return (this.knownRelativeLimit ??= relativeLimitOf(this.candidates));
  }

  private noteCandidates(candidates: readonly Candidate[]): void {
    for (let index = 0; index < candidates.length; index++) {
      const { shape, operands, steps } = candidates[index];
      const { slots } = shape;
      if (shape.align > 0 || (shape.hasRequirements && requiresOfPlace(shape))) this.dependsOnPlace = true;
      for (let slot = 0; slot < slots.length; slot++) {
        const { type } = slots[slot];
        if (type.kind !== "number") continue;
        const operand = operands[slot];
        if (type.anchor !== undefined) this.dependsOnPlace = true;
        if (operand.kind === "number") continue;
        this.noteOperand(operand);
        if (type.only !== "known" || isFixed(operand)) continue;
        this.asksIfKnown = true;
        this.isSimple &&= isBareName(operand);
      }
      if (steps) for (const step of steps) this.noteCandidates(step);
    }
  }

  private noteOperand(operand: Operand): void {
    if (operand.kind === "name") {
      this.name ??= operand;
      this.isSimple &&= operand.name === this.name.name;
    } else if (operand.kind === "here") this.dependsOnPlace = true;
    else if (operand.kind === "formula" && operand.isPaired) this.isSimple = false;
    else for (const part of partsOf(operand)) this.noteOperand(part);
  }
}
