// Tells where the lines of a text have gone after edits.

/** Past this many pairs of lines, what lies between the first and the last edit counts as all new. */
const MOST_PAIRS = 4_000_000;

const linesOf = (text: string): string[] => text.split(/\r\n?|\n/);

/** The pairs of indexes of a longest common subsequence. */
function commonLines(before: readonly string[], after: readonly string[]): [number, number][] {
  if (before.length * after.length > MOST_PAIRS) return [];
  const width = after.length + 1;
  const lengths = new Uint32Array((before.length + 1) * width);
  for (let row = before.length - 1; row >= 0; row--) {
    for (let column = after.length - 1; column >= 0; column--) {
      const at = row * width + column;
      lengths[at] =
        before[row] === after[column] ? lengths[at + width + 1] + 1 : Math.max(lengths[at + width], lengths[at + 1]);
    }
  }
  const pairs: [number, number][] = [];
  for (let row = 0, column = 0; row < before.length && column < after.length;) {
    if (before[row] === after[column]) pairs.push([row++, column++]);
    else if (lengths[(row + 1) * width + column] >= lengths[row * width + column + 1]) row++;
    else column++;
  }
  return pairs;
}

/** Lines count from 0. A line that was edited in place is still that line; one among others that came or went is lost. */
export class LineMap {
  private readonly forwards = new Map<number, number>();
  private readonly backwards = new Map<number, number>();
  private readonly newCount: number;

  constructor(oldText: string, newText: string) {
    const before = linesOf(oldText);
    const after = linesOf(newText);
    this.newCount = after.length;
    const shortest = Math.min(before.length, after.length);
    let head = 0;
    while (head < shortest && before[head] === after[head]) this.join(head, head++);
    let tail = 0;
    while (tail < shortest - head && before.at(-1 - tail) === after.at(-1 - tail)) {
      tail++;
      this.join(before.length - tail, after.length - tail);
    }
    const oldMiddle = before.slice(head, before.length - tail);
    const newMiddle = after.slice(head, after.length - tail);
    let oldNext = 0;
    let newNext = 0;
    for (const [row, column] of [...commonLines(oldMiddle, newMiddle), [oldMiddle.length, newMiddle.length]]) {
      if (row - oldNext === column - newNext) while (oldNext < row) this.join(head + oldNext++, head + newNext++);
      if (row < oldMiddle.length) this.join(head + row, head + column);
      oldNext = row + 1;
      newNext = column + 1;
    }
  }

  toNew(line: number): number | undefined {
    return this.forwards.get(line);
  }

  /** For a line that is new, the first below it that is not. */
  toOldFrom(line: number): number | undefined {
    for (let each = line; each < this.newCount; each++) if (this.backwards.has(each)) return this.backwards.get(each);
    return undefined;
  }

  private join(oldLine: number, newLine: number): void {
    this.forwards.set(oldLine, newLine);
    this.backwards.set(newLine, oldLine);
  }
}
