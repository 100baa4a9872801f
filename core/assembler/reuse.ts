// Most edits move no address. The layout and the image are then those of the last assembly, but for the edited instructions.
import type { Image } from "../image/image";
import type { ProgramSection } from "../program/program";
import type { Grammar } from "./parse/grammar";
import { type Operand, partsOf } from "./parse/operand";
import { operandsOf } from "./parse/statement";
import type { Item, SourceSymbol } from "./read/item";

/** An assembly whose layout and emission found no problem. */
export interface Settled {
  readonly grammar: Grammar;
  /** The names that were given from outside, as one text. */
  readonly defines: string;
  readonly items: readonly Item[];
  readonly symbols: readonly SourceSymbol[];
  readonly image: Image;
  readonly sections: readonly ProgramSection[];
}

const isSame = (a: Item, b: Item): boolean =>
  a.statement === b.statement && a.isConsumed === b.isConsumed && a.labels?.length === b.labels?.length && !a.bytes;

/** Another instruction may be paired with one that has a formula. */
const hasFormula = (operand: Operand): boolean => operand.kind === "formula" || partsOf(operand).some(hasFormula);

/** The bits of an item that nothing else can depend on; NaN for any other. */
function plainLength({ statement: { labels, body }, isConsumed }: Item): number {
  if (
    labels.length > 0 ||
    isConsumed ||
    body?.kind === "constant" ||
    body?.kind === "directive" ||
    (body?.kind === "mistake" && body.directive)
  )
    return NaN;
  if (body?.kind !== "instruction") return 0;
  return body.align > 0 || operandsOf(body).some(hasFormula) ? NaN : (body.rigidLength ?? NaN);
}

function copyPlace(item: Item, from: Item, pass: number): void {
  item.memory = from.memory;
  item.position = from.position;
  item.bitLength = from.bitLength;
  item.firstCandidate = from.firstCandidate;
  item.kind = from.kind;
  item.pass = pass;
}

/** Places all items as they were, and gives those that are new. Gives nothing, and changes nothing, if an address may move. */
export function reuseLayout(
  last: Settled,
  items: readonly Item[],
  symbols: readonly SourceSymbol[],
  pass: number,
): Item[] | undefined {
  const shorter = Math.min(items.length, last.items.length);
  let head = 0;
  while (head < shorter && isSame(items[head], last.items[head])) head++;
  let tail = 0;
  while (head + tail < shorter && isSame(items[items.length - 1 - tail], last.items[last.items.length - 1 - tail]))
    tail++;
  const added = items.slice(head, items.length - tail);
  const removed = last.items.slice(head, last.items.length - tail);
  const lengthOf = (some: readonly Item[]): number => some.reduce((sum, item) => sum + plainLength(item), 0);
  const length = lengthOf(added);
  const first = removed.at(0) ?? last.items.at(Math.max(0, head - 1));
  if (
    !first ||
    length !== lengthOf(removed) ||
    symbols.length !== last.symbols.length ||
    last.grammar.cpu.dialect.variables
  )
    return undefined;
  if (length > 0 && (first.position % first.memory.unitBits !== 0 || length % first.memory.unitBits !== 0))
    return undefined;

  const shift = last.items.length - items.length;
  for (let index = 0; index < head; index++) copyPlace(items[index], last.items[index], pass);
  for (let index = items.length - tail; index < items.length; index++)
    copyPlace(items[index], last.items[index + shift], pass);
  let { position } = first;
  for (const item of added) {
    item.memory = first.memory;
    item.position = position;
    item.bitLength = plainLength(item);
    item.pass = pass;
    position += item.bitLength;
  }
  symbols.forEach((symbol, index) => {
    const { exported, value, space } = last.symbols[index];
    symbol.exported = exported;
    if (symbol.kind !== "label") return;
    symbol.value = value;
    symbol.space = space;
    symbol.pass = pass;
  });
  return added;
}

/** `changes` lie inside the image's segments. */
export function patched(image: Image, changes: Image): Image {
  const result = new Map(image);
  for (const [name, { unitBits, segments: pieces }] of changes) {
    const segments = (image.get(name)?.segments ?? []).map((segment) => {
      const inside = pieces.filter(
        ({ address }) => address >= segment.address && address < segment.address + segment.units.length,
      );
      if (inside.length === 0) return segment;
      const units = segment.units.slice();
      for (const piece of inside)
        piece.units.forEach((unit, index) => (units[piece.address - segment.address + index] = unit));
      return { address: segment.address, units };
    });
    result.set(name, { unitBits, segments });
  }
  return result;
}
