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

/** A piece as the encoder wants it: the bits that are always there, and what the lowest bit of each field is worth. */
interface Stencil {
  readonly fixed: number;
  readonly fields: readonly { readonly run: BitRun; readonly weight: number }[];
}

function stencilOf(runs: readonly BitRun[]): Stencil {
  const fields: { run: BitRun; weight: number }[] = [];
  let fixed = 0;
  let weight = 1;
  for (const run of runs.toReversed()) {
    if (run.kind === "field") fields.push({ run, weight });
    else fixed += run.value * weight;
    weight *= powerOfTwo(run.width);
  }
  return { fixed, fields };
}

/** A shape's runs in memory order, in groups of `stepBits`. */
export class Layouts {
  private readonly known = new Map<Shape, BitRun[][]>();
  private readonly stencils = new Map<Shape, Stencil[]>();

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
    let stencils = this.stencils.get(shape);
    if (!stencils) {
      stencils = this.of(shape).map(stencilOf);
      this.stencils.set(shape, stencils);
    }
    return stencils.map(({ fixed, fields }) => {
      let bits = fixed;
      for (let index = 0; index < fields.length; index++) {
        const { run, weight } = fields[index];
        bits += weight * extractBits(codes[run.slot], run.low, run.width);
      }
      return bits;
    });
  }
}
