// Translates a routine for the baseline: all state stays in the arena, and what cannot be done returns a `Status`.
import { type Action, type Actions, type Routine, visitActions } from "../../../isa/meaning/ir";
import type { Memory } from "../../../isa/model";
import { Mark } from "../../storage";
import { ConsoleState, OUTPUT_BYTES, Status, Transfer } from "../control-block";
import { Footprint } from "../footprint";
import { type Lifetime, lifetimesOf } from "../lifetimes";
import { SLOW_TO_WRITE, emitLoad, emitMarkTest, partsOf } from "../memory-access";
import { type ActionOf, RoutineTranslator } from "../routine-translator";
import type { Target } from "../target";
import { Assembly, Temporaries } from "../wasm";
import { UndoLog } from "./undo-log";

/** A load of a unit with one of these takes the slow way. */
const SLOW_TO_READ = Mark.device | Mark.watchedRead | Mark.unwritten | Mark.absent;

const MOST_UNSHARED_LOCALS = 16;

/** The functions behind loads and stores. Their arguments are the address, the value to store, and the number of units. */
export interface Buses {
  /** A device's own accesses go `beneath` all devices. Gives a helper's index, or nothing if it cannot be compiled. */
  functionFor(memory: Memory, direction: "read" | "write", isBeneath: boolean): number | undefined;
}

/** One function of the baseline. */
export class BaselineFunction {
  readonly code = new Assembly();
  readonly temporaries = new Temporaries(this.code);
  readonly log: UndoLog;
  private readonly status = this.code.local();

  constructor(
    readonly target: Target,
    readonly buses: Buses,
    readonly isDevice = false,
  ) {
    this.log = new UndoLog(this.code, target.control);
  }

  /** Takes a `Status` from the stack, and returns it unless it says `done`. */
  passOnFailure(): void {
    const { code, status } = this;
    code.tee(status).if(() => code.get(status).plain("return"));
  }

  /**
   * `given` emit the arguments. The low 32 bits of the result are left on the stack. `mayBailLater` is a local that says
   * whether the step can still bail behind this routine; without it, that is assumed.
   */
  emit(
    routine: Routine,
    given: readonly (() => unknown)[] = [],
    footprint = Footprint.of(routine),
    mayBailLater?: number,
  ): void {
    const { target, code, log } = this;
    this.temporaries.releaseTo(0);
    const lifetimes = footprint.locals.size > MOST_UNSHARED_LOCALS ? lifetimesOf(routine) : undefined;
    const translator = new BaselineTranslator(this, footprint, lifetimes);
    given.forEach((emitValue, index) => translator.assign(index, emitValue));
    const mayTriggerRules = target.mayTriggerRules(footprint);
    const isSure =
      mayBailLater === undefined ||
      mayTriggerRules ||
      footprint.hasWideValues ||
      footprint.readsConsole ||
      this.mayMeetBoundary(footprint);
    const early = isSure ? footprint.writes : writtenBeforeBail(routine.actions);
    // The dispatcher keeps the counter itself.
    const written = [...footprint.writes].filter((cell) => cell !== target.counterCell);
    const addressesOf = (isEarly: boolean): number[] =>
      written.filter((cell) => early.has(cell) === isEarly).map((cell) => target.addressOfCell(cell));
    log.saveFixed(addressesOf(true));
    const late = addressesOf(false);
    if (mayBailLater !== undefined && late.length > 0) code.get(mayBailLater).if(() => log.saveFixed(late));
    if (mayTriggerRules) code.storeAt(target.control.at.mayRuleHold, 1);
    translator.emitRoutine(routine);
  }

  /** A device may trigger a rule, and the boundary may then bail. */
  private mayMeetBoundary({ loads, stores }: Footprint): boolean {
    const { devices, rules } = this.target.machine.cpu;
    return (
      rules.length > 0 && devices.some(({ place }) => place && (loads.has(place.memory) || stores.has(place.memory)))
    );
  }
}

const NEVER_BAILS = new Set(["setLocal", "setCell", "setElement", "if", "block", "leave", "cycles"]);

function writtenBeforeBail(actions: Actions): Set<number> {
  const order: Action[] = [];
  visitActions(actions, (action) => order.push(action));
  // The dispatcher may refuse a call or a return, and a loop goes round again.
  const isOpen = order.some(({ op }) => op === "called" || op === "returned" || op === "loop");
  const end = isOpen ? order.length : order.findLastIndex(({ op }) => !NEVER_BAILS.has(op));
  return new Set(order.slice(0, Math.max(0, end)).flatMap((action) => (action.op === "setCell" ? action.cell : [])));
}

class BaselineTranslator extends RoutineTranslator {
  constructor(
    private readonly within: BaselineFunction,
    footprint: Footprint,
    lifetimes: ReadonlyMap<number, Lifetime> | undefined,
  ) {
    super(within.target, within.code, within.temporaries, footprint, lifetimes);
  }

  readCell(cell: number): void {
    this.code.loadAt(this.addressOfCell(cell));
  }

  readTime(what: "clock" | "steps"): void {
    const { code } = this;
    const { at } = this.target.control;
    if (what === "clock") code.loadAt(at.cycles, "f64").plain("s64_from_f64");
    else code.loadAt(at.stepLimit, "f64").plain("s64_from_f64").loadAt(at.fuel).plain("extend_s").op("sub", "i64");
  }

