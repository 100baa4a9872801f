import type { Assembly } from "../wasm";
import { CACHED_BYTES, CACHE_ROW_BYTES, CacheField, type DecodeTree, LeafField } from "./decode-tree";

/** The row of a tree's cache for one instruction. An empty row has neither leaf nor case. */
export class CacheRow {
  /** The local that holds its offset in the cache. */
  private readonly offset: number;

  /** Emits the search for it. `position` and `pieces` are the locals that hold the counter and the address of the pieces. */
  constructor(
    private readonly code: Assembly,
    private readonly tree: DecodeTree,
    position: number,
    private readonly pieces: number,
  ) {
    this.offset = code.local();
    code.get(position).with("and", tree.cacheRows - 1);
    code.with("mul", CACHE_ROW_BYTES).set(this.offset);
  }

  /** Leaves whether it was filled for other bytes. */
  emitIsStale(): Assembly {
    return this.emitBytes().get(this.offset).load("i64", this.addressOf("bytes")).op("ne", "i64");
  }

  emitLeaf(): Assembly {
    return this.code.get(this.offset).load(4, this.addressOf("leaf"));
  }

  emitCase(): Assembly {
    return this.code.get(this.offset).load(2, this.addressOf("case"));
  }

  /** The locals hold the leaf, and how many bytes have led to it. More than a row holds are not remembered. */
  emitFill(leaf: number, examined: number): void {
    const { code, offset } = this;
    code.get(examined).with("le_u", CACHED_BYTES);
    code.if(() => {
      code.get(offset).constant(CACHED_BYTES).get(examined).op("sub").with("mul", 8);
      code.store(2, this.addressOf("shift")).get(offset);
      this.emitBytes().store("i64", this.addressOf("bytes"));
      code.get(offset).get(leaf).store(4, this.addressOf("leaf"));
      code.get(offset).get(leaf).load(4, LeafField.case).store(2, this.addressOf("case"));
    });
  }

  private emitBytes(): Assembly {
    const { code } = this;
    code.get(this.pieces).load("i64", 0);
    return code.get(this.offset).load(2, this.addressOf("shift")).plain("extend_u").op("shl", "i64");
  }

  private addressOf(field: keyof typeof CacheField): number {
    return this.tree.cache.byteOffset + CacheField[field];
  }
}
