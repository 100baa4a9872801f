// The one expression language of watches, conditions, the debug console, assertions and tests. It is the `.isa`
// language's, with the program's labels, ranges of memory and a way to say how a value is shown.
import type { ProgramSymbol } from "../program/program";
import { Emitter } from "../isa/meaning/emitter";
import type { Routine } from "../isa/meaning/ir";
import { lowerSized, lowerTerm, lowerValue, resolve } from "../isa/meaning/lower-expression";
import { unsignedBounds, wrap } from "../isa/meaning/values";
import type { Cpu, Memory, Register } from "../isa/model";
import { Cursor } from "../isa/syntax/cursor";
import { parseExpression } from "../isa/syntax/expressions";
import type { Expression } from "../isa/syntax/tree";
import type { Machine } from "../machine/machine";
import { InputError, Problem } from "../text/diagnostic";
import { SourceFile } from "../text/source-file";
import { DISPLAYS, type Display, showUnits, showValue } from "./display";
import type { Vocabulary } from "./vocabulary";

const LONGEST_WATCH = 2000;
const LONGEST_STRING = 256;
const MOST_UNITS = 2 ** 20;

/** Units of a memory. */
export interface Stretch {
  readonly memory: Memory;
  readonly address: number;
  readonly count: number;
}

/** What a watch stands for at one moment. */
export interface Reading {
  /** One for a value; the units of a range. */
  readonly values: readonly number[];
  readonly isRange: boolean;
  readonly width: number | undefined;
  readonly display: Display | undefined;
  /** Where it lies, if it is in memory. */
  readonly stretch: Stretch | undefined;
}

export function showReading({ values, isRange, width, display }: Reading, fallback: Display): string {
  if (!isRange) return showValue(values[0], width, display ?? fallback);
  const shown = showUnits(values.slice(0, LONGEST_STRING), width ?? 8, display ?? fallback);
  return values.length > LONGEST_STRING ? `${shown}…` : shown;
}

/** Turns the problems of the description's parser, whose places mean nothing here, into plain messages. */
function plainly<T>(work: () => T): T {
  try {
    return work();
  } catch (thrown) {
    throw thrown instanceof Problem ? new InputError(thrown.diagnostic.message) : thrown;
  }
}

function parse(text: string): Expression {
  const cursor = new Cursor(new SourceFile("watch", text), []);
  const expression = parseExpression(cursor);
  if (cursor.token.kind !== "end") cursor.expected("the end");
  return expression;
}

/** A parsed expression. Reading it never changes the machine. Everything here throws an `InputError` for bad text. */
export class Watch {
  /** Set if it is a plain register. */
  readonly register: Register | undefined;
  private readonly cpu: Cpu;
  private readonly expression: Expression;
  private readonly display: Display | undefined;
  private readonly value: { routine: Routine; width: number | undefined } | undefined;
  private readonly place:
    | {
        memory: Memory;
        first: Routine;
        units: number;
        last: Routine | undefined;
        end: "last" | "count" | "zero" | undefined;
      }
    | undefined;

