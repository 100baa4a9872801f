// One instruction at one place, ready to be part of a region.
import type { Decoded, Decoder } from "../../../isa/encoding/decoder";
import type { Shape } from "../../../isa/encoding/shape";
import { type Action, type Actions, type Value, visitActions } from "../../../isa/meaning/ir";
import { binary, constant, unsignedBounds } from "../../../isa/meaning/values";
import { type Memory, addressOf } from "../../../isa/model";
import { powerOfTwo } from "../../../text/numbers";
import { PAGE_BITS, PAGE_OUTSIDE_ARENA } from "../../storage";
import type { Form, Forms } from "../baseline/forms";
import { Footprint, isInArrays } from "../footprint";
import { type Condition, type Target, mayReachDevice } from "../target";
import { BAIL, type Known, type Path, type Template, specialize, templateOf } from "./specialize";

/** Larger or slower instructions gain nothing from a region. */
const LARGEST_NODE = 4000;
export const MOST_CYCLES = 2 ** 12;

/** A piece of the instruction that the program rewrites, so that it is read each time. */
export interface LivePiece {
  readonly local: number;
  readonly address: number;
  readonly shift: number;
}

export interface Node {
  readonly memory: Memory;
  readonly position: number;
  readonly next: number;
  readonly shape: Shape;
  readonly path: Path;
  readonly footprint: Footprint;
  /** Where its paths are known to lead. */
  readonly targets: readonly number[];
  /** Those of them that it only ever calls. */
  readonly callees: readonly number[];
  /** Whether some path leads to a place that is computed, and the constants that this may well be. */
  readonly isComputed: boolean;
  readonly guesses: readonly number[];
  readonly mostCycles: number;
  readonly livePieces: readonly LivePiece[];
  /** The units that it was made from, which must not change while it is in use. */
  readonly addresses: readonly number[];
  /** The conditions that it may change. */
  readonly checks: readonly Condition[];
  readonly isDelayed: boolean;
  /** Whether it is made for a delay slot. No other instruction is ever run with a jump pending. */
  readonly mayBeSlot: boolean;
}

export interface NodeSource {
  readonly target: Target;
  readonly forms: Forms;
  readonly decoder: Decoder;
  isRewritten(address: number): boolean;
}

const templates = new WeakMap<Form, Template>();

/** Nothing if a region could never finish the instruction. */
export function buildNode(source: NodeSource, position: number, mayBeSlot: boolean): Node | undefined {
  const { target, forms } = source;
  const { cpu, counter, fetcher, state } = target.machine;
  const { memory, layouts } = forms.source;
  const decoded = fetcher.decode(memory, position);
  if (!decoded) return undefined;
  const { shape, pieces } = decoded;
  const units = Array.from({ length: decoded.examined }, (_, index) => addressOf(cpu, memory, position + index));
  const { pageTable } = state.storages[memory.index];
  if (units.some((address) => pageTable[address >>> PAGE_BITS] <= PAGE_OUTSIDE_ARENA)) return undefined;
  const isLive = units.map((address) => source.isRewritten(address));
  const form = forms.ofShape(shape) ?? (isLive.includes(true) ? undefined : forms.ofInstruction(shape, pieces));
  if (!form) return undefined;

  const known: Known = { locals: new Map([[0, constant(position)]]), cells: new Map() };
  const livePieces: LivePiece[] = [];
  pieces.forEach((piece, index) => {
    const shift = memory.unitBits - layouts.stepBits - (((position + index) * layouts.stepBits) % memory.unitBits);
    if (isLive[index]) livePieces.push({ local: 1 + index, address: units[index], shift });
    else known.locals.set(1 + index, constant(piece));
  });
  if (cpu.delaySlot && !mayBeSlot) known.cells.set(cpu.delaySlot.pending.cell, constant(0));
  const template = templates.get(form) ?? templateOf(form.routine);
  templates.set(form, template);
  const actions = isLive.includes(true)
    ? [...guardsOf(source, decoded, isLive), ...template.actions]
    : template.actions;
  const path = specialize({ actions, variables: template.variables }, target.counterCell, known);

  const { footprint, ends, guesses, mostCycles } = survey(path, target);
  const isTooMuch = footprint.size > LARGEST_NODE || mostCycles > MOST_CYCLES;
  if (ends.length === 0 || isTooMuch || isInArrays(footprint.arrays, target.counterCell)) return undefined;
  const next = (position + pieces.length) % powerOfTwo(counter.register.width);
  const targets = [...new Set(ends.flatMap((end) => end.target ?? []))];
  const isComputed = ends.some((end) => end.target === undefined);
  if (shape.isDelayed && (isComputed || targets.some((each) => each !== next))) return undefined;
  return {
    memory,
    position,
    next,
    shape,
    path,
    footprint,
    targets,
    callees: targets.filter((each) =>
      ends.every((end) => end.target !== each || end.actions.some(({ op }) => op === "called")),
    ),
    isComputed,
    guesses: guesses.filter((each) => !targets.includes(each)),
    mostCycles,
    livePieces,
    addresses: units.filter((_, index) => !isLive[index]),
    checks: [...target.rules, target.codeMemory].filter((condition) => footprint.affects(condition.footprint)),
    isDelayed: shape.isDelayed,
    mayBeSlot,
  };
}

