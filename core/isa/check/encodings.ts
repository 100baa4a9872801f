// Finds what bites CPU designers in their encodings.
import { type Diagnostic, errorAt } from "../../text/diagnostic";
import { counted, hexDigits } from "../../text/numbers";
import { Decoder, type Signature } from "../encoding/decoder";
import { describeShape, fillSyntax } from "../encoding/render";
import { type BitRun, type Shape, groupRuns, shapesOf, widthOf } from "../encoding/shape";
import { extractBits } from "../meaning/arithmetic";
import { type Cpu, type Memory, stepBitsOf } from "../model";

export function checkEncodings(cpu: Cpu): Diagnostic[] {
  const memories = cpu.counter?.sources.map(({ memory }) => memory) ?? [cpu.codeMemory];
  const problems = cpu.instructions.flatMap((pattern) => {
    // One problem for each instruction is enough: its shapes tend to share it.
    for (const shape of shapesOf(pattern)) {
      const found = findUnencoded(shape) ?? memories.map((memory) => checkLength(cpu, shape, memory)).find(Boolean);
      if (found) return [found];
    }
    return [];
  });
  return [...problems, ...reportCollisions(cpu)];
}

function checkLength(cpu: Cpu, shape: Shape, memory: Memory): Diagnostic | undefined {
  const unit = stepBitsOf(cpu, memory);
  const lengths = memory.littleEndian ? shape.words.map(widthOf) : [shape.bitLength];
  const length = lengths.find((bits) => bits % unit !== 0 || bits === 0);
  if (length === undefined) return undefined;
  const over = length % unit;
  const subject = shape.children.some(Boolean) ? `the bits of \`${describeShape(shape)}\`` : "these bits";
  const sum = shape.words.flat().map(({ width }) => width);
  return errorAt(
    shape.pattern.declaration,
    "invalid-encoding",
    `${subject} add up to ${length}, which is not whole units of ${unit}`,
    {
      help: `they are ${sum.join(" + ")}: add ${counted(unit - over, "bit")}${length > unit ? `, or take away ${over}` : ""}`,
    },
  );
}

function findUnencoded(shape: Shape): Diagnostic | undefined {
  const runs = shape.words.flat();
  for (const [slot, { parameter, type, path }] of shape.slots.entries()) {
    const held = runs.filter((run) => run.slot === slot);
    const bits = Array.from({ length: type.width }, (_, bit) => bit);
    const missing = bits.filter((bit) => !held.some(({ low, width }) => low <= bit && bit < low + width));
    if (missing.length === 0) continue;
    const what = held.length === 0 ? `\`${path}\`` : `bit ${missing.join(", ")} of \`${path}\``;
    const outer = shape.pattern.parameters.find(({ name }) => name === path.split(".")[0]);
    const isUsed = [...shape.pattern.groups.values()]
      .flat()
      .some((item) => "parameter" in item && item.parameter === outer);
    return errorAt(
      (isUsed ? parameter : (outer ?? parameter)).declaration,
      "unencoded-operand",
      `${what} is never encoded`,
      {
        help: "name it in `bits` or `extend`",
      },
    );
  }
  return undefined;
}

export interface Collision {
  readonly first: Shape;
  readonly second: Shape;
  /** Bits that are both. */
  readonly example: readonly number[];
}

/** Comparing every pair takes too long past this many shapes that share their commonly fixed bits. */
const LARGEST_BUCKET = 4000;

/** Pairs of shapes that the decoder cannot tell apart. One that is a special case of another is no collision. */
export function findCollisions(cpu: Cpu): Collision[] {
  const decoder = Decoder.of(cpu, cpu.codeMemory);
  const collisions: Collision[] = [];
  const compare = (group: readonly Signature[]): void => {
    const common = group.reduce((mask, { masks }) => mask & masks[0], -1);
    const buckets = new Map<number, Signature[]>();
    for (const each of group) {
      const bucket = buckets.get(each.values[0] & common) ?? [];
      buckets.set(each.values[0] & common, bucket);
      bucket.push(each);
    }
    if (buckets.size > 1) return buckets.forEach(compare);
    group.slice(0, LARGEST_BUCKET).forEach((a, index) => {
      const b = group.slice(0, index).find((other) => collide(decoder, a, other));
      const example = b && a.values.map((value, at) => (value | (b.values[at] ?? 0)) >>> 0);
      if (b && example) collisions.push({ first: b.shape, second: a.shape, example });
    });
  };
  compare(
    decoder.signatures.filter(
      ({ shape, fixedCount }) => !shape.hasRequirements && (fixedCount > 0 || shape.pattern.syntax),
    ),
  );
  return collisions;
}

