// An instruction with all its fields, and the way between a field's bits and the value that a source gives.
import { powerOfTwo } from "../../text/numbers";
import { extractBits, toSigned } from "../meaning/arithmetic";
import { evaluateWith } from "../meaning/routines";
import type { Memory, NumberType } from "../model";
import { type BitRun, type Shape, piecesInMemory } from "./shape";

export interface Instance {
  readonly shape: Shape;
  /** The bits of each of the shape's slots. */
  readonly codes: readonly number[];
}

/** The addresses that relative fields count from. */
export interface Anchors {
  readonly here: number;
  readonly next: number;
  /** The size of the memory, at which distances wrap around. */
  readonly size: number;
}

export const anchorsOf = (memory: Memory, address: number, bitOffset: number, bitLength: number): Anchors => ({
  here: address,
  next: address + Math.floor((bitOffset + bitLength) / memory.unitBits),
  size: memory.size,
});

export function originOf({ anchor, offset }: NumberType, anchors: Anchors): number {
  if (anchor === undefined) return offset;
  if (typeof anchor === "string") return anchors[anchor] + offset;
  return evaluateWith(
    anchor.scope,
    anchor.expression,
    new Map(Object.entries({ here: anchors.here, next: anchors.next })),
  );
}

export const fieldAsNumber = ({ signed, width }: NumberType, code: number): number =>
  signed ? toSigned(code, width) : code;

export function valueOfField(type: NumberType, code: number, anchors: Anchors): number {
  const value = originOf(type, anchors) + fieldAsNumber(type, code) * type.step;
  return type.anchor ? ((value % anchors.size) + anchors.size) % anchors.size : value;
}

/** By slot: a number's value, or a register's number. */
export const valuesOfFields = ({ shape, codes }: Instance, anchors: Anchors): number[] =>
  shape.slots.map(({ type }, slot) =>
    type.kind === "number" ? valueOfField(type, codes[slot], anchors) : codes[slot],
  );

export const bitsOfRun = ({ kind, value, slot, low, width }: BitRun, codes: readonly number[]): number =>
  kind === "field" ? extractBits(codes[slot], low, width) : value;

/** A shape's runs in memory order, in groups of `stepBits`. */
export class Layouts {
  private readonly known = new Map<Shape, BitRun[][]>();

  constructor(
    private readonly memory: Memory,
    readonly stepBits: number,
  ) {}

  of(shape: Shape): readonly (readonly BitRun[])[] {
    let layout = this.known.get(shape);
    if (!layout) {
      layout = piecesInMemory(shape, this.memory, this.stepBits);
      this.known.set(shape, layout);
    }
    return layout;
  }

  /** The instruction's bits, `stepBits` to a number. */
  encode({ shape, codes }: Instance): number[] {
    return this.of(shape).map((runs) => {
      let bits = 0;
      for (let index = 0; index < runs.length; index++)
        bits = bits * powerOfTwo(runs[index].width) + bitsOfRun(runs[index], codes);
      return bits;
    });
  }
}
