// Where the CPU goes after an instruction, found from its meaning.
import type { Statement } from "../../core/program/program";
import type { Decoded } from "../../core/isa/encoding/decoder";
import type { Shape } from "../../core/isa/encoding/shape";
import { isDelayed } from "../../core/isa/meaning/delay-slot";
import { type Actions, ROUTINE_LABEL, type Routine, type Value, visitActions } from "../../core/isa/meaning/ir";
import { lowerInstruction } from "../../core/isa/meaning/lower-instruction";
import { binary, constant, extract } from "../../core/isa/meaning/values";
import type { Cpu } from "../../core/isa/model";
import { attempt } from "../../core/text/diagnostic";
import type { Analysis } from "./analysis";

export interface Flow {
  /** Whether it can go on with the next instruction, and whether it can go elsewhere. One that halts does neither. */
  readonly goesOn: boolean;
  readonly jumps: boolean;
  readonly calls: boolean;
  readonly isIdle: boolean;
}

/** What the counter holds on one way through an instruction. */
type Way = number | "unknown";

/** Wider numbers are addresses and data, which change with every edit and do not decide whether there is a jump. */
const WIDEST_CONDITION = 5;
const ANY_NUMBER = 0b1_0101;

const flows = new WeakMap<Shape, Map<string, Flow | undefined>>();

/** Absent if the description does not say. That of a pseudo-instruction is that of its last part, calls aside. */
export function flowOf({ cpu, code }: Analysis, statement: Statement): Flow | undefined {
  const parts = code.decode(statement).map((decoded) => flowOfInstruction(cpu, decoded));
  const last = parts.at(-1);
  if (!last || parts.length === 1) return last;
  const isStraight = parts.slice(0, -1).every((part) => part && !part.jumps);
  return isStraight ? last : { ...last, goesOn: true, jumps: true, calls: parts.some((part) => part?.calls) };
}

function flowOfInstruction(cpu: Cpu, { shape, codes, pieces, anchors }: Decoded): Flow | undefined {
  const counter = cpu.counter?.register;
  if (!counter || counter.view || shape.pattern.body.length === 0) return undefined;
  const typical = shape.slots.map(({ type }, slot) =>
    type.kind === "number" && (type.width > WIDEST_CONDITION || type.anchor)
      ? ANY_NUMBER % 2 ** type.width
      : codes[slot],
  );
  const known = flows.get(shape) ?? new Map<string, Flow | undefined>();
  flows.set(shape, known);
  const key = typical.join();
  if (!known.has(key)) {
    const next = pieces.length;
    const start = { ...anchors, here: 0, next: anchors.next - anchors.here };
    const routine = attempt([], () => lowerInstruction(cpu, { shape, codes: typical }, { here: 0, next }, start));
    const flow = routine && follow(routine, counter.cell, next);
    known.set(key, flow && isDelayed(shape) ? { ...flow, goesOn: true } : flow);
  }
  return known.get(key);
}

function follow({ actions }: Routine, counterCell: number, next: number): Flow {
  const leaving = new Map<number, Way[]>();
  const locals = new Map<number, Value>();
  // An instruction may step the counter over its own further words, which is no jump.
  const folded = (value: Value, counter: Way): Value => {
    if (value.op === "cell" && value.cell === counterCell && counter !== "unknown") return constant(counter);
    if (value.op === "local" && !value.mutable) return locals.get(value.local) ?? value;
    if (value.op === "extract") return extract(folded(value.source, counter), value.low, value.width);
    return value.op === "binary"
      ? binary(value.operator, folded(value.left, counter), folded(value.right, counter))
      : value;
  };
  const wayOf = (value: Value): Way => (value.op === "constant" ? value.value : "unknown");
  const either = (...all: (Way[] | undefined)[]): Way[] => [...new Set(all.flatMap((ways) => ways ?? []))];
  const through = (list: Actions, start: Way[]): Way[] =>
    list.reduce((ways, action): Way[] => {
      if (ways.length === 0 || ["halt", "fault", "trap", "wait"].includes(action.op)) return [];
      const counter = ways.length === 1 ? ways[0] : "unknown";
      if (action.op === "setCell" && action.cell === counterCell) return [wayOf(folded(action.value, counter))];
      if (action.op === "setLocal") {
        const value = folded(action.value, counter);
        if (value.op === "constant") locals.set(action.local, value);
      }
      if (action.op === "if") return either(through(action.yes, ways), through(action.no, ways));
      if (action.op === "loop") return through(action.body, ways);
      if (action.op === "block") return either(through(action.body, ways), leaving.get(action.label));
      if (action.op !== "leave") return ways;
      leaving.set(action.label, either(leaving.get(action.label), ways));
      return [];
    }, start);
  const ways = either(through(actions, [next]), leaving.get(ROUTINE_LABEL));
  const done = new Set<string>();
  visitActions(actions, (action) => {
    if (action.op !== "cycles" && !(action.op === "setCell" && action.cell === counterCell)) done.add(action.op);
  });
  const goesOn = ways.includes(next);
  const jumps = ways.some((way) => way !== next);
  return {
    goesOn,
    jumps,
    calls: done.has("called") || (done.has("trap") && !goesOn),
    isIdle: done.size === 0 && !jumps,
  };
}
