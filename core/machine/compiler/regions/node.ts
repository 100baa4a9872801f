// One instruction at one place, ready to be part of a region.
import type { Decoded, Decoder } from "../../../isa/encoding/decoder";
import type { Shape } from "../../../isa/encoding/shape";
import type { Action, Actions, Value } from "../../../isa/meaning/ir";
import { binary, constant, unsignedBounds } from "../../../isa/meaning/values";
import { addressOf } from "../../../isa/model";
import { powerOfTwo } from "../../../text/numbers";
import { PAGE_BITS, PAGE_OUTSIDE_ARENA } from "../../storage";
import type { Forms } from "../baseline/forms";
import { type Behaviour, behaviourOf, templateFor } from "../speculative/behaviour";
import { BAIL, type Known, specialize } from "../speculative/specialize";
import type { Target } from "../target";

/** A piece of the instruction that the program rewrites, so that it is read each time. */
export interface LivePiece {
  readonly local: number;
  readonly address: number;
  readonly shift: number;
}

export interface Node {
  readonly behaviour: Behaviour;
  readonly position: number;
  readonly next: number;
  readonly shape: Shape;
  readonly livePieces: readonly LivePiece[];
  /** The units that it was made from, which must not change while it is in use. */
  readonly addresses: readonly number[];
  /** Whether it is made for a delay slot. No other instruction is ever run with a jump pending. */
  readonly mayBeSlot: boolean;
}

export interface NodeSource {
  readonly target: Target;
  readonly forms: Forms;
  readonly decoder: Decoder;
  isRewritten(address: number): boolean;
}

/** Nothing if a region could never finish the instruction. */
export function buildNode(source: NodeSource, position: number, mayBeSlot: boolean): Node | undefined {
  const { target, forms } = source;
  const { cpu, counter, fetcher } = target.machine;
  const { memory } = forms.source;
  const decoded = fetcher.decode(memory, position);
  const units = decoded && unitsOf(source, position, decoded);
  if (!decoded || !units) return undefined;
  const { shape, pieces } = decoded;
  const { addresses, isLive, livePieces } = units;
  const isRewritten = isLive.includes(true);
  const form = forms.ofShape(shape) ?? (isRewritten ? undefined : forms.ofInstruction(shape, pieces));
  if (!form) return undefined;

  const known: Known = { locals: [constant(position)], cells: new Map() };
  for (let index = 0; index < pieces.length; index++)
    known.locals.push(isLive[index] ? undefined : constant(pieces[index]));
  if (cpu.delaySlot && !mayBeSlot) known.cells.set(cpu.delaySlot.pending.cell, constant(0));
  const { actions, variables } = templateFor(form);
  const guarded = isRewritten ? [...guardsOf(source, decoded, isLive), ...actions] : actions;
  const path = specialize({ actions: guarded, variables }, target.counterCell, known);
  const behaviour = behaviourOf(target, memory, path);
  if (!behaviour) return undefined;

  const next = (position + pieces.length) % powerOfTwo(counter.register.width);
  if (shape.isDelayed && (behaviour.isComputed || behaviour.targets.some((each) => each !== next))) return undefined;
  return { behaviour, position, next, shape, livePieces, addresses, mayBeSlot };
}

interface Units extends Pick<Node, "addresses" | "livePieces"> {
  /** By piece that was looked at: whether the program rewrites it. */
  readonly isLive: readonly boolean[];
}

/** Nothing if compiled code cannot reach them. */
function unitsOf(source: NodeSource, position: number, { pieces, examined }: Decoded): Units | undefined {
  const { cpu, state } = source.target.machine;
  const { memory, layouts } = source.forms.source;
  const { pageTable } = state.storages[memory.index];
  const addresses: number[] = [];
  const livePieces: LivePiece[] = [];
  const isLive: boolean[] = [];
  for (let index = 0; index < examined; index++) {
    const address = addressOf(cpu, memory, position + index);
    if (pageTable[address >>> PAGE_BITS] <= PAGE_OUTSIDE_ARENA) return undefined;
    isLive.push(source.isRewritten(address));
    const shift = memory.unitBits - layouts.stepBits - (((position + index) * layouts.stepBits) % memory.unitBits);
    if (!isLive[index]) addresses.push(address);
    else if (index < pieces.length) livePieces.push({ local: 1 + index, address, shift });
  }
  return { addresses, livePieces, isLive };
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
