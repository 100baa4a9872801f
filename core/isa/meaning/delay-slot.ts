// A `delayed` instruction only notes where it would go. The next instruction starts by going there.
import type { Shape } from "../encoding/shape";
import type { Cpu, DelaySlot, Register } from "../model";
import { type Action, type Actions, ROUTINE_LABEL, type Routine, type Value, someAction } from "./ir";
import { binary, constant, truthOf, unsignedBounds } from "./values";

/** What the instruction before has left to do. `none` also says that this is no delay slot. */
const Pending = { none: 0, untaken: 1, jump: 2, call: 3, return: 4 } as const;

export const PENDING_BITS = 3;
/** Lowering numbers its labels upwards from `ROUTINE_LABEL`. */
const MEANING_LABEL = -1;

const read = ({ cell, width }: Register): Value => ({ op: "cell", cell, min: 0, max: 2 ** width - 1 });
const write = ({ cell }: Register, value: Value): Action => ({ op: "setCell", cell, value });
const when = (condition: Value, yes: Actions): Action => ({ op: "if", condition, yes, no: [] });

export const isInDelaySlot = ({ pending }: DelaySlot): Value => truthOf(read(pending));

/** Adds what delay slots ask of any instruction. `here` is its place. */
export function withDelaySlot({ delaySlot, counter }: Cpu, shape: Shape, routine: Routine, here: Value): Routine {
  if (!delaySlot || !counter) return routine;
  const { pending, target, site } = delaySlot;
  const pc = counter.register;
  const start = routine.actions.findIndex((action) => action.op === "setCell" && action.cell === pc.cell) + 1;
  const is = (kind: number): Value => binary("==", read(pending), constant(kind));
  const opening = [
    ...routine.actions.slice(0, start),
    when(binary(">=", read(pending), constant(Pending.jump)), [
      write(pc, read(target)),
      when(is(Pending.call), [{ op: "called", site: read(site) }]),
      when(is(Pending.return), [{ op: "returned" }]),
    ]),
  ];
  const meaning = routine.actions.slice(start);
  if (!shape.isDelayed) {
    const actions = [...opening, ...enclose(meaning), write(pending, constant(Pending.none))];
    return { ...routine, actions };
  }

  const kind = { op: "local", local: routine.localCount, mutable: true, ...unsignedBounds(PENDING_BITS) } as const;
  const slot = { op: "local", local: routine.localCount + 1, mutable: false, ...unsignedBounds(pc.width) } as const;
  const note = (value: number): Action => ({ op: "setLocal", local: kind.local, value: constant(value) });
  const noted = rewrite(meaning, (action) => {
    if (action.op === "called") return [note(Pending.call), write(site, here)];
    if (action.op === "returned") return [note(Pending.return)];
    return action.op === "setCell" && action.cell === pc.cell ? [action, note(Pending.jump)] : [action];
  });
  const actions: Actions = [
    ...opening,
    { op: "setLocal", local: slot.local, value: read(pc) },
    note(Pending.untaken),
    ...enclose(noted),
    write(target, read(pc)),
    write(pending, kind),
    write(pc, slot),
  ];
  return { ...routine, actions, localCount: routine.localCount + 2 };
}

/** Makes a `return` from the instruction go on behind these actions. */
function enclose(actions: Actions): Actions {
  const body = rewrite(actions, (action) => [
    action.op === "leave" && action.label === ROUTINE_LABEL ? { op: "leave", label: MEANING_LABEL } : action,
  ]);
  const isLeft = someAction(body, (action) => action.op === "leave" && action.label === MEANING_LABEL);
  return isLeft ? [{ op: "block", label: MEANING_LABEL, body }] : body;
}

/** Leaves what follows a trap as it is: a handler is entered at once. */
function rewrite(actions: Actions, replace: (action: Action) => Actions): Actions {
  const trap = actions.findIndex(({ op }) => op === "trap");
  return actions.flatMap((action, index): Actions => {
    if (trap >= 0 && index >= trap) return [action];
    if (action.op === "if") return [{ ...action, yes: rewrite(action.yes, replace), no: rewrite(action.no, replace) }];
    return "body" in action ? [{ ...action, body: rewrite(action.body, replace) }] : replace(action);
  });
}
