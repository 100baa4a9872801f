import { CallTracker } from "../call-tracking";
import { type Footprint, isInArrays } from "../footprint";
import { TallyWriter } from "../tallies";
import type { Target } from "../target";
import { Assembly, Temporaries } from "../wasm";
import type { Member } from "./growth";

/** More than the host has registers for only makes entering and leaving slower. */
const MOST_CELLS_IN_LOCALS = 14;

/** Steps and cycles that have passed and are not yet added to their locals. */
export interface Pending {
  readonly steps: number;
  readonly cycles: number;
}

/** The function that a region becomes, and where it keeps the machine's state while it runs. */
export class RegionFrame {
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

  constructor(
    readonly target: Target,
    members: readonly Member[],
  ) {
    const { code } = this;
    const { state, profile } = target.machine;
    this.calls = state.calls && new CallTracker(code, state.calls);
    this.tallies = profile && new TallyWriter(code, profile, state.arena, target.control.at.countMask);
    const arrays = new Map<number, number>();
    const uses = new Map<number, number>();
    let readsTime = false;
    const noteUses = (footprint: Footprint, weight: number): void => {
      const use = (cell: number): unknown => uses.set(cell, (uses.get(cell) ?? 0) + weight);
      readsTime ||= footprint.readsTime;
      footprint.arrays.forEach((count, first) => arrays.set(first, Math.max(count, arrays.get(first) ?? 0)));
      footprint.reads.forEach(use);
      footprint.writes.forEach(use);
    };
    for (const { node, weight } of members) {
      node.footprint.writes.forEach((cell) => this.written.add(cell));
      noteUses(node.footprint, weight);
      for (const check of node.checks) noteUses(check.footprint, weight);
    }
    this.readsTime = readsTime;
    // A cell that may be reached by a computed index stays in the arena.
    const candidates = [...uses].filter(([cell]) => cell !== target.counterCell && !isInArrays(arrays, cell));
    for (const [cell] of candidates.sort(([, a], [, b]) => b - a).slice(0, MOST_CELLS_IN_LOCALS))
      this.locals.set(cell, code.local());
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

  /** `fuel` has been set. */
  enter(): void {
    const { code, target } = this;
    const { at } = target.control;
    code.get(this.fuel).set(this.initialFuel);
    for (const [cell, local] of this.locals) code.loadAt(target.addressOfCell(cell)).set(local);
    if (!this.readsTime) return;
    code.loadAt(at.cycles, "f64").plain("s64_from_f64").set(this.clockBase);
    code.loadAt(at.stepLimit, "f64").plain("s64_from_f64").get(this.fuel).loadAt(at.fuel).op("sub").plain("extend_s");
    code.op("add", "i64").set(this.stepsBase);
  }

  leave(): void {
    const { code, target, initialFuel: steps } = this;
    const { at } = target.control;
    for (const [cell, local] of this.locals)
      if (this.written.has(cell)) code.storeAt(target.addressOfCell(cell), () => code.get(local));
    code.storeAt(target.addressOfCell(target.counterCell), () => code.get(this.counter));
    code.get(this.initialFuel).get(this.fuel).op("sub").set(steps);
    code.storeAt(at.fuel, () => code.loadAt(at.fuel).get(steps).op("sub"));
    code.storeAt(at.regionSteps, () => code.loadAt(at.regionSteps).get(steps).op("add"));
    code.storeAt(
      at.cycles,
      () => code.loadAt(at.cycles, "f64").get(this.cycles).plain("f64_from_u32").plain("f64_add"),
      "f64",
    );
  }
}
