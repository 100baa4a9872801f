import type { Rule } from "../isa/model";
import type { Interpreter } from "./interpreter";
import type { Routines } from "./routines";
import type { State } from "./state";
import { Abort } from "./stop";

/** How many events ahead an idle machine looks for an interrupt. */
const MOST_FORESEEN = 1000;

/** What happens between two instructions: events fall due, rules apply, an interrupt is entered. */
export class Boundary {
  /** Whether a rule or an interrupt ran in the last boundary, so that its condition may still hold. */
  wasBusy = false;
  private readonly rules: readonly Rule[];
  private readonly interrupts: readonly Rule[];

  constructor(
    private readonly state: State,
    private readonly interpreter: Interpreter,
    private readonly routines: Routines,
  ) {
    this.rules = state.cpu.rules.filter(({ interrupt }) => interrupt === undefined);
    this.interrupts = state.cpu.rules.filter(({ interrupt }) => interrupt !== undefined);
  }

  /** Runs events and rules, and returns the interrupt to enter, if any. */
  pass(): Rule | undefined {
    const { state, interpreter, routines } = this;
    this.wasBusy = false;
    for (let due; (due = state.nextDue) <= state.cycles;) {
      const event = state.cpu.events[state.due.indexOf(due)];
      // An event sees the cycle for which it was scheduled, so one that schedules itself does not drift.
      const now = state.cycles;
      state.cycles = due;
      interpreter.setDue(event.index, Infinity);
      const { length: accesses } = interpreter.journal.marked;
      interpreter.run(routines.code(event));
      // What an event reads and writes is not the program's doing, so it meets no watchpoint.
      interpreter.journal.marked.length = accesses;
      state.cycles = now;
    }
    for (const rule of this.rules) if (this.holds(rule)) interpreter.run(routines.code(rule));
    return this.interrupts.find((rule) => this.holds(rule));
  }

  /** The cycle at which an interrupt will come if the program does nothing more; infinity if none will. */
  foreseeInterrupt(): number {
    if (this.interrupts.length === 0) return Infinity;
    const { state, wasBusy } = this;
    try {
      return this.interpreter.tentatively(() => {
        for (let events = 0; events < MOST_FORESEEN && state.cycles < Infinity; events++) {
          if (this.pass() || (this.wasBusy && this.pass())) return state.cycles;
          state.cycles = state.nextDue;
        }
        return Infinity;
      });
    } catch (thrown) {
      if (thrown instanceof Abort) return state.nextDue;
      throw thrown;
    } finally {
      this.wasBusy = wasBusy;
    }
  }

  private holds(rule: Rule): boolean {
    const holds = this.interpreter.run(this.routines.formula(rule, rule.scope, rule.condition)) !== 0;
    this.wasBusy ||= holds;
    return holds;
  }
}
