// Translates one instruction of a region or of the switch. It either runs whole, or bails: it takes back what it has done, and
// leaves the function for a handler to run it. So devices, events, rules and stops are never their business.
import type { Action, Actions } from "../../../isa/meaning/ir";
import { Mark, isPaged } from "../../storage";
import type { Condition } from "../condition";
import { ConsoleState, Transfer } from "../control-block";
import type { Footprint } from "../footprint";
import {
  type Reach,
  SLOW_TO_WRITE,
  emitLoad,
  emitMarkTest,
  fixedReach,
  mayReachDevice,
  partsOf,
} from "../memory-access";
import { type ActionOf, RoutineTranslator } from "../routine-translator";
import type { Assembly, Label, Width } from "../wasm";
import type { Behaviour } from "./behaviour";
import type { Frame, Pending } from "./frame";
import { BAIL, type Path } from "./specialize";

export interface Exits {
  /** Leaves the function as bailed. The counter's local says where. */
  readonly bailed: Label;
  /** Emits the way to the next instruction; `target` is absent if only the counter's local knows it. */
  readonly go: ((target: number | undefined, pending: Pending) => void) | undefined;
}

/** The locals that hold what is needed to take back a write to a computed place. */
interface Undo {
  readonly address: number;
  readonly before: number;
  readonly width: Width;
}

/** What the instruction and the conditions that are checked behind it have in common. */
class SpeculativeTranslator extends RoutineTranslator {
  bailLabel!: Label;

  constructor(
    protected readonly frame: Frame,
    footprint: Footprint,
    protected readonly watchedMarks: number,
    public pending: Pending,
  ) {
    super(frame.target, frame.code, frame.temporaries, footprint);
  }

  readCell(cell: number): void {
    this.frame.readCell(cell);
  }

  readTime(what: "clock" | "steps"): void {
    const { code, frame, pending } = this;
    if (what === "clock")
      code.get(frame.clockBase).get(frame.cycles).with("add", pending.cycles).plain("extend_u").op("add", "i64");
    else code.get(frame.stepsBase).get(frame.fuel).with("sub", pending.steps).plain("extend_s").op("sub", "i64");
  }

  readKeyWaiting(): void {
    this.code.loadAt(this.target.control.at.console).with("and", ConsoleState.hasKey);
  }

  bail(): void {
    this.code.branch(this.bailLabel);
  }

  protected emitEffect(action: Action): void {
    if (action.op !== "load") return this.bail();
    const marks = this.marksAgainst(action);
    if (marks === 0 && !this.values.localFor(action.local)) return;
    const reach = this.reachUnless(action, marks);
    this.assign(action.local, () => emitLoad(this.code, reach, action));
  }

  /** The marks on which a load must bail, as far as it can meet them. */
  protected marksAgainst(load: ActionOf<"load">): number {
    const { memory, address, units } = load;
    const { cpu, state } = this.target.machine;
    const isFixed = address.op === "constant" && fixedReach(this.code, state.storages[memory.index], address.value);
    const mayBeAbsent = isPaged(memory) ? !isFixed || units > 1 : address.max + units > memory.size;
    const device = mayReachDevice(cpu.devices, load) ? Mark.device : 0;
    return device | (mayBeAbsent ? Mark.absent : 0) | (this.watchedMarks & (Mark.watchedRead | Mark.unwritten));
  }

  protected reachUnless(access: ActionOf<"load" | "store">, marks: number): Reach {
    const reach = this.reach(access);
    if (marks === 0) return reach;
    emitMarkTest(this.code, reach, access.units, marks);
    this.code.branchIf(this.bailLabel);
    return reach;
  }
}

export abstract class InstructionTranslator extends SpeculativeTranslator {
  /** For each cell that is written before a possible bail, the local that keeps what it was. */
  private readonly backups = new Map<number, number>();
  private readonly undos = new Map<Action, Undo[]>();
  /** The undos in the order in which they are emitted. */
  private readonly undoOrder: Undo[] = [];
  private cyclesBackup: number | undefined;
  /** The locals that say whether the instruction has called or returned, and from where, if anyone wants to know. */
  private readonly transfer: { kind: number; site: number } | undefined;

  constructor(
    frame: Frame,
    private readonly behaviour: Behaviour,
    watchedMarks: number,
    private readonly before: Pending,
  ) {
    super(frame, behaviour.footprint, watchedMarks, before);
    const { operations } = behaviour.footprint;
    if ((frame.calls || frame.tallies) && (operations.has("called") || operations.has("returned")))
      this.transfer = { kind: this.temporaries.take(), site: this.temporaries.take() };
  }

