// The loop that everything compiled runs under. At each place it enters a region if there is one, or else the switch. Failing
// both, it makes one step itself: it calls the form's handler, passes the boundary, and keeps the call stack and the profile.
import type { Memory } from "../../../isa/model";
import { Mark, unitBytesOf } from "../../storage";
import { CallTracker } from "../call-tracking";
import { Status, Transfer } from "../control-block";
import { BREAKPOINT, LABEL_BITS, SiteField, emitLastTarget } from "../sites";
import { TallyWriter } from "../tallies";
import type { Target } from "../target";
import type { Assembly, Label } from "../wasm";
import { LeafField } from "./decode-tree";
import { type CodeSpace, Descent } from "./descent";
import { emitFetch } from "./fetch";
import type { SwitchTable } from "./switch-table";
import { BaselineFunction, type Buses } from "./translator";

export interface DispatchedSpace extends CodeSpace {
  readonly switchTable: SwitchTable;
}

export interface DispatcherParts {
  readonly target: Target;
  readonly buses: Buses;
  readonly spaces: readonly DispatchedSpace[];
  readonly buildBoundary: () => Assembly | undefined;
  /** If not, it only enters regions. */
  readonly mayInterpret: boolean;
}

/** It returns a `Status`. After one that bails or misses, the undo log must be applied. */
export const emitDispatcher = (parts: DispatcherParts): Assembly => new Dispatcher(parts).emitLoop();

class Dispatcher extends BaselineFunction {
  /** What the step began with. */
  private readonly position = this.code.local();
  private readonly cyclesBefore = this.code.local("f64");
  private readonly fuel = this.code.local();
  private readonly site = this.code.local();
  private readonly pieces = this.code.local();
  /** The instruction's leaf in the decoder's tree. */
  private readonly leaf = this.code.local();
  private readonly marks = this.code.local();
  /** Where the instruction has led, and where the boundary has. */
  private readonly reached = this.code.local();
  private readonly final = this.code.local();
  private readonly tally = this.code.local();
  private readonly transfer = this.code.local();
  private readonly outcome = this.code.local();
  /** Set if a region or the switch has just left this instruction to the baseline. */
  private readonly hasBailed = this.code.local();
  private readonly calls: CallTracker | undefined;
  private readonly tallies: TallyWriter | undefined;
  private readonly counterAt: number;
  private next!: Label;
  /** Takes the step back and returns `bailed`; takes it back and returns `outcome`. */
  private bail!: Label;
  private fail!: Label;

  constructor(private readonly parts: DispatcherParts) {
    super(parts.target, parts.buses);
    const { code, target } = this;
    const { state, profile } = target.machine;
    this.calls = state.calls && new CallTracker(code, state.calls);
    this.tallies = profile && new TallyWriter(code, profile, state.arena, target.control.at.countMask);
    this.counterAt = target.addressOfCell(target.counterCell);
  }

  emitLoop(): Assembly {
    const { code } = this;
    const { at } = this.target.control;
    code.block((fail) => {
      code.block((bail) =>
        code.loop((next) => {
          this.fail = fail;
          this.bail = bail;
          this.next = next;
          this.emitStart();
          this.emitChoiceOfMemory();
        }),
      );
      code.constant(Status.bailed).set(this.outcome);
    });
    code.storeAt(this.counterAt, () => code.get(this.position));
    code.storeAt(at.cycles, () => code.get(this.cyclesBefore), "f64");
    code.storeAt(at.fuel, () => code.get(this.fuel));
    return code.get(this.outcome);
  }

  private emitStart(): void {
    const { code } = this;
    const { at, log } = this.target.control;
    code.loadAt(at.fuel).tee(this.fuel).with("le_s", 0);
    code.loadAt(at.cycles, "f64").tee(this.cyclesBefore).loadAt(at.cycleLimit, "f64").plain("f64_ge").op("or");
    code.if(() => code.return(Status.done));
    code.storeAt(at.logTop, log.byteOffset);
    code.loadAt(this.counterAt).set(this.position);
  }

  private emitChoiceOfMemory(): void {
    const { code, parts } = this;
    if (parts.spaces.length === 1) return this.emitPlace(parts.spaces[0]);
    const memory = code.local();
    this.emit(this.target.codeMemory.routine);
    code.set(memory);
    for (const space of parts.spaces)
      code
        .get(memory)
        .with("eq", space.source.memory.index)
        .if(() => this.emitPlace(space));
  }

