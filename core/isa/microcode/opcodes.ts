// Which instructions lie at an opcode, for a control ROM that sees only some bits of them.
import { Decoder, type Signature } from "../encoding/decoder";
import { anchorsOf, valueOfField, valuesOfFields } from "../encoding/instance";
import type { Shape } from "../encoding/shape";
import { countOnes, extractBits } from "../meaning/arithmetic";
import { brokenRequirement } from "../meaning/requirements";
import { termOf } from "../meaning/term";
import { constant, unsignedBounds } from "../meaning/values";
import type { Cpu } from "../model";
import type { FieldReader } from "./sequencer";
import type { AddressPin } from "./wiring";

/** An instruction that has an opcode. */
export interface OpcodeUse {
  readonly opcode: number;
  readonly shape: Shape;
  /** By slot; the bits that the ROM cannot see are 0. */
  readonly codes: readonly number[];
  /** By slot: whether the ROM sees all its bits. */
  readonly isSeen: readonly boolean[];
  readonly readField: FieldReader;
}

interface Match extends OpcodeUse {
  /** How many bits of the opcode it fixes. */
  readonly rank: number;
  /** Whether every instruction with this opcode is of this shape, or of one before it. */
  readonly covers: boolean;
}

/** An opcode is the instruction's first unit, with 0 for the bits that are no address lines. */
export class Opcodes {
  readonly all: readonly number[];
  readonly mask: number;
  private readonly decoder: Decoder;
  private readonly matches = new Map<number, Match[]>();

  constructor(
    private readonly cpu: Cpu,
    pins: readonly AddressPin[],
  ) {
    const weights = pins.map(({ bit }) => 2 ** bit).sort((a, b) => a - b);
    this.all = weights.reduce((lower, weight) => [...lower, ...lower.map((opcode) => opcode + weight)], [0]);
    this.mask = this.all[this.all.length - 1];
    this.decoder = Decoder.of(cpu, cpu.codeMemory);
  }

  /** The instructions that must share the opcode's steps. A special case takes it from what it is a special case of. */
  claimsOf(opcode: number): OpcodeUse[] {
    const matches = this.matchesOf(opcode);
    const rank = Math.max(...matches.map((match) => match.rank));
    const claims = matches.filter((match) => match.rank === rank);
    const microcoded = claims.filter(({ shape }) => shape.pattern.steps);
    return microcoded.length > 0 ? microcoded : claims;
  }

  of(shape: Shape): number[] {
    return this.all.filter((opcode) => this.matchesOf(opcode).some((match) => match.shape === shape));
  }

  /** In steps of the counter. */
  lengthOf(shape: Shape): number {
    return this.decoder.layouts.of(shape).length;
  }

  private matchesOf(opcode: number): Match[] {
    let matches = this.matches.get(opcode);
    if (!matches) {
      matches = [];
      for (const signature of this.decoder.signatures) {
        const match = this.match(signature, opcode);
        if (match) matches.push(match);
        if (match?.covers) break;
      }
      this.matches.set(opcode, matches);
    }
    return matches;
  }

  private match({ shape, masks, values, fixedCount }: Signature, opcode: number): Match | undefined {
    if ((values[0] ^ opcode) & masks[0] & this.mask) return undefined;
    const { layouts } = this.decoder;
    const codes = shape.slots.map(() => 0);
    const unseen = shape.slots.map(({ type }) => 2 ** type.width - 1);
    let position = layouts.stepBits;
    for (const { kind, width, slot, low } of layouts.of(shape)[0]) {
      position -= width;
      if (kind !== "field") continue;
      codes[slot] = (codes[slot] | (extractBits(opcode, position, width) << low)) >>> 0;
      unseen[slot] = (unseen[slot] & ~(extractBits(this.mask, position, width) << low)) >>> 0;
    }
    const isHole = shape.slots.some(
      ({ type }, slot) => type.kind === "register file" && unseen[slot] === 0 && !type.members[codes[slot]],
    );
    const anchors = anchorsOf(this.cpu.codeMemory, 0, 0, shape.bitLength);
    const isRefused = (tried: readonly number[]): boolean =>
      brokenRequirement(this.cpu, shape, valuesOfFields({ shape, codes: tried }, anchors), 0) !== undefined;
    // A requirement rules the opcode out if it fails whatever the unseen bits are, as far as a few samples tell.
    const samples = [0, 1, -1].map((bits) => codes.map((code, slot) => (code | (unseen[slot] & bits)) >>> 0));
    const mixed = codes.map((code, slot) => (code | (unseen[slot] & (slot + 1))) >>> 0);
    if (isHole || (shape.hasRequirements && [...samples, mixed].every(isRefused))) return undefined;

    const readField: FieldReader = (emitter, type, slot) => {
      const unknown = emitter.local(unsignedBounds(type.width));
      if (type.kind === "register file") {
        const width = type.members.find((member) => member)?.width ?? 1;
        const number = unseen[slot] ? unknown : constant(codes[slot]);
        return { ...termOf(emitter.local(unsignedBounds(width)), width), number: () => number };
      }
      if (unseen[slot] || (type.kind === "number" && type.anchor)) return termOf(unknown, type.width);
      return termOf(
        constant(type.kind === "number" ? valueOfField(type, codes[slot], anchors) : codes[slot]),
        type.width,
      );
    };
    const rank = countOnes((masks[0] & this.mask) >>> 0);
    const mayRefuse = shape.hasRequirements && unseen.some((bits) => bits !== 0);
    const isSeen = unseen.map((bits) => bits === 0);
    return { opcode, shape, codes, isSeen, readField, rank, covers: rank === fixedCount && !mayRefuse };
  }
}
