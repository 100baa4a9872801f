import { type Segment, type SpaceImage, unitAt } from "../image/image";
import { type Decoded, Decoder } from "../isa/encoding/decoder";
import { valueOfField } from "../isa/encoding/instance";
import { type Labeller, renderInstance, spellNumber } from "../isa/encoding/render";
import { type Cpu, type Memory, addressOf, positionOf, stepBitsOf } from "../isa/model";

/** One instruction, or one piece that is none. */
export interface Disassembled {
  /** The counter's value at it. */
  readonly position: number;
  readonly address: number;
  /** Its bits, one number for each step of the counter. */
  readonly pieces: readonly number[];
  /** Absent if these bits cannot be written as an instruction. */
  readonly decoded: Decoded | undefined;
}

export type UnitReader = (address: number) => number | undefined;

/** Whether assembling the instruction's text gives these bits again. */
function isWritable(decoder: Decoder, decoded: Decoded, bitOffset: number, memory: Memory): boolean {
  const { shape, codes, pieces, anchors } = decoded;
  const { syntax, align } = shape.pattern;
  if (!syntax || (align && (bitOffset || anchors.here % align))) return false;
  if (shape.slots.some(({ type }, slot) => type.kind === "register list" && codes[slot] === 0)) return false;
  const isInside = anchors.here * memory.unitBits + bitOffset + shape.bitLength <= memory.size * memory.unitBits;
  return isInside && decoder.layouts.encode(decoded).every((piece, index) => piece === pieces[index]);
}

export function disassembleAt(cpu: Cpu, memory: Memory, position: number, read: UnitReader): Disassembled {
  const decoder = Decoder.of(cpu, memory);
  const found = decoder.decode(position, read);
  const bitOffset = (position * stepBitsOf(cpu, memory)) % memory.unitBits;
  const decoded = found && isWritable(decoder, found, bitOffset, memory) ? found : undefined;
  return {
    position,
    address: addressOf(cpu, memory, position),
    pieces: decoded?.pieces ?? [decoder.pieceAt(position, read) ?? 0],
    decoded,
  };
}

/** With `code`, instructions start only at those addresses. */
export function disassembleSegment(
  cpu: Cpu,
  memory: Memory,
  segment: Segment,
  code?: ReadonlySet<number>,
): Disassembled[] {
  const space: SpaceImage = { unitBits: memory.unitBits, segments: [segment] };
  const end = positionOf(cpu, memory, segment.address + segment.units.length);
  const read: UnitReader = (address) => unitAt(space, address);
  const lines: Disassembled[] = [];
  for (let position = positionOf(cpu, memory, segment.address); position < end;) {
    const address = addressOf(cpu, memory, position);
    const isData = code !== undefined && !code.has(address) && position === positionOf(cpu, memory, address);
    const line = isData
      ? { position, address, pieces: [Decoder.of(cpu, memory).pieceAt(position, read) ?? 0], decoded: undefined }
      : disassembleAt(cpu, memory, position, read);
    lines.push(line);
    position += line.pieces.length;
  }
  return lines;
}

/** The addresses that an instruction names by a distance, or by a field that takes only labels. */
export function targetsOf({ shape, codes, anchors }: Decoded): number[] {
  return shape.slots.flatMap(({ type }, slot) =>
    type.kind === "number" && (type.anchor || type.only === "labels") ? valueOfField(type, codes[slot], anchors) : [],
  );
}

export function textOfLine(cpu: Cpu, memory: Memory, { decoded, pieces }: Disassembled, labelFor?: Labeller): string {
  if (decoded) return renderInstance(cpu.dialect, decoded, decoded.anchors, labelFor);
  return `.unit ${spellNumber(cpu.dialect, pieces[0], stepBitsOf(cpu, memory), true)}`;
}
