// Keeps the call stack as `CallStack` does. Each function takes emitters of its operands.
import { type CallStack, DEEPEST, FRAME_SIZE, MOST_SKIPPED, RETURN_SITE_MASK } from "../call-stack";
import type { Assembly, Label } from "./wasm";

type Operand = () => unknown;

export interface NewFrame {
  /** The memory's index × 2 + whether it is an interrupt. */
  readonly kind: Operand;
  readonly from: Operand;
  readonly returnsTo: Operand;
  readonly entry: Operand;
}

const RETURNS_TO = 8;

export class CallTracker {
  private readonly depth: number;
  private readonly frame: number;
  private readonly depthAt: number;
  private readonly floorAt: number;

  constructor(
    private readonly code: Assembly,
    private readonly calls: CallStack,
  ) {
    this.depth = code.local();
    this.frame = code.local();
    this.depthAt = calls.counts.byteOffset;
    this.floorAt = this.depthAt + 4;
  }

  push({ kind, from, returnsTo, entry }: NewFrame): void {
    const { code, calls, depth, frame, depthAt, floorAt } = this;
    code.loadAt(depthAt).set(depth);
    this.locateFrame();
    [kind, from, returnsTo, entry].forEach((emit, index) => {
      code.get(frame);
      emit();
      code.store(4, calls.frames.byteOffset + 4 * index);
    });
    returnsTo();
    code.with("and", RETURN_SITE_MASK).constant(1).store(1, calls.returnSites.byteOffset);
    code.storeAt(depthAt, () => code.get(depth).with("add", 1));
    code.get(depth).loadAt(floorAt).op("sub").with("ge_u", DEEPEST);
    code.if(() => code.storeAt(floorAt, () => code.loadAt(floorAt).with("add", 1)));
  }

  /** Leaves whether an observer waits for a return from the present depth. */
  emitIsWatched(watchedDepthAt: number): Assembly {
    return this.code.loadAt(this.depthAt).loadAt(watchedDepthAt).op("lt_u");
  }

  /** Pops the innermost frame if it returns to the position in the local `target`, and goes to `otherwise` if not. */
  returnToCaller(target: number, otherwise: Label): void {
    const { code, depth, depthAt, floorAt } = this;
    code.loadAt(depthAt).tee(depth).loadAt(floorAt).op("ne");
    code.if(() => {
      code.add(depth, -1);
      this.loadReturnsTo().get(target).op("ne").branchIf(otherwise);
      code.storeAt(depthAt, () => code.get(depth));
    });
  }

  /** Any return. */
  returnTo(target: number): void {
    const { code, calls, depth, frame, depthAt, floorAt } = this;
    code.block((done) => {
      code.loadAt(depthAt).tee(depth).loadAt(floorAt).op("eq").branchIf(done);
      code.block((found) => {
        code.get(target).with("and", RETURN_SITE_MASK).load(1, calls.returnSites.byteOffset);
        code.if(() =>
          code.loop((deeper) => {
            code.add(depth, -1);
            this.loadReturnsTo().get(target).op("eq").branchIf(found);
            code.get(depth).loadAt(floorAt).op("ne").branchIf(deeper);
          }),
        );
        code.loadAt(depthAt).with("sub", 1).set(depth).get(target);
        this.loadReturnsTo().op("gt_u").get(target);
        this.loadReturnsTo().op("sub").with("le_u", MOST_SKIPPED).op("and");
        code.get(frame).load(4, calls.frames.byteOffset).with("and", 1).op("or").op("eqz").branchIf(done);
      });
      code.storeAt(depthAt, () => code.get(depth));
    });
  }

  private locateFrame(): Assembly {
    return this.code
      .get(this.depth)
      .with("and", DEEPEST - 1)
      .with("mul", 4 * FRAME_SIZE)
      .set(this.frame);
  }

  private loadReturnsTo(): Assembly {
    return this.locateFrame()
      .get(this.frame)
      .load(4, this.calls.frames.byteOffset + RETURNS_TO);
  }
}