  private emitPlace(space: DispatchedSpace): void {
    const { code, site, target } = this;
    const { memory } = space.source;
    const heat = code.local();
    target.sites.emitRow(code.get(this.position), memory.index);
    code
      .tee(site)
      .load(4, SiteField.heat)
      .tee(heat)
      .loadAt(target.control.at.threshold)
      .op("ge_s")
      .if(() => code.return(Status.hot));
    code.get(site).get(heat).with("add", 1).get(this.hasBailed).op("sub").store(4, SiteField.heat);
    code
      .get(site)
      .load(4, SiteField.entry)
      .if(() => this.emitEntry());
    if (!this.parts.mayInterpret) return void code.branch(this.bail);

    emitFetch(code, space, { position: this.position, pieces: this.pieces, marks: this.marks }, this.bail);
    // An observer may want to say that the program has run into empty memory.
    code.get(heat).op("eqz");
    code.if(() => {
      code.get(this.pieces).load(unitBytesOf(memory), 0);
      code.get(this.marks).with("and", Mark.loaded).op("or").op("eqz");
      code.loadAt(target.control.at.watchesEmptyMemory).op("and").branchIf(this.bail);
    });
    this.tallies?.find(memory.index, this.position, this.bail).set(this.tally);
    this.emitInstruction(space);
    this.emitRest(space);
  }

  private emitEntry(): void {
    const { code, site, target } = this;
    const { delaySlot } = target.machine.cpu;
    const entry = code.local();
    code.get(site).load(4, SiteField.entry).tee(entry).with("eq", BREAKPOINT).branchIf(this.bail);
    code.get(site).load(4, SiteField.position).get(this.position).op("ne");
    this.emitNeedsHandler().op("or");
    if (delaySlot) code.loadAt(target.addressOfCell(delaySlot.pending.cell)).op("or");
    code.op("eqz").if(() => {
      code
        .get(entry)
        .with("and", 2 ** LABEL_BITS - 1)
        .constant(0)
        .constant(0);
      code.get(entry).with("shr_u", LABEL_BITS);
      this.emitRun();
    });
  }

  /** Leaves whether this step is one that neither a region nor the switch can make. */
  private emitNeedsHandler(): Assembly {
    const { at } = this.target.control;
    return this.code.get(this.hasBailed).loadAt(at.mayRuleHold).op("or").loadAt(at.isAlert).op("or");
  }

  /** Takes the arguments and the index of a region or the switch from the stack. */
  private emitRun(): void {
    const { code, outcome } = this;
    code.callIndirect().tee(outcome).with("eq", Status.jumpedBack);
    code.if(() => code.return(Status.jumpedBack));
    code.get(outcome).with("eq", Status.bailed).set(this.hasBailed).branch(this.next);
  }

  private emitSwitch({ switchTable }: DispatchedSpace): void {
    const { code } = this;
    const number = code.local();
    code.get(this.leaf).load(4, LeafField.case).set(number);
    const enter = (): void => {
      switchTable.emitEntry(code.get(number).get(this.pieces).get(this.site));
      this.emitRun();
    };
    switchTable.emitHas(code, number).if(
      () => this.emitNeedsHandler().op("eqz").if(enter),
      () => switchTable.emitCount(code, number).if(() => code.return(Status.busy)),
    );
  }

  private emitInstruction(space: DispatchedSpace): void {
    const { code, outcome, pieces, leaf } = this;
    const { at } = this.target.control;
    const { events } = this.target.machine.cpu;
    const handler = code.local();
    const link = code.local();
    const locals = { position: this.position, pieces, link, leaf };
    const descent = new Descent(code, space, locals, () => {
      code.storeAt(at.missing, () => code.get(link));
      code.constant(Status.missingBranch).set(outcome).branch(this.fail);
    });
    descent.emitFromRoot();
    this.emitSwitch(space);
    code.constant(0).set(this.hasBailed);
    if (this.calls || this.tallies) code.storeAt(at.transfer, Transfer.none);
    if (this.calls) code.storeAt(at.callSite, () => code.get(this.position));
    code.loop((again) => {
      code.get(leaf).load(4, LeafField.handler).tee(handler).op("eqz").branchIf(this.bail);
      code.get(this.position).get(pieces);
      if (events.length > 0) code.constant(1);
      else code.loadAt(at.mayRuleHold);
      code.get(handler).callIndirect().tee(outcome);
      code.if(() => {
        code.get(outcome).with("ne", Status.rejected).branchIf(this.fail);
        descent.emitToNextLeaf();
        code.branch(again);
      });
    });
    code.storeAt(at.fuel, () => code.get(this.fuel).with("sub", 1));
    code.loadAt(this.counterAt).tee(this.reached).set(this.final);
  }

