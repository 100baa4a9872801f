/** A seeded source of choices (SplitMix32), the same on every platform. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = seed >>> 0;
  }

  below(bound: number): number {
    this.state = (this.state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * bound);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  shuffle<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]);
  }

  /** Bits of which half are at an edge: where carries run far, and signs change. */
  bits(width: number): number {
    const size = 2 ** width;
    if (this.oneIn(2)) return this.below(size);
    const bit = 2 ** this.below(width);
    return this.pick([0, 1, size - 1, size - 2, size / 2, size / 2 - 1, bit, bit - 1]) % size;
  }
}
