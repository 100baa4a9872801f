/** Units at consecutive addresses. */
export interface Segment {
  readonly address: number;
  readonly units: readonly number[];
}

/** Addresses from `start` up to `end`, which is left out. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** What a program puts into one memory. Segments are sorted, and neither overlap nor touch. */
export interface SpaceImage {
  readonly unitBits: number;
  readonly segments: readonly Segment[];
  /** The parts of the segments that are only zeros to fill up a bank. */
  readonly padding?: readonly Extent[];
}

/** Contents by memory name. */
export type Image = ReadonlyMap<string, SpaceImage>;

/** Sorts and joins segments. Where two overlap, the one that starts at the higher address wins. */
export function joinSegments(segments: readonly Segment[]): Segment[] {
  const joined: { address: number; units: number[] }[] = [];
  for (const { address, units } of segments.toSorted((a, b) => a.address - b.address)) {
    if (units.length === 0) continue;
    const last = joined.at(-1);
    if (!last || address > last.address + last.units.length) joined.push({ address, units: units.slice() });
    else for (let i = 0; i < units.length; i++) last.units[address - last.address + i] = units[i];
  }
  return joined;
}

/** `changes` lie inside the image's segments. Those that they do not touch are shared. */
export function overwritten(image: Image, changes: Image): Image {
  const result = new Map(image);
  for (const [name, { unitBits, segments: pieces }] of changes) {
    const segments = (image.get(name)?.segments ?? []).map((segment) => {
      const { address: start, units } = segment;
      const inside = pieces.filter(({ address }) => address >= start && address < start + units.length);
      return inside.length === 0 ? segment : joinSegments([segment, ...inside])[0];
    });
    result.set(name, { unitBits, segments });
  }
  return result;
}

export function unitAt(space: SpaceImage | undefined, address: number): number | undefined {
  const segments = space?.segments ?? [];
  let low = 0;
  for (let high = segments.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (segments[middle].address <= address) low = middle;
    else high = middle - 1;
  }
  return segments[low]?.units[address - segments[low].address];
}
