// A mapping names a signal by the end of its path. Of several signals that end alike, it means the outermost.
import { type Header, type Signal, depthOf } from "./vcd-header";

/** A name as a mapping must write it. */
export const spellName = (name: string): string =>
  /^[A-Za-z_]\w*(\.[A-Za-z_]\w*|\[\d+\])*$/.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;

const outermostFirst = (signals: readonly Signal[]): Signal[] => signals.toSorted((a, b) => depthOf(a) - depthOf(b));

/** The signals whose paths end in `name`, the outermost first. */
export const signalsNamed = ({ signals }: Header, name: string): Signal[] =>
  outermostFirst(signals.filter(({ path }) => path === name || path.endsWith(`.${name}`)));

/** The ends of a signal's path, from its own name to the whole. */
function suffixesOf({ path }: Signal): string[] {
  const parts = path.split(".");
  return parts.map((_, index) => parts.slice(-1 - index).join("."));
}

export class SignalNames {
  /** The outermost first. */
  readonly signals: readonly Signal[];
  /** By the end of a path, the signal that it means. One that is ambiguous has none. */
  private readonly meanings = new Map<string, Signal | undefined>();

  constructor(header: Header) {
    const { meanings } = this;
    this.signals = outermostFirst(header.signals);
    for (const signal of this.signals) {
      for (const suffix of suffixesOf(signal)) {
        const earlier = meanings.get(suffix);
        if (!meanings.has(suffix)) meanings.set(suffix, signal);
        else if (earlier && depthOf(earlier) === depthOf(signal) && earlier.slot !== signal.slot)
          meanings.set(suffix, undefined);
      }
    }
  }

  /** The names that mean a signal, the shortest first. */
  namesOf(signal: Signal): string[] {
    return suffixesOf(signal).filter((suffix) => this.meanings.get(suffix) === signal);
  }
}
