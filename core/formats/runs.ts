// Sparse arrays of words, and the ways to cut and regroup them. Nothing here knows a file or a memory.
import type { Segment } from "../image/image";
import { partitionPoint } from "../text/sorted";
import type { Order } from "./options";

/** Words at consecutive addresses. Lists of runs are sorted and do not overlap, unless they are called layers. */
export interface WordRun {
  readonly address: number;
  readonly words: Uint32Array;
}

export const endOf = (run: WordRun | undefined): number => (run ? run.address + run.words.length : 0);

export const runsOf = (segments: readonly Segment[]): WordRun[] =>
  segments.map(({ address, units }) => ({ address, words: new Uint32Array(units) }));

export const segmentsOf = (runs: readonly WordRun[]): Segment[] =>
  runs.map(({ address, words }) => {
    const { length } = words;
    // Several times as fast as `Array.from`.
    const units = new Array<number>(length);
    for (let i = 0; i < length; i++) units[i] = words[i];
    return { address, units };
  });

export const bitsOf = (word: number, lowest: number, count: number): number =>
  ((word >>> lowest) & (-1 >>> (32 - count))) >>> 0;

/** The lowest bit of the part that comes `index`th among a word's `parts`. */
export const shiftOf = (index: number, parts: number, partBits: number, order: Order): number =>
  (order === "big" ? parts - 1 - index : index) * partBits;

/** The last item that starts at or before `address`. The list must not be empty. */
export function itemAt<Item extends { readonly address: number }>(sorted: readonly Item[], address: number): Item {
  return sorted[Math.max(0, partitionPoint(sorted, (item) => item.address <= address) - 1)];
}

export const moved = (runs: readonly WordRun[], distance: number): WordRun[] =>
  runs.map(({ address, words }) => ({ address: address + distance, words }));

export const mapped = (runs: readonly WordRun[], change: (word: number) => number): WordRun[] =>
  runs.map(({ address, words }) => ({ address, words: words.map(change) }));

/** What lies from `start` up to `end`, with addresses counted from `start`. */
export const windowOf = (runs: readonly WordRun[], start: number, end: number): WordRun[] =>
  runs
    .filter((run) => Math.max(run.address, start) < Math.min(endOf(run), end))
    .map(({ address, words }) => ({
      address: Math.max(0, address - start),
      words: words.subarray(Math.max(0, start - address), Math.min(words.length, end - address)),
    }));

/** The same words from address 0, without the gaps. */
export function closedUp(runs: readonly WordRun[]): WordRun[] {
  let end = 0;
  return overlaid(runs.map(({ words }) => ({ address: (end += words.length) - words.length, words })));
}

/** Runs of `background` that cover the given ranges, joined where those touch. */
function covering(ranges: [start: number, end: number][], background: number): WordRun[] {
  const joined: [number, number][] = [];
  for (const [start, end] of ranges.sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else if (start < end) joined.push([start, end]);
  }
  return joined.map(([address, end]) => ({ address, words: new Uint32Array(end - address).fill(background) }));
}

/** Flattens layers that come in any order. Where two overlap, the later wins, or `combine` decides. */
export function overlaid(layers: readonly WordRun[], combine?: (under: number, over: number) => number): WordRun[] {
  const extents = layers.map((layer): [number, number] => [layer.address, endOf(layer)]);
  const runs = covering(extents, 0);
  for (const { address, words } of layers) {
    if (words.length === 0) continue;
    const target = itemAt(runs, address);
    const offset = address - target.address;
    target.words.set(combine ? words.map((word, i) => combine(target.words[offset + i], word)) : words, offset);
  }
  return runs;
}

/** Cuts each word into `parts` words of `partBits`. */
export function split(runs: readonly WordRun[], parts: number, partBits: number, order: Order): readonly WordRun[] {
  if (parts === 1) return runs;
  return runs.map(({ address, words }) => {
    const pieces = new Uint32Array(words.length * parts);
    for (let part = 0; part < parts; part++) {
      const shift = shiftOf(part, parts, partBits, order);
      for (let i = 0; i < words.length; i++) pieces[i * parts + part] = bitsOf(words[i], shift, partBits);
    }
    return { address: address * parts, words: pieces };
  });
}

/** The reverse of `split`. A word that lacks some of its parts takes them from `fill`. */
export function grouped(
  runs: readonly WordRun[],
  parts: number,
  partBits: number,
  order: Order,
  fill = 0,
): readonly WordRun[] {
  if (parts === 1) return runs;
  const extents = runs.map((run): [number, number] => [Math.floor(run.address / parts), Math.ceil(endOf(run) / parts)]);
  const groups = covering(extents, fill);
  const mask = bitsOf(-1, 0, partBits);
  for (const { address, words } of runs) {
    const target = itemAt(groups, Math.floor(address / parts));
    const offset = address - target.address * parts;
    for (let i = 0; i < words.length; i++) {
      const index = Math.floor((offset + i) / parts);
      const shift = shiftOf((offset + i) % parts, parts, partBits, order);
      target.words[index] = (target.words[index] & ~(mask << shift)) | (words[i] << shift);
    }
  }
  return groups;
}

/** Visits the words in order: `shortest` or more equal ones in one call, all others singly. */
export function forEachRepeat(
  words: Uint32Array,
  shortest: number,
  visit: (word: number, address: number, count: number) => void,
): void {
  for (let address = 0; address < words.length;) {
    let count = 1;
    while (address + count < words.length && words[address + count] === words[address]) count++;
    if (count < shortest) count = 1;
    visit(words[address], address, count);
    address += count;
  }
}
