// The one expression language of watches, conditions, the debug console, assertions and tests. It is the `.isa`
// language's, with the program's labels, ranges of memory and a way to say how a value is shown.
import { createEmitter } from "../isa/meaning/lower-call";
import { describe } from "../isa/scope";
import type { ProgramSymbol } from "../program/program";
import type { Routine } from "../isa/meaning/ir";
import { lowerSized, lowerTerm, lowerValue, resolve } from "../isa/meaning/lower-expression";
import { evaluateConstant } from "../isa/meaning/routines";
import { unsignedBounds, wrap } from "../isa/meaning/values";
import type { Cpu, Memory, Register } from "../isa/model";
import type { Expression } from "../isa/syntax/tree";
import type { Machine } from "../machine/machine";
import { InputError, Problem } from "../text/diagnostic";
import { type Display, showUnits, showValue } from "./display";
import { readOperand } from "./operand-watch";
import type { Vocabulary } from "./vocabulary";
import { type MemoryRange, type RangeEnd, WatchText, parseRange, parseWhole } from "./watch-syntax";

const LONGEST_WATCH = 2000;
const LONGEST_STRING = 256;
const MOST_UNITS = 2 ** 20;

/** Units of a memory. */
export interface MemorySpan {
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
  readonly stretch: MemorySpan | undefined;
}

export function showReading({ values, isRange, width, display }: Reading, fallback: Display): string {
  if (!isRange) return showValue(values[0], width, display ?? fallback);
  const shown = showUnits(values.slice(0, LONGEST_STRING), width ?? 8, display ?? fallback);
  return values.length > LONGEST_STRING ? `${shown}…` : shown;
}

/** Turns the problems of the description's parser, whose places mean nothing here, into plain messages. */
function withInputErrors<T>(work: () => T): T {
  try {
    return work();
  } catch (thrown) {
    throw thrown instanceof Problem ? new InputError(thrown.diagnostic.message) : thrown;
  }
}

interface Lowered {
  /** Absent for a range, and for an operand of the CPU's own. */
  readonly expression?: Expression;
  readonly register?: Register;
  /** Absent for a range. */
  readonly value?: { readonly routine: Routine; readonly width: number | undefined };
  readonly place?: {
    readonly memory: Memory;
    readonly first: Routine;
    readonly units: number;
    readonly last?: Routine;
    readonly end?: RangeEnd;
  };
}

function lowerAddress({ scope }: Cpu, expression: Expression, size?: number): Routine {
  const emitter = createEmitter();
  const value = lowerValue({ emitter, scope }, expression);
  return emitter.finish(emitter.hold(size ? wrap(value, size) : value, expression.span));
}

function lowerRange(cpu: Cpu, { memory: written, first, end, last }: MemoryRange): Lowered {
  const memory = resolve({ emitter: createEmitter(), scope: cpu.scope }, written);
  if (memory.kind !== "memory") throw new InputError(`only a memory has ranges, and this is ${describe(memory)}`);
  const start = lowerAddress(cpu, first, memory.size);
  return { place: { memory, units: 1, first: start, last: last && lowerAddress(cpu, last), end } };
}

function lowerWatch(cpu: Cpu, text: string): Lowered {
  const { scope } = cpu;
  const range = parseRange(text);
  if (range) return lowerRange(cpu, range);
  const expression = parseWhole(text);
  const entity = (part: Expression): ReturnType<typeof resolve> => resolve({ emitter: createEmitter(), scope }, part);
  const target = expression.kind === "index" ? expression.target : undefined;
  const wide = target?.kind === "member" ? entity(target.target) : undefined;
  const owner = wide?.kind === "memory" ? wide : target && entity(target);
  const memory = owner?.kind === "memory" ? owner : undefined;
  const index = expression.kind === "index" ? expression.index : undefined;
  const emitter = createEmitter();
  const { value, width } = lowerSized({ emitter, scope }, expression);
  const named = expression.kind === "name" || expression.kind === "member" ? entity(expression) : undefined;
  const units = memory ? (width ?? memory.unitBits) / memory.unitBits : 0;
  return {
    expression,
    register: named?.kind === "register" ? named : undefined,
    value: { routine: emitter.finish(emitter.hold(value, expression.span)), width },
    place: memory && index && { memory, units, first: lowerAddress(cpu, index, memory.size) },
  };
}

