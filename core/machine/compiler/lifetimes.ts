// Unrolled loops give a routine thousands of locals, and the engine's compiler copies them all at each branch.
// So those that are never needed at the same time share a local of WebAssembly.
import { type Actions, type Routine, type Value, operandsOf, valuesOf } from "../../isa/meaning/ir";

/** From the first to the last action that needs a local, counted in the order of the text. */
export interface Lifetime {
  readonly first: number;
  last: number;
}

/** By local. An argument lives from the start. */
export function lifetimesOf({ actions, result }: Routine): Map<number, Lifetime> {
  const lifetimes = new Map<number, Lifetime>();
  let now = 0;
  const note = (local: number, first: number): void => {
    const known = lifetimes.get(local);
    if (known) known.last = now;
    else lifetimes.set(local, { first, last: now });
  };
  const read = (value: Value): void => (value.op === "local" ? note(value.local, 0) : operandsOf(value).forEach(read));
  const pass = (list: Actions): void => {
    for (const action of list) {
      const start = ++now;
      valuesOf(action).forEach(read);
      if ("local" in action) note(action.local, start);
      if (action.op === "if") [action.yes, action.no].forEach(pass);
      if ("body" in action) pass(action.body);
      if (action.op !== "loop") continue;
      // The next round needs again what was there before the loop.
      for (const each of lifetimes.values()) if (each.first <= start && each.last >= start) each.last = now;
    }
  };
  pass(actions);
  now++;
  if (result) read(result);
  return lifetimes;
}
