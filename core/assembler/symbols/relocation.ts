// Tells numbers from addresses, as an assembler that reads a source only once must.
import { type Operand, partsOf } from "../parse/operand";
import type { Item, SourceSymbol } from "../read/item";
import type { SymbolTable } from "./table";

const DEEPEST = 200;

/**
 * How many addresses an operand adds up: 1 for `label + 4`, and 0 for `end - start`. Nothing if it does something else
 * with one, or has a name that is not defined above `limit`.
 */
export function countAddresses(symbols: SymbolTable, item: Item, operand: Operand, limit: number): number | undefined {
  // The commonest case needs none of what follows.
  const named = operand.kind === "name" ? symbols.find(item, operand) : undefined;
  if (named?.kind === "label") return (named.item?.order ?? -1) > limit ? undefined : 1;
  const known = new Map<SourceSymbol, number | undefined>();
  const countIn = (at: Item, part: Operand, depth: number): number | undefined => {
    if (part.kind === "here") return 1;
    if (part.kind === "name") {
      const symbol = symbols.find(at, part);
      if (!symbol || (symbol.item?.order ?? -1) > limit || depth > DEEPEST) return undefined;
      if (symbol.kind === "label") return 1;
      if (!symbol.item || !symbol.operand) return 0;
      if (!known.has(symbol)) known.set(symbol, countIn(symbol.item, symbol.operand, depth + 1));
      return known.get(symbol);
    }
    const counts = partsOf(part).map((each) => countIn(at, each, depth) ?? NaN);
    if (counts.some(Number.isNaN)) return undefined;
    if (part.kind === "group") return counts[0];
    if (part.kind === "binary" && part.operator === "+") return counts[0] + counts[1];
    if (part.kind === "binary" && part.operator === "-") return counts[0] - counts[1];
    return counts.every((count) => count === 0) ? 0 : undefined;
  };
  return countIn(item, operand, 0);
}