function collide(decoder: Decoder, a: Signature, b: Signature): boolean {
  const length = Math.min(a.masks.length, b.masks.length);
  for (let at = 0; at < length; at++) if ((a.values[at] ^ b.values[at]) & a.masks[at] & b.masks[at]) return false;
  if (!fitsRegisters(decoder, a, b) || !fitsRegisters(decoder, b, a)) return false;
  const covers = (wide: Signature, narrow: Signature): boolean =>
    wide.masks.every((mask, at) => !(mask & ~(narrow.masks[at] ?? 0)));
  const aCovers = covers(a, b);
  const bCovers = covers(b, a);
  if (aCovers && bCovers) return !areApart(decoder, a, b) && !singlesOutRow(a, b) && !singlesOutRow(b, a);
  if (aCovers || bCovers) return false;
  // Where two overlap in part, a third that is exactly their overlap settles it.
  return !decoder.signatures.some(
    (third) =>
      third.fixedCount > Math.max(a.fixedCount, b.fixedCount) &&
      third.masks.every((mask, at) => {
        const both = (a.masks[at] ?? 0) | (b.masks[at] ?? 0);
        return !(mask & ~both) && !((third.values[at] ^ ((a.values[at] ?? 0) | (b.values[at] ?? 0))) & mask);
      }),
  );
}

/**
 * Whether `special` spells out one choice of the other instruction's operands. A row with a field of its own is an
 * addressing mode, whose bits another instruction takes only by mistake, unless that is written the same.
 */
function singlesOutRow(special: Signature, { shape, ownFixedCount }: Signature): boolean {
  if (special.shape.pattern === shape.pattern || special.ownFixedCount <= ownFixedCount) return false;
  const outline = (each: Shape): string =>
    fillSyntax(each, () => "{}")
      .replace(/\s/g, "")
      .toLowerCase();
  const mnemonic = shape.pattern.text.split(" ")[0];
  const isLikeRegister = (child: Shape | undefined, index: number): boolean =>
    !child || (child.slots.length === 0 && !mnemonic.includes(`{${shape.pattern.parameters[index].name}}`));
  return shape.children.every(isLikeRegister) || outline(shape) === outline(special.shape);
}

interface RegisterField {
  readonly piece: number;
  readonly position: number;
  readonly width: number;
  readonly codes: readonly number[];
}

/** The register fields of a shape that lie in one piece, with the numbers that are registers. */
function registerFields(decoder: Decoder, { shape }: Signature): RegisterField[] {
  return decoder.layouts.of(shape).flatMap((runs, piece) =>
    runs.flatMap(({ slot, width }, index) => {
      const type = shape.slots[slot]?.type;
      if (type?.kind !== "register file" || width !== type.width) return [];
      return [
        { piece, position: widthOf(runs.slice(index + 1)), width, codes: type.spellings.map(({ code }) => code) },
      ];
    }),
  );
}

/** Whether the bits that `other` fixes leave each register field of `own` a register to name. */
const fitsRegisters = (decoder: Decoder, own: Signature, other: Signature): boolean =>
  registerFields(decoder, own).every(({ piece, position, width, codes }) => {
    const [mask, value] = [other.masks, other.values].map((pieces) => extractBits(pieces[piece] ?? 0, position, width));
    return codes.some((code) => (code & mask) === value);
  });

/** Whether two shapes have register files with no number in common in the same place. */
const areApart = (decoder: Decoder, a: Signature, b: Signature): boolean =>
  registerFields(decoder, a).some((x) =>
    registerFields(decoder, b).some(
      (y) =>
        x.piece === y.piece &&
        x.position === y.position &&
        x.width === y.width &&
        !x.codes.some((code) => y.codes.includes(code)),
    ),
  );

const CHANGE_BITS = "change its bits; if it is another spelling of the same instruction, mark it `alias`";
const OPCODE_LAST =
  "in a little-endian memory the low end of `bits` is stored first, so the operand comes before the opcode; " +
  "put the operand in a word of its own, as in `bits 0x4C; extend address`";

function storesOpcodeLast({ codeMemory }: Cpu, { words: [word] }: Shape): boolean {
  const units = groupRuns(word, codeMemory.unitBits);
  const isFixed = (unit: readonly BitRun[] = []): boolean => unit.some(({ kind }) => kind === "fixed");
  return codeMemory.littleEndian && isFixed(units.at(0)) && !isFixed(units.at(-1));
}

function reportCollisions(cpu: Cpu): Diagnostic[] {
  const bits = stepBitsOf(cpu, cpu.codeMemory);
  const reported = new Set<unknown>();
  return findCollisions(cpu).flatMap(({ first, second, example }) => {
    const order = (shape: Shape): number => cpu.instructions.indexOf(shape.pattern);
    const [earlier, later] = order(first) <= order(second) ? [first, second] : [second, first];
    // Within one instruction, the rows that differ are to blame.
    const at = Math.max(
      0,
      later.patterns.findIndex((pattern, index) => pattern !== earlier.patterns[index]),
    );
    const culprit = later.patterns[at];
    const other = earlier.patterns[at] ?? earlier.pattern;
    if (reported.has(culprit)) return [];
    reported.add(culprit);
    const digits = example.map((piece) => hexDigits(piece, bits)).join(" ");
    return errorAt(
      culprit.declaration,
      "same-encoding",
      `\`${describeShape(later)}\` and \`${describeShape(earlier)}\` can have the same encoding, such as ${digits}`,
      {
        notes: [{ span: other.declaration, message: "the other one is declared here" }],
        help: [earlier, later].some((shape) => storesOpcodeLast(cpu, shape)) ? OPCODE_LAST : CHANGE_BITS,
      },
    );
  });
}
