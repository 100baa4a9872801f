// Which memory a label points into, and how far its data reaches.
import type { ProgramSymbol } from "../program/program";
import type { Memory } from "../isa/model";
import type { CodeMap } from "./code-map";
import type { MemorySpan } from "./watch";

/** The units of data from an address up to the next label or instruction. */
function extentOf({ sources }: CodeMap, memory: Memory, address: number, starts: ReadonlySet<number>): number {
  let end = address;
  for (let next; (next = sources.statementAt(memory, end)) && next.kind !== "instruction";) {
    if (end > address && starts.has(end)) break;
    end = next.address + Math.ceil((next.bitOffset + next.bitLength) / memory.unitBits);
  }
  return end - address;
}

/** Every label with its place. The count is 0 unless data stands there. */
export function placeLabels(map: CodeMap): Map<ProgramSymbol, MemorySpan> {
  const { memories, dialect } = map.cpu;
  const labels = map.programs
    .flatMap(({ symbols }) => symbols)
    .filter(({ kind, origin, value }) => kind === "label" && origin !== "positional" && value !== undefined);
  const places = new Map<ProgramSymbol, MemorySpan>();
  for (const own of memories) {
    const here = labels.filter(({ space }) => space === own.name);
    const starts = new Set(here.map(({ value }) => Number(value)));
    for (const label of here) {
      const address = Number(label.value);
      // In a dialect that sends data to a memory of its own, labels count with the code all the same.
      const data = map.sources.statementAt(own, address) ? undefined : dialect.dataMemory;
      const memory = data && map.sources.statementAt(data, address) ? data : own;
      places.set(label, {
        memory,
        address,
        count: label.dataSize ?? (label.origin === "automatic" ? 1 : extentOf(map, memory, address, starts)),
      });
    }
  }
  return places;
}