/** What the watch's own language cannot read may be an operand. So may brackets, which say nothing around a whole watch. */
function lowerEither(vocabulary: Vocabulary, text: string, parent: ProgramSymbol | undefined): Lowered {
  const { cpu } = vocabulary.map;
  const constantOf = (written: string): number =>
    evaluateConstant(cpu.scope, parseWhole(vocabulary.translate(written, parent)));
  const asOperand = (): Lowered | undefined => withInputErrors(() => readOperand(cpu, text, constantOf));
  try {
    const lowered = withInputErrors(() => lowerWatch(cpu, vocabulary.translate(text, parent)));
    const indirect = /^\([^()]*\)$/.test(text) ? asOperand() : undefined;
    return indirect?.place ? indirect : lowered;
  } catch (error) {
    const operand = error instanceof InputError ? asOperand() : undefined;
    if (!operand) throw error;
    return operand;
  }
}

/** A parsed expression. Reading it never changes the machine. Everything here throws an `InputError` for bad text. */
export class Watch {
  /** Set if it is a plain register. */
  readonly register: Register | undefined;
  /** Whether it is written as an operand of the CPU's instructions, and so cannot stand inside an expression. */
  readonly isOperand: boolean;
  private readonly cpu: Cpu;
  private readonly expression: Expression | undefined;
  private readonly display: Display | undefined;
  private readonly value: Lowered["value"];
  private readonly place: Lowered["place"];

  constructor(
    vocabulary: Vocabulary,
    readonly text: string,
    parent?: ProgramSymbol,
  ) {
    if (text.length > LONGEST_WATCH) throw new InputError(`an expression can have at most ${LONGEST_WATCH} characters`);
    const { text: written, display } = new WatchText(text, vocabulary.piecesOf(text, parent)).withoutDisplay();
    const lowered = lowerEither(vocabulary, written.trim().replace(/\s+/g, " "), parent);
    this.cpu = vocabulary.map.cpu;
    this.expression = lowered.expression;
    this.isOperand = lowered.expression === undefined && lowered.value !== undefined;
    this.register = lowered.register;
    this.value = lowered.value;
    this.place = lowered.place;
    const usual = lowered.place?.end === "zero" ? "text" : undefined;
    this.display = display ?? usual;
  }

  get isRange(): boolean {
    return this.value === undefined;
  }

  get isInMemory(): boolean {
    return this.place !== undefined;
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

  locate(machine: Machine): MemorySpan | undefined {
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
      const filled = bits.length === 1 ? new Array<number>(count).fill(bits[0]) : bits;
      const units = isOpen ? [...bits, 0] : filled;
      if (!isOpen && units.length > count) throw new InputError(`${units.length} values do not fit in ${count}`);
      return () => units.forEach((unit, index) => machine.poke(memory, (address + index) % memory.size, unit));
    }
    const routine = this.lowerWrite();
    if (bits.length !== 1) throw new InputError(`\`${this.text.trim()}\` takes one value`);
    return () => machine.change(() => machine.interpreter.run(routine, bits));
  }

  checkAssignable(): void {
    if (!this.place) this.lowerWrite();
  }

  private lowerWrite(): Routine {
    const emitter = createEmitter();
    const argument = emitter.local(unsignedBounds(53));
    const { expression } = this;
    const write = expression && withInputErrors(() => lowerTerm({ emitter, scope: this.cpu.scope }, expression)).write;
    if (!write) throw new InputError(`\`${this.text.trim()}\` cannot be assigned to`);
    write(argument);
    return emitter.finish();
  }
}

const evaluate = (machine: Machine, routine: Routine): number => machine.look(() => machine.interpreter.run(routine));
