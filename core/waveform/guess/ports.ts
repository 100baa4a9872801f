// Guesses the write port of a register file or a memory, by trying signals against the emulator's writes.
import { extractBits } from "../../isa/meaning/arithmetic";
import type { Memory, RegisterFile } from "../../isa/model";
import { widthOf } from "../places";
import { type Signal, depthOf, ownName, scopeOf } from "../vcd-header";
import { type Expected, WriteOrder } from "../write-order";
import type { Column, Sampling } from "./recording";

export interface PortTask {
  readonly target: RegisterFile | Memory;
  readonly writes: readonly Expected[];
  counts(address: number): boolean;
  initial(address: number): number;
}

interface Bus {
  readonly sampling: Sampling;
  readonly address: Column;
  readonly data: Column;
  /** How many units the data holds. */
  readonly units: number;
  /** The address counts this many units. */
  readonly scale: number;
}

interface Wiring extends Bus {
  readonly enable: Column | undefined;
  readonly mask: Column | undefined;
}

export interface PortGuess extends Wiring {
  readonly target: RegisterFile | Memory;
  /** How many changes agree. */
  readonly agreed: number;
  /** The step at which it first differs, or infinity. */
  readonly reach: number;
  /** How many wrong values come between those that agree, or behind the last. */
  readonly noise: number;
  /** The scope whose names suit best, and whether they are those of a module's write port. */
  readonly scope: string;
  readonly isNamed: boolean;
  readonly nameScore: number;
}

const MOST_BUSES = 24;
const OPENING_WRITES = 48;
const ENABLE_NAME = /(^|_)wea?($|_|n)|wr|write|load|store/i;

function unitOf({ target }: PortTask, { units }: Bus, value: number, offset: number): number {
  if (target.kind !== "memory" || units === 1 || Number.isNaN(value)) return value;
  return extractBits(value, laneOf(target, units, offset) * target.unitBits, target.unitBits);
}

const laneOf = ({ littleEndian }: Memory, units: number, offset: number): number =>
  littleEndian ? offset : units - 1 - offset;

const baseOf = ({ target }: PortTask, { address, scale }: Bus, edge: number): number =>
  target.kind === "memory" ? (address.samples[edge] * scale) % target.size : address.samples[edge];

/** How many of the writes pass over a bus in their order, whatever else does. */
function carriedCount(task: PortTask, bus: Bus, writes: readonly Expected[]): number {
  let found = 0;
  for (let edge = 0; edge < bus.sampling.count && found < writes.length;) {
    const offset = writes[found].address - baseOf(task, bus, edge);
    const isOn = offset >= 0 && offset < bus.units;
    if (isOn && unitOf(task, bus, bus.data.samples[edge], offset) === writes[found].value) found++;
    else edge++;
  }
  return found;
}

function findBuses(task: PortTask, sampling: Sampling, required: readonly Expected[]): Bus[] {
  const { target } = task;
  const opening = required.slice(0, OPENING_WRITES);
  const unitBits = widthOf(target);
  const [first] = opening;
  const found: { bus: Bus; carried: number }[] = [];
  for (const data of sampling.columns) {
    const units = data.net.width / unitBits;
    if (!(target.kind === "memory" ? [1, 2, 4] : [1]).includes(units)) continue;
    if (units === 1 && !data.samples.includes(first.value)) continue;
    for (const address of sampling.columns) {
      const isTooWide = target.kind !== "memory" && 2 ** address.net.width >= 4 * target.members.length;
      if (address === data || isTooWide || 2 ** address.net.width * units <= first.address) continue;
      for (const scale of new Set([1, units])) {
        const bus = { sampling, address, data, units, scale };
        if (carriedCount(task, bus, opening.slice(0, 2)) < Math.min(2, opening.length)) continue;
        found.push({ bus, carried: carriedCount(task, bus, required) });
      }
    }
  }
  return found
    .sort((a, b) => b.carried - a.carried)
    .slice(0, MOST_BUSES)
    .map(({ bus }) => bus);
}

