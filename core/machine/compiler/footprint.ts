import type { Actions, Routine, Value } from "../../isa/meaning/ir";
import { isWide } from "../../isa/meaning/arithmetic";
import type { Bounds } from "../../isa/meaning/values";
import type { Memory } from "../../isa/model";

/** What some code touches. */
export class Footprint {
  readonly reads = new Set<number>();
  readonly writes = new Set<number>();
  /** The arrays that it indexes, as first cell → count; and those of them that it writes. */
  readonly arrays = new Map<number, number>();
  readonly writtenArrays = new Map<number, number>();
  readonly loads = new Set<Memory>();
  readonly stores = new Set<Memory>();
  /** The ranges of the locals that it reads. */
  readonly locals = new Map<number, Bounds>();
  /** The `op` of each of its actions and values. */
  readonly operations = new Set<string>();
  /** Whether it has arithmetic on more than 53 bits, not all of which can be compiled. */
  hasWideValues = false;
  /** How many actions and values it has. */
  size = 0;

  static of({ actions, result }: Pick<Routine, "actions" | "result">): Footprint {
    const footprint = new Footprint();
    footprint.addActions(actions);
    if (result) footprint.addValue(result);
    return footprint;
  }

  get readsTime(): boolean {
    return this.operations.has("clock") || this.operations.has("steps");
  }

  get readsConsole(): boolean {
    return this.operations.has("keyWaiting") || this.operations.has("takeKey");
  }

  private get readsNothing(): boolean {
    return this.reads.size + this.arrays.size + this.loads.size === 0 && !this.readsTime;
  }

  /** Whether running this code may change what `condition` says. */
  affects(condition: Footprint): boolean {
    if (condition.readsNothing) return false;
    if (condition.readsTime) return true;
    for (const cell of this.writes) if (condition.reads.has(cell) || isInArrays(condition.arrays, cell)) return true;
    for (const memory of this.stores) if (condition.loads.has(memory)) return true;
    if (this.writtenArrays.size === 0) return false;
    return condition.arrays.size > 0 || [...condition.reads].some((cell) => isInArrays(this.writtenArrays, cell));
  }

  addActions(actions: Actions): void {
    for (let index = 0; index < actions.length; index++) {
      const action = actions[index];
      this.size++;
      this.operations.add(action.op);
      if ("value" in action) this.addValue(action.value);
      switch (action.op) {
        case "setCell":
          this.writes.add(action.cell);
          break;
        case "setElement":
          this.addValue(action.element);
          widen(this.writtenArrays, action.element.first, action.element.count);
          break;
        case "load":
        case "store":
          this.addValue(action.address);
          (action.op === "load" ? this.loads : this.stores).add(action.memory);
          break;
        case "if":
          this.addValue(action.condition);
          this.addActions(action.yes);
          this.addActions(action.no);
          break;
        case "loop":
        case "block":
          this.addActions(action.body);
          break;
        case "called":
          if (action.site) this.addValue(action.site);
      }
    }
  }

  addValue(value: Value): void {
    this.size++;
    switch (value.op) {
      case "constant":
        return;
      case "cell":
        return void this.reads.add(value.cell);
      case "local": {
        const known = this.locals.get(value.local);
        const isCovered = known && known.min <= value.min && value.max <= known.max;
        if (isCovered) return;
        const both = known && { min: Math.min(known.min, value.min), max: Math.max(known.max, value.max) };
        return void this.locals.set(value.local, both ?? value);
      }
      case "element":
        widen(this.arrays, value.first, value.count);
        return this.addValue(value.index);
      case "binary":
        this.hasWideValues ||= isWide(value);
        this.addValue(value.left);
        return this.addValue(value.right);
      case "select":
        this.addValue(value.condition);
        this.addValue(value.yes);
        return this.addValue(value.no);
      case "extract":
        this.hasWideValues ||= value.low + value.width > 64;
        return this.addValue(value.source);
      case "ones":
      case "narrow":
        return this.addValue(value.source);
      default:
        this.operations.add(value.op);
    }
  }
}

export function widen(arrays: Map<number, number>, first: number, count: number): void {
  arrays.set(first, Math.max(count, arrays.get(first) ?? 0));
}

export function isInArrays(arrays: ReadonlyMap<number, number>, cell: number): boolean {
  if (arrays.size === 0) return false;
  for (const [first, count] of arrays) if (first <= cell && cell < first + count) return true;
  return false;
}
