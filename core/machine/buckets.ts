import type { Arena } from "./arena";

/** Keeps the same position in two memories apart. It is odd, so no two memories ever meet. */
const MEMORY_STRIDE = 0x5_8001;

/** What is added to a position in a memory before its low bits pick a bucket. */
export const bucketOffsetOf = (memoryIndex: number): number => memoryIndex * MEMORY_STRIDE;

/** The row for a place, in a table that is looked up by the counter. Places that lie far apart may share one. */
export const bucketOf = ({ bucketCount }: Arena, memoryIndex: number, position: number): number =>
  (position + bucketOffsetOf(memoryIndex)) & (bucketCount - 1);
