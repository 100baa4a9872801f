// The beginning of a waveform, kept in memory: its clocks, its reset, and all signals just before each edge.
import { type Header, type Signal, WIDEST_SIGNAL, depthOf, ownName, scopeOf } from "../vcd-header";
import { type Chunks, type Levels, type WaveformListener, readWaveform } from "../vcd-reader";

/** Signals that always have the same values. */
export interface Net {
  /** The outermost first. */
  readonly signals: readonly Signal[];
  /** The first of them in each scope. */
  readonly byScope: ReadonlyMap<string, Signal>;
  readonly width: number;
  readonly times: readonly number[];
  readonly values: readonly number[];
}

export interface Column {
  readonly net: Net;
  /** By edge. */
  readonly samples: Float64Array;
}

/** All nets that change, as one edge of one clock sees them behind the reset. */
export interface Sampling {
  readonly clock: Net;
  readonly edge: "rising" | "falling";
  readonly count: number;
  /** Of the edges. */
  readonly times: readonly number[];
  readonly columns: readonly Column[];
}

export interface Recording {
  readonly header: Header;
  readonly reset: { readonly signal: Signal; readonly isActiveLow: boolean } | undefined;
  readonly samplings: readonly Sampling[];
}

const MOST_CHANGES = 2_000_000;
const MOST_CLOCKS = 3;
const MOST_EDGES = 8000;
/** For each sampling. */
const MOST_SAMPLES = 2_000_000;
const FEWEST_CLOCK_CHANGES = 16;

class Recorder implements WaveformListener {
  readonly slots: number[];
  readonly changes: { times: number[]; values: number[] }[];
  lastTime = 0;
  private count = 0;
  /** By slot, how many values the lower half has. For a narrow signal it is the whole. */
  private readonly halfSizes: Float64Array;

  constructor(
    readonly header: Header,
    private readonly after: Levels,
  ) {
    this.slots = header.signals.filter(({ width }) => width <= WIDEST_SIGNAL).map(({ slot }) => slot);
    this.halfSizes = new Float64Array(header.slotCount);
    for (const { slot, width } of header.signals) this.halfSizes[slot] = 2 ** (width < 16 ? width : width >> 1);
    this.changes = Array.from({ length: header.slotCount }, () => ({ times: [], values: [] }));
  }

  onChange(time: number, changed: readonly number[]): boolean {
    this.lastTime = time;
    for (const slot of changed) {
      const { times, values } = this.changes[slot];
      const value = this.valueOf(slot);
      if (Object.is(value, values.at(-1) ?? NaN)) continue;
      times.push(time);
      values.push(value);
      this.count++;
    }
    return this.count < MOST_CHANGES;
  }

  /** A design may use only the lower half of a register, and leave the rest unknown. */
  private valueOf(slot: number): number {
    const { bits, unknown } = this.after;
    return unknown[slot] % this.halfSizes[slot] === 0 ? bits[slot] : NaN;
  }
}

function netsOf({ header, changes }: Recorder): Net[] {
  const nets = new Map<string, Net & { signals: Signal[]; byScope: Map<string, Signal> }>();
  const keys = changes.map(({ times, values }) => {
    let hash = 0;
    values.forEach((value, index) => (hash = Math.imul(hash ^ value, 0x9e3779b1) + (times[index] % 1_000_003)));
    return `${values.length} ${hash}`;
  });
  for (const signal of header.signals.toSorted((a, b) => depthOf(a) - depthOf(b))) {
    const { times, values } = changes[signal.slot];
    // A register that starts unknown and is written once has only one value.
    if (values.length < 2 && !(times[0] > 0 && signal.width > 1)) continue;
    const key = `${signal.width} ${keys[signal.slot]}`;
    const net = nets.get(key) ?? {
      signals: [] as Signal[],
      byScope: new Map<string, Signal>(),
      width: signal.width,
      times,
      values,
    };
    net.signals.push(signal);
    if (!net.byScope.has(scopeOf(signal))) net.byScope.set(scopeOf(signal), signal);
    nets.set(key, net);
  }
  return [...nets.values()];
}

function isPeriodic({ width, times }: Net): boolean {
  if (width !== 1 || times.length < FEWEST_CLOCK_CHANGES) return false;
  const middle = times.length >> 1;
  const period = times[middle + 2] - times[middle];
  return times.filter((time, index) => times[index + 2] - time === period).length > 0.8 * times.length;
}

function findClocks(nets: readonly Net[]): Net[] {
  const periodic = nets.filter(isPeriodic).sort((a, b) => b.times.length - a.times.length);
  const named = periodic.filter(({ signals }) => signals.some((signal) => /cl(oc)?k/i.test(ownName(signal))));
  // Of many clocks, those that reach the most modules.
  const likely = named.toSorted((a, b) => b.signals.length - a.signals.length).slice(0, MOST_CLOCKS);
  return likely.length > 0 ? likely : periodic.slice(0, 1);
}

function findReset(nets: readonly Net[], lastTime: number): { net: Net; signal: Signal } | undefined {
  const early = nets.filter(
    ({ width, times }) => width === 1 && times.length <= 4 && times[times.length - 1] < lastTime / 2,
  );
  const named = early.flatMap((net) =>
    net.signals
      .filter((each) => /rst|reset|^n?res_?n?$|^clr|clear/i.test(ownName(each)))
      .map((signal) => ({ net, signal })),
  );
  return named.sort((a, b) => depthOf(a.signal) - depthOf(b.signal)).at(0);
}

function sample(nets: readonly Net[], clock: Net, edge: Sampling["edge"], from: number): Sampling {
  const level = Number(edge === "rising");
  const edges = clock.times
    .filter((time, index) => time > from && clock.values[index] === level && clock.values[index - 1] === 1 - level)
    .slice(0, Math.min(MOST_EDGES, Math.ceil(MOST_SAMPLES / nets.length)));
  const columns = nets.map((net) => {
    const samples = new Float64Array(edges.length);
    let next = 0;
    for (let index = 0; index < edges.length; index++) {
      while (next < net.times.length && net.times[next] < edges[index]) next++;
      samples[index] = next > 0 ? net.values[next - 1] : NaN;
    }
    return { net, samples };
  });
  return { clock, edge, count: edges.length, times: edges, columns };
}

export async function record(chunks: Chunks): Promise<Recording> {
  const recorder = await readWaveform(chunks, (header, _, after) => new Recorder(header, after));
  const nets = netsOf(recorder);
  const found = findReset(nets, recorder.lastTime);
  const from = found?.net.times.at(-1) ?? -1;
  return {
    header: recorder.header,
    reset: found && { signal: found.signal, isActiveLow: found.net.values.at(-1) === 1 },
    samplings: findClocks(nets).flatMap((clock) => [
      sample(nets, clock, "rising", from),
      sample(nets, clock, "falling", from),
    ]),
  };
}
