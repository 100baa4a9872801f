// Where the CPU goes after an instruction, found from its meaning.
import { pathsThrough } from "../../core/disassembler/successors";
import type { Image } from "../../core/image/image";
import type { Statement } from "../../core/program/program";
import type { Decoded } from "../../core/isa/encoding/decoder";
import type { Shape } from "../../core/isa/encoding/shape";
import { type Routine, visitActions } from "../../core/isa/meaning/ir";
import { lowerInstruction } from "../../core/isa/meaning/lower-instruction";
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

/** Wider numbers are addresses and data, which change with every edit and do not decide whether there is a jump. */
const WIDEST_CONDITION = 5;
const ANY_NUMBER = 0b1_0101;

const NO_IMAGE: Image = new Map();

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
    const flow = routine && summarize(routine, counter.cell, next);
    known.set(key, flow && shape.isDelayed ? { ...flow, goesOn: true } : flow);
  }
  return known.get(key);
}

function summarize(routine: Routine, counterCell: number, next: number): Flow {
  const { paths } = pathsThrough(routine, new Map([[counterCell, next]]), counterCell, NO_IMAGE);
  const targets = paths.filter(({ transfer }) => transfer !== "trap").map(({ cells }) => cells.get(counterCell));
  const done = new Set<string>();
  visitActions(routine.actions, (action) => {
    if (action.op !== "cycles" && !(action.op === "setCell" && action.cell === counterCell)) done.add(action.op);
  });
  const goesOn = targets.includes(next);
  const jumps = targets.some((target) => target !== next);
  return {
    goesOn,
    jumps,
    calls: done.has("called") || (done.has("trap") && !goesOn),
    isIdle: done.size === 0 && !jumps,
  };
}
