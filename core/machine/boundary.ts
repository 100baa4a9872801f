import type { Rule } from "../isa/model";
import type { Interpreter } from "./interpreter";
import type { Routines } from "./routines";
import type { State } from "./state";

/** What happens between two instructions: events fall due, rules apply, an interrupt is entered. */
export class Boundary {
  /** False only if no rule holds in the present state, so that regions, which rely on that, can be entered. */
  mayRuleHold: boolean;
  /** How many events it has run, also on trial. A step that waits may run a thousand. */
  eventCount = 0;
  /** The `when` rules and the interrupts, each in the order in which they are tried. */
  readonly rules: readonly Rule[];
  readonly interrupts: readonly Rule[];

  constructor(
    private readonly state: State,
    private readonly interpreter: Interpreter,
    private readonly routines: Routines,
  ) {
    this.mayRuleHold = state.cpu.rules.length > 0;
    this.rules = state.cpu.rules.filter(({ interrupt }) => interrupt === undefined);
    this.interrupts = state.cpu.rules.filter(({ interrupt }) => interrupt !== undefined);
  }

  /** Runs events and rules, and returns the interrupt to enter, if any. */
  pass(): Rule | undefined {
    this.runEvents();
    return this.applyRules();
  }

  /** Runs the `when` rules, and returns the interrupt to enter, if any. */
  applyRules(): Rule | undefined {
    for (const rule of this.rules) if (this.holds(rule)) this.interpreter.run(this.routines.code(rule));
    return this.interrupts.find((rule) => this.holds(rule));
  }

  /** The state has changed in a way that no boundary has seen. */
  distrust(): void {
    this.mayRuleHold = this.state.cpu.rules.length > 0;
  }

  private holds(rule: Rule): boolean {
    const holds = this.interpreter.runUnwatched(this.routines.condition(rule)) !== 0;
    this.mayRuleHold ||= holds;
    return holds;
  }

  private runEvents(): void {
    const { state, interpreter, routines } = this;
    for (let due; (due = state.nextDue) <= state.cycles;) {
      const event = state.cpu.events[state.due.indexOf(due)];
      // An event sees the cycle for which it was scheduled, so one that schedules itself does not drift.
      const now = state.cycles;
      state.cycles = due;
      interpreter.setDue(event.index, Infinity);
      interpreter.runUnwatched(routines.code(event));
      state.cycles = now;
      this.eventCount++;
    }
  }
}
