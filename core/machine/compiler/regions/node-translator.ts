import type { Profile } from "../../profile";
import { unitBytesOf } from "../../storage";
import { type Reach, fixedReach } from "../memory-access";
import type { Frame, Pending } from "../speculative/frame";
import { InstructionTranslator } from "../speculative/instruction";
import type { Assembly } from "../wasm";
import type { Node } from "./node";

/** An instruction of a region. Its place is known, and so are its bits, but for those that the program rewrites. */
export class NodeTranslator extends InstructionTranslator {
  constructor(
    frame: Frame,
    private readonly node: Node,
    watchedMarks: number,
    before: Pending,
  ) {
    super(frame, node.behaviour, watchedMarks, before);
  }

  protected emitPosition(): Assembly {
    return this.code.constant(this.node.position);
  }

  protected emitNext(): Assembly {
    return this.code.constant(this.node.next);
  }

  protected emitArguments(): void {
    const { code, node } = this;
    const { memory } = node.behaviour;
    const { state, counter } = this.target.machine;
    const { stepBits = memory.unitBits } = counter;
    for (const { local, address, shift } of node.livePieces) {
      this.assign(local, () => {
        code.load(unitBytesOf(memory), (fixedReach(code, state.storages[memory.index], address) as Reach).units());
        if (stepBits < memory.unitBits) code.with("shr_u", shift).with("and", 2 ** stepBits - 1);
      });
    }
  }

  protected emitTally(): Assembly {
    const { behaviour, position } = this.node;
    const profile = this.target.machine.profile as Profile;
    return this.code.constant(profile.tallyAt(behaviour.memory, position).byteOffset);
  }
}
