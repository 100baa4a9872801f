// The dispatcher's way from an instruction's pieces to its leaf: through the cache, or down the decoder's tree.
import { unitBytesOf } from "../../storage";
import type { Assembly } from "../wasm";
import { BranchField, CACHED_BYTES, CACHE_ROW_BYTES, CacheField, type DecodeTree, LeafField } from "./decode-tree";
import type { Fetch } from "./fetch";

export interface CodeSpace extends Fetch {
  readonly tree: DecodeTree;
}

/** It reads the first two, and sets `leaf`. `link` is the address of the link that is followed. */
interface DescentLocals {
  readonly position: number;
  readonly pieces: number;
  readonly link: number;
  readonly leaf: number;
}

/** The row of the cache for the instruction at a position. */
export class CacheRow {
  /** The locals that hold the row's offset, and the instruction's first bytes. */
  private readonly offset: number;
  private readonly bytes: number;

  constructor(
    private readonly code: Assembly,
    private readonly space: CodeSpace,
  ) {
    this.offset = code.local();
    this.bytes = code.local("i64");
  }

  /** Finds it, and leaves whether it was filled for other bytes. An empty row has neither leaf nor case. */
  emitIsStale(position: number, pieces: number): Assembly {
    const { code } = this;
    const { source, longest, tree } = this.space;
    const unused = Math.max(0, CACHED_BYTES - longest * unitBytesOf(source.memory));
    code
      .get(position)
      .with("and", tree.cacheRows - 1)
      .with("mul", CACHE_ROW_BYTES)
      .set(this.offset);
    code
      .get(pieces)
      .load("i64", 0)
      .with("shl", 8 * unused, "i64")
      .tee(this.bytes);
    return code.get(this.offset).load("i64", this.addressOf("bytes")).op("ne", "i64");
  }

  emitRead(field: "leaf" | "case"): Assembly {
    return this.code.get(this.offset).load(4, this.addressOf(field));
  }

  emitFill(leaf: number): void {
    const { code, offset } = this;
    code.get(offset).get(this.bytes).store("i64", this.addressOf("bytes"));
    code.get(offset).get(leaf).store(4, this.addressOf("leaf"));
    code.get(offset).get(leaf).load(4, LeafField.case).store(4, this.addressOf("case"));
  }

  private addressOf(field: keyof typeof CacheField): number {
    return this.space.tree.cache.byteOffset + CacheField[field];
  }
}

export class Descent {
  /** The offsets of all pieces that were looked at, ORed. */
  private readonly offsets: number;

  /** `emitMiss` leaves for good where a link is not there yet. */
  constructor(
    private readonly code: Assembly,
    private readonly space: CodeSpace,
    private readonly locals: DescentLocals,
    private readonly emitMiss: () => void,
  ) {
    this.offsets = code.local();
  }

  emitFromRoot(): void {
    const { code, offsets } = this;
    const { tree, source } = this.space;
    const { position, pieces, link, leaf } = this.locals;
    const unitBytes = unitBytesOf(source.memory);
    const row = new CacheRow(code, this.space);
    row.emitIsStale(position, pieces);
    row.emitRead("leaf").tee(leaf).op("eqz").op("or");
    code.if(() => {
      const { piece, shift, width } = tree.rootTest;
      code.constant(piece * unitBytes).set(offsets);
      code
        .get(pieces)
        .load(unitBytes, piece * unitBytes)
        .with("shr_u", shift)
        .with("and", 2 ** width - 1);
      code.with("shl", 2).with("add", tree.rootLinks).set(link);
      this.emitWalk();
      code.get(offsets).with("lt_u", CACHED_BYTES);
      code.if(() => row.emitFill(leaf));
    });
  }

  /** For when a handler has rejected the bits. */
  emitToNextLeaf(): void {
    this.code.get(this.locals.leaf).with("add", LeafField.otherwise).set(this.locals.link);
    this.emitWalk();
  }

  private emitWalk(): void {
    const { code, offsets } = this;
    const { pieces, link, leaf } = this.locals;
    const node = code.local();
    code.loop((descend) => {
      code.get(link).load(4, 0).tee(node).with("gt_s", 0);
      code.if(() => {
        code.get(node).load(4, BranchField.pieceOffset).get(offsets).op("or").set(offsets);
        // The bits above a narrow piece are masked off.
        code.get(pieces).get(node).load(4, BranchField.pieceOffset).op("add").load(4, 0);
        code.get(node).load(4, BranchField.shift).op("shr_u").get(node).load(4, BranchField.mask).op("and");
        code.with("shl", 2).get(node).op("add").with("add", BranchField.children).set(link).branch(descend);
      });
    });
    code.get(node).op("eqz").if(this.emitMiss);
    code.constant(0).get(node).op("sub").set(leaf);
  }
}