  readKeyWaiting(): void {
    const { code } = this;
    const { console } = this.target.control.at;
    code
      .loadAt(console)
      .with("eq", ConsoleState.watched)
      .if(() => this.bail());
    code.loadAt(console);
  }

  bail(): void {
    this.code.return(Status.bailed);
  }

  protected override emitRound(body: Actions): void {
    this.within.log.bailIfFull();
    this.emitAll(body);
  }

  protected emitEffect(action: Action): void {
    const { code, values } = this;
    const { at } = this.target.control;
    switch (action.op) {
      case "setCell":
        return void code.storeAt(this.addressOfCell(action.cell), () => values.emit(action.value));
      case "setElement":
        return this.setElement(action);
      case "load":
        return this.load(action);
      case "store":
        return this.store(action);
      case "cycles":
        return void code.storeAt(at.cycles, () => this.addCycles(action), "f64");
      case "called":
      case "returned":
        return this.noteTransfer(action);
      case "print":
        return this.print(action);
      case "takeKey":
        code.loadAt(at.console).if(() => this.bail());
        return this.assign(action.local, () => code.constant(0));
      case "schedule":
      case "cancel":
        return this.setDue(action);
      case "reject":
        return void code.return(Status.rejected);
      default:
        this.bail();
    }
  }

  private addCycles({ value }: ActionOf<"cycles" | "print">): void {
    const { code } = this;
    code.loadAt(this.target.control.at.cycles, "f64");
    if (value.op === "constant") code.float(value.value);
    else {
      this.values.emit(value);
      code.plain("f64_from_u32");
    }
    code.plain("f64_add");
  }

  private setElement({ element, value }: ActionOf<"setElement">): void {
    const { code, values } = this;
    const address = this.temporaries.take();
    values.emitElementAddress(element);
    code.with("add", this.addressOfCell(element.first)).set(address);
    this.within.log.saveAt(address);
    code.get(address);
    values.emit(value);
    code.store(4, 0);
  }

  private load(action: ActionOf<"load">): void {
    const { code } = this;
    const reach = this.reach(action);
    emitMarkTest(code, reach, action.units, this.within.isDevice ? Mark.absent : SLOW_TO_READ);
    code.if(
      () => {
        this.callBus(action, "read");
        this.assign(action.local, () => code.loadAt(this.target.control.at.loaded));
      },
      () => this.assign(action.local, () => emitLoad(code, reach, action)),
    );
  }

  private store(action: ActionOf<"store">): void {
    const { code, values } = this;
    const [part, ...others] = partsOf(action);
    if (others.length > 0) return this.callBus(action, "write");
    const reach = this.reach(action);
    const pointer = this.temporaries.take();
    // The slow way also keeps the digest of the memories.
    emitMarkTest(code, reach, action.units, SLOW_TO_WRITE);
    code.loadAt(this.target.control.at.isAlert).op("or");
    code.if(
      () => this.callBus(action, "write"),
      () => {
        code.with("add", reach.units()).set(pointer);
        this.within.log.saveAt(pointer);
        code.get(pointer);
        values.emit(action.value);
        code.store(part.width, 0);
      },
    );
  }

  private callBus(action: ActionOf<"load" | "store">, direction: "read" | "write"): void {
    const { code, values, within } = this;
    const bus = within.buses.functionFor(action.memory, direction, within.isDevice);
    if (bus === undefined) return this.bail();
    values.emit(action.address);
    if (action.op === "store") values.emit(action.value);
    else code.constant(0);
    code.constant(action.units).callHelper(bus);
    within.passOnFailure();
  }

  /** As in the reference, the first one counts. */
  private noteTransfer(action: ActionOf<"called" | "returned">): void {
    const { code } = this;
    const { at } = this.target.control;
    code.loadAt(at.transfer).op("eqz");
    code.if(() => {
      code.storeAt(at.transfer, Transfer[action.op]);
      const site = action.op === "called" && action.site;
      if (site) code.storeAt(at.callSite, () => this.values.emit(site));
    });
  }

  private print({ value }: ActionOf<"cycles" | "print">): void {
    const { code } = this;
    const { at, output } = this.target.control;
    code
      .loadAt(at.outputCount)
      .with("ge_u", OUTPUT_BYTES)
      .if(() => this.bail());
    this.within.log.saveFixed([at.outputCount]);
    code.loadAt(at.outputCount);
    this.values.emit(value);
    code.store(1, output.byteOffset);
    code.storeAt(at.outputCount, () => code.loadAt(at.outputCount).with("add", 1));
  }

  private setDue(action: ActionOf<"schedule" | "cancel">): void {
    const { code } = this;
    const { at } = this.target.control;
    const due = this.target.machine.state.due.byteOffset + 8 * action.event;
    this.within.log.saveFixed([due, due + 4]);
    if (action.op === "cancel") return void code.storeAt(due, () => code.float(Infinity), "f64");
    const delay = this.temporaries.take("i64");
    this.values.emit(action.value, "i64");
    code.set(delay);
    const emitCycle = (): void => {
      code.get(delay).constant(1, "i64").get(delay).with("gt_s", 0, "i64").plain("select");
      code.plain("f64_from_s64").loadAt(at.cycles, "f64").plain("f64_add");
    };
    code.storeAt(due, emitCycle, "f64");
    code.loadAt(due, "f64").loadAt(at.nextDue, "f64").plain("f64_lt");
    code.if(() => code.storeAt(at.nextDue, () => code.loadAt(due, "f64"), "f64"));
  }
}
