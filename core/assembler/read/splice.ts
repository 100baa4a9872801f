// Exchanges plain lines of a program that has been read, and leaves the reader as if it had read the new version.
import { partitionPoint } from "../../text/sorted";
import type { Item, SourceSymbol } from "./item";
import type { Replacement, TrackedLine } from "./passage";
import type { Reader, Stretch } from "./reader";

/** Gives false if that cannot be done. The reader is then of no more use. */
export function splice(reader: Reader, { passage, start, removed, added }: Replacement): boolean {
  const { items, diagnostics, symbols, expander, stretches } = reader;
  const index = stretches.findIndex(
    (each) => each.passage === passage && each.start <= start && start + removed.length <= each.end,
  );
  if (index < 0) return false;
  const stretch = stretches[index];
  const { piece, scope } = stretch;
  const above = totalsOf(passage.lines.slice(stretch.start, start));
  const before = totalsOf(removed);
  const first = stretch.firstItem + above.itemCount;
  const end = first + before.itemCount;
  const oldParent = parentBehind(items[end - 1], scope);

  // With all that lies below set aside, the reader stands where it stood when it came to these lines.
  const laterSymbols = symbols.cut(first, end);
  if (!laterSymbols) return false;
  const oldUses = countUses(items.slice(first, end));
  const firstInPiece = partitionPoint(piece, ({ order }) => order < first);
  const laterInPiece = cut(piece, firstInPiece, before.itemCount);
  const laterItems = cut(items, first, before.itemCount);
  const laterProblems = cut(diagnostics, stretch.firstProblem + above.problemCount, before.problemCount);
  if (expander.numbersUses) expander.useCount = countUses(items);
  if (!reader.resume(stretch, parentBehind(items.at(-1), scope), added)) return false;
  if (expander.numbersUses && countUses(items.slice(first)) !== oldUses) return false;

  const next = items.length;
  for (const item of laterItems) item.order = items.push(item) - 1;
  for (const item of laterInPiece) piece.push(item);
  diagnostics.push(...laterProblems);
  expander.returnTo(expander.history.length);
  const after = totalsOf(added);
  const growth = added.length - removed.length;
  stretch.end += growth;
  for (const later of stretches.slice(index + 1)) {
    later.firstItem += after.itemCount - before.itemCount;
    later.firstProblem += after.problemCount - before.problemCount;
    if (later.passage !== passage) continue;
    later.start += growth;
    later.end += growth;
  }
  return symbols.rejoin(laterSymbols) && reparent(reader, next, stretch, oldParent);
}

function totalsOf(lines: readonly TrackedLine[]): Pick<TrackedLine, "itemCount" | "problemCount"> {
  let itemCount = 0;
  let problemCount = 0;
  for (const line of lines) {
    itemCount += line.itemCount;
    problemCount += line.problemCount;
  }
  return { itemCount, problemCount };
}

/** Shortens a list to `start`, and gives what followed the next `count`. */
function cut<T>(list: T[], start: number, count: number): T[] {
  const later = list.slice(start + count);
  list.length = start;
  return later;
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
