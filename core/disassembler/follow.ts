// Finds the code in an image as a person would: from where the CPU starts, along every jump, branch and call.
import { type Image, unitAt } from "../image/image";
import { type Decoded, Decoder } from "../isa/encoding/decoder";
import type { Routine } from "../isa/meaning/ir";
import { lowerInstruction } from "../isa/meaning/lower-instruction";
import { lowerCode } from "../isa/meaning/routines";
import { type Cpu, type Register, addressOf, positionOf } from "../isa/model";
import { WIDEST_UNIT } from "../isa/number-types";
import { attempt } from "../text/diagnostic";
import { type Known, type Path, meet, pathsThrough } from "./successors";

/** All are values of the counter. */
export interface Reach {
  readonly instructions: ReadonlySet<number>;
  /** Where something starts or is jumped to. */
  readonly targets: ReadonlySet<number>;
  /** For each instruction that jumps, calls or leaves a return address: where to. */
  readonly targetsFrom: ReadonlyMap<number, readonly number[]>;
}

/** How many steps of the counter lie at most between storing a return address and that place. */
const LONGEST_CALL_SEQUENCE = 64;
const LONGEST_ADDRESS_SEQUENCE = 4;
const LARGEST_REGISTER_FILE = 64;
const NOTHING_KNOWN: Known = new Map();

class Follower implements Reach {
  readonly instructions = new Set<number>();
  readonly targets = new Set<number>();
  readonly targetsFrom = new Map<number, number[]>();
  /** What is certain before each instruction. It only ever gets less, so the search ends. */
  private readonly states = new Map<number, Known>();
  private readonly pending = new Set<number>();
  private readonly predecessors = new Map<number, number>();
  private readonly routines = new Map<number, Routine | undefined>();
  /** By value: the last instruction that has stored it. */
  private readonly stores = new Map<number, number>();
  private readonly end: number;

  constructor(
    private readonly cpu: Cpu,
    private readonly counter: Register,
    private readonly image: Image,
  ) {
    this.end = positionOf(cpu, cpu.codeMemory, cpu.codeMemory.size);
  }

  /** Reset and the interrupts lead to their handlers, also through vectors. Gives whether reset leads into the image. */
  addVectors(): boolean {
    const { cpu, counter, image } = this;
    const entriesOf = (routine: Routine | undefined, before: Known): number[] =>
      routine
        ? pathsThrough(routine, before, counter.cell, image).paths.flatMap(({ cells }) => cells.get(counter.cell) ?? [])
        : [];
    const handlers = cpu.rules.flatMap((rule) =>
      entriesOf(
        attempt([], () => lowerCode(cpu, rule)),
        NOTHING_KNOWN,
      ),
    );
    const starts = cpu.resets.reduce(
      (from, code) =>
        from.flatMap((start) =>
          entriesOf(
            attempt([], () => lowerCode(cpu, code)),
            new Map([[counter.cell, start]]),
          ),
        ),
      [0],
    );
    this.addRoots([...starts, ...handlers]);
    return starts.some((start) => this.decode(start));
  }

  addRoots(positions: Iterable<number>): void {
    for (const position of positions) {
      this.targets.add(position);
      this.flowTo(position, NOTHING_KNOWN);
    }
    for (const position of this.pending) {
      this.pending.delete(position);
      this.visit(position);
    }
  }

  addUnlabelled(positions: Iterable<number>): void {
    for (const position of positions) if (!this.instructions.has(position)) this.addRoots([position]);
  }

  /** Where data has a memory of its own, a stored number that points right behind a jump is the address of a routine. */
  addStoredAddresses(): void {
    for (const value of this.hasDataMemory ? this.stores.keys() : [])
      if (!this.instructions.has(value) && this.isBehindJump(value)) this.addRoots([value]);
  }

  private get hasDataMemory(): boolean {
    return this.cpu.memories.some((memory) => !memory.hidden && memory !== this.cpu.codeMemory);
  }

  private isBehindJump(position: number): boolean {
    const before = position > 0 && this.decode(position) ? this.decode(position - 1) : undefined;
    const routine = before?.pieces.length === 1 ? this.routineAt(position - 1, position, before) : undefined;
    const { cell } = this.counter;
    const paths = routine ? pathsThrough(routine, NOTHING_KNOWN, cell, this.image).paths : [];
    return paths.length > 0 && paths.every(({ cells }) => cells.get(cell) !== position);
  }

  private decode(position: number): Decoded | undefined {
    const { cpu, image } = this;
    const space = image.get(cpu.codeMemory.name);
    if (unitAt(space, addressOf(cpu, cpu.codeMemory, position)) === undefined) return undefined;
    return Decoder.of(cpu, cpu.codeMemory).decode(position, (address) => unitAt(space, address));
  }

  private flowTo(position: number, known: Known): void {
    const before = this.states.get(position);
    const state = before ? meet(before, known) : known;
    if (before?.size === state.size) return;
    this.states.set(position, state);
    this.pending.add(position);
  }

