// Puts an instruction's own bits and place into its form, and folds what follows from them.
import {
  type Action,
  type Actions,
  ROUTINE_LABEL,
  type Routine,
  type Value,
  someAction,
  visitActions,
} from "../../../isa/meaning/ir";
import { binary, extract, ones, select } from "../../../isa/meaning/values";

/** Stands where the instruction is taken back and left to the baseline. */
export const BAIL: Action = { op: "reject" };

const FOR_HANDLERS = new Set(["print", "schedule", "cancel", "trap", "halt", "wait", "fault", "reject"]);
const MOST_FORKS = 2;

/** A way through an instruction. It forks where that may make the counter's new value a constant on each side. */
export interface Path {
  readonly actions: Actions;
  readonly fork: { readonly condition: Value; readonly yes: Path; readonly no: Path } | undefined;
  /** The counter at its end, if that is known. */
  readonly target: number | undefined;
}

export interface Known {
  /** By local. */
  readonly locals: (Value | undefined)[];
  readonly cells: Map<number, Value>;
}

/** A form, made ready once for all its instructions. */
export interface Template {
  readonly actions: Actions;
  /** The locals that are set in several places, which must be kept even where their value is known. */
  readonly variables: ReadonlySet<number>;
}

export function templateOf(routine: Routine): Template {
  const pruned = prune(routine.actions);
  const leaves = (action: Action): boolean => action.op === "leave" && action.label === ROUTINE_LABEL;
  const start = pruned.findIndex((action) => someAction([action], leaves));
  const actions: Actions =
    start < 0 ? pruned : [...pruned.slice(0, start), { op: "block", label: ROUTINE_LABEL, body: pruned.slice(start) }];
  const assigned = new Set<number>();
  const variables = new Set<number>();
  visitActions(actions, (action) => {
    if (action.op === "setLocal") (assigned.has(action.local) ? variables : assigned).add(action.local);
  });
  return { actions, variables };
}

function prune(actions: Actions): Actions {
  const kept: Action[] = [];
  for (const action of actions) {
    // Writes to memory in a loop could not be taken back.
    const storesInLoop =
      action.op === "loop" && someAction(action.body, ({ op }) => op === "store" || op === "setElement");
    if (FOR_HANDLERS.has(action.op) || storesInLoop) return [...kept, BAIL];
    if (action.op === "if") kept.push({ ...action, yes: prune(action.yes), no: prune(action.no) });
    else kept.push("body" in action ? { ...action, body: prune(action.body) } : action);
  }
  return kept;
}

export const specialize = (template: Template, counterCell: number, known: Known): Path =>
  new Specializer(template.variables, counterCell, known).path(template.actions, MOST_FORKS);

const endsPath = (action: Action | undefined): boolean => action === BAIL || action?.op === "leave";

class Specializer {
  constructor(
    private readonly variables: ReadonlySet<number>,
    private readonly counterCell: number,
    private readonly known: Known,
  ) {}

  path(given: Actions, forks: number): Path {
    const movesCounter = (action: Action): boolean => action.op === "setCell" && action.cell === this.counterCell;
    const actions: Action[] = [];
    const rest = given.toReversed();
    for (let action; actions.at(-1) !== BAIL && (action = rest.pop());) {
      if (action.op !== "if") {
        this.add(action, actions);
        continue;
      }
      const condition = this.value(action.condition);
      if (condition.op === "constant") rest.push(...(condition.value ? action.yes : action.no).toReversed());
      else if (forks === 0 || !someAction([action], movesCounter)) this.add(action, actions);
      else {
        const side = (branch: Actions): Path => this.copy().path([...branch, ...rest.toReversed()], forks - 1);
        return { actions, fork: { condition, yes: side(action.yes), no: side(action.no) }, target: undefined };
      }
    }
    return { actions, fork: undefined, target: this.known.cells.get(this.counterCell)?.min };
  }

  private copy(): Specializer {
    const { locals, cells } = this.known;
    return new Specializer(this.variables, this.counterCell, { locals: locals.slice(), cells: new Map(cells) });
  }

  private sequence(actions: Actions, into: Action[] = []): Action[] {
    for (let index = 0; index < actions.length && !endsPath(into.at(-1)); index++) this.add(actions[index], into);
    return into;
  }

  /** For what runs perhaps, or perhaps again. Only what it leaves alone stays known. */
  private forgetWrites(actions: Actions): void {
    const { locals, cells } = this.known;
    visitActions(actions, (action) => {
      if (action.op === "setLocal" && this.variables.has(action.local)) locals[action.local] = undefined;
      if (action.op === "setCell") cells.delete(action.cell);
      if (action.op === "setElement") this.forgetArray(action.element);
    });
  }

