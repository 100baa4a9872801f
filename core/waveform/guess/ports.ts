// Guesses the write port of a register file or a memory, by trying signals against the emulator's writes.
import { extractBits } from "../../isa/meaning/arithmetic";
import { laneOf, shiftOf } from "../../isa/memory";
import type { Memory, RegisterFile } from "../../isa/model";
import { widthOf } from "../places";
import { type Expected, WriteOrder } from "../write-order";
import { type Condition, conditionsOf, holdsAt } from "./conditions";
import { type Naming, PLAUSIBLE_MERITS, type PortSignals, judgeNames, mayBeOnlyEnable } from "./port-names";
import type { Column, Sampling } from "./recording";

export interface PortTask {
  readonly target: RegisterFile | Memory;
  readonly writes: readonly Expected[];
  /** When the first instruction starts. Before that, hardware may write anything. */
  readonly startTime: number;
  counts(address: number): boolean;
  initial(address: number): number;
}

interface Bus {
  readonly sampling: Sampling;
  readonly address: Column;
  readonly data: Column;
  /** How many units the data holds. */
  readonly units: number;
  /** The address is that of the first unit, or counts whole words, or has low bits that only the mask looks at. */
  readonly addressing: "exact" | "words" | "unaligned";
}

type Wiring = Bus & PortSignals;

interface Agreement {
  /** How many changes agree. */
  readonly agreed: number;
  /** The step at which it first differs, or infinity. */
  readonly reach: number;
  /** How many wrong values come between those that agree, or behind the last. */
  readonly noise: number;
  /** Whether it differs by a wrong value at the right address. */
  readonly hasWrongValue: boolean;
}

export type PortGuess = Wiring & Agreement & Naming & { readonly target: RegisterFile | Memory };

const MOST_BUSES = 24;
/** So many of the best guesses are tried with a second enable. */
const MOST_REFINED = 6;

function unitOf({ target }: PortTask, { units }: Bus, value: number, offset: number): number {
  if (target.kind !== "memory" || units === 1 || Number.isNaN(value)) return value;
  return extractBits(value, shiftOf(target, units, offset), target.unitBits);
}

function baseOf({ target }: PortTask, { address, addressing, units }: Bus, edge: number): number {
  const value = address.samples[edge];
  if (target.kind !== "memory") return value;
  if (addressing === "unaligned") return (value - (value % units)) % target.size;
  return (addressing === "words" ? value * units : value) % target.size;
}

function carries(task: PortTask, bus: Bus, edge: number, { address, value }: Expected): boolean {
  const offset = address - baseOf(task, bus, edge);
  return offset >= 0 && offset < bus.units && unitOf(task, bus, bus.data.samples[edge], offset) === value;
}

/** How many of the writes pass over a bus in their order, whatever else does. */
function carriedCount(task: PortTask, bus: Bus, writes: readonly Expected[]): number {
  let found = 0;
  for (let edge = 0; edge < bus.sampling.count && found < writes.length;) {
    if (carries(task, bus, edge, writes[found])) found++;
    else edge++;
  }
  return found;
}

function findBuses(task: PortTask, sampling: Sampling, required: readonly Expected[]): Bus[] {
  const { target } = task;
  const opening = required.slice(0, 2);
  const unitBits = widthOf(target);
  const [first] = opening;
  const found: { bus: Bus; carried: number; merits: number }[] = [];
  for (const data of sampling.columns) {
    const units = data.net.width / unitBits;
    if (!(target.kind === "memory" ? [1, 2, 4] : [1]).includes(units)) continue;
    if (units === 1 && !data.samples.includes(first.value)) continue;
    for (const address of sampling.columns) {
      const isTooWide = target.kind !== "memory" && 2 ** address.net.width >= 4 * target.members.length;
      if (address === data || isTooWide || 2 ** address.net.width * units <= first.address) continue;
      for (const addressing of units > 1 ? (["exact", "words", "unaligned"] as const) : (["exact"] as const)) {
        const bus = { sampling, address, data, units, addressing };
        if (carriedCount(task, bus, opening) < opening.length) continue;
        const { merits } = judgeNames(target, { address, data, enables: [], mask: undefined });
        found.push({ bus, merits, carried: carriedCount(task, bus, required) });
      }
    }
  }
  found.sort((a, b) => b.carried - a.carried || b.merits - a.merits);
  // A fault cuts the real port short, so the best named are kept too.
  const named = found.slice(MOST_BUSES).filter(({ merits }) => merits >= PLAUSIBLE_MERITS);
  return [...found.slice(0, MOST_BUSES), ...named.slice(0, MOST_BUSES)].map(({ bus }) => bus);
}

function tryWiring(task: PortTask, wiring: Wiring): Agreement {
  const { target, writes } = task;
  const { sampling, data, units, enables, mask } = wiring;
  const latest = new Map<number, number>();
  const order = new WriteOrder(widthOf(target), (address) => latest.get(address) ?? task.initial(address));
  let fed = 0;
  const feed = (): void => {
    for (; fed < writes.length && (!order.next || writes[fed].step === writes[fed - 1].step); fed++) {
      order.expect(writes[fed]);
      latest.set(writes[fed].address, writes[fed].value);
    }
  };
  let agreedEdge = 0;
  let unmatched = 0;
  let noise = 0;
  feed();
  const second = enables.at(1);
  for (const edge of enables.at(0)?.edges ?? data.samples.keys()) {
    if (order.mismatch) break;
    if (second && !holdsAt(second, edge)) continue;
    const base = baseOf(task, wiring, edge);
    const { agreedCount } = order;
    for (let offset = 0; offset < units && !Number.isNaN(base); offset++) {
      const isMasked = mask && target.kind === "memory" && !((mask.samples[edge] >> laneOf(target, units, offset)) & 1);
      if (isMasked || !task.counts(base + offset)) continue;
      const write = { address: base + offset, value: unitOf(task, wiring, data.samples[edge], offset), time: edge };
      if (sampling.times[edge] >= task.startTime || order.expects(write)) order.observe(write);
      feed();
    }
    if (order.hasUnmatchedWrites) unmatched++;
    if (order.agreedCount > agreedCount) {
      agreedEdge = edge;
      noise = unmatched;
    }
  }
  if (!order.next) return { agreed: order.agreedCount, reach: Infinity, noise: unmatched, hasWrongValue: false };
  order.settle();
  const isCutShort = !order.mismatch && agreedEdge > 0.9 * sampling.count;
  const hasWrongValue = order.diagnosis?.kind === "value";
  const failedAt = order.mismatch?.step ?? order.next.step;
  return { agreed: order.agreedCount, reach: isCutShort ? Infinity : failedAt, noise, hasWrongValue };
}