  private visit(here: number): void {
    const decoded = this.decode(here);
    if (!decoded) return;
    this.instructions.add(here);
    const next = here + decoded.pieces.length;
    const routine = this.routineAt(here, next, decoded);
    if (!routine) return this.flowTo(next % this.end, NOTHING_KNOWN);
    const { paths, mayHalt, stored } = pathsThrough(
      routine,
      this.states.get(here) ?? NOTHING_KNOWN,
      this.counter.cell,
      this.image,
      { ...decoded.anchors, memory: this.cpu.codeMemory },
    );
    for (const value of stored) this.stores.set(value, here);
    const slot = decoded.shape.isDelayed ? this.decode(next) : undefined;
    if (slot) this.instructions.add(next);
    const after = (next + (slot?.pieces.length ?? 0)) % this.end;
    if (!slot && paths.length === 1) this.predecessors.set(next, here);
    for (const { cells, transfer } of paths) {
      const guess =
        cells.has(this.counter.cell) || transfer === "return" ? undefined : this.guessTarget(here, transfer);
      if (guess !== undefined) cells.set(this.counter.cell, guess);
    }
    for (const path of paths) this.take(path, here, next, after, mayHalt);
  }

  /**
   * An address may be put together in halves, of which no step is certain. The whole is, if it comes out the same from
   * registers that are all zeros and all ones. A call to a register plus an offset likely has a register that stays 0.
   */
  private guessTarget(here: number, transfer: Path["transfer"]): number | undefined {
    const run = [here];
    for (let before; run.length < LONGEST_ADDRESS_SEQUENCE && (before = this.predecessors.get(run[0])) !== undefined;)
      run.unshift(before);
    const fromZeros = this.targetAfter(run, transfer, 0);
    if (fromZeros !== undefined && fromZeros === this.targetAfter(run, transfer, 1)) return fromZeros;
    return (transfer === "call" && this.targetAfter([here], transfer, 0)) || undefined;
  }

  private targetAfter(run: readonly number[], transfer: Path["transfer"], bit: 0 | 1): number | undefined {
    const { cpu, counter, image } = this;
    const registers = cpu.registers.filter(({ view, role, hidden }) => !view && role === "register" && !hidden);
    const cellsOf = ({ cell, count = 1, width }: Register): [number, number][] =>
      Array.from({ length: Math.min(count, LARGEST_REGISTER_FILE) }, (_, index) => [
        cell + index,
        bit * (2 ** Math.min(width, WIDEST_UNIT) - 1),
      ]);
    let known: Known | undefined = new Map(registers.flatMap(cellsOf));
    for (const [index, position] of run.entries()) {
      const routine = this.routines.get(position);
      const following = run.at(index + 1);
      const paths: readonly Path[] = routine && known ? pathsThrough(routine, known, counter.cell, image).paths : [];
      const wanted = paths.filter((path) =>
        following === undefined ? path.transfer === transfer : path.cells.get(counter.cell) === following,
      );
      known = (wanted.find(({ cells }) => cells.get(counter.cell) !== this.following(position)) ?? wanted.at(0))?.cells;
    }
    return known?.get(counter.cell);
  }

  private following(position: number): number {
    return position + (this.decode(position)?.pieces.length ?? 0);
  }

  /** `after` is `next`, unless a delay slot lies between. */
  private take({ cells, transfer }: Path, here: number, next: number, after: number, mayHalt: boolean): void {
    const counted = cells.get(this.counter.cell);
    const to = counted === undefined ? undefined : counted % this.end;
    cells.delete(this.counter.cell);
    const known = after === next % this.end ? cells : NOTHING_KNOWN;
    if (to === next % this.end && transfer === "jump") return this.flowTo(after, known);
    if (to !== undefined && transfer !== "return") {
      this.noteTarget(here, to);
      this.flowTo(to, transfer === "jump" ? known : NOTHING_KNOWN);
    }
    // An instruction that halts unless the program has a handler for it is not followed by code.
    if (transfer === "trap" || (transfer === "call" && (to !== undefined || !mayHalt)))
      this.flowTo(after, NOTHING_KNOWN);
    else if (transfer === "jump" && this.leavesWayBack(here, after, cells)) {
      this.noteTarget(here, after);
      this.flowTo(after, NOTHING_KNOWN);
    }
  }

  /** A CPU without calls stores the address behind the jump. In a register that could as well be the address of data. */
  private leavesWayBack(here: number, after: number, cells: Known): boolean {
    const distance = here - (this.stores.get(after) ?? -Infinity);
    return (
      (distance >= 0 && distance <= LONGEST_CALL_SEQUENCE) ||
      (this.hasDataMemory && [...cells.values()].includes(after))
    );
  }

  private noteTarget(from: number, to: number): void {
    this.targets.add(to);
    this.targetsFrom.set(from, [...new Set([...(this.targetsFrom.get(from) ?? []), to])]);
  }

  private routineAt(here: number, next: number, decoded: Decoded): Routine | undefined {
    const lower = (): Routine =>
      lowerInstruction({ ...this.cpu, delaySlot: undefined }, decoded, { here, next }, decoded.anchors);
    if (!this.routines.has(here))
      this.routines.set(here, decoded.shape.pattern.body.length > 0 ? attempt([], lower) : undefined);
    return this.routines.get(here);
  }
}

/** Values of the counter at which something else knows that there is code. */
export interface KnownCode {
  /** Entry points and routines. */
  readonly starts: readonly number[];
  readonly executed?: Iterable<number>;
}

/** Nothing for a CPU that has no counter. */
export function followCode(cpu: Cpu, image: Image, { starts, executed = [] }: KnownCode): Reach | undefined {
  if (!cpu.counter || cpu.counter.register.view) return undefined;
  const follower = new Follower(cpu, cpu.counter.register, image);
  const first = image.get(cpu.codeMemory.name)?.segments.at(0);
  const isStarted = follower.addVectors() || starts.length > 0;
  follower.addRoots(isStarted || !first ? starts : [positionOf(cpu, cpu.codeMemory, first.address)]);
  follower.addUnlabelled(executed);
  follower.addStoredAddresses();
  return follower;
}
