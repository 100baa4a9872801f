import { powerOfTwo } from "../../text/numbers";
import { extractBits } from "../meaning/arithmetic";
import { brokenRequirement } from "../meaning/requirements";
import { type Cpu, type Memory, type Pattern, addressOf, stepBitsOf } from "../model";
import { type Instance, Layouts, type Anchors, valuesOfFields, anchorsOf } from "./instance";
import { type Shape, shapesOf } from "./shape";

export interface Decoded extends Instance {
  /** The instruction's bits, one number for each step of the counter. */
  readonly pieces: readonly number[];
  /** How many pieces the choice rests on: longer instructions that were ruled out count too. */
  readonly examined: number;
  readonly anchors: Anchors;
}

/** A shape's fixed bits, by piece. */
export interface Signature {
  readonly shape: Shape;
  readonly masks: readonly number[];
  readonly values: readonly number[];
  readonly fixedCount: number;
  /** How many of the fixed bits the instruction states itself, and not through a row. */
  readonly ownFixedCount: number;
}

/** A special case comes before what it is a special case of. */
const bySpecificity = (a: Signature, b: Signature): number =>
  b.fixedCount - a.fixedCount ||
  Number(b.shape.hasRequirements) - Number(a.shape.hasRequirements) ||
  b.ownFixedCount - a.ownFixedCount;

function fits({ masks, values }: Signature, pieces: readonly number[]): boolean {
  for (let index = 0; index < masks.length; index++)
    if (pieces[index] < 0 || (pieces[index] & masks[index]) >>> 0 !== values[index]) return false;
  return true;
}

const decoders = new WeakMap<Memory, Decoder>();

/** Runs the encodings backwards. Where several fit, the one with the most fixed bits is taken. */
export class Decoder {
  readonly layouts: Layouts;
  private readonly byPattern = new Map<Pattern, Signature[]>();
  private all: Signature[] | undefined;
  private readonly byFirstPiece = new Map<number, Signature[]>();

  private constructor(
    private readonly cpu: Cpu,
    private readonly memory: Memory,
  ) {
    this.layouts = new Layouts(memory, stepBitsOf(cpu, memory));
  }

  static of(cpu: Cpu, memory: Memory): Decoder {
    let decoder = decoders.get(memory);
    if (!decoder) decoders.set(memory, (decoder = new Decoder(cpu, memory)));
    return decoder;
  }

  /** Of every shape that can be decoded, the most fixed bits first. */
  get signatures(): readonly Signature[] {
    return (this.all ??= this.signaturesOf(this.cpu.instructions).sort(bySpecificity));
  }

  /** The bits that the counter passes at `position`. */
  pieceAt(position: number, unitAt: (address: number) => number | undefined): number | undefined {
    const { unitBits } = this.memory;
    const { stepBits } = this.layouts;
    const unit = unitAt(addressOf(this.cpu, this.memory, position));
    if (unit === undefined || stepBits === unitBits) return unit;
    return extractBits(unit, unitBits - stepBits - ((position * stepBits) % unitBits), stepBits);
  }

  /** The instruction at a value of the counter. `unitAt` gives nothing where the memory's contents end. */
  decode(position: number, unitAt: (address: number) => number | undefined): Decoded | undefined {
    const first = this.pieceAt(position, unitAt);
    if (first === undefined) return undefined;
    const { memory } = this;
    const candidates = this.startingWith(first);
    // −1 stands for a piece that is not there.
    const read = [first];
    for (let rank = 0; rank < candidates.length; rank++) {
      const signature = candidates[rank];
      const { shape, masks } = signature;
      while (read.length < masks.length) read.push(this.pieceAt(position + read.length, unitAt) ?? -1);
      if (!fits(signature, read)) continue;
      const pieces = read.slice(0, masks.length);
      const bitOffset = (position * this.layouts.stepBits) % memory.unitBits;
      const anchors = anchorsOf(memory, addressOf(this.cpu, memory, position), bitOffset, shape.bitLength);
      const codes = this.readFields(shape, pieces);
      if (codes && this.isValid(shape, codes, anchors)) return { shape, codes, pieces, examined: read.length, anchors };
    }
    return undefined;
  }

