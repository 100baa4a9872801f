import { type Routine, type Value, someAction, visitActions } from "../isa/meaning/ir";
import type { Fetched } from "../machine/fetcher";
import type { Machine } from "../machine/machine";

/** Tells from an instruction's meaning whether it can jump, and whether that takes effect one instruction later. */
export class ControlFlow {
  private readonly counter: number;
  /** The cells in which a jump is left for the following instruction. */
  private readonly pending: ReadonlySet<number>;

  /** A description may make delay slots by hand: then all `samples` can set the counter from the same hidden register. */
  constructor({ cpu, counter }: Machine, samples: readonly Routine[]) {
    this.counter = counter.register.cell;
    const hidden = cpu.registers.filter((each) => each.hidden && !each.view).map(({ cell }) => cell);
    const sources = samples.map((routine) => this.counterSources(routine));
    this.pending = new Set(hidden.filter((cell) => sources.length > 0 && sources.every((cells) => cells.has(cell))));
  }

  get hasDelaySlots(): boolean {
    return this.pending.size > 0;
  }

  isDelayed({ routine }: Fetched): boolean {
    return (
      this.hasDelaySlots && someAction(routine.actions, (each) => each.op === "setCell" && this.pending.has(each.cell))
    );
  }

  mayJump(fetched: Fetched): boolean {
    const leadsOn = (value: Value): boolean =>
      (value.op === "constant" && value.value === fetched.next) ||
      (value.op === "cell" && this.pending.has(value.cell));
    const jumps = someAction(
      fetched.routine.actions,
      (action) => action.op === "setCell" && action.cell === this.counter && !leadsOn(action.value),
    );
    return jumps || this.isDelayed(fetched);
  }

  private counterSources({ actions }: Routine): Set<number> {
    const cells = new Set<number>();
    visitActions(actions, (action) => {
      if (action.op === "setCell" && action.cell === this.counter && action.value.op === "cell")
        cells.add(action.value.cell);
    });
    return cells;
  }
}
