import { readSettings } from "../isa/build/settings";
import { type Routine, visitValues } from "../isa/meaning/ir";
import { createEmitter } from "../isa/meaning/lower-call";
import { lowerTerm, resolve } from "../isa/meaning/lower-expression";
import { evaluateWithin, lowerFormula } from "../isa/meaning/routines";
import { unsignedBounds } from "../isa/meaning/values";
import type { Cpu, Memory, Panel } from "../isa/model";
import { WIDEST_UNIT } from "../isa/number-types";
import type { Expression, Setting } from "../isa/syntax/tree";
import type { Machine } from "../machine/machine";
import { type Diagnostic, fail } from "../text/diagnostic";
import { counted } from "../text/numbers";

export interface Formula {
  (machine: Machine, ...given: number[]): number;
  /** Whether the value depends on the argument with this name. */
  uses(name: string): boolean;
}

export interface Place {
  readonly width: number;
  readonly read: Formula;
  write(machine: Machine, value: number): void;
}

/** How many values a setting takes: a number, or the least and the most. `rows` is `name … = …`, any number of times. */
export type Arity = number | readonly [number, number] | "rows";

/** The settings of one panel, and the ways to understand their values. Each method may fail with a `Problem`. */
export class PanelSettings<Name extends string> {
  private readonly found = new Map<string, Setting[]>();

  constructor(
    private readonly cpu: Cpu,
    readonly panel: Panel,
    arities: Readonly<Record<Name, Arity>>,
    private readonly diagnostics: Diagnostic[],
  ) {
    const readers = Object.entries<Arity>(arities).map(([name, arity]) => [
      name,
      (setting: Setting) => this.add(setting, arity),
    ]);
    readSettings(panel.settings, Object.fromEntries(readers), diagnostics);
  }

  rows(name: Name): readonly Setting[] {
    return this.found.get(name) ?? [];
  }

  /** Empty if the setting is not there. */
  optional(name: Name): readonly (Expression | undefined)[] {
    return this.rows(name).at(0)?.arguments ?? [];
  }

  required(name: Name): readonly Expression[] {
    const { type, declaration } = this.panel;
    return (
      this.rows(name).at(0)?.arguments ?? fail(declaration, "invalid-panel", `a \`${type}\` panel needs \`${name}\``)
    );
  }

  constant(expression: Expression, first: number, last: number): number {
    return evaluateWithin(this.panel.scope, expression, { first, last });
  }

  /** The only value of a setting, if it is there. */
  number(name: Name, first: number, last: number): number | undefined {
    const [expression] = this.optional(name);
    return expression && this.constant(expression, first, last);
  }

  /** `names` are those of its arguments. */
  formula(expression: Expression, ...names: string[]): Formula {
    const named = Object.fromEntries(names.map((name) => [name, unsignedBounds(16)]));
    const routine = lowerFormula(this.cpu, this.panel.scope, expression, named, { diagnostics: this.diagnostics });
    return formulaOf(routine, names);
  }

  widthOf(expression: Expression): number {
    const { width } = lowerTerm({ emitter: createEmitter(), scope: this.panel.scope }, expression);
    if (width === undefined || width > WIDEST_UNIT)
      fail(
        expression.span,
        "invalid-panel",
        `this needs a width of at most ${WIDEST_UNIT} bits; take a slice of it, as in \`[7:0]\``,
      );
    return width;
  }

  place(expression: Expression): Place {
    const emitter = createEmitter();
    const value = emitter.local(unsignedBounds(WIDEST_UNIT));
    const { write } = lowerTerm({ emitter, scope: this.panel.scope }, expression);
    if (!write) fail(expression.span, "wrong-type", "expected a place to store to, such as an `input`");
    write(value);
    const writer = emitter.finish();
    return {
      width: this.widthOf(expression),
      read: this.formula(expression),
      write: (machine, given) => void machine.interpreter.run(writer, [given]),
    };
  }

  /** Reads `count` units from a place such as `ram[start]`, beneath any device. */
  stretch(place: Expression): { memory: Memory; read(machine: Machine, count: number): number[] } {
    const memory =
      place.kind === "index" ? resolve({ emitter: createEmitter(), scope: this.panel.scope }, place.target) : undefined;
    if (place.kind !== "index" || memory?.kind !== "memory")
      fail(place.span, "wrong-type", "expected the first unit in a memory, such as `ram[0x8000]`");
    const start = this.formula(place.index);
    return {
      memory,
      read(machine, count) {
        const storage = machine.state.storages[memory.index];
        const first = (start(machine) % memory.size) + memory.size;
        const units = new Array<number>(count);
        for (let index = 0; index < count; index++) units[index] = storage.read((first + index) % memory.size);
        return units;
      },
    };
  }

  private add(setting: Setting, arity: Arity): void {
    const { name, span, arguments: given, values } = setting;
    const earlier = this.found.get(name.text) ?? [];
    if (arity !== "rows") {
      const [least, most] = typeof arity === "number" ? [arity, arity] : arity;
      if (earlier.length > 0) fail(name.span, "duplicate-name", `\`${name.text}\` is set twice`);
      if (given.length < least || given.length > most || values.length > 0)
        fail(
          span,
          "wrong-type",
          `\`${name.text}\` takes ${least < most ? `${least} or ` : ""}${counted(most, "value")}`,
        );
    }
    this.found.set(name.text, [...earlier, setting]);
  }
}

function formulaOf(routine: Routine, names: readonly string[]): Formula {
  const used = new Set<string | undefined>();
  visitValues(routine, (value) => value.op === "local" && used.add(names[value.local]));
  return Object.assign(
    (machine: Machine, ...given: number[]) => machine.look(() => machine.interpreter.run(routine, given)),
    { uses: (name: string) => used.has(name) },
  );
}
