// The dispatcher's way from an instruction's pieces to its leaf: through the cache, or down the decoder's tree.
import { unitBytesOf } from "../../storage";
import type { Assembly } from "../wasm";
import { CacheRow } from "./cache-row";
import { BranchField, type DecodeTree, LeafField } from "./decode-tree";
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

export class Descent {
  /** The offsets of all pieces that were looked at, ORed: at least the highest of them. */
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
    const row = new CacheRow(code, tree, position, pieces);
    row.emitIsStale();
    row.emitLeaf().tee(leaf).op("eqz").op("or");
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
      code.add(offsets, unitBytes);
      row.emitFill(leaf, offsets);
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
