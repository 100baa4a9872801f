import { OPERATIONS, countOnes, evaluateWide, extractBits } from "../isa/meaning/arithmetic";
import { type Action, type Actions, ROUTINE_LABEL, type Routine, type Value } from "../isa/meaning/ir";
import { Bus } from "./bus";
import { Journal } from "./journal";
import type { Routines } from "./routines";
import type { State } from "./state";
import { Abort, fault } from "./stop";

/** Works out a value. */
type Evaluation = () => number;
/** Does an action. It gives the label of the block that it leaves, if it leaves one. */
type ActionClosure = () => number | undefined;

interface Prepared {
  readonly locals: Float64Array;
  readonly perform: ActionClosure;
  readonly result: Evaluation | undefined;
}

/**
 * Runs routines on a state. It is the definition of what a meaning does; compiled code must do the same.
 * Each node of a routine becomes a closure when the routine first runs, and running it calls those.
 */
export class Interpreter {
  journal: Journal;
  readonly bus: Bus;
  private readonly prepared = new WeakMap<Routine, Prepared>();

  constructor(
    private readonly state: State,
    routines: Routines,
  ) {
    this.journal = new Journal(state);
    this.bus = new Bus(state, this, routines);
  }

  /** May throw an `Abort`. No routine runs inside itself, so each keeps one set of locals. */
  run(routine: Routine, given?: readonly number[]): number {
    const { locals, perform, result } = this.prepared.get(routine) ?? this.prepare(routine);
    if (given) for (let index = 0; index < given.length; index++) locals[index] = given[index];
    perform();
    return result ? result() : 0;
  }

  /** For events and conditions. What they read and write is not the program's doing, so it meets no watchpoint. */
  runUnwatched(routine: Routine): number {
    const { marked } = this.journal;
    const { length } = marked;
    const result = this.run(routine);
    if (marked.length > length) marked.length = length;
    return result;
  }

  /** Runs `work` and then takes back all that it did, so that looking at a machine never disturbs it. */
  tentatively<T>(work: () => T): T {
    const { state, journal } = this;
    const { steps } = state;
    const { wasEmpty } = state.console;
    this.journal = new Journal(state);
    this.journal.begin();
    try {
      return work();
    } finally {
      this.journal.undo();
      this.journal = journal;
      state.steps = steps;
      state.console.wasEmpty = wasEmpty;
    }
  }

  setCell(cell: number, value: number): void {
    this.journal.changes.push({ kind: "cell", cell, before: this.state.cells[cell] });
    this.state.cells[cell] = value;
  }

  setDue(event: number, cycle: number): void {
    this.journal.changes.push({ kind: "event", event, before: this.state.due[event] });
    this.state.due[event] = cycle;
  }

  private prepare(routine: Routine): Prepared {
    const locals = new Float64Array(routine.localCount);
    const prepared = {
      locals,
      perform: this.sequence(routine.actions, locals),
      result: routine.result && this.value(routine.result, locals),
    };
    this.prepared.set(routine, prepared);
    return prepared;
  }

  private sequence(actions: Actions, locals: Float64Array): ActionClosure {
    const all = actions.map((action) => this.action(action, locals));
    return () => {
      for (let index = 0; index < all.length; index++) {
        const left = all[index]();
        if (left !== undefined) return left;
      }
      return undefined;
    };
  }

