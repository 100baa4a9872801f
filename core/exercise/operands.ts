// Chooses operands: at random, and then steered until the instruction has the effect that is wanted.
import { type Instance, originOf } from "../isa/encoding/instance";
import type { Shape, Slot } from "../isa/encoding/shape";
import type { NumberType, Register } from "../isa/model";
import type { Random } from "./random";
import type { Measure, Trial } from "./trial";
import type { Workbench } from "./workbench";

/** Pipelines forward results over up to this many instructions. */
const LONGEST_DISTANCE = 4;

export const modulo = (value: number, size: number): number => ((value % size) + size) % size;

export const hasNumber = ({ slots }: Shape): boolean => slots.some(({ type }) => type.kind === "number");

export class Operands {
  private spared: ReadonlySet<Register> = new Set();

  constructor(
    private readonly bench: Workbench,
    private readonly random: Random,
  ) {}

  /** It prefers the `favoured` registers, which by default are those written last. */
  choose(shape: Shape, favoured?: readonly Register[]): Instance {
    return { shape, codes: shape.slots.map((slot) => this.codeFor(slot, favoured)) };
  }

  /** Gives each number of an instruction one of these values. */
  withNumbers({ shape, codes }: Instance, values: readonly number[]): Instance {
    const chosen = shape.slots.map(({ type }, slot) =>
      type.kind === "number" && values.length > 0 ? modulo(this.random.pick(values), 2 ** type.width) : codes[slot],
    );
    return { shape, codes: chosen };
  }

  /** During `work`, these registers are chosen only where they are favoured. */
  sparing<T>(registers: readonly Register[], work: () => T): T {
    const outer = this.spared;
    this.spared = new Set([...outer, ...registers]);
    const result = work();
    this.spared = outer;
    return result;
  }

  /** Whether it leaves the spared registers as they are. */
  spares({ results }: Trial): boolean {
    return results.every(
      ({ register, value }) => !this.spared.has(register) || this.bench.machine.read(register) === value,
    );
  }

  /** Changes one number of an instruction, so that `measure` gives `wanted` or comes near it. */
  steer(trial: Trial, measure: Measure, wanted: number): Trial[] {
    const { shape, codes } = trial.instance;
    const numbers = [...shape.slots.keys()].filter((slot) => shape.slots[slot].type.kind === "number");
    if (numbers.length === 0) return [];
    const slot = this.random.pick(numbers);
    const size = 2 ** shape.slots[slot].type.width;
    const tryCode = (code: number): Trial | undefined =>
      this.bench.attempt({ shape, codes: codes.with(slot, modulo(code, size)) });
    // An address may lose its lowest bits.
    const probe = size > 16 ? 4 : 1;
    const [near, far] = [probe, 2 * probe].map(tryCode).map((each) => each && measure(each));
    if (near === undefined || far === undefined || near === far) return [];
    const code = probe * (1 + (wanted - near) / (far - near));
    return [...new Set([Math.floor(code), Math.ceil(code)])].flatMap((each) => tryCode(each) ?? []);
  }

  /** The instruction that was meant for the position `from`, with its distances leading to the same addresses from here. */
  relocate({ shape, codes }: Instance, from: number): Instance {
    const { code, position } = this.bench;
    const shift = code.addressOf(position) - code.addressOf(from);
    const moved = shape.slots.map(({ type }, slot) =>
      type.kind === "number" && type.anchor
        ? modulo(codes[slot] - Math.round(shift / type.step), 2 ** type.width)
        : codes[slot],
    );
    return { shape, codes: moved };
  }

  /** For a branch that is not taken, so that no trial shows where it leads. Gives nothing if the address is out of reach. */
  aim(instance: Instance, address: number): Instance | undefined {
    const { shape, codes } = instance;
    const slot = shape.slots.findLastIndex(({ type }) => type.kind === "number");
    const anchors = this.bench.put(instance)?.decoded.anchors;
    if (slot < 0 || !anchors) return undefined;
    const type = shape.slots[slot].type as NumberType;
    const field = (address - originOf(type, anchors)) / type.step;
    const least = type.signed ? -(2 ** (type.width - 1)) : 0;
    const fits = Number.isInteger(field) && field >= least && field < least + 2 ** type.width;
    return fits ? { shape, codes: codes.with(slot, modulo(field, 2 ** type.width)) } : undefined;
  }

  private codeFor({ type }: Slot, favoured: readonly Register[] | undefined): number {
    const { random, spared } = this;
    if (type.kind !== "register file") return random.bits(type.width);
    const { members } = type;
    const preferred = favoured ?? this.bench.recent.slice(-LONGEST_DISTANCE).filter((each) => !spared.has(each));
    const fresh = preferred.filter((each) => members.includes(each));
    if (fresh.length > 0 && !random.oneIn(favoured ? 4 : 2)) return members.indexOf(random.pick(fresh));
    const all = members.filter((member) => member !== undefined);
    const free = all.filter((member) => !spared.has(member));
    return members.indexOf(random.pick(free.length > 0 ? free : all));
  }
}