function tryWiring(task: PortTask, wiring: Wiring): Pick<PortGuess, "agreed" | "reach" | "noise"> {
  const { target, writes } = task;
  const { sampling, data, units, enable, mask } = wiring;
  const latest = new Map<number, number>();
  const order = new WriteOrder((address) => latest.get(address) ?? task.initial(address));
  let fed = 0;
  const feed = (): void => {
    for (; fed < writes.length && (!order.next || writes[fed].step === writes[fed - 1].step); fed++) {
      order.expect(writes[fed]);
      latest.set(writes[fed].address, writes[fed].value);
    }
  };
  let agreedEdge = 0;
  let doubts = 0;
  let noise = 0;
  feed();
  for (let edge = 0; edge < sampling.count && !order.mismatch; edge++) {
    if (enable && enable.samples[edge] !== 1) continue;
    const base = baseOf(task, wiring, edge);
    const { agreedCount } = order;
    for (let offset = 0; offset < units && !Number.isNaN(base); offset++) {
      const isMasked = mask && target.kind === "memory" && !((mask.samples[edge] >> laneOf(target, units, offset)) & 1);
      if (isMasked || !task.counts(base + offset)) continue;
      order.observe({ address: base + offset, value: unitOf(task, wiring, data.samples[edge], offset), time: edge });
      feed();
    }
    if (order.isInDoubt) doubts++;
    if (order.agreedCount > agreedCount) {
      agreedEdge = edge;
      noise = doubts;
    }
  }
  if (!order.next) return { agreed: order.agreedCount, reach: Infinity, noise: doubts };
  order.settle();
  const isCutShort = !order.mismatch && agreedEdge > 0.9 * sampling.count;
  const failedAt = order.mismatch?.step ?? order.next.step;
  return { agreed: order.agreedCount, reach: isCutShort ? Infinity : failedAt, noise };
}

/** The name of a net within a scope, or else its outermost. */
export const signalIn = ({ net }: Column, scope: string): Signal =>
  net.signals.find((signal) => scopeOf(signal) === scope) ?? net.signals[0];

function judgeNames({ target }: PortTask, wiring: Wiring): Pick<PortGuess, "scope" | "isNamed" | "nameScore"> {
  const { address, data, enable, mask } = wiring;
  const owner = target.kind === "memory" ? /mem|ram/i : /reg|rf|gpr/i;
  const judged = data.net.signals.map((signal) => {
    const scope = scopeOf(signal);
    const signals = [address, enable ?? mask ?? address].map((column) => signalIn(column, scope));
    const isTogether = signals.every((each) => scopeOf(each) === scope);
    const isEnable = (mask ?? enable) !== undefined && (mask !== undefined || ENABLE_NAME.test(ownName(signals[1])));
    const isOwned = owner.test(scope.split(".").at(-1) ?? "") || owner.test(ownName(signal));
    const isData = /w.*d|d.*in|in$/i.test(ownName(signal));
    const merits = [isTogether, isEnable, isOwned, isData].filter(Boolean).length;
    return { scope, isNamed: merits === 4, nameScore: merits - depthOf(signal) / 100 };
  });
  return judged.sort((a, b) => b.nameScore - a.nameScore)[0];
}

/** The likeliest first: those that agree longest, and of those the best named. */
export function guessPorts(task: PortTask, samplings: readonly Sampling[]): PortGuess[] {
  const required = task.writes.filter(({ kind }) => kind === "required");
  if (required.length === 0) return [];
  const guesses: PortGuess[] = [];
  for (const sampling of samplings) {
    const enables = sampling.columns.filter(({ net, samples }) => net.width === 1 && samples.includes(1));
    for (const bus of findBuses(task, sampling, required)) {
      const attempt = (enable: Column | undefined, mask: Column | undefined): void => {
        const wiring = { ...bus, enable, mask };
        const result = tryWiring(task, wiring);
        if (result.agreed >= Math.min(2, required.length))
          guesses.push({ target: task.target, ...wiring, ...result, ...judgeNames(task, wiring) });
      };
      const [first] = required;
      const firstEdges = [...bus.address.samples.keys()].filter((edge) => {
        const offset = first.address - baseOf(task, bus, edge);
        return offset >= 0 && offset < bus.units && unitOf(task, bus, bus.data.samples[edge], offset) === first.value;
      });
      const isOnAtFirst = ({ samples }: Column): boolean => firstEdges.some((edge) => samples[edge] > 0);
      const masks = sampling.columns.filter(
        (each) => bus.units > 1 && each.net.width === bus.units && isOnAtFirst(each),
      );
      for (const mask of [undefined, ...masks])
        for (const enable of [undefined, ...enables.filter(isOnAtFirst)]) attempt(enable, mask);
    }
  }
  return guesses.sort((a, b) => b.agreed - a.agreed || a.noise - b.noise || b.nameScore - a.nameScore);
}
