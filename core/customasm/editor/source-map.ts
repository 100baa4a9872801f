import type { Explanation, Statement } from "../../program/program";
import type { Bank } from "../layout/bank";
import type { Item } from "../layout/item";
import type { Placement } from "../layout/output";

type Explain = (item: Item, placement: Placement) => Explanation | undefined;

const KINDS = new Map<string, Statement["kind"]>([
  ["instruction", "instruction"],
  ["data", "data"],
  ["res", "reserved"],
]);

/** The values of one `#d` make one statement. A bank that is in no memory gives none. */
export function statementsOf(
  items: readonly Item[],
  placements: ReadonlyMap<Bank, Placement>,
  explain: Explain,
): Statement[] {
  const statements: Statement[] = [];
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const kind = KINDS.get(item.node.kind);
    const placement = kind && placements.get(item.bank);
    if (!kind || !placement) continue;
    while (continuesData(items.at(index + 1))) index++;
    const last = items[index];
    const position = placement.offset + item.position;
    statements.push({
      kind,
      span: item.node.text.site(item.node.start, last.node.end),
      expansion: undefined,
      space: placement.space,
      address: Math.floor(position / placement.unitBits),
      bitOffset: position % placement.unitBits,
      bitLength: last.position + last.size - item.position,
      explain: () => explain(item, placement),
    });
  }
  return statements;
}

const continuesData = (item: Item | undefined): boolean => item?.node.kind === "data" && item.node.continues;