  private startingWith(first: number): readonly Signature[] {
    let found = this.byFirstPiece.get(first);
    if (!found) {
      const agrees = ({ masks, values }: Signature): boolean => (first & masks[0]) >>> 0 === values[0];
      const mayAgree = (pattern: Pattern): boolean => this.mayStartWith(pattern, first);
      found =
        this.all?.filter(agrees) ??
        this.signaturesOf(this.cpu.instructions.filter(mayAgree)).filter(agrees).sort(bySpecificity);
      if (this.byFirstPiece.size < 2 ** 16) this.byFirstPiece.set(first, found);
    }
    return found;
  }

  /** Rules a pattern out by its own leading bits, so that most are never expanded into their shapes. */
  private mayStartWith({ groups }: Pattern, first: number): boolean {
    let position = this.memory.littleEndian ? 0 : this.layouts.stepBits;
    for (const item of groups.get("") ?? []) {
      if (item.kind === "group" || (position -= item.width) < 0) break;
      if (item.kind === "fixed" && extractBits(first, position, item.width) !== item.value) return false;
    }
    return true;
  }

  private signaturesOf(patterns: readonly Pattern[]): Signature[] {
    return patterns.flatMap((pattern) => this.signaturesOfPattern(pattern));
  }

  private signaturesOfPattern(pattern: Pattern): readonly Signature[] {
    let signatures = this.byPattern.get(pattern);
    if (!signatures) {
      const isDecodable = (shape: Shape): boolean =>
        !shape.isAlias && shape.bitLength > 0 && shape.bitLength % this.layouts.stepBits === 0;
      signatures = shapesOf(pattern)
        .filter(isDecodable)
        .map((shape) => this.signatureOf(shape));
      this.byPattern.set(pattern, signatures);
    }
    return signatures;
  }

  /** Nothing if a field that is stored twice has two values. */
  private readFields(shape: Shape, pieces: readonly number[]): number[] | undefined {
    const layout = this.layouts.of(shape);
    const codes = new Array<number>(shape.slots.length).fill(0);
    const filled = codes.slice();
    for (let index = 0; index < layout.length; index++) {
      let position = this.layouts.stepBits;
      for (let at = 0; at < layout[index].length; at++) {
        const { kind, width, slot, low } = layout[index][at];
        position -= width;
        if (kind !== "field") continue;
        const bits = extractBits(pieces[index], position, width) * powerOfTwo(low);
        const mask = (powerOfTwo(width) - 1) * powerOfTwo(low);
        if ((codes[slot] ^ bits) & filled[slot] & mask) return undefined;
        codes[slot] = (codes[slot] | bits) >>> 0;
        filled[slot] |= mask;
      }
    }
    return codes;
  }

  private isValid(shape: Shape, codes: readonly number[], anchors: Anchors): boolean {
    if (shape.slots.some(({ type }, slot) => type.kind === "register file" && !type.members[codes[slot]])) return false;
    if (!shape.hasRequirements) return true;
    const values = valuesOfFields({ shape, codes }, anchors);
    return brokenRequirement(this.cpu, shape, values, anchors.here) === undefined;
  }

  private signatureOf(shape: Shape): Signature {
    const masks: number[] = [];
    const values: number[] = [];
    let fixedCount = 0;
    let ownFixedCount = 0;
    for (const runs of this.layouts.of(shape)) {
      let mask = 0;
      let value = 0;
      for (let index = 0; index < runs.length; index++) {
        const run = runs[index];
        const size = powerOfTwo(run.width);
        mask = mask * size + (run.kind === "fixed" ? size - 1 : 0);
        value = value * size + run.value;
        if (run.kind === "fixed") fixedCount += run.width;
        if (run.kind === "fixed" && !run.owner) ownFixedCount += run.width;
      }
      masks.push(mask);
      values.push(value);
    }
    return { shape, masks, values, fixedCount, ownFixedCount };
  }
}
