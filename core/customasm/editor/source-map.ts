import type { Explanation, Statement } from "../../program/program";
import type { Bank } from "../layout/bank";
import type { Item } from "../layout/item";
import type { Placement } from "../layout/placement";
import { add } from "../values/integers";

type Explain = (item: Item, placement: Placement) => Explanation | undefined;

const KINDS = new Map<string, Statement["kind"]>([
  ["instruction", "instruction"],
  ["data", "data"],
  ["res", "reserved"],
]);

const ownSpaceOf = ({ bank: { node, start }, unitBits }: Item): Placement | undefined =>
  node && { space: node.name, unitBits, offset: Number(start) * unitBits };

function viewOf({ bank, position, unitBits }: Item, placement: Placement): Statement["view"] {
  if (unitBits === placement.unitBits && Number(bank.start) * unitBits === placement.offset) return undefined;
  return { address: add(bank.start, Math.floor(position / unitBits)), bitOffset: position % unitBits, unitBits };
}

/** The values of one `#d` make one statement. A bank that is in no memory gives none, unless `showsAll` asks for it. */
export function statementsOf(
  items: readonly Item[],
  placements: ReadonlyMap<Bank, Placement>,
  showsAll: boolean,
  explain: Explain,
): Statement[] {
  const statements: Statement[] = [];
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const kind = KINDS.get(item.node.kind);
    const placement = kind && (placements.get(item.bank) ?? (showsAll ? ownSpaceOf(item) : undefined));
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
      view: viewOf(item, placement),
      explain: () => explain(item, placement),
    });
  }
  return statements;
}

const continuesData = (item: Item | undefined): boolean => item?.node.kind === "data" && item.node.continues;
