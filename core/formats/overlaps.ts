// Finds where a file gives two values for one address.
import { type WordRun, endOf } from "./runs";

export interface Overlap<Layer> {
  readonly address: number;
  readonly earlier: Layer;
  readonly later: Layer;
}

/** Values that a later layer only repeats are no loss, so they are compared, up to this many. */
const MOST_COMPARED = 2 ** 24;

/** The lowest layer of which a later one changes a value, if there is one. Layers are in the order of the file. */
export function findOverlap<Layer extends WordRun>(
  layers: readonly Layer[],
  mayBeCovered: (layer: Layer) => boolean = () => false,
): Overlap<Layer> | undefined {
  const sorted = [...layers.keys()].sort((a, b) => layers[a].address - layers[b].address);
  let open: number[] = [];
  let budget = MOST_COMPARED;
  for (const index of sorted) {
    const { address: start } = layers[index];
    open = open.filter((other) => endOf(layers[other]) > start);
    for (const other of open) {
      const earlier = layers[Math.min(index, other)];
      const later = layers[Math.max(index, other)];
      if (--budget < 0) return { address: start, earlier, later };
      if (mayBeCovered(earlier)) continue;
      for (let address = start; address < Math.min(endOf(earlier), endOf(later)); address++) {
        const differs = earlier.words[address - earlier.address] !== later.words[address - later.address];
        if (differs || --budget < 0) return { address, earlier, later };
      }
    }
    open.push(index);
  }
  return undefined;
}
