import type { Dialect } from "../../isa/dialect";
import type { Program } from "../../program/program";
import { operandsOf } from "../parse/statement";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";

/** Where a run starts: what the source's end names, else the dialect's label, else the first origin that counts as one. */
export function findEntry(
  { entryLabel, directives }: Dialect,
  items: readonly Item[],
  symbols: SymbolTable,
  evaluator: Evaluator,
): Program["entry"] {
  const marked = directives.some(({ options }) => options.has("entry"))
    ? items.filter(({ body }) => body?.kind === "directive" && body.directive.options.has("entry"))
    : [];
  const isEnd = ({ body }: Item): boolean => body?.kind === "directive" && body.directive.action === "end";
  const named = marked.find((item) => isEnd(item) && operandsOf(item.body).length > 0);
  const label = entryLabel === undefined ? undefined : symbols.findGlobal(entryLabel);
  if (!named && label?.space !== undefined) return { space: label.space, address: Number(label.value) };
  const item = named ?? marked.find((each) => !isEnd(each));
  const [operand] = operandsOf(item?.body);
  const address = item && operand ? evaluator.evaluate(item, operand) : NaN;
  return item && !Number.isNaN(address) ? { space: item.memory.name, address } : undefined;
}