const byMerit = (a: PortGuess, b: PortGuess): number =>
  b.agreed - a.agreed || b.merits - a.merits || a.noise - b.noise || b.nameScore - a.nameScore;

function guessesFor(
  task: PortTask,
  bus: Bus,
  opening: readonly Expected[],
  conditions: readonly Condition[],
): PortGuess[] {
  const { target } = task;
  const attempt = (enables: readonly Condition[], mask: Column | undefined): PortGuess[] => {
    const wiring = { ...bus, enables, mask };
    const agreement = tryWiring(task, wiring);
    return agreement.agreed > 0 ? [{ target, ...wiring, ...agreement, ...judgeNames(target, wiring) }] : [];
  };
  const edges = [...bus.address.samples.keys()];
  const openingEdges = opening.map((write) => edges.filter((edge) => carries(task, bus, edge, write)));
  const [firstEdges] = openingEdges;
  const likely = conditions.filter((condition) =>
    openingEdges.every((some) => some.some((edge) => holdsAt(condition, edge))),
  );
  const masks = bus.sampling.columns.filter(
    ({ net, samples }) => bus.units > 1 && net.width === bus.units && firstEdges.some((edge) => samples[edge] > 0),
  );
  // A register file may be written at every edge, with a number that stands for no register. A memory is not.
  const bare = target.kind === "memory" ? masks : [undefined];
  return [
    ...bare.flatMap((mask) => attempt([], mask)),
    ...[undefined, ...masks].flatMap((mask) => likely.flatMap((enable) => attempt([enable], mask))),
  ];
}

/** As in `valid && write`. Neither agrees for long by itself, so those with telling names are tried too. */
function withSecondEnable(task: PortTask, guesses: readonly PortGuess[]): PortGuess[] {
  const enabled = guesses.filter(({ enables }) => enables.length === 1);
  const bestNamed = enabled.toSorted((a, b) => b.nameScore - a.nameScore || b.agreed - a.agreed);
  const starts = new Set([...enabled.slice(0, MOST_REFINED), ...bestNamed.slice(0, MOST_REFINED)]);
  const mostAgreed = guesses.at(0)?.agreed ?? 0;
  return [...starts].flatMap((start) =>
    conditionsOf(start.sampling).flatMap((second) => {
      const wiring = { ...start, enables: [...start.enables, second] };
      const agreement = tryWiring(task, wiring);
      // With so many pairs to try, a small gain would be chance.
      const isGain = agreement.agreed >= Math.max(mostAgreed + 1, 2 * start.agreed, start.agreed + 4);
      return isGain ? { ...wiring, ...agreement, ...judgeNames(task.target, wiring) } : [];
    }),
  );
}

/** The same port with other data of a better name. If the very first write is wrong, nothing else finds the real port. */
function withOtherData(task: PortTask, port: PortGuess): PortGuess[] {
  const others = port.sampling.columns.filter((each) => each !== port.data && each.net.width === port.data.net.width);
  return others.flatMap((data) => {
    const wiring = { ...port, data };
    const naming = judgeNames(task.target, wiring);
    return naming.isNamed && !port.isNamed ? { ...wiring, ...tryWiring(task, wiring), ...naming } : [];
  });
}

/** The likeliest first: those that agree longest, and of those the best named. */
export function guessPorts(task: PortTask, samplings: readonly Sampling[]): PortGuess[] {
  const required = task.writes.filter(({ kind }) => kind === "required");
  if (required.length === 0) return [];
  const simple = samplings.flatMap((sampling) => {
    const conditions = conditionsOf(sampling).filter(mayBeOnlyEnable);
    return findBuses(task, sampling, required).flatMap((bus) =>
      guessesFor(task, bus, required.slice(0, 2), conditions),
    );
  });
  simple.sort(byMerit);
  const all = [...simple, ...withSecondEnable(task, simple)];
  const agreeing = all.filter(({ agreed }) => agreed >= Math.min(2, required.length)).sort(byMerit);
  return [...agreeing, ...agreeing.slice(0, 1).flatMap((best) => withOtherData(task, best))];
}

/** A port that has better names than the one which agrees longest, and that differs sooner. */
export function rivalOf(best: PortGuess, ports: readonly PortGuess[]): PortGuess | undefined {
  const isVariant = ({ address, enables, merits }: PortGuess): boolean =>
    merits >= PLAUSIBLE_MERITS && address === best.address && enables.at(0)?.column === best.enables.at(0)?.column;
  const rank = ({ merits, isMasked }: PortGuess): number => 2 * merits + Number(isMasked);
  const better = ports.filter((port) => rank(port) > rank(best) && (port.isNamed || isVariant(port)));
  const rival = better.sort((a, b) => rank(b) - rank(a) || b.agreed - a.agreed).at(0);
  return rival?.agreed === best.agreed ? undefined : rival;
}