  constructor(
    vocabulary: Vocabulary,
    readonly text: string,
    parent?: ProgramSymbol,
  ) {
    if (text.length > LONGEST_WATCH) throw new InputError(`an expression can have at most ${LONGEST_WATCH} characters`);
    const { cpu } = vocabulary.map;
    const [, written, letter] = /^([^]*?)(?:,\s*([xdsbt])\s*)?$/.exec(text) ?? [];
    const translated = vocabulary.translate(written.trim().replace(/\s+/g, " "), parent);
    const end = /\.\.\s*\]$/.test(translated) ? "zero" : /\.\.\s*\+/.test(translated) ? "count" : "last";
    this.cpu = cpu;
    this.display = letter ? DISPLAYS["xdsbt".indexOf(letter)] : end === "zero" ? "text" : undefined;
    this.expression = plainly(() => parse(translated.replace(/\.\.\s*\]$/, "..0]").replace(/\.\.\s*\+/, "..")));
    const { expression } = this;
    const entity = (part: Expression): ReturnType<typeof resolve> =>
      plainly(() => resolve({ emitter: new Emitter(), scope: cpu.scope }, part));

    const wide =
      expression.kind === "index" && expression.target.kind === "member" ? entity(expression.target.target) : undefined;
    const owner = wide?.kind === "memory" ? wide : expression.kind === "index" ? entity(expression.target) : undefined;
    const range =
      expression.kind === "index" && expression.index.kind === "range" && owner?.kind === "memory" && owner !== wide
        ? expression.index
        : undefined;
    if (!range) {
      const emitter = new Emitter();
      const { value, width } = plainly(() => lowerSized({ emitter, scope: cpu.scope }, expression));
      this.value = { routine: emitter.finish(plainly(() => emitter.hold(value, expression.span))), width };
      const named = expression.kind === "name" || expression.kind === "member" ? entity(expression) : undefined;
      this.register = named?.kind === "register" ? named : undefined;
    }
    if (owner?.kind === "memory" && expression.kind === "index") {
      const units = (this.value?.width ?? owner.unitBits) / owner.unitBits;
      this.place = {
        memory: owner,
        units,
        first: this.lower(range?.first ?? expression.index, owner.size),
        last: range && this.lower(range.last),
        end: range && end,
      };
    }
  }

  read(machine: Machine): Reading {
    const { display, value } = this;
    const stretch = this.locate(machine);
    if (value)
      return { values: [evaluate(machine, value.routine)], isRange: false, width: value.width, display, stretch };
    const { memory = this.cpu.codeMemory, address = 0, count = 0 } = stretch ?? {};
    const values = Array.from({ length: count }, (_, index) => machine.peek(memory, (address + index) % memory.size));
    return { values, isRange: true, width: memory.unitBits, display, stretch };
  }

  /** The value of a condition. */
  holds(machine: Machine): boolean {
    if (!this.value) throw new InputError("a range is not a condition");
    return evaluate(machine, this.value.routine) !== 0;
  }

  locate(machine: Machine): Stretch | undefined {
    if (!this.place) return undefined;
    const { memory, first, last, end, units } = this.place;
    const address = evaluate(machine, first);
    let count = last ? evaluate(machine, last) - (end === "last" ? address - 1 : 0) : units;
    if (end === "zero")
      for (count = 0; count < LONGEST_STRING && machine.peek(memory, (address + count) % memory.size);) count++;
    if (count < 0 || count > Math.min(memory.size, MOST_UNITS))
      throw new InputError(`a range has 0 to ${Math.min(memory.size, MOST_UNITS)} units, not ${count}`);
    return { memory, address, count };
  }

  /** Gives the change that stores these values here, for `History.intervene`. */
  assignment(machine: Machine, values: readonly number[]): () => void {
    const stretch = this.locate(machine);
    const width = this.value?.width ?? stretch?.memory.unitBits ?? 53;
    const misfit = values.find((value) => value >= 2 ** width || value < -(2 ** (width - 1)));
    if (misfit !== undefined) throw new InputError(`${misfit} does not fit in ${width} bits`);
    const bits = values.map((value) => (value < 0 ? value + 2 ** width : value));
    if (stretch && width === stretch.memory.unitBits) {
      const { memory, address, count } = stretch;
      const isOpen = !this.value && this.place?.end === "zero";
      const units = isOpen ? [...bits, 0] : bits.length === 1 ? new Array<number>(count).fill(bits[0]) : bits;
      if (!isOpen && units.length > count) throw new InputError(`${units.length} values do not fit in ${count}`);
      return () => units.forEach((unit, index) => machine.poke(memory, (address + index) % memory.size, unit));
    }
    const emitter = new Emitter();
    const argument = emitter.local(unsignedBounds(53));
    const { write } = plainly(() => lowerTerm({ emitter, scope: this.cpu.scope }, this.expression));
    if (!write) throw new InputError(`\`${this.text.trim()}\` cannot be assigned to`);
    if (bits.length !== 1) throw new InputError(`\`${this.text.trim()}\` takes one value`);
    write(argument);
    const routine = emitter.finish();
    return () => machine.change(() => machine.interpreter.run(routine, bits));
  }

  private lower(expression: Expression, size?: number): Routine {
    const emitter = new Emitter();
    const value = plainly(() => lowerValue({ emitter, scope: this.cpu.scope }, expression));
    return emitter.finish(plainly(() => emitter.hold(size ? wrap(value, size) : value, expression.span)));
  }
}

const evaluate = (machine: Machine, routine: Routine): number => machine.look(() => machine.interpreter.run(routine));
