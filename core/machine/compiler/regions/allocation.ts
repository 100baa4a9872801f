import { type Footprint, isInArrays, widen } from "../footprint";
import type { Member } from "./growth";

/** More than the host has registers for only makes entering and leaving slower. */
const MOST_CELLS_IN_LOCALS = 14;

/** The cells that a region uses most, and so keeps in locals. The counter has one in any case. */
export function cellsForLocals(members: readonly Member[], counterCell: number): number[] {
  const arrays = new Map<number, number>();
  const uses = new Map<number, number>();
  const noteUses = (footprint: Footprint, weight: number): void => {
    const use = (cell: number): unknown => uses.set(cell, (uses.get(cell) ?? 0) + weight);
    footprint.arrays.forEach((count, first) => widen(arrays, first, count));
    footprint.reads.forEach(use);
    footprint.writes.forEach(use);
  };
  for (const { node, weight } of members) {
    noteUses(node.behaviour.footprint, weight);
    for (const check of node.behaviour.checks) noteUses(check.footprint, weight);
  }
  // A cell that may be reached by a computed index stays in the arena.
  return [...uses]
    .filter(([cell]) => cell !== counterCell && !isInArrays(arrays, cell))
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_CELLS_IN_LOCALS)
    .map(([cell]) => cell);
}
