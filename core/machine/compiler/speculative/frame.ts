import { CallTracker } from "../call-tracking";
import { Status } from "../control-block";
import { TallyWriter } from "../tallies";
import type { Target } from "../target";
import { Assembly, type Label, Temporaries } from "../wasm";
import type { Behaviour } from "./behaviour";

/** It comes back this often, which lets the engine swap in its optimized version, and keeps `cycles` within 32 bits. */
const MOST_FUEL = 2 ** 17;

/** Steps and cycles that have passed and are not yet added to their locals. */
export interface Pending {
  readonly steps: number;
  readonly cycles: number;
}

export const NOTHING: Pending = { steps: 0, cycles: 0 };

/** The word that the function adds its steps to. */
type Tier = "switchSteps" | "regionSteps";

export type FrameExits = Record<"left" | "bailed" | "jumpedBack", Label>;

/** The function that a region or the switch becomes, and where it keeps the machine's state while it runs. */
export class Frame {
  readonly code = new Assembly();
  readonly temporaries = new Temporaries(this.code);
  /** The first parameter: the block to go to. */
  readonly label = 0;
  /** It is counted down, and only checked now and then. */
  readonly fuel = this.code.local();
  /** Those since the region was entered. */
  readonly cycles = this.code.local();
  /** Holds the counter only where the region is left, or an instruction computes it. */
  readonly counter = this.code.local();
  /** `clock` is this plus `cycles`, and `steps` is this less `fuel`. */
  readonly clockBase = this.code.local("i64");
  readonly stepsBase = this.code.local("i64");
  readonly calls: CallTracker | undefined;
  readonly tallies: TallyWriter | undefined;
  private readonly initialFuel = this.code.local();
  private readonly locals = new Map<number, number>();
  private readonly written = new Set<number>();
  private readonly readsTime: boolean;
  readonly mostCycles: number;

  /** The cells in `cellsInLocals` are loaded when it is entered, and stored when it is left. */
  constructor(
    readonly target: Target,
    behaviours: readonly Behaviour[],
    cellsInLocals: readonly number[] = [],
  ) {
    const { code } = this;
    const { state, profile } = target.machine;
    this.calls = state.calls && new CallTracker(code, state.calls);
    this.tallies = profile && new TallyWriter(code, profile, state.arena, target.control.at.countMask);
    this.mostCycles = behaviours.reduce((most, { mostCycles }) => Math.max(most, mostCycles), 1);
    this.readsTime = behaviours.some(
      ({ footprint, checks }) => footprint.readsTime || checks.some((check) => check.footprint.readsTime),
    );
    for (const cell of cellsInLocals) {
      this.locals.set(cell, code.local());
      if (behaviours.some(({ footprint }) => footprint.writes.has(cell))) this.written.add(cell);
    }
  }

  localOf(cell: number): number | undefined {
    return cell === this.target.counterCell ? this.counter : this.locals.get(cell);
  }

  readCell(cell: number): Assembly {
    const local = this.localOf(cell);
    return local === undefined ? this.code.loadAt(this.target.addressOfCell(cell)) : this.code.get(local);
  }

  writeCell(cell: number, emitValue: () => unknown): void {
    const local = this.localOf(cell);
    if (local === undefined) return void this.code.storeAt(this.target.addressOfCell(cell), emitValue);
    emitValue();
    this.code.set(local);
  }

  settle(pending: Pending): Assembly {
    return this.code.add(this.fuel, -pending.steps).add(this.cycles, pending.cycles);
  }

  /**
   * Emits the whole function, which returns a `Status`. The body must end at one of the exits. It gives the most that may run
   * after the last check of the fuel that passes. `from` is the local that holds the instruction that has jumped back.
   */
  emitFunction(tier: Tier, from: number, emitBody: (exits: FrameExits) => Pending): Assembly {
    const { code } = this;
    const status = code.local();
    const fillSlack = this.enter();
    code.block((left) => {
      code.block((bailed) => {
        code.block((jumpedBack) => fillSlack(emitBody({ left, bailed, jumpedBack })));
        code.storeAt(this.target.control.at.jumpedFrom, () => code.get(from));
        code.constant(Status.jumpedBack).set(status).branch(left);
      });
      code.constant(Status.bailed).set(status);
    });
    this.leave(tier);
    return code.get(status);
  }

  private enter(): (slack: Pending) => void {
    const { code, target } = this;
    const { at } = target.control;
    const fillSlack = this.emitFuel();
    code.get(this.fuel).set(this.initialFuel);
    for (const [cell, local] of this.locals) code.loadAt(target.addressOfCell(cell)).set(local);
    if (!this.readsTime) return fillSlack;
    code.loadAt(at.cycles, "f64").plain("s64_from_f64").set(this.clockBase);
    code.loadAt(at.stepLimit, "f64").plain("s64_from_f64").get(this.fuel).loadAt(at.fuel).op("sub").plain("extend_s");
    code.op("add", "i64").set(this.stepsBase);
    return fillSlack;
  }

  private leave(tier: Tier): void {
    const { code, target, initialFuel: steps } = this;
    const { at } = target.control;
    for (const [cell, local] of this.locals)
      if (this.written.has(cell)) code.storeAt(target.addressOfCell(cell), () => code.get(local));
    code.storeAt(target.addressOfCell(target.counterCell), () => code.get(this.counter));
    code.get(this.initialFuel).get(this.fuel).op("sub").set(steps);
    code.storeAt(at.fuel, () => code.loadAt(at.fuel).get(steps).op("sub"));
    code.storeAt(at[tier], () => code.loadAt(at[tier]).get(steps).op("add"));
    code.storeAt(
      at.cycles,
      () => code.loadAt(at.cycles, "f64").get(this.cycles).plain("f64_from_u32").plain("f64_add"),
      "f64",
    );
  }

  /** The fuel keeps the function short of the limits and of the next event, however its instructions go. */
  private emitFuel(): (slack: Pending) => void {
    const { code, fuel, mostCycles } = this;
    const { at } = this.target.control;
    const room = code.local("f64");
    code.loadAt(at.fuel);
    const fillSteps = code.laterConstant();
    code.op("sub").tee(fuel).constant(MOST_FUEL).get(fuel).with("lt_s", MOST_FUEL).plain("select").set(fuel);
    code.loadAt(at.nextDue, "f64").loadAt(at.cycleLimit, "f64");
    code.loadAt(at.nextDue, "f64").loadAt(at.cycleLimit, "f64").plain("f64_lt").plain("select");
    code
      .loadAt(at.cycles, "f64")
      .plain("f64_sub")
      .tee(room)
      .float(2 ** 30)
      .plain("f64_lt");
    let fillCycles: (cycles: number) => void;
    code.if(() => {
      const affordable = code.local();
      code.get(room).float(0).get(room).float(0).plain("f64_gt").plain("select").plain("s32_from_f64");
      fillCycles = code.laterConstant();
      code
        .op("sub")
        .tee(affordable)
        .with("lt_s", 0)
        .if(() => code.return(Status.bailed));
      code.get(affordable).with("div_u", mostCycles).tee(affordable).get(fuel);
      code.get(affordable).get(fuel).op("lt_s").plain("select").set(fuel);
    });
    code
      .get(fuel)
      .with("lt_s", 0)
      .if(() => code.return(Status.bailed));
    return ({ steps, cycles }) => {
      fillSteps(steps);
      fillCycles(cycles + 1);
    };
  }
}
