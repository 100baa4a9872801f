// Most edits move no address. The new items then simply take the places of the old ones.
import { type Operand, partsOf } from "../parse/operand";
import { operandsOf } from "../parse/statement";
import type { Item } from "../read/item";
import type { Exchange } from "../read/splice";

/** Such an item has no say in the layout. */
const isBlank = ({ labels, body }: Item): boolean =>
  !labels && (!body || body.kind === "unknown" || body.kind === "mistake");

/** Another instruction may be paired with one that has a formula. */
const hasFormula = (operand: Operand): boolean => operand.kind === "formula" || partsOf(operand).some(hasFormula);

function haveSameLabels({ labels: a = [] }: Item, { labels: b = [] }: Item): boolean {
  return (
    a.length === b.length && a.every(({ key, isPrivate }, at) => key === b[at].key && isPrivate === b[at].isPrivate)
  );
}

function takeSameRoom(old: Item, item: Item): boolean {
  const before = old.body;
  const after = item.body;
  if (before === after) return !after || !(old.line.expansion || item.line.expansion);
  if (before?.kind !== "instruction" || after?.kind !== "instruction") return false;
  const isRigid = before.rigidLength !== undefined && before.rigidLength === after.rigidLength;
  return isRigid && before.align === after.align && ![before, after].flatMap(operandsOf).some(hasFormula);
}

function takePlace(old: Item, item: Item): void {
  item.memory = old.memory;
  item.section = old.section;
  item.position = old.position;
  item.bitLength = old.bitLength;
  item.pass = old.pass;
  item.firstCandidate = item.body === old.body ? old.firstCandidate : 0;
  const { labels = [] } = old;
  item.labels?.forEach((label, index) => {
    label.value = labels[index].value;
    label.space = labels[index].space;
    label.pass = labels[index].pass;
  });
}

/** Gives the items that it has placed, or nothing if an address may move. */
export function carryOver({ removed, added }: Exchange): Item[] | undefined {
  const [before, after] = [removed, added].map((items) => items.filter((item) => !isBlank(item)));
  const isAlike = (old: Item, index: number): boolean =>
    haveSameLabels(old, after[index]) && takeSameRoom(old, after[index]);
  if (before.length !== after.length || !before.every(isAlike)) return undefined;
  before.forEach((old, index) => takePlace(old, after[index]));
  return after;
}