/** Bails unless the live pieces still make an instruction of this shape, and of none that would come first. */
function guardsOf({ decoder }: NodeSource, { shape, pieces }: Decoded, isLive: readonly boolean[]): Actions {
  const { signatures, layouts } = decoder;
  const rank = signatures.findIndex((signature) => signature.shape === shape);
  const own = signatures[rank];
  const matches = ({ masks, values }: (typeof signatures)[number]): Value =>
    pieces.slice(0, masks.length).reduce((all: Value, _, index) => {
      const piece: Value = { op: "local", local: 1 + index, mutable: false, ...unsignedBounds(layouts.stepBits) };
      return binary("&", all, binary("==", binary("&", piece, constant(masks[index])), constant(values[index])));
    }, constant(1));
  const rivals = signatures.slice(0, rank).filter(({ masks, values }) =>
    pieces.every((piece, index) => {
      const settled = isLive[index] ? own.masks[index] : -1;
      return ((piece ^ values[index]) & masks[index] & settled) === 0;
    }),
  );
  const bailIf = (condition: Value): Action => ({ op: "if", condition, yes: [BAIL], no: [] });
  return [bailIf(binary("^", matches(own), constant(1))), ...rivals.map((rival) => bailIf(matches(rival)))];
}

interface Survey {
  readonly footprint: Footprint;
  /** The paths that neither fork nor are sure to bail. */
  readonly ends: Path[];
  readonly guesses: number[];
  readonly mostCycles: number;
}

function survey(root: Path, { machine, counterCell }: Target): Survey {
  const footprint = new Footprint();
  const ends: Path[] = [];
  const guesses = new Set<number>();
  const isSureToBail = (action: Action): boolean =>
    action === BAIL ||
    ((action.op === "load" || action.op === "store") &&
      action.address.op === "constant" &&
      mayReachDevice(machine.cpu.devices, action));
  const guess = (value: Value): void => {
    if (value.op === "constant") guesses.add(value.value);
    if (value.op === "select") [value.yes, value.no].forEach(guess);
  };
  /** Returns the most cycles. */
  const follow = (path: Path, bails: boolean, before: Actions): number => {
    const { actions, fork, target } = path;
    footprint.addActions(actions);
    const isLost = bails || actions.some(isSureToBail);
    if (fork) {
      footprint.addValue(fork.condition);
      return mostCyclesOf(actions) + Math.max(follow(fork.yes, isLost, actions), follow(fork.no, isLost, actions));
    }
    if (!isLost) ends.push(path);
    if (target === undefined) {
      // What is set before the last write that is sure to happen is no guess.
      const all = [...before, ...actions];
      const last = all.findLastIndex((action) => action.op === "setCell" && action.cell === counterCell);
      visitActions(
        all.slice(Math.max(0, last)),
        (action) => action.op === "setCell" && action.cell === counterCell && guess(action.value),
      );
    }
    return mostCyclesOf(actions);
  };
  const mostCycles = follow(root, false, []);
  return { footprint, ends, guesses: [...guesses], mostCycles };
}

function mostCyclesOf(actions: Actions): number {
  let sum = 0;
  for (const action of actions) {
    if (action.op === "cycles") sum += action.value.max;
    else if (action.op === "if") sum += Math.max(mostCyclesOf(action.yes), mostCyclesOf(action.no));
    else if (action.op === "block") sum += mostCyclesOf(action.body);
    else if (action.op === "loop") sum += (Math.abs(action.last - action.first) + 1) * mostCyclesOf(action.body);
  }
  return sum;
}
