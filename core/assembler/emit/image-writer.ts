import { type Image, joinSegments } from "../../image/image";
import type { Memory } from "../../isa/model";
import { LIMITS } from "../../limits";
import type { Diagnostic } from "../../text/diagnostic";
import { hex } from "../../text/numbers";
import type { Item } from "../read/item";

interface Chunk {
  readonly memory: Memory;
  readonly address: number;
  readonly units: number[];
  /** The item that began it. */
  readonly first: Item;
}

const endOf = ({ address, units }: Chunk): number => address + units.length;
const endUnitOf = ({ position, bitLength, memory }: Item): number =>
  Math.ceil((position + bitLength) / memory.unitBits);

/** Whether it only takes room. A reservation with a value to fill it does more. */
export const isReserved = ({ section, statement: { body } }: Item): boolean =>
  section.isReserved ||
  (body?.kind === "directive" && body.directive.action === "reserve" && body.arguments.length < 2);

const isStored = (item: Item): boolean => item.bitLength > 0 && !isReserved(item);

function storeParts(
  { memory, address, units }: Chunk,
  position: number,
  pieces: readonly number[],
  pieceBits: number,
): void {
  const { unitBits, fill } = memory;
  for (let at = 0; at < pieces.length; at++) {
    const offset = position - address * unitBits + at * pieceBits;
    const index = Math.floor(offset / unitBits);
    const weight = 2 ** (unitBits - pieceBits - (offset % unitBits));
    const unit = units[index] ?? fill;
    units[index] = unit + (pieces[at] - (Math.floor(unit / weight) % 2 ** pieceBits)) * weight;
  }
}

/** The item with which a program comes to store more than an image may hold. */
function findExcess(items: readonly Item[]): Item | undefined {
  // Few programs have even as many bits.
  let bits = 0;
  for (let index = 0; index < items.length; index++) bits += items[index].bitLength;
  if (bits <= LIMITS.imageUnits) return undefined;
  let units = 0;
  return items.find((item) => isStored(item) && (units += item.bitLength / item.memory.unitBits) > LIMITS.imageUnits);
}

/** Collects what the items store, and finds where two store in one place. */
export class ImageWriter {
  private readonly chunks = new Map<Memory, Chunk[]>();
  /** The one that was written to last. */
  private chunk: Chunk | undefined = undefined;
  private readonly overflowing = new Set<Memory>();
  private readonly isTooLarge: boolean;

  /** The total is checked first, so that nothing is stored of a program that will be refused. */
  constructor(
    private readonly items: readonly Item[],
    private readonly diagnostics: Diagnostic[],
  ) {
    const excess = findExcess(items);
    this.isTooLarge = excess !== undefined;
    if (excess && endUnitOf(excess) <= excess.memory.size)
      this.diagnostics.push(
        excess.error(excess.statement, "limit", `the program is larger than ${LIMITS.imageUnits} units`),
      );
  }

  /** Whether the item can be stored. Of those that reach past a memory's end, only the first is reported. */
  admits(item: Item): boolean {
    const { memory } = item;
    if (item.position + item.bitLength <= memory.size * memory.unitBits) return !this.isTooLarge;
    const end = endUnitOf(item);
    const message = `this reaches ${hex(end - 1)}, past the end of \`${memory.name}\` at ${hex(memory.size - 1)}`;
    if (!this.overflowing.has(memory)) this.diagnostics.push(item.error(item.statement, "outside-memory", message));
    this.overflowing.add(memory);
    return false;
  }

  /** Stores pieces of `pieceBits` each from a position in bits. What is left of a unit keeps the memory's fill. */
  write(item: Item, position: number, pieces: readonly number[], pieceBits: number): void {
    if (pieces.length === 0) return;
    const { memory } = item;
    const { unitBits } = memory;
    let { chunk } = this;
    if (chunk?.memory !== memory || (chunk.address + chunk.units.length) * unitBits !== position) {
      chunk = this.chunkAt(item, Math.floor(position / unitBits), position % unitBits !== 0);
      this.chunk = chunk;
    }
    const { units } = chunk;
    // Pieces come in arrays of several kinds, for which V8 would make a real iterator each time.
    if (pieceBits === unitBits) for (let at = 0; at < pieces.length; at++) units.push(pieces[at]);
    else storeParts(chunk, position, pieces, pieceBits);
  }

  finish(): Image {
    const byMemory = [...this.chunks].sort(([a], [b]) => a.index - b.index);
    for (const [memory, chunks] of byMemory) this.findOverlaps(memory, chunks);
    return new Map(
      byMemory.map(([{ name, unitBits }, chunks]) => [name, { unitBits, segments: joinSegments(chunks) }]),
    );
  }

  private chunkAt(first: Item, address: number, sharesUnit: boolean): Chunk {
    const { memory } = first;
    let chunks = this.chunks.get(memory);
    if (!chunks) this.chunks.set(memory, (chunks = []));
    const last = chunks[chunks.length - 1] as Chunk | undefined;
    if (last && endOf(last) === address + Number(sharesUnit)) return last;
    chunks.push({ memory, address, units: [], first });
    return chunks[chunks.length - 1];
  }

  /** The item of a chunk that stores at an address. */
  private itemAt({ first }: Chunk, address: number): Item {
    const { items } = this;
    for (let index = items.indexOf(first); index < items.length; index++) {
      const item = items[index];
      if (item.memory === first.memory && isStored(item) && endUnitOf(item) > address) return item;
    }
    return first;
  }

  private findOverlaps({ name }: Memory, chunks: readonly Chunk[]): void {
    let furthest: Chunk | undefined;
    for (const chunk of chunks.toSorted((a, b) => a.address - b.address)) {
      if (furthest && chunk.address < endOf(furthest) && this.diagnostics.length <= LIMITS.diagnostics) {
        const [first, second] = (
          chunks.indexOf(furthest) < chunks.indexOf(chunk) ? [furthest, chunk] : [chunk, furthest]
        ).map((each) => this.itemAt(each, chunk.address));
        const notes = [{ span: first.siteOf(first.statement), message: `this is already at ${hex(chunk.address)}` }];
        this.diagnostics.push(
          second.error(
            second.statement,
            "overlap",
            `this overlaps earlier code or data at ${name}[${hex(chunk.address)}]`,
            {
              notes,
            },
          ),
        );
      }
      if (!furthest || endOf(chunk) > endOf(furthest)) furthest = chunk;
    }
  }
}