  private forgetArray({ first, count }: { first: number; count: number }): void {
    for (const cell of this.known.cells.keys())
      if (cell >= first && cell < first + count) this.known.cells.delete(cell);
  }

  private add(action: Action, into: Action[]): unknown {
    const { locals, cells } = this.known;
    switch (action.op) {
      case "setLocal": {
        const value = this.value(action.value);
        locals[action.local] = value.op === "constant" ? value : undefined;
        const isNeeded = value.op !== "constant" || this.variables.has(action.local);
        return isNeeded && into.push({ op: "setLocal", local: action.local, value });
      }
      case "setCell": {
        const value = this.value(action.value);
        if (value.op === "constant") cells.set(action.cell, value);
        else cells.delete(action.cell);
        return into.push({ op: "setCell", cell: action.cell, value });
      }
      case "setElement": {
        const { element } = action;
        const index = this.value(element.index);
        if (index.op === "constant")
          return this.add({ op: "setCell", cell: element.first + index.value, value: action.value }, into);
        into.push({ op: "setElement", element: { ...element, index }, value: this.value(action.value) });
        return this.forgetArray(element);
      }
      case "load": {
        const { local, memory, units } = action;
        return into.push({ op: "load", local, memory, address: this.value(action.address), units });
      }
      case "store": {
        const { memory, units } = action;
        return into.push({
          op: "store",
          memory,
          address: this.value(action.address),
          units,
          value: this.value(action.value),
        });
      }
      case "cycles":
        return into.push({ op: "cycles", value: this.value(action.value) });
      case "called":
        return into.push(action.site ? { op: "called", site: this.value(action.site) } : action);
      case "if":
        return this.addIf(action, into);
      case "block":
        return this.addBlock(action, into);
      case "loop":
        this.forgetWrites(action.body);
        return into.push({ ...action, body: this.copy().sequence(action.body) });
      default:
        return into.push(action);
    }
  }

  private addIf(action: Action & { op: "if" }, into: Action[]): void {
    const condition = this.value(action.condition);
    if (condition.op === "constant") return void this.sequence(condition.value ? action.yes : action.no, into);
    const yes = this.copy().sequence(action.yes);
    const no = action.no.length > 0 ? this.copy().sequence(action.no) : [];
    this.forgetWrites(yes);
    this.forgetWrites(no);
    into.push({ op: "if", condition, yes, no });
  }

  private addBlock({ label, body: given }: Action & { op: "block" }, into: Action[]): void {
    const leaves = (action: Action | undefined): boolean => action?.op === "leave" && action.label === label;
    const body = this.sequence(given);
    if (leaves(body.at(-1))) body.pop();
    if (!someAction(body, leaves)) {
      for (const action of body) into.push(action);
      return;
    }
    this.forgetWrites(body);
    into.push({ op: "block", label, body });
  }

  private value(value: Value): Value {
    switch (value.op) {
      case "local":
        return this.known.locals[value.local] ?? value;
      case "cell":
        return this.known.cells.get(value.cell) ?? value;
      case "element": {
        const index = this.value(value.index);
        if (index.op !== "constant") return { ...value, index };
        return this.value({ op: "cell", cell: value.first + index.value, min: value.min, max: value.max });
      }
      case "binary": {
        const left = this.value(value.left);
        const right = this.value(value.right);
        return left === value.left && right === value.right
          ? value
          : noWiderThan(value, binary(value.operator, left, right));
      }
      case "extract": {
        const source = this.value(value.source);
        return source === value.source ? value : extract(source, value.low, value.width);
      }
      case "select": {
        const condition = this.value(value.condition);
        if (condition.op === "constant") return this.value(condition.value ? value.yes : value.no);
        return noWiderThan(value, select(condition, this.value(value.yes), this.value(value.no)));
      }
      case "ones":
        return ones(this.value(value.source), value.max);
      case "narrow": {
        const source = this.value(value.source);
        return source === value.source ? value : source;
      }
      default:
        return value;
    }
  }
}

/** Lowering sometimes knows a narrower range than follows from the operands. */
function noWiderThan({ min, max }: Value, value: Value): Value {
  if (value.op === "constant" || (value.min >= min && value.max <= max)) return value;
  return { ...value, min: Math.max(min, value.min), max: Math.min(max, value.max) };
}