  /** Whatever may still bail comes first, since the call stack and the profile are not in the undo log. */
  private emitRest(space: CodeSpace): void {
    const { code, target, calls, tallies, transfer, position, reached, final } = this;
    const { at } = target.control;
    const { memory } = space.source;
    const spent = code.local("i64");
    if (calls || tallies) code.loadAt(at.transfer).set(transfer);
    if (calls) this.ifTransfer("returned", () => calls.emitIsWatched(at.watchedDepth).branchIf(this.bail));
    if (tallies) {
      this.ifTransfer("called", () => tallies.requireEntry(memory.index, reached, this.bail));
      code.loadAt(at.cycles, "f64").get(this.cyclesBefore).plain("f64_sub").plain("s64_from_f64").set(spent);
    }
    const site = code.local();
    if (calls) code.loadAt(at.callSite).set(site);
    const isInterrupted = this.emitBoundary(memory);

    tallies?.count(
      () => code.get(this.tally),
      () => code.get(spent),
    );
    if (calls) this.emitFrames(calls, space, site, isInterrupted);
    code.get(isInterrupted).branchIf(this.next);
    emitLastTarget(code, { site: this.site, from: position, to: final }, space.longest);
    code.get(final).get(position).op("gt_u").branchIf(this.next);
    target.emitIsWatched(code.get(final)).op("eqz").branchIf(this.next);
    code.storeAt(at.jumpedFrom, () => code.get(position)).return(Status.jumpedBack);
  }

  private ifTransfer(kind: "called" | "returned", then: () => unknown): void {
    this.code.get(this.transfer).with("eq", Transfer[kind]).if(then);
  }

  /** Returns the local that says whether an interrupt was entered. */
  private emitBoundary(memory: Memory): number {
    const { code, target, outcome } = this;
    const { at } = target.control;
    const { events, rules } = target.machine.cpu;
    const isInterrupted = code.local();
    if (events.length + rules.length === 0) return isInterrupted;
    code.constant(0).set(isInterrupted).loadAt(at.mayRuleHold);
    if (events.length > 0) code.loadAt(at.nextDue, "f64").loadAt(at.cycles, "f64").plain("f64_le").op("or");
    code.if(() => {
      code.storeAt(at.interruptedIn, 0);
      target.functions.emitLazyCall(code, this.parts.buildBoundary, () => code.constant(0).constant(0).constant(0));
      code.tee(outcome).branchIf(this.fail);
      code.loadAt(this.counterAt).set(this.final).loadAt(at.interruptedIn).set(isInterrupted);
      code.get(isInterrupted).if(() => this.tallies?.requireEntry(memory.index, this.final, this.bail));
    });
    return isInterrupted;
  }

  private emitFrames(calls: CallTracker, { source }: CodeSpace, site: number, isInterrupted: number): void {
    const { code, reached } = this;
    const { at } = this.target.control;
    this.ifTransfer("returned", () => calls.returnTo(reached));
    this.ifTransfer("called", () =>
      calls.push({
        kind: () => code.constant(2 * source.memory.index),
        from: () => code.get(site),
        returnsTo: () =>
          code
            .get(this.position)
            .get(this.leaf)
            .load(4, LeafField.length)
            .op("add")
            .with("and", 2 ** source.counter.register.width - 1),
        entry: () => code.get(reached),
      }),
    );
    code.get(isInterrupted).if(() =>
      calls.push({
        kind: () => code.get(isInterrupted).with("mul", 2).with("sub", 1),
        from: () => code.loadAt(at.interruptedAt),
        returnsTo: () => code.loadAt(at.interruptedAt),
        entry: () => code.get(this.final),
      }),
    );
  }
}
