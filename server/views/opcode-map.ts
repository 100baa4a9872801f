// A table of the bits that tell most instructions apart. For a CPU with an opcode byte, that is the classic 16 × 16.
import { findCollisions } from "../../core/isa/check/encodings";
import { Decoder, type Signature } from "../../core/isa/encoding/decoder";
import { fillSyntax } from "../../core/isa/encoding/render";
import type { Shape } from "../../core/isa/encoding/shape";
import type { Cpu } from "../../core/isa/model";
import { type Context, locationOf } from "../context";
import type { OpcodeCell, OpcodeMap } from "../extensions";

const MOST_BITS = 8;
/** How far into an instruction the bits are sought. */
const SEARCHED_BITS = 32;

/** The bit at an index from the start of an instruction. */
type BitReader = (pieces: readonly number[], index: number) => number;

const mnemonicOf = (shape: Shape): string =>
  fillSyntax(shape, () => " ")
    .trim()
    .split(" ")[0] || shape.pattern.text;

export function opcodeMap({ workspace }: Context, cpu: Cpu): OpcodeMap {
  const decoder = Decoder.of(cpu, cpu.codeMemory);
  const { stepBits } = decoder.layouts;
  const bitAt: BitReader = (pieces, index) =>
    ((pieces[Math.floor(index / stepBits)] ?? 0) >>> (stepBits - 1 - (index % stepBits))) & 1;
  const signatures = decoder.signatures.filter(({ shape }) => shape.pattern.syntax);
  const shortest = signatures.reduce((least, { shape }) => Math.min(least, shape.bitLength), SEARCHED_BITS);
  const chosen = tellingBits(signatures, shortest, bitAt);
  const gather = (pieces: readonly number[]): number =>
    chosen.reduce((code, index) => code * 2 + bitAt(pieces, index), 0);
  const codesOf = ({ masks, values }: Signature): number[] => {
    const mask = gather(masks);
    const value = gather(values);
    return Array.from({ length: 2 ** chosen.length }, (_, code) => code).filter((code) => (code & mask) === value);
  };

  const owners = Array.from({ length: 2 ** chosen.length }, () => new Map<string, Shape>());
  const byShape = new Map(signatures.map((each) => [each.shape, codesOf(each)]));
  for (const [shape, codes] of byShape) {
    const key = `${mnemonicOf(shape)} ${shape.pattern.text}`;
    for (const code of codes) owners[code].set(key, shape);
  }
  const colliding = new Set(
    findCollisions(cpu).flatMap(
      ({ first, second }) => byShape.get(first)?.filter((code) => byShape.get(second)?.includes(code)) ?? [],
    ),
  );
  const stateOf = (code: number): OpcodeCell["state"] => {
    if (colliding.has(code)) return "colliding";
    return owners[code].size > 0 ? "used" : "free";
  };
  const cells = owners.map((shapes, code): OpcodeCell => ({
    state: stateOf(code),
    instructions: [...shapes.values()].map((shape) => ({
      mnemonic: mnemonicOf(shape),
      syntax: shape.pattern.text.replace(/^\S+/, () => mnemonicOf(shape)),
      location: locationOf(workspace, shape.pattern.declaration),
    })),
  }));
  const numbers = chosen.map((index) => shortest - 1 - index);
  const rowCount = Math.max(Math.floor(chosen.length / 2), chosen.length - 4);
  return { title: cpu.name, rowBits: numbers.slice(0, rowCount), columnBits: numbers.slice(rowCount), cells };
}

/** The bits on which the most mnemonics agree with themselves, whatever their operands. Of a short word, all. */
function tellingBits(signatures: readonly Signature[], length: number, bitAt: BitReader): number[] {
  const indexes = Array.from({ length: signatures.length > 0 ? length : 0 }, (_, index) => index);
  const groups = new Map<string, Signature[]>();
  for (const each of signatures) {
    const key = `${mnemonicOf(each.shape)} ${each.shape.pattern.text}`;
    if (!groups.get(key)?.push(each)) groups.set(key, [each]);
  }
  const isSettled = (group: readonly Signature[], index: number): boolean =>
    group.every(({ masks, values }) => bitAt(masks, index) && bitAt(values, index) === bitAt(group[0].values, index));
  const votes = indexes.map((index) => [...groups.values()].filter((group) => isSettled(group, index)).length);
  return indexes
    .filter((index) => votes[index] > 0 || length <= MOST_BITS)
    .sort((a, b) => votes[b] - votes[a])
    .slice(0, MOST_BITS)
    .sort((a, b) => a - b);
}
