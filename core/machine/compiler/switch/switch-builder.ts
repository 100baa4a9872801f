import type { DispatchedSpace } from "../baseline/dispatcher";
import type { Form, Forms } from "../baseline/forms";
import { Word } from "../control-block";
import type { Target } from "../target";
import { type Case, caseOf } from "./case";
import { translateSwitch } from "./translate";

/** In actions and values. Past this, the engine's optimizer takes longer than the code will run. */
const MOST_SIZE = 20_000;
/** The loop around the cases costs as much as this many of them. */
const FIXED_CASES = 8;
/** A form is left out until it has had this share of the calls that pay for a case. */
const LEAST_SHARE = 1 / 32;

/** Keeps the switch of one memory: compiles it anew, with more forms, whenever the calls of their handlers have paid for that. */
export class SwitchBuilder {
  private cases: readonly Case[] = [];
  /** Those that it has, and those that it cannot have. */
  private readonly settled = new Set<Form>();

  /** `cost` is the number of calls of handlers that take as long as compiling one case. */
  constructor(
    private readonly target: Target,
    private readonly space: DispatchedSpace,
    private readonly forms: Forms,
    private readonly cost: number,
  ) {}

  /** Starts without a switch. */
  reset(): void {
    this.settled.clear();
    this.install(0, []);
  }

  /** Answers a dispatcher that is busy with handlers. */
  review(): void {
    const { cost } = this;
    const table = this.space.switchTable;
    const callsOf = (form: Form): number => table.callsOf(form.case ?? 0);
    const busy = this.forms.numbered.filter((form) => !this.settled.has(form) && callsOf(form) >= LEAST_SHARE * cost);
    const price = cost * (FIXED_CASES + this.cases.length + busy.length);
    const paid = busy.reduce((sum, form) => sum + callsOf(form), 0);
    if (paid < price) return table.waitFor(Math.max(price - paid, cost * FIXED_CASES));

    const cases = [...this.cases];
    let size = cases.reduce((sum, { behaviour }) => sum + behaviour.footprint.size, 0);
    for (const form of busy.sort((a, b) => callsOf(b) - callsOf(a))) {
      this.settled.add(form);
      const added = size < MOST_SIZE ? caseOf(this.target, this.space.source.memory, form) : undefined;
      if (added) cases.push(added);
      size += added?.behaviour.footprint.size ?? 0;
    }
    const entry = cases.length > this.cases.length ? this.compile(cases) : 0;
    if (entry !== 0) this.install(entry, cases);
    else table.waitFor(price);
  }

  private compile(cases: readonly Case[]): number {
    const { target, space } = this;
    const watchedMarks = target.control.words[Word.watchedMarks];
    if (!target.hasPureConditions) return 0;
    return target.functions.add(translateSwitch(target, { space, cases, watchedMarks }));
  }

  private install(entry: number, cases: readonly Case[]): void {
    const table = this.space.switchTable;
    if (table.entry !== 0) this.target.functions.free(table.entry);
    this.cases = cases;
    table.assign(
      entry,
      cases.map(({ number }) => number),
    );
    table.waitFor(this.cost * (FIXED_CASES + cases.length));
  }
}
