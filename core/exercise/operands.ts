// Chooses operands: at random, and then steered until the instruction has the effect that is wanted.
import type { Instance } from "../isa/encoding/instance";
import type { Shape, Slot } from "../isa/encoding/shape";
import { OPERATIONS } from "../isa/meaning/arithmetic";
import type { Register } from "../isa/model";
import type { Random } from "./random";
import type { Trial, Workbench } from "./workbench";

/** Pipelines forward results over up to this many instructions. */
const LONGEST_DISTANCE = 4;
const LOADERS_PER_STEP = 8;
const MOST_MOVE_TRIES = 60;
const MOST_LOADING_STEPS = 3;

export class Operands {
  /** The shapes that have been seen to put a number of their own into a register. */
  private loaders: Shape[] = [];
  /** By register: a shape that has been seen to copy another register to it. */
  private readonly movers = new Map<Register, Shape>();
  /** The shapes of each instruction, so that one with many does not crowd out the others. */
  private families: readonly (readonly Shape[])[] = [];

  constructor(
    private readonly bench: Workbench,
    private readonly random: Random,
  ) {}

  /** It prefers the `favoured` registers, which by default are those written last. */
  choose(shape: Shape, favoured?: readonly Register[]): Instance {
    return { shape, codes: shape.slots.map((slot) => this.codeFor(slot, favoured)) };
  }

  /** Changes one number of an instruction, so that `measure` gives `wanted` or comes near it. */
  steer(trial: Trial, measure: (each: Trial) => number | undefined, wanted: number): Trial[] {
    const { shape, codes } = trial.instance;
    const numbers = [...shape.slots.keys()].filter((slot) => shape.slots[slot].type.kind === "number");
    if (numbers.length === 0) return [];
    const slot = this.random.pick(numbers);
    const size = 2 ** shape.slots[slot].type.width;
    const tryCode = (code: number): Trial | undefined =>
      this.bench.attempt({ shape, codes: codes.with(slot, ((code % size) + size) % size) });
    // An address may lose its lowest bits.
    const probe = size > 16 ? 4 : 1;
    const [near, far] = [probe, 2 * probe].map(tryCode).map((each) => each && measure(each));
    if (near === undefined || far === undefined || near === far) return [];
    const code = probe * (1 + (wanted - near) / (far - near));
    return [...new Set([Math.floor(code), Math.ceil(code)])].flatMap((each) => tryCode(each) ?? []);
  }

  findLoaders(shapes: readonly Shape[]): void {
    const patterns = new Set(shapes.map(({ pattern }) => pattern));
    this.families = [...patterns].map((pattern) => shapes.filter((shape) => shape.pattern === pattern));
    const withNumber = shapes.filter(({ slots }) => slots.some(({ type }) => type.kind === "number"));
    this.loaders = withNumber.filter((shape) => {
      const trial = this.bench.attempt(this.choose(shape));
      const isPlain =
        trial && trial.target === trial.next && trial.accesses.length === 0 && trial.obstacle !== "device";
      return isPlain && trial.results.some(({ register }) => register.role === "register");
    });
  }

  /** Adds a few instructions that bring a register to a value, or near it. */
  load(wanted: number, isThorough = false, favoured?: Register): void {
    const rounds = isThorough ? 16 * LOADERS_PER_STEP : LOADERS_PER_STEP;
    let distance = Infinity;
    let chosen: Register | undefined;
    for (let steps = 0; steps < MOST_LOADING_STEPS && distance > 0 && this.loaders.length > 0; steps++) {
      let best: Trial | undefined;
      const previous = chosen;
      const preferred = previous ?? favoured;
      for (let round = 0; round < rounds && distance > 0; round++) {
        const first = this.bench.attempt(this.choose(this.random.pick(this.loaders), preferred && [preferred]));
        const register = first?.results.find((each) => each.register.role === "register")?.register;
        if (!first || !register || (previous && register !== previous)) continue;
        const measure = ({ results }: Trial): number | undefined =>
          results.find((each) => each.register === register)?.value;
        for (const trial of this.steer(first, measure, wanted)) {
          const unwritten = trial.masks.get(register.cell) ?? 0;
          const missed = OPERATIONS["|"](OPERATIONS["^"](measure(trial) ?? -1, wanted), unwritten);
          if (trial.obstacle || trial.target !== trial.next || missed < 0 || missed >= distance) continue;
          best = trial;
          distance = missed;
          chosen = register;
        }
      }
      if (!best) return;
      // One that has hit its mark is likely to again.
      if (distance === 0 && steps === 0) this.loaders.push(best.instance.shape);
      this.bench.keep(best);
    }
  }

  /** Tries to bring one certain register to a value, if need be by way of another. */
  loadInto(register: Register, wanted: number): void {
    const { bench, random } = this;
    this.load(wanted, false, register);
    const source = bench.recent.at(-1);
    if (!source || source === register || bench.machine.read(source) !== wanted) return;
    for (let tries = 0; tries < MOST_MOVE_TRIES; tries++) {
      const shape =
        (random.oneIn(2) ? this.movers.get(register) : undefined) ?? random.pick(random.pick(this.families));
      const { codes } = this.choose(shape, [source, register]);
      // Some instructions name registers by plain numbers.
      const numbers = bench.cpu.registerFiles.flatMap(({ members }) => [
        members.indexOf(source),
        members.indexOf(register),
      ]);
      const numbered = shape.slots.map(({ type }, slot) =>
        type.kind === "number" && numbers.length > 0
          ? Math.max(0, random.pick(numbers)) % 2 ** type.width
          : codes[slot],
      );
      const trial = bench.attempt({ shape, codes: numbered });
      if (!trial || trial.obstacle || trial.target !== trial.next) continue;
      if (!trial.results.some((each) => each.register === register && each.value === wanted)) continue;
      this.movers.set(register, shape);
      return bench.keep(trial);
    }
  }

  private codeFor({ type }: Slot, favoured: readonly Register[] | undefined): number {
    const { random } = this;
    if (type.kind !== "register file") return random.bits(type.width);
    const fresh = (favoured ?? this.bench.recent.slice(-LONGEST_DISTANCE)).filter((each) =>
      type.members.includes(each),
    );
    if (fresh.length > 0 && !random.oneIn(favoured ? 4 : 2)) return type.members.indexOf(random.pick(fresh));
    return random.pick([...type.members.keys()].filter((code) => type.members[code]));
  }
}
