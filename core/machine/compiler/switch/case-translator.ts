import { unitBytesOf } from "../../storage";
import { type Frame, NOTHING } from "../speculative/frame";
import { InstructionTranslator } from "../speculative/instruction";
import type { Assembly } from "../wasm";
import type { Case } from "./case";

/** The locals that tell which instruction is at hand: the counter, and the addresses of its pieces and its tally. */
export interface InstructionLocals {
  readonly position: number;
  readonly pieces: number;
  readonly tally: number;
}

/** All instructions of one form. Their place and their bits are known only when they run. */
export class CaseTranslator extends InstructionTranslator {
  constructor(
    frame: Frame,
    private readonly form: Case,
    private readonly locals: InstructionLocals,
    watchedMarks: number,
  ) {
    super(frame, form.behaviour, watchedMarks, NOTHING);
  }

  protected emitPosition(): Assembly {
    return this.code.get(this.locals.position);
  }

  protected emitNext(): Assembly {
    const { width } = this.target.machine.counter.register;
    return this.emitPosition()
      .with("add", this.form.length)
      .with("and", 2 ** width - 1);
  }

  protected emitArguments(): void {
    const width = unitBytesOf(this.form.behaviour.memory);
    this.assign(0, () => this.emitPosition());
    for (let index = 0; index < this.form.length; index++)
      this.assign(1 + index, () => this.code.get(this.locals.pieces).load(width, index * width));
  }

  protected emitTally(): Assembly {
    return this.code.get(this.locals.tally);
  }
}
