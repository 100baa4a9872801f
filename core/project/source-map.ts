import type { Program, ProgramSymbol, Statement } from "../program/program";
import type { Memory } from "../isa/model";
import { partitionPoint } from "../text/sorted";

/** Finds the statement and the label for an address, across a program and its firmware. */
export class SourceMap {
  private readonly statements = new Map<Memory, Statement[]>();
  private readonly labels = new Map<Memory, ProgramSymbol[]>();

  /** Where programs overlap, the first wins. */
  constructor(readonly programs: readonly Program[]) {}

  statementAt(memory: Memory, address: number, bitOffset = 0): Statement | undefined {
    const bitOf = (each: { address: number; bitOffset: number }): number =>
      each.address * memory.unitBits + each.bitOffset;
    const sorted = cached(this.statements, memory, () =>
      this.programs
        .toReversed()
        .flatMap(({ statements }) =>
          statements.filter(({ space, bitLength }) => space === memory.name && bitLength > 0),
        )
        .sort((a, b) => bitOf(a) - bitOf(b)),
    );
    const wanted = bitOf({ address, bitOffset });
    const found = lastUpTo(sorted, wanted, bitOf);
    return found && wanted < bitOf(found) + found.bitLength ? found : undefined;
  }

  /** The nearest label at or below an address. Of several at one address, one that is not local. */
  labelBefore(memory: Memory, address: number): ProgramSymbol | undefined {
    const sorted = cached(this.labels, memory, () =>
      this.programs
        .flatMap(({ symbols }) =>
          symbols.filter(
            ({ kind, origin, space, value }) =>
              kind === "label" && origin !== "positional" && space === memory.name && value !== undefined,
          ),
        )
        .sort((a, b) => Number(a.value) - Number(b.value) || Number(!a.parent) - Number(!b.parent)),
    );
    return lastUpTo(sorted, address, ({ value }) => Number(value));
  }
}

function cached<T>(known: Map<Memory, T>, memory: Memory, make: () => T): T {
  const value = known.get(memory) ?? make();
  known.set(memory, value);
  return value;
}

function lastUpTo<T>(sorted: readonly T[], limit: number, keyOf: (item: T) => number): T | undefined {
  return sorted[partitionPoint(sorted, (item) => keyOf(item) <= limit) - 1];
}