  private action(action: Action, locals: Float64Array): ActionClosure {
    const { state, bus } = this;
    const value = "value" in action ? this.value(action.value, locals) : () => 0;
    switch (action.op) {
      case "setLocal": {
        const { local } = action;
        return () => void (locals[local] = value());
      }
      case "setCell": {
        const { cell } = action;
        return () => void this.setCell(cell, value());
      }
      case "setElement": {
        const { first } = action.element;
        const index = this.value(action.element.index, locals);
        return () => void this.setCell(first + index(), value());
      }
      case "load": {
        const { local, memory, units } = action;
        const address = this.value(action.address, locals);
        return () => {
          locals[local] = bus.load(memory, address(), units);
          return bus.hasTrapped ? ROUTINE_LABEL : undefined;
        };
      }
      case "store": {
        const { memory, units } = action;
        const address = this.value(action.address, locals);
        return () => {
          bus.store(memory, address(), units, value());
          return bus.hasTrapped ? ROUTINE_LABEL : undefined;
        };
      }
      case "if": {
        const condition = this.value(action.condition, locals);
        const yes = this.sequence(action.yes, locals);
        const no = this.sequence(action.no, locals);
        return () => (condition() ? yes() : no());
      }
      case "loop":
        return this.loop(action, locals);
      case "block": {
        const { label } = action;
        const body = this.sequence(action.body, locals);
        return () => {
          const left = body();
          return left === label ? undefined : left;
        };
      }
      case "leave":
        return () => action.label;
      case "cycles":
        return () => void (state.cycles += value());
      case "called": {
        const site = action.site && this.value(action.site, locals);
        return () => {
          if (!this.journal.transfer) this.journal.callSite = site?.();
          this.journal.transfer ??= "called";
          return undefined;
        };
      }
      default:
        return () => void this.performRare(action, value(), locals);
    }
  }

  private loop({ local, first, last, body }: Action & { op: "loop" }, locals: Float64Array): ActionClosure {
    const round = this.sequence(body, locals);
    const direction = Math.sign(last - first);
    return () => {
      for (let counter = first; counter !== last + direction; counter += direction) {
        locals[local] = counter;
        const left = round();
        if (left !== undefined) return left;
      }
      return undefined;
    };
  }

  /** The actions that reach outside the registers and the memories. */
  private performRare(action: Action, value: number, locals: Float64Array): void {
    const { state, journal } = this;
    switch (action.op) {
      case "print":
        journal.output.push(value);
        break;
      case "takeKey":
        locals[action.local] = state.console.take();
        break;
      case "schedule":
        this.setDue(action.event, state.cycles + Math.max(1, value));
        break;
      case "cancel":
        this.setDue(action.event, Infinity);
        break;
      case "returned":
        journal.transfer ??= action.op;
        break;
      case "trap":
        journal.undo();
        journal.transfer = "trapped";
        break;
      case "halt":
        throw new Abort({ reason: "halt" });
      case "wait":
        throw new Abort({ reason: "input" });
      case "fault":
        throw fault("fault", action.message, action.span);
    }
  }

  private value(value: Value, locals: Float64Array): Evaluation {
    const { state } = this;
    const { cells } = state;
    const of = (part: Value): Evaluation => this.value(part, locals);
    switch (value.op) {
      case "constant": {
        const { value: constant } = value;
        return () => constant;
      }
      case "local": {
        const { local } = value;
        return () => locals[local];
      }
      case "cell": {
        const { cell } = value;
        return () => cells[cell];
      }
      case "element": {
        const { first } = value;
        const index = of(value.index);
        return () => cells[first + index()];
      }
      case "binary": {
        const operate = OPERATIONS[value.operator];
        const left = of(value.left);
        const right = of(value.right);
        return () => operate(left(), right());
      }
      case "extract": {
        const { low, width } = value;
        const source = of(value.source);
        return () => extractBits(source(), low, width);
      }
      case "select": {
        const [condition, yes, no] = [value.condition, value.yes, value.no].map(of);
        return () => (condition() ? yes() : no());
      }
      case "ones": {
        const source = of(value.source);
        return () => countOnes(source());
      }
      case "narrow": {
        const parts = new Map<Value, Evaluation>();
        const evaluate = (part: Value): number =>
          (parts.get(part) ?? (parts.set(part, of(part)).get(part) as Evaluation))();
        return () => Number(evaluateWide(value.source, evaluate));
      }
      case "keyWaiting":
        return () => Number(state.console.isWaiting());
      case "clock":
        return () => state.cycles;
      case "steps":
        return () => state.steps;
    }
  }
}
