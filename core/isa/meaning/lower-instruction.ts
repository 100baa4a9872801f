import { fail } from "../../text/diagnostic";
import { Decoder } from "../encoding/decoder";
import { type Instance, type Anchors, valueOfField } from "../encoding/instance";
import type { Shape } from "../encoding/shape";
import { lowerCyclesOfSteps, lowerSteps } from "../microcode/lower-steps";
import type { Cpu, FieldType, NumberType, Parameter } from "../model";
import { type Entity, Scope } from "../scope";
import { countsCycles } from "./cycles";
import type { Emitter, Setup } from "./emitter";
import type { Routine, Value } from "./ir";
import { createEmitter } from "./lower-call";
import { lowerKept, lowerValue, registerTerm } from "./lower-expression";
import { lowerStatements } from "./lower-statement";
import { registerPlace } from "./places";
import { type Term, numbered, termOf } from "./term";
import { constant, unsignedBounds } from "./values";

/** Gives the term for the field with this index among a shape's slots. */
export type FieldBinder = (type: FieldType, slot: number) => Term;

/** Where an instruction is, as values of the counter. */
export interface Position {
  readonly here: number;
  readonly next: number;
}

/** What one decoded instruction does, from setting the counter to its last statement. May fail with a `Problem`. */
export function lowerInstruction(
  cpu: Cpu,
  instance: Instance & { readonly pieces?: readonly number[] },
  position: Position,
  anchors: Anchors,
  setup: Setup = {},
): Routine {
  const emitter = createEmitter(cpu.counter, setup);
  const { shape, codes } = instance;
  const bindField: FieldBinder = (type, slot) => {
    if (type.kind === "register file")
      return numbered(memberTerm(emitter, cpu, type, codes[slot]), () => constant(codes[slot]));
    if (type.kind === "register list") return termOf(constant(codes[slot]), type.width);
    return numberTerm(type, constant(valueOfField(type, codes[slot], anchors)));
  };
  const firstPiece = (): Value =>
    constant((instance.pieces ?? Decoder.of(cpu, cpu.codeMemory).layouts.encode(instance))[0]);
  return lowerShape(emitter, cpu, shape, constant(position.here), constant(position.next), bindField, firstPiece);
}

/** What any instruction of a shape does, with its fields unknown. */
export function lowerAnyInstance(cpu: Cpu, shape: Shape, setup: Setup = {}): Routine {
  const emitter = createEmitter(cpu.counter, setup);
  const anywhere = (): Value =>
    emitter.local(unsignedBounds(cpu.counter?.register.width ?? cpu.codeMemory.addressBits));
  const anyPiece = (): Value => emitter.local(unsignedBounds(cpu.codeMemory.unitBits));
  return lowerShape(emitter, cpu, shape, anywhere(), anywhere(), (type) => unknownField(emitter, cpu, type), anyPiece);
}

function unknownField(emitter: Emitter, cpu: Cpu, type: FieldType): Term {
  if (type.kind === "register file") {
    const number = (): Value => emitter.local(unsignedBounds(type.width));
    return numbered(memberTerm(emitter, cpu, type, type.spellings[0].code), number);
  }
  if (type.kind === "register list") return termOf(emitter.local(unsignedBounds(type.width)), type.width);
  if (type.anchor) return termOf(emitter.local({ min: 0, max: cpu.codeMemory.size - 1 }));
  const min = type.signed ? -(2 ** (type.width - 1)) : 0;
  const max = min + 2 ** type.width - 1;
  return numberTerm(type, emitter.local({ min: min * type.step + type.offset, max: max * type.step + type.offset }));
}

/** Only a number that is its field's own bits has a width. */
export const numberTerm = ({ anchor, offset, step, width, signed }: NumberType, value: Value): Term =>
  anchor || offset || step !== 1 ? termOf(value) : termOf(value, width, signed);

/** A register is looked up at each use, since its bank may change in between. */
export function memberTerm(
  emitter: Emitter,
  { scope }: Cpu,
  file: FieldType & { kind: "register file" },
  code: number,
): Term {
  const register =
    file.members[code] ?? fail(file.declaration, "invalid-meaning", `\`${file.name}\` has no register ${code}`);
  const term = (): Term => registerTerm({ emitter, scope }, register, register.declaration);
  return { kind: "term", width: register.width, read: () => term().read(), write: (value) => term().write?.(value) };
}

export function lowerShape(
  emitter: Emitter,
  cpu: Cpu,
  shape: Shape,
  here: Value,
  next: Value,
  bindField: FieldBinder,
  firstPiece: () => Value,
): Routine {
  const root = new Scope(cpu.scope).provide("here", termOf(here)).provide("next", termOf(next));
  if (cpu.counter) registerPlace(emitter, cpu.counter.register, shape.pattern.declaration).write?.(next);
  for (const { body } of cpu.before) lowerStatements({ emitter, scope: new Scope(root) }, body);
  const { microcode } = cpu;
  if (microcode && (shape.pattern.runsSteps || emitter.setup.runsSteps)) {
    // The steps count the counter themselves.
    if (cpu.counter) registerPlace(emitter, cpu.counter.register, shape.pattern.declaration).write?.(here);
    lowerSteps(emitter, microcode, shape, firstPiece());
    return emitter.finish();
  }

  let slot = 0;
  const bindParameters = ({ pattern, children }: Shape): Scope => {
    const scope = new Scope(root);
    pattern.parameters.forEach((parameter, index) => {
      const { type, name: text, declaration: span } = parameter;
      const child = children[index];
      scope.declare({ text, span }, child ? bindRow(parameter, child) : bindField(type as FieldType, slot++));
    });
    if (emitter.isChecking) for (const { condition } of pattern.requirements) lowerValue({ emitter, scope }, condition);
    return new Scope(scope);
  };
  const bindRow = ({ name, declaration, type }: Parameter, row: Shape): Entity => {
    const scope = bindParameters(row);
    const { body, result, documentation } = row.pattern;
    const parameters = type.kind === "choice" ? type.parameters : [];
    const isImplicit = parameters.length === 0;
    if (type.kind === "choice" && type.isTable)
      return {
        kind: "function",
        name,
        declaration,
        documentation,
        parameters,
        type: undefined,
        scope,
        body,
        result,
        isImplicit,
      };
    lowerStatements({ emitter, scope }, body);
    if (result) return lowerKept({ emitter, scope }, result);
    const missing = (): never =>
      fail(row.pattern.declaration, "invalid-meaning", `this row needs an \`is\`, since \`${name}\` is used`);
    return { kind: "term", width: undefined, read: missing, write: missing };
  };
  lowerStatements({ emitter, scope: bindParameters(shape) }, shape.pattern.body);
  const routine = emitter.finish();
  if (!microcode || !shape.pattern.steps || countsCycles(routine)) return routine;
  const [counting] = emitter.apart(() => lowerCyclesOfSteps(emitter, microcode, shape, firstPiece()));
  return { ...emitter.finish(), actions: [...counting, ...routine.actions] };
}
