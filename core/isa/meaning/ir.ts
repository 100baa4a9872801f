// Meanings after lowering: no names, no calls, no operands. The interpreter walks this, and the compiler translates it.
import type { Span } from "../../text/source-file";
import type { Memory } from "../memory";
import type { Arithmetic, Comparison } from "../syntax/tree";

export type Operator = Arithmetic | Comparison;

/** A whole number, with the least and the most that it can be. Working one out changes nothing. */
export type Value = { readonly min: number; readonly max: number } & (
  | { readonly op: "constant"; readonly value: number }
  | { readonly op: "cell"; readonly cell: number }
  | { readonly op: "element"; readonly first: number; readonly count: number; readonly index: Value }
  | { readonly op: "local"; readonly local: number; readonly mutable: boolean }
  | { readonly op: "clock" | "steps" | "keyWaiting" }
  | { readonly op: "binary"; readonly operator: Operator; readonly left: Value; readonly right: Value }
  | { readonly op: "extract"; readonly source: Value; readonly low: number; readonly width: number }
  | { readonly op: "select"; readonly condition: Value; readonly yes: Value; readonly no: Value }
  | { readonly op: "ones"; readonly source: Value }
  /** Its source fits a number, but something inside the source does not. */
  | { readonly op: "narrow"; readonly source: Value }
);

export type ValueOf<Op> = Value & { op: Op };

/** `units` consecutive units, in the memory's byte order. The address is already inside the memory. */
export interface Access {
  readonly memory: Memory;
  readonly address: Value;
  readonly units: number;
}

/** Every value that is stored already fits its place. */
export type Action =
  | { readonly op: "setLocal"; readonly local: number; readonly value: Value }
  | { readonly op: "setCell"; readonly cell: number; readonly value: Value }
  | { readonly op: "setElement"; readonly element: ValueOf<"element">; readonly value: Value }
  | ({ readonly op: "load"; readonly local: number } & Access)
  | ({ readonly op: "store"; readonly value: Value } & Access)
  | { readonly op: "if"; readonly condition: Value; readonly yes: Actions; readonly no: Actions }
  | {
      readonly op: "loop";
      readonly local: number;
      readonly first: number;
      readonly last: number;
      readonly body: Actions;
    }
  | { readonly op: "block"; readonly label: number; readonly body: Actions }
  /** Goes on after the block with this label. */
  | { readonly op: "leave"; readonly label: number }
  | { readonly op: "cycles" | "print"; readonly value: Value }
  | { readonly op: "takeKey"; readonly local: number }
  | { readonly op: "schedule"; readonly event: number; readonly value: Value }
  | { readonly op: "cancel"; readonly event: number }
  /** The counter has just been set by a call. `site` is the calling instruction, if that is not this one. */
  | { readonly op: "called"; readonly site?: Value }
  | { readonly op: "returned" }
  /** Only in a form, before any effect: the bits are not an instruction of this shape after all. */
  | { readonly op: "reject" }
  /** Takes back all that the instruction has done; what follows enters a handler. */
  | { readonly op: "trap" }
  | { readonly op: "halt" | "wait" }
  | { readonly op: "fault"; readonly message: string; readonly span: Span };

export type Actions = readonly Action[];

/** The label that stands for a whole routine. */
export const ROUTINE_LABEL = 0;

/** Its arguments are its first locals. */
export interface Routine {
  readonly actions: Actions;
  readonly result: Value | undefined;
  readonly localCount: number;
}

export function operandsOf(value: Value): Value[] {
  switch (value.op) {
    case "element":
      return [value.index];
    case "binary":
      return [value.left, value.right];
    case "select":
      return [value.condition, value.yes, value.no];
    case "extract":
    case "ones":
    case "narrow":
      return [value.source];
    default:
      return [];
  }
}

/** The values that an action works out itself, not those of the actions in it. */
export function valuesOf(action: Action): Value[] {
  const values = "value" in action ? [action.value] : [];
  if (action.op === "setElement") values.push(action.element.index);
  if (action.op === "load" || action.op === "store") values.push(action.address);
  if (action.op === "if") values.push(action.condition);
  if (action.op === "called" && action.site) values.push(action.site);
  return values;
}

/** Whether `test` holds for any action, those inside others too. */
export function someAction(actions: Actions, test: (action: Action) => boolean): boolean {
  for (let index = 0; index < actions.length; index++) {
    const action = actions[index];
    if (test(action)) return true;
    if (action.op === "if" && (someAction(action.yes, test) || someAction(action.no, test))) return true;
    if ((action.op === "block" || action.op === "loop") && someAction(action.body, test)) return true;
  }
  return false;
}

/** Calls `visit` for every action, those inside others too. */
export function visitActions(actions: Actions, visit: (action: Action) => void): void {
  someAction(actions, (action) => {
    visit(action);
    return false;
  });
}

/** Whether `test` holds for a value or any of its parts. */
export const someValue = (value: Value, test: (part: Value) => boolean): boolean =>
  test(value) || operandsOf(value).some((operand) => someValue(operand, test));

/** Calls `visit` for every value in a routine, and for their parts. */
export function visitValues({ actions, result }: Routine, visit: (value: Value) => void): void {
  const descend = (value: Value): void => {
    visit(value);
    operandsOf(value).forEach(descend);
  };
  visitActions(actions, (action) => valuesOf(action).forEach(descend));
  if (result) descend(result);
}
