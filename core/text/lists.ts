/** The arguments of a call lie on the stack. */
const MOST_ARGUMENTS = 10_000;

/** Like `splice`, for any number of new elements. */
export function replaceRange<T>(list: T[], start: number, count: number, added: readonly T[]): T[] {
  if (added.length <= MOST_ARGUMENTS) return list.splice(start, count, ...added);
  const later = list.splice(start + count);
  const removed = list.splice(start);
  for (const element of added.concat(later)) list.push(element);
  return removed;
}

/** Moves the elements from `appended` on into the place of a range before them. Gives those that were there. */
export const replaceByTail = <T>(list: T[], start: number, count: number, appended: number): T[] =>
  replaceRange(list, start, count, list.splice(appended));
