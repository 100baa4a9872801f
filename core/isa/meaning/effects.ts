// What a routine can do, found without running it: for hover, the instruction table and the compiler.
import type { Cpu, Register } from "../model";
import { countsCycles, cyclesOf } from "./cycles";
import { type Actions, type Routine, visitActions, visitValues } from "./ir";
import { lowerRead } from "./routines";
import type { Bounds } from "./values";

export interface Effects {
  readonly reads: readonly Register[];
  readonly writes: readonly Register[];
  /** Absent if the description gives none. */
  readonly cycles: Bounds | undefined;
  readonly isCall: boolean;
  readonly isReturn: boolean;
}

/** The cells that a routine may read. An array with an unknown index counts whole. */
export function cellsRead(routine: Routine): Set<number> {
  const cells = new Set<number>();
  visitValues(routine, (value) => {
    if (value.op === "cell") cells.add(value.cell);
    if (value.op === "element") for (let index = 0; index < value.count; index++) cells.add(value.first + index);
  });
  return cells;
}

const signatures = new WeakMap<Cpu, Map<string, Register>>();

/** Views that are nothing but an element of an array, such as banked registers, by how they are read. */
function elementViews(cpu: Cpu): Map<string, Register> {
  let views = signatures.get(cpu);
  if (!views) {
    const candidates = cpu.registers
      .filter(({ view }) => view)
      .map((each) => [lowerRead(cpu, each).result, each] as const);
    const elements = candidates.filter(([result]) => result?.op === "element");
    signatures.set(cpu, (views = new Map(elements.map(([result, each]) => [JSON.stringify(result), each]))));
  }
  return views;
}

/** What a handler does after a trap is not the instruction's doing. */
function withoutTraps(actions: Actions): Actions {
  const trap = actions.findIndex(({ op }) => op === "trap");
  return actions.slice(0, trap < 0 ? undefined : trap + 1).map((action) => {
    if (action.op === "if") return { ...action, yes: withoutTraps(action.yes), no: withoutTraps(action.no) };
    return "body" in action ? { ...action, body: withoutTraps(action.body) } : action;
  });
}

/** The registers and flags that users see, without the counter, which every instruction moves. */
export function effectsOf(cpu: Cpu, whole: Routine): Effects {
  const routine = { ...whole, actions: withoutTraps(whole.actions) };
  const reads = new Set<Register | undefined>();
  const writes = new Set<Register | undefined>();
  const owner = (cell: number): Register | undefined => cpu.registers.find((each) => !each.view && each.cell === cell);
  const views = elementViews(cpu);
  const seen = new Set<string>();
  visitValues(routine, (value) => {
    if (value.op === "cell") reads.add(owner(value.cell));
    if (value.op === "element") reads.add(views.get(JSON.stringify(value)));
  });
  visitActions(routine.actions, (action) => {
    seen.add(action.op);
    if (action.op === "setCell") writes.add(owner(action.cell));
    if (action.op === "setElement") writes.add(views.get(JSON.stringify(action.element)));
  });
  const shown = cpu.registers.filter((each) => !each.hidden && !each.device && each !== cpu.counter?.register);
  return {
    reads: shown.filter((each) => reads.has(each)),
    writes: shown.filter((each) => writes.has(each)),
    cycles: countsCycles(routine) ? cyclesOf(routine.actions) : undefined,
    isCall: seen.has("called"),
    isReturn: seen.has("returned"),
  };
}
