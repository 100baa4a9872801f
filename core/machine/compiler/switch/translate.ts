// An interpreter as one would write it in C: a loop around a `switch`, with a case for each form. It runs on for as long as
// the cache of decoded instructions knows the next one, and nothing else asks for the dispatcher.
import { CacheRow } from "../baseline/cache-row";
import type { CodeSpace } from "../baseline/descent";
import { areAdjacent, emitFetchInPlace, emitFetchIntoBuffer } from "../baseline/fetch";
import { SiteField, emitLastTarget } from "../sites";
import { Frame, type FrameExits } from "../speculative/frame";
import type { Target } from "../target";
import type { Assembly, Label } from "../wasm";
import type { Case } from "./case";
import { CaseTranslator, type InstructionLocals } from "./case-translator";

/** The parameters say what the dispatcher has found out about the first instruction: its case, its pieces and its site. */
const CASE = 0;
const PIECES = 1;
const SITE = 2;

export interface SwitchPlan {
  readonly space: CodeSpace;
  readonly cases: readonly Case[];
  readonly watchedMarks: number;
}

/** The function makes a step at least, or bails. It returns a `Status`. */
export const translateSwitch = (target: Target, plan: SwitchPlan): Assembly => new SwitchFunction(target, plan).emit();

class SwitchFunction {
  private readonly frame: Frame;
  private readonly code: Assembly;
  private readonly locals: InstructionLocals;

  constructor(
    private readonly target: Target,
    private readonly plan: SwitchPlan,
  ) {
    const behaviours = plan.cases.map(({ behaviour }) => behaviour);
    // No cells are kept in locals: every case would have to shuffle them, whether it uses them or not.
    this.frame = new Frame(target, behaviours);
    this.code = this.frame.code;
    this.locals = { position: this.code.local(), pieces: PIECES, tally: this.code.local() };
  }

  emit(): Assembly {
    const { code, frame, target } = this;
    return frame.emitFunction("switchSteps", this.locals.position, (exits) => {
      code.loadAt(target.addressOfCell(target.counterCell)).set(frame.counter);
      code.loop((next) => this.emitStep(exits).branch(next));
      return { steps: 1, cycles: frame.mostCycles };
    });
  }

  private emitStep({ left, bailed, jumpedBack }: FrameExits): Assembly {
    const { code, frame, locals } = this;
    code.get(frame.counter).set(locals.position);
    frame.tallies?.find(this.plan.space.source.memory.index, locals.position, bailed).set(locals.tally);
    code.block((done) => {
      code.block((jumped) => this.emitCases(bailed, jumped, done));
      this.emitAfterJump(jumpedBack, done);
    });
    return this.emitLookup(left);
  }

  private emitCases(bailed: Label, jumped: Label, done: Label): void {
    const { code, frame, locals } = this;
    const { cases, watchedMarks } = this.plan;
    const labels = new Array<Label>(Math.max(...cases.map(({ number }) => number)) + 2).fill(bailed);
    for (const { number } of cases.toReversed()) labels[number] = code.open();
    code.get(CASE).branchAmong(labels);
    for (const form of cases) {
      code.close();
      frame.temporaries.releaseTo(0);
      new CaseTranslator(frame, form, locals, watchedMarks).emitInstruction({
        bailed,
        go(target, pending) {
          if (target !== undefined) code.constant(target).set(frame.counter);
          frame.settle(pending);
          // At the end of its range, the counter jumps back by itself.
          if (!form.mayJump) code.get(frame.counter).get(locals.position).op("gt_u").branchIf(done);
          code.branch(jumped);
        },
      });
    }
  }

  /** Tells later regions where the jump has led, and the loop watch if it wants to know. */
  private emitAfterJump(jumpedBack: Label, done: Label): void {
    const { code, frame, target } = this;
    const { position } = this.locals;
    emitLastTarget(code, { site: SITE, from: position, to: frame.counter }, this.plan.space.longest);
    code.get(frame.counter).get(position).op("gt_u").branchIf(done);
    target.emitIsWatched(code.get(frame.counter)).branchIf(jumpedBack);
  }

  /** Sets the parameters for the next instruction. Each test is a branch of its own, so that none is taken on the usual way. */
  private emitLookup(left: Label): Assembly {
    const { code, frame, plan } = this;
    const { space } = plan;
    const heat = code.local();
    code.get(frame.fuel).with("lt_s", 0).branchIf(left);
    this.target.sites.emitRow(code.get(frame.counter), space.source.memory.index);
    code.tee(SITE).load(4, SiteField.entry).branchIf(left);
    // A first visit may be one to empty memory.
    code.get(SITE).load(4, SiteField.heat).tee(heat).op("eqz").branchIf(left);
    code.get(heat).loadAt(this.target.control.at.threshold).op("ge_s").branchIf(left);
    const emitFetch = areAdjacent(space) ? emitFetchInPlace : emitFetchIntoBuffer;
    emitFetch(code, space, { position: frame.counter, pieces: PIECES }, left);
    const row = new CacheRow(code, space.tree, frame.counter, PIECES);
    row.emitIsStale().branchIf(left);
    row.emitCase().set(CASE);
    return code.get(SITE).get(heat).with("add", 1).store(4, SiteField.heat);
  }
}