  /** These leave the counter at the instruction, and behind it. */
  protected abstract emitPosition(): Assembly;
  protected abstract emitNext(): Assembly;
  /** Assigns those of the form's arguments that are not known yet. */
  protected abstract emitArguments(): void;
  /** Leaves the address of its tally in the profile. */
  protected abstract emitTally(): Assembly;

  /** Without a way to `go`, the code falls through to the next instruction. Returns what is pending there. */
  emitInstruction({ bailed, go }: Exits): Pending {
    const { code, behaviour } = this;
    const mayBail = this.prepareUndo(behaviour.path) || behaviour.footprint.readsConsole;
    this.emitBackups();
    if (!mayBail) this.emitPath(behaviour.path, go);
    else {
      code.block((done) => {
        code.block((bail) => {
          this.bailLabel = bail;
          if (behaviour.footprint.readsConsole)
            code.loadAt(this.target.control.at.console).with("eq", ConsoleState.watched).branchIf(bail);
          this.emitPath(behaviour.path, go);
          if (!go) code.branch(done);
        });
        this.emitUndo();
        this.frame.settle(this.before);
        this.emitPosition().set(this.frame.counter).branch(bailed);
      });
    }
    return this.pending;
  }

  protected override emitEffect(action: Action): void {
    const { code, frame, values, transfer } = this;
    switch (action.op) {
      case "setCell":
        return frame.writeCell(action.cell, () => values.emit(action.value));
      case "setElement":
        values.emitElementAddress(action.element);
        return this.write(this.undos.get(action)?.[0], 4, this.addressOfCell(action.element.first), () =>
          values.emit(action.value),
        );
      case "store":
        return this.store(action);
      case "cycles":
        values.emit(action.value);
        return void code.get(frame.cycles).op("add").set(frame.cycles);
      case "takeKey":
        code.loadAt(this.target.control.at.console).branchIf(this.bailLabel);
        return this.assign(action.local, () => code.constant(0));
      case "called":
      case "returned":
        // As in the reference, the first one counts.
        if (!transfer) return;
        return void code
          .get(transfer.kind)
          .op("eqz")
          .if(() => {
            code.constant(Transfer[action.op]).set(transfer.kind);
            if (action.op !== "called" || !action.site) return;
            values.emit(action.site);
            code.set(transfer.site);
          });
      default:
        super.emitEffect(action);
    }
  }

  private emitBackups(): void {
    const { code, frame, transfer, target } = this;
    for (const [cell, backup] of this.backups) frame.readCell(cell).set(backup);
    if (frame.tallies) this.cyclesBackup ??= this.temporaries.take();
    if (this.cyclesBackup !== undefined) code.get(frame.cycles).set(this.cyclesBackup);
    for (const undos of this.undos.values())
      for (const { address } of undos) code.constant(target.control.at.scratch).set(address);
    if (transfer) this.emitPosition().set(transfer.site).constant(Transfer.none).set(transfer.kind);
    this.emitArguments();
  }

  private emitUndo(): void {
    const { code, frame } = this;
    for (const { address, before, width } of this.undoOrder.toReversed()) code.get(address).get(before).store(width, 0);
    for (const [cell, backup] of this.backups) frame.writeCell(cell, () => code.get(backup));
    if (this.cyclesBackup !== undefined) code.get(this.cyclesBackup).set(frame.cycles);
  }

  private emitPath({ actions, fork, target }: Path, go: Exits["go"]): void {
    const { code, frame, behaviour } = this;
    const { counterCell } = this.target;
    const isCounterKept = fork || target === undefined || behaviour.footprint.reads.has(counterCell);
    for (const action of actions) {
      if (action.op === "cycles" && action.value.op === "constant")
        this.pending = { steps: this.pending.steps, cycles: this.pending.cycles + action.value.value };
      else if (isCounterKept || action.op !== "setCell" || action.cell !== counterCell) this.emit(action);
    }
    if (fork) {
      const { pending } = this;
      this.values.emit(fork.condition);
      code.if(() => this.emitPath(fork.yes, go));
      this.pending = pending;
      return this.emitPath(fork.no, go);
    }
    if (actions.at(-1) === BAIL) return;
    this.pending = { steps: this.pending.steps + 1, cycles: this.pending.cycles };
    if (target !== undefined && (behaviour.checks.length > 0 || this.transfer))
      code.constant(target).set(frame.counter);
    for (const check of behaviour.checks) this.emitCheck(check);
    this.trackTransfer();
    this.count();
    go?.(target, this.pending);
  }

