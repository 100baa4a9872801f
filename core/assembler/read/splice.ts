// Exchanges plain lines of a program that has been read, and leaves the reader as if it had read the new version.
import { replaceByTail } from "../../text/lists";
import { partitionPoint } from "../../text/sorted";
import type { Item, SourceSymbol } from "./item";
import type { Replacement, TrackedLine } from "./passage";
import type { Reader, Stretch } from "./reader";

/** Items that have taken the place of others. */
export interface Exchange {
  readonly removed: readonly Item[];
  readonly added: readonly Item[];
}

/** Gives nothing if that cannot be done. The reader is then of no more use. */
export function splice(reader: Reader, { passage, start, removed, added }: Replacement): Exchange | undefined {
  const { items, diagnostics, symbols, expander, stretches } = reader;
  const index = stretches.findIndex(
    (each) => each.passage === passage && each.start <= start && start + removed.length <= each.end,
  );
  if (index < 0) return undefined;
  const stretch = stretches[index];
  const { piece, scope } = stretch;
  const above = totalsOf(passage.lines, stretch.start, start);
  const before = totalsOf(removed, 0, removed.length);
  const first = stretch.firstItem + above.itemCount;
  const end = first + before.itemCount;
  const firstInPiece = partitionPoint(piece, ({ order }) => order < first);
  const oldParent = parentBehind(items[end - 1], scope);
  const gap = symbols.cut(first, end);
  if (!gap) return undefined;

  // The reader adds to the ends of its lists. From there, all is moved into place.
  const ends = { items: items.length, piece: piece.length, diagnostics: diagnostics.length };
  if (expander.numbersUses) expander.useCount = countUses(items.slice(0, first));
  if (!reader.resume(stretch, parentBehind(items[first - 1], scope), added)) return undefined;
  const after = totalsOf(added, 0, added.length);
  const next = first + after.itemCount;
  const newItems = items.slice(ends.items);
  const oldItems = replaceByTail(items, first, before.itemCount, ends.items);
  replaceByTail(piece, firstInPiece, before.itemCount, ends.piece);
  replaceByTail(diagnostics, stretch.firstProblem + above.problemCount, before.problemCount, ends.diagnostics);
  if (expander.numbersUses && countUses(newItems) !== countUses(oldItems)) return undefined;
  renumber(items, first, next === end ? next : items.length);

  const growth = added.length - removed.length;
  stretch.end += growth;
  for (const later of stretches.slice(index + 1)) {
    later.firstItem += after.itemCount - before.itemCount;
    later.firstProblem += after.problemCount - before.problemCount;
    if (later.passage !== passage) continue;
    later.start += growth;
    later.end += growth;
  }
  const isDone = symbols.fill(gap) && reparent(reader, next, stretch, oldParent);
  return isDone ? { removed: oldItems, added: newItems } : undefined;
}

function totalsOf(
  lines: readonly TrackedLine[],
  start: number,
  end: number,
): Pick<TrackedLine, "itemCount" | "problemCount"> {
  let itemCount = 0;
  let problemCount = 0;
  for (let index = start; index < end; index++) {
    itemCount += lines[index].itemCount;
    problemCount += lines[index].problemCount;
  }
  return { itemCount, problemCount };
}

function renumber(items: readonly Item[], start: number, end: number): void {
  for (let order = start; order < end; order++) items[order].order = order;
}

const countUses = (items: readonly Item[]): number =>
  items.reduce((count, { isConsumed, macros }) => count + Number(isConsumed && macros !== undefined), 0);

/** Whether `outer` is in force again once `scope` has been closed. */
const liesRightIn = (scope: SourceSymbol | undefined, outer: SourceSymbol | undefined): scope is SourceSymbol =>
  scope !== undefined && scope.item?.scope === outer;

/** The label that local names belong to behind an item, where `scope` is in force. */
function parentBehind(item: Item | undefined, scope: SourceSymbol | undefined): SourceSymbol | undefined {
  return liesRightIn(item?.scope, scope) ? item.scope.item?.parent : item?.parent;
}

/** The items from `start` on stood under `oldParent`, up to the next label or the end of their scope. */
function reparent(
  { items, symbols, parent }: Reader,
  start: number,
  { scope }: Stretch,
  oldParent: SourceSymbol | undefined,
): boolean {
  if (parent === oldParent) return true;
  let end = start;
  while (end < items.length && !liesRightIn(scope, items[end].scope)) {
    const item = items[end++];
    if (item.parent === oldParent) item.parent = parent;
    else if (item.scope === scope) break;
  }
  return symbols.reparent(start, end, oldParent, parent);
}
