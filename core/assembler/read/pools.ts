// Each edit makes all of a program's items and symbols anew. Collecting the old ones would take as long as the assembly itself.
import { Item, SourceSymbol } from "./item";

export class Pool<T> {
  private readonly objects: T[] = [];
  private used = 0;

  constructor(private readonly create: () => T) {}

  take(): T {
    if (this.used === this.objects.length) this.objects.push(this.create());
    return this.objects[this.used++];
  }

  /** Lets what was taken be taken again, and drops the rest. */
  rewind(): void {
    this.objects.length = this.used;
    this.used = 0;
  }
}

/** By the lineage of a program's first file. */
const released = new WeakMap<object, Pools>();

export class Pools {
  readonly items = new Pool(() => new Item());
  readonly symbols = new Pool(() => new SourceSymbol());

  private constructor(private readonly lineage: object) {}

  /** Those of an earlier version of the program, if that has been released. */
  static claim(lineage: object): Pools {
    const pools = released.get(lineage) ?? new Pools(lineage);
    released.delete(lineage);
    return pools;
  }

  release(): void {
    this.items.rewind();
    this.symbols.rewind();
    released.set(this.lineage, this);
  }
}
