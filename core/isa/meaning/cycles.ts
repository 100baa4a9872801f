// How many cycles an instruction takes. One that has no `cycles`, once its operands are known, takes one.
import { type Action, type Actions, ROUTINE_LABEL, type Routine, type Value, someAction, someValue } from "./ir";
import { type Bounds, constant } from "./values";

export const countsCycles = ({ actions }: Routine): boolean => someAction(actions, ({ op }) => op === "cycles");

export const withDefaultCycle = (routine: Routine): Routine =>
  countsCycles(routine) ? routine : { ...routine, actions: [{ op: "cycles", value: constant(1) }, ...routine.actions] };

/** Absent if no path ends. */
type Total = Bounds | undefined;

const either = (a: Total, b: Total): Total =>
  a && b ? { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) } : (a ?? b);

/** The least and the most that `cost` adds up to, over the paths that meet none of the `ignored` actions. */
function totalOf(actions: Actions, cost: (cycles: Value) => Bounds, ignored: readonly Action["op"][]): Total {
  const leaving = new Map<number, Total>();
  const follow = (list: Actions, start: Total): Total => list.reduce(pass, start);
  const pass = (total: Total, action: Action): Total => {
    if (!total || ignored.includes(action.op)) return undefined;
    switch (action.op) {
      case "cycles":
        return { min: total.min + cost(action.value).min, max: total.max + cost(action.value).max };
      case "if":
        return either(follow(action.yes, total), follow(action.no, total));
      case "block":
        return either(follow(action.body, total), leaving.get(action.label));
      case "leave":
      case "halt": {
        const label = action.op === "leave" ? action.label : ROUTINE_LABEL;
        leaving.set(label, either(leaving.get(label), total));
        return undefined;
      }
      case "loop": {
        const firstRound = follow(action.body, total);
        if (!firstRound) return undefined;
        const rest = Math.abs(action.last - action.first);
        const min = firstRound.min + rest * (firstRound.min - total.min);
        const max = firstRound.max + rest * (firstRound.max - total.max);
        // It may also be left in its last round.
        follow(action.body, { min: total.min, max: max - (firstRound.max - total.max) });
        return { min, max };
      }
      default:
        return total;
    }
  };
  return either(follow(actions, { min: 0, max: 0 }), leaving.get(ROUTINE_LABEL));
}

/** The least and the most cycles on any path that ends normally. */
export const cyclesOf = (actions: Actions): Total => totalOf(actions, (cycles) => cycles, ["fault", "trap", "wait"]);

/** Whether the machine can go on after a path on which no `cycles` runs. */
export const hasPathWithoutCycles = ({ actions }: Routine): boolean =>
  totalOf(actions, () => ({ min: 1, max: 1 }), ["fault", "trap", "wait", "halt"])?.min === 0;

/** Whether some `cycles` is left, whatever constants are put in the place of the first `argumentCount` locals. */
export function keepsCycles({ actions }: Routine, argumentCount: number): boolean {
  const derived = new Set(Array.from({ length: argumentCount }, (_, local) => local));
  const mayFold = (value: Value): boolean => someValue(value, (part) => part.op === "local" && derived.has(part.local));
  const keeps = (list: Actions, isCertain: boolean): boolean => {
    let isReached = true;
    let isKept = false;
    for (const action of list) {
      const isSure = isCertain && isReached;
      let isHere = action.op === "cycles";
      if (action.op === "setLocal" && (!isSure || mayFold(action.value))) derived.add(action.local);
      if ("body" in action) isHere = keeps(action.body, isSure);
      if (action.op === "if") {
        const folds = mayFold(action.condition);
        const sides = [action.yes, action.no].map((side) => keeps(side, isSure && !folds));
        isHere = folds ? sides.every(Boolean) : sides.some(Boolean);
      }
      isKept ||= isHere && isReached;
      // What follows an inner list needs to know all that it derives.
      if (isKept && list === actions) break;
      // What follows a function's `return` is left out if that turns out to be under no condition.
      const mayReturn = (inner: Action): boolean => inner.op === "leave" && inner.label !== ROUTINE_LABEL;
      if (action.op !== "block" && someAction([action], mayReturn)) isReached = false;
    }
    return isKept;
  };
  return keeps(actions, true);
}
