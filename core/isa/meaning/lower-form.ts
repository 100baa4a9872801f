// A form is the meaning of all instructions of one shape: it takes its operands from their bits while it runs.
import { Problem } from "../../text/diagnostic";
import type { Layouts } from "../encoding/instance";
import type { Shape } from "../encoding/shape";
import type { Counter, Cpu, FieldType, Memory, NumberType } from "../model";
import { Scope } from "../scope";
import { countsCycles, keepsCycles, withDefaultCycle } from "./cycles";
import { withDelaySlot } from "./delay-slot";
import type { Emitter } from "./emitter";
import type { Routine, Value } from "./ir";
import { createEmitter } from "./lower-call";
import { lowerValue } from "./lower-expression";
import { type FieldBinder, lowerShape, memberTerm, numberTerm } from "./lower-instruction";
import { numberedRegister } from "./register-runs";
import { valuesByName } from "./requirements";
import { type Term, numbered, termOf } from "./term";
import { binary, constant, extract, signExtend, truthOf, unsignedBounds, wrap } from "./values";

/** Where the instructions of a form are fetched from. */
export interface CodeSource {
  readonly cpu: Cpu;
  readonly counter: Counter;
  readonly memory: Memory;
  readonly layouts: Layouts;
}

/**
 * The routine's arguments are the counter, then the instruction's pieces. Nothing if it would not do exactly what each
 * instruction does when it is lowered by itself, as where an operand must be a constant. With the `pieces` of one
 * instruction, only its place is left open.
 */
export function lowerForm(source: CodeSource, shape: Shape, pieces?: readonly number[]): Routine | undefined {
  try {
    return new FormLowering(source, shape).lower(pieces);
  } catch (thrown) {
    if (thrown instanceof Problem) return undefined;
    throw thrown;
  }
}

class FormLowering {
  private readonly emitter: Emitter;
  private readonly position: Value;
  private readonly length: number;

  constructor(
    private readonly source: CodeSource,
    private readonly shape: Shape,
  ) {
    const { counter, layouts } = source;
    this.emitter = createEmitter(counter);
    this.position = this.emitter.local(unsignedBounds(counter.register.width));
    this.length = layouts.of(shape).length;
  }

  lower(given: readonly number[] | undefined): Routine | undefined {
    const { emitter, shape, position, length } = this;
    const { cpu, counter, layouts } = this.source;
    const pieces = Array.from({ length }, () => emitter.local(unsignedBounds(layouts.stepBits)));
    const [decoding, values] = emitter.apart(() => this.decode(given?.map(constant) ?? pieces));
    const next = this.hold(extract(binary("+", position, constant(length)), 0, counter.register.width));
    const bindField: FieldBinder = (type, slot) => this.termOf(type, values[slot]);
    const firstPiece = (): Value => (given ? constant(given[0]) : pieces[0]);
    const routine = lowerShape(emitter, cpu, shape, position, next, bindField, firstPiece);
    if (emitter.hasResultsOfMixedTypes && emitter.hasUnboundedComplement) return undefined;
    const withDecoding = (meaning: Routine): Routine => ({ ...meaning, actions: [...decoding, ...meaning.actions] });
    if (countsCycles(routine) && !keepsCycles(withDecoding(routine), 1 + length)) return undefined;
    return withDecoding(withDelaySlot(cpu, shape, withDefaultCycle(routine), position));
  }

  /** The addresses that relative fields count from. */
  private get anchors(): Record<"here" | "next", Value> {
    const { memory, layouts } = this.source;
    const perUnit = constant(memory.unitBits / layouts.stepBits);
    const here = wrap(binary("/", this.position, perUnit), memory.size);
    const reach = binary("+", binary("%", this.position, perUnit), constant(this.length));
    return { here, next: binary("+", here, binary("/", reach, perUnit)) };
  }

  /** Gives the slots' values, or rejects the bits. */
  private decode(pieces: readonly Value[]): Value[] {
    const codes = this.readFields(pieces);
    const values = this.shape.slots.map(({ type }, slot) => this.valueOf(type, codes[slot]));
    this.checkRequirements(this.shape, values, 0);
    return values;
  }

  private hold(value: Value): Value {
    return this.emitter.hold(value, this.shape.pattern.declaration);
  }

  private rejectIf(condition: Value): void {
    if (condition.max > 0) this.emitter.emit({ op: "if", condition, yes: [{ op: "reject" }], no: [] });
  }

  /** By slot. A field that is stored twice must have one value. */
  private readFields(pieces: readonly Value[]): Value[] {
    const { layouts } = this.source;
    const codes = this.shape.slots.map(() => constant(0));
    const filled = this.shape.slots.map(() => 0);
    layouts.of(this.shape).forEach((runs, index) => {
      let bit = layouts.stepBits;
      for (const { kind, width, slot, low } of runs) {
        bit -= width;
        if (kind !== "field") continue;
        const bits = binary("<<", extract(pieces[index], bit, width), constant(low));
        const mask = (2 ** width - 1) * 2 ** low;
        const repeated = (filled[slot] & mask) >>> 0;
        if (repeated) this.rejectIf(truthOf(binary("&", binary("^", codes[slot], bits), constant(repeated))));
        codes[slot] = binary("|", codes[slot], bits);
        filled[slot] |= mask;
      }
    });
    return codes;
  }

  /** A number's value, or a register's number. */
  private valueOf(type: FieldType, code: Value): Value {
    if (type.kind === "number") return this.hold(this.numberOf(type, code));
    const number = this.hold(code);
    if (type.kind !== "register file") return number;
    type.members.forEach((member, at) => member || this.rejectIf(binary("==", number, constant(at))));
    this.rejectIf(binary(">=", number, constant(type.members.length)));
    return number;
  }

  private numberOf(type: NumberType, code: Value): Value {
    const distance = binary("*", type.signed ? signExtend(code, type.width) : code, constant(type.step));
    const value = binary("+", this.originOf(type), distance);
    return type.anchor ? wrap(value, this.source.memory.size) : value;
  }

  private originOf({ anchor, offset }: NumberType): Value {
    if (anchor === undefined) return constant(offset);
    if (typeof anchor === "string") return binary("+", this.anchors[anchor], constant(offset));
    const scope = new Scope(anchor.scope);
    for (const [name, value] of Object.entries(this.anchors)) scope.provide(name, termOf(value));
    return lowerValue({ emitter: this.emitter, scope }, anchor.expression);
  }

  private checkRequirements(shape: Shape, values: readonly Value[], firstSlot: number): void {
    if (!shape.hasRequirements) return;
    shape.children.forEach(
      (child, index) => child && this.checkRequirements(child, values, firstSlot + shape.slotOf(index)),
    );
    const scope = new Scope(this.source.cpu.scope).provide("here", termOf(this.anchors.here));
    for (const [name, value] of valuesByName(shape, values, firstSlot)) scope.provide(name, termOf(value));
    for (const { condition } of shape.pattern.requirements)
      this.rejectIf(binary("==", lowerValue({ emitter: this.emitter, scope }, condition), constant(0)));
  }

  private termOf(type: FieldType, value: Value): Term {
    const { emitter } = this;
    const { cpu } = this.source;
    if (type.kind === "number") return numberTerm(type, value);
    if (type.kind === "register list") return termOf(value, type.width);
    const isNamed = value.op === "constant" && type.members[value.value] !== undefined;
    const place = isNamed ? memberTerm(emitter, cpu, type, value.min) : numberedRegister(emitter, cpu, type, value);
    return numbered(place, () => value);
  }
}
