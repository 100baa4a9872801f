// Reads a watch that is written as an operand of the CPU's own instructions, such as `@R0` or `[sp + 2]`.
import { fitField } from "../assembler/layout/fields";
import { Grammar } from "../assembler/parse/grammar";
import { type Match, Matcher } from "../assembler/parse/matcher";
import { Mistake } from "../assembler/parse/operand";
import { OperandParser } from "../assembler/parse/operand-parser";
import type { Setup } from "../isa/meaning/emitter";
import { type Action, type Routine, type Value, visitActions } from "../isa/meaning/ir";
import { lowerInstruction } from "../isa/meaning/lower-instruction";
import type { Cpu, Memory, Parameter, Pattern } from "../isa/model";
import { attempt } from "../text/diagnostic";

export interface OperandWatch {
  readonly value: { readonly routine: Routine; readonly width: number | undefined };
  /** Set if it lies in memory. */
  readonly place: { readonly memory: Memory; readonly first: Routine; readonly units: number } | undefined;
}

type Load = Extract<Action, { op: "load" }>;

const candidates = new WeakMap<Cpu, readonly Pattern[]>();

/** The parts of a syntax between its commas, without the mnemonic. Commas in brackets part nothing. */
function operandsOf(syntax: readonly (string | Parameter)[]): (string | Parameter)[][] {
  const parts: (string | Parameter)[][] = [[]];
  let depth = 0;
  for (const piece of syntax.flatMap((each): (string | Parameter)[] =>
    typeof each === "string" ? [...each] : [each],
  )) {
    const part = parts[parts.length - 1];
    if (piece === "(" || piece === "[") depth++;
    if (piece === ")" || piece === "]") depth--;
    if ((piece === "," && depth === 0) || (piece === " " && parts.length === 1)) parts.push([]);
    else if (typeof piece === "string" && typeof part.at(-1) === "string") part.push(`${part.pop() as string}${piece}`);
    else part.push(piece);
  }
  return parts.slice(1);
}

/** Patterns whose whole syntax is one operand: a kind of operand, or brackets that an instruction spells out itself. */
function patternsOf(cpu: Cpu): readonly Pattern[] {
  const known = candidates.get(cpu);
  if (known) return known;
  const byType = new Map<object, Pattern>();
  const spelledOut: Pattern[] = [];
  for (const pattern of cpu.instructions) {
    for (const parameter of pattern.parameters) {
      if (parameter.type.kind !== "choice" || parameter.type.isTable) continue;
      const body = [{ kind: "nothing", span: pattern.declaration }] as const;
      byType.set(parameter.type, { ...pattern, syntax: [parameter], parameters: [parameter], requirements: [], body });
    }
    if (pattern.parameters.some(({ type }) => type.kind === "choice")) continue;
    const indirect = operandsOf(pattern.syntax ?? []).filter((part) =>
      part.some((each) => typeof each === "string" && /[[(@*]/.test(each)),
    );
    if (indirect.length === 1) spelledOut.push({ ...pattern, syntax: indirect[0] });
  }
  const all = [...byType.values(), ...spelledOut];
  candidates.set(cpu, all);
  return all;
}

function lowerMatch(
  cpu: Cpu,
  { shape, operands }: Match,
  valueOf: (start: number, end: number) => number,
): OperandWatch | undefined {
  const { pattern } = shape;
  const anchors = { here: 0, next: 0, size: cpu.codeMemory.size };
  const isWhole = pattern.syntax?.length === 1;
  const written = shape.slots.filter(({ parameter }) => isWhole || pattern.syntax?.includes(parameter));
  const codes: number[] = [];
  for (const slot of shape.slots) {
    const { type } = slot;
    const operand = written.includes(slot) ? operands[written.indexOf(slot)] : undefined;
    if (type.kind !== "number") {
      const anyCode = type.kind === "register file" ? type.spellings[0].code : 0;
      codes.push(operand?.kind === "number" ? operand.value : anyCode);
    } else {
      const { code, misfit } = fitField(type, operand ? valueOf(operand.start, operand.end) : 0, "labels", anchors);
      if (operand && misfit) return undefined;
      codes.push(code);
    }
  }
  let read: { value: Value; width: number | undefined } | undefined;
  const aroundStatement: Setup["aroundStatement"] = ({ emitter, scope }, statement, lower) => {
    const term =
      isWhole && statement === pattern.body[0] ? scope.visible().get(pattern.parameters[0].name)?.entity : undefined;
    if (term?.kind === "term") read = { value: emitter.hold(term.read(), statement.span), width: term.width };
    lower();
  };
  // A watch is no instruction, so the counter stays where it is.
  const still: Cpu = { ...cpu, before: [], counter: undefined };
  const routine = attempt([], () => lowerInstruction(still, { shape, codes }, anchors, anchors, { aroundStatement }));
  if (!routine) return undefined;
  const loads: Load[] = [];
  visitActions(routine.actions, (action) => action.op === "load" && loads.push(action));
  const load = loads.findLast((each) => routine.actions.includes(each));
  const upTo = (end: number, result: Value): Routine => ({
    ...routine,
    actions: routine.actions.slice(0, end),
    result,
  });
  const at = load ? routine.actions.indexOf(load) : -1;
  const width = load && load.units * load.memory.unitBits;
  const place = load && { memory: load.memory, units: load.units, first: upTo(at, load.address) };
  if (read) {
    const isLoaded = load && read.value.op === "local" && read.value.local === load.local;
    return { value: { routine: upTo(Infinity, read.value), width: read.width }, place: isLoaded ? place : undefined };
  }
  if (isWhole || !load || loads.length > 1) return undefined;
  const loaded: Value = { op: "local", local: load.local, mutable: false, min: 0, max: 2 ** (width ?? 0) - 1 };
  return { value: { routine: upTo(at + 1, loaded), width }, place };
}

/** `valueOf` works out a number that is written in it. Nothing if the text is no operand. */
export function readOperand(cpu: Cpu, text: string, valueOf: (written: string) => number): OperandWatch | undefined {
  const grammar = Grammar.of(cpu);
  const parser = new OperandParser(grammar.lexicon, text);
  parser.reserved = grammar.registerNames;
  try {
    const { matches } = new Matcher(grammar, parser, true).run(patternsOf(cpu), 0);
    // A bare value matches too, but says nothing that the watch's own language does not.
    for (const match of matches.filter(({ words }) => words.length > 0)) {
      const watch = lowerMatch(cpu, match, (start, end) => valueOf(text.slice(start, end)));
      if (watch) return watch;
    }
  } catch (thrown) {
    if (!(thrown instanceof Mistake)) throw thrown;
  }
  return undefined;
}
