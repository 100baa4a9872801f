import { type Decoded, Decoder } from "../isa/encoding/decoder";
import { describeShape } from "../isa/encoding/render";
import type { Shape } from "../isa/encoding/shape";
import type { Routine } from "../isa/meaning/ir";
import { withDefaultCycle } from "../isa/meaning/cycles";
import { withDelaySlot } from "../isa/meaning/delay-slot";
import { lowerInstruction } from "../isa/meaning/lower-instruction";
import { constant } from "../isa/meaning/values";
import { type Counter, type Memory, addressOf, stepBitsOf } from "../isa/model";
import { hex } from "../text/numbers";
import { lowerOrAbort } from "./routines";
import type { State } from "./state";
import { fault, unlessAborted } from "./stop";

/** The instruction at one place, ready to run. */
export interface Fetched {
  readonly decoded: Decoded;
  readonly routine: Routine;
  /** The counter's value after it. */
  readonly next: number;
  /** The units that it was decoded from, starting at its address. */
  readonly units: readonly number[];
}

const MOST_REMEMBERED = 100_000;

export const hasMeaning = ({ pattern }: Shape): boolean => pattern.body.some(({ kind }) => kind !== "cycles");

/** Decodes and lowers instructions, and remembers each for as long as memory holds the same bits. */
export class Fetcher {
  /** By memory index, then by position. */
  private readonly known: Map<number, Fetched>[];

  constructor(
    private readonly state: State,
    private readonly counter: Counter,
  ) {
    this.known = state.storages.map(() => new Map());
  }

  /** Throws an `Abort` if there is nothing to run. */
  fetch(memory: Memory, position: number): Fetched {
    const known = this.known[memory.index];
    let fetched = known.get(position);
    if (!fetched || !this.isCurrent(memory, fetched)) {
      if (known.size >= MOST_REMEMBERED) known.clear();
      known.set(position, (fetched = this.fetchAfresh(memory, position)));
    }
    return fetched;
  }

  /** Nothing where fetching would stop the machine. */
  tryFetch(memory: Memory, position: number): Fetched | undefined {
    return unlessAborted(() => this.fetch(memory, position));
  }

  decode(memory: Memory, position: number): Decoded | undefined {
    const storage = this.state.storages[memory.index];
    return Decoder.of(this.state.cpu, memory).decode(position, (address) => storage.read(address));
  }

  private isCurrent({ index, size }: Memory, { units, decoded }: Fetched): boolean {
    const storage = this.state.storages[index];
    for (let at = 0; at < units.length; at++)
      if (storage.read((decoded.anchors.here + at) % size) !== units[at]) return false;
    return true;
  }

  private fetchAfresh(memory: Memory, position: number): Fetched {
    const { cpu, storages } = this.state;
    const storage = storages[memory.index];
    const address = addressOf(cpu, memory, position);
    const decoded = this.decode(memory, position);
    if (!decoded) throw fault("illegal", `illegal instruction ${hex(storage.read(address), memory.unitBits)}`);
    const { shape, pieces, examined, anchors } = decoded;
    if (!hasMeaning(shape)) {
      throw fault(
        "description",
        `the description does not say what \`${describeShape(shape)}\` does`,
        shape.pattern.declaration,
      );
    }
    const next = (position + pieces.length) % 2 ** this.counter.register.width;
    const lowered = lowerOrAbort(() => lowerInstruction(cpu, decoded, { here: position, next }, anchors));
    const routine = withDelaySlot(cpu, shape, withDefaultCycle(lowered), constant(position));
    const stepBits = stepBitsOf(cpu, memory);
    const length = Math.ceil((((position * stepBits) % memory.unitBits) + examined * stepBits) / memory.unitBits);
    return {
      decoded,
      routine,
      next,
      units: Array.from({ length }, (_, at) => storage.read((address + at) % memory.size)),
    };
  }
}