  /** Bails if a rule now holds, or if code now comes from another memory. */
  private emitCheck(condition: Condition): void {
    const translator = new SpeculativeTranslator(this.frame, condition.footprint, this.watchedMarks, this.pending);
    translator.bailLabel = this.bailLabel;
    translator.emitRoutine(condition.routine);
    if (condition === this.target.codeMemory) this.code.with("ne", this.behaviour.memory.index);
    this.code.branchIf(this.bailLabel);
  }

  /** A return that is not the expected one, or that an observer waits for, bails. */
  private trackTransfer(): void {
    const { code, behaviour, transfer, bailLabel } = this;
    const { calls, tallies, counter } = this.frame;
    if (!transfer) return;
    const ifTransfer = (kind: "called" | "returned", then: () => void): void => {
      if (behaviour.footprint.operations.has(kind)) code.get(transfer.kind).with("eq", Transfer[kind]).if(then);
    };
    ifTransfer("returned", () => {
      calls?.emitIsWatched(this.target.control.at.watchedDepth).branchIf(bailLabel);
      calls?.returnToCaller(counter, bailLabel);
    });
    ifTransfer("called", () => {
      tallies?.requireEntry(behaviour.memory.index, counter, bailLabel);
      calls?.push({
        kind: () => code.constant(2 * behaviour.memory.index),
        from: () => code.get(transfer.site),
        returnsTo: () => this.emitNext(),
        entry: () => code.get(counter),
      });
    });
  }

  private count(): void {
    const { code, frame, cyclesBackup } = this;
    if (cyclesBackup === undefined) return;
    const fixed = this.pending.cycles - this.before.cycles;
    frame.tallies?.count(
      () => this.emitTally(),
      () => code.get(frame.cycles).get(cyclesBackup).op("sub").with("add", fixed).plain("extend_u"),
    );
  }

  private store(action: ActionOf<"store">): void {
    const { code } = this;
    const reach = this.reachUnless(action, SLOW_TO_WRITE);
    const parts = partsOf(action);
    const value = this.temporaries.take();
    this.values.emit(action.value);
    code.set(value);
    parts.forEach(({ width, offset, low, bits }, index) => {
      this.write(this.undos.get(action)?.[index], width, reach.units() + offset, () => {
        code.get(value);
        if (low > 0) code.with("shr_u", low);
        if (parts.length > 1 && bits < 8 * width) code.with("and", 2 ** bits - 1);
      });
    });
  }

  /** Takes the base of the address from the stack. */
  private write(undo: Undo | undefined, width: Width, offset: number, emitValue: () => void): void {
    const { code } = this;
    if (undo) {
      this.undoOrder.push(undo);
      code.with("add", offset).tee(undo.address).load(width, 0).set(undo.before).get(undo.address);
    }
    emitValue();
    code.store(width, undo ? 0 : offset);
  }

  /** Makes room to take back the writes that a bail may follow. Returns whether the path may bail. */
  private prepareUndo({ actions, fork }: Path): boolean {
    const { behaviour } = this;
    const sides = fork && [this.prepareUndo(fork.yes), this.prepareUndo(fork.no)];
    const mayBailAtEnd =
      behaviour.checks.length > 0 || this.transfer !== undefined || behaviour.footprint.hasWideValues;
    return this.prepareUndoIn(actions, mayBailAtEnd || (sides?.includes(true) ?? false));
  }

  private prepareUndoIn(actions: Actions, mayBailAfter: boolean): boolean {
    let mayBail = mayBailAfter;
    for (const action of actions.toReversed()) {
      if (action.op === "if")
        mayBail = [action.yes, action.no].map((side) => this.prepareUndoIn(side, mayBail)).includes(true);
      else if ("body" in action) {
        mayBail = this.prepareUndoIn(action.body, mayBail);
        // The next round of a loop may bail.
        if (action.op === "loop") this.prepareUndoIn(action.body, mayBail);
      } else {
        if (mayBail) this.keepForUndo(action);
        mayBail ||= action === BAIL || action.op === "store" || action.op === "takeKey";
        mayBail ||= action.op === "load" && this.marksAgainst(action) !== 0;
      }
    }
    return mayBail;
  }

  private keepForUndo(action: Action): void {
    const { temporaries, backups } = this;
    const undoOf = (width: Width): Undo => ({ address: temporaries.take(), before: temporaries.take(), width });
    if (action.op === "cycles") this.cyclesBackup ??= temporaries.take();
    if (action.op === "setElement") this.undos.set(action, [undoOf(4)]);
    if (action.op === "store")
      this.undos.set(
        action,
        partsOf(action).map(({ width }) => undoOf(width)),
      );
    if (action.op === "setCell" && action.cell !== this.target.counterCell && !backups.has(action.cell))
      backups.set(action.cell, temporaries.take());
  }
}
