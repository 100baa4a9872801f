// The declarations at the top of a Value Change Dump (IEEE 1364, section 18).

/** A signal with more bits than a number holds is listed, but never read. */
export const WIDEST_SIGNAL = 53;

export interface Signal {
  /** Its scopes and its name, with dots between them, and without its range of bits. */
  readonly path: string;
  readonly width: number;
  /** Where its value is kept. The names of one net share a slot. */
  readonly slot: number;
}

export const ownName = ({ path }: Signal): string => path.slice(path.lastIndexOf(".") + 1);
export const scopeOf = ({ path }: Signal): string => path.slice(0, Math.max(0, path.lastIndexOf(".")));
export const depthOf = ({ path }: Signal): number => path.split(".").length;

export interface Header {
  readonly signals: readonly Signal[];
  readonly slotCount: number;
  /** One tick of time is `count` of this unit. */
  readonly timescale: { readonly count: number; readonly unit: string } | undefined;
}

/** The waveform is cut or damaged. Lines count from 1. */
export class DamagedWaveform extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

const MOST_SIGNALS = 500_000;
const UNITS = ["fs", "ps", "ns", "us", "ms", "s"];

/** In the largest unit that keeps the number whole. */
export function describeTime({ timescale }: Header, ticks: number): string {
  if (!timescale) return `time ${ticks}`;
  let count = ticks * timescale.count;
  let unit = UNITS.indexOf(timescale.unit);
  for (; count > 0 && count % 1000 === 0 && unit < UNITS.length - 1; unit++) count /= 1000;
  return `${count} ${UNITS[unit]}`;
}

/** Takes the header word by word. */
export class HeaderParser {
  /** By identifier code. */
  readonly slots = new Map<string, number>();
  private readonly signals: Signal[] = [];
  private readonly scopes: string[] = [];
  private timescale: Header["timescale"];
  private words: string[] = [];

  /** Gives the header once it is complete. */
  take(word: string, line: number): Header | undefined {
    if (this.words.length === 0 && !word.startsWith("$"))
      throw new DamagedWaveform(`expected a declaration such as \`$var\`, found \`${word.slice(0, 20)}\``, line);
    if (word !== "$end") {
      // Only comments are longer.
      if (this.words.length < 16) this.words.push(word);
      return undefined;
    }
    const [keyword, ...rest] = this.words;
    this.words = [];
    if (keyword === "$scope") this.scopes.push(rest.at(-1) ?? "");
    if (keyword === "$upscope") this.scopes.pop();
    if (keyword === "$var") this.declare(rest, line);
    if (keyword === "$timescale") {
      const match = /^(\d+)([fpnum]?s)$/.exec(rest.join(""));
      this.timescale = match ? { count: Number(match[1]), unit: match[2] } : undefined;
    }
    if (keyword !== "$enddefinitions") return undefined;
    return { signals: this.signals, slotCount: this.slots.size, timescale: this.timescale };
  }

  private declare([type, size, code, ...reference]: readonly string[], line: number): void {
    if (reference.length === 0 || !/^\d+$/.test(size))
      throw new DamagedWaveform("`$var` needs a type, a width, a code and a name", line);
    if (this.signals.length >= MOST_SIGNALS)
      throw new DamagedWaveform(`there are more than ${MOST_SIGNALS} signals; dump only the CPU`, line);
    const slot = this.slots.get(code) ?? this.slots.size;
    this.slots.set(code, slot);
    if (type === "real" || type === "string") return;
    const name = reference.join("").replace(/^\\|\[-?\d+:-?\d+\]$/g, "");
    this.signals.push({ path: [...this.scopes, name].join("."), width: Number(size), slot });
  }
}
