// Finds the code in an image as a person would: from where the CPU starts, along every jump, branch and call.
import { type Image, unitAt } from "../image/image";
import { type Decoded, Decoder } from "../isa/encoding/decoder";
import { isDelayed } from "../isa/meaning/delay-slot";
import type { Routine } from "../isa/meaning/ir";
import { lowerInstruction } from "../isa/meaning/lower-instruction";
import { lowerCode } from "../isa/meaning/routines";
import { type Cpu, type Register, addressOf, positionOf } from "../isa/model";
import { attempt } from "../text/diagnostic";
import { type Known, type Way, meet, waysThrough } from "./successors";

/** All are values of the counter. */
export interface Reach {
  readonly instructions: ReadonlySet<number>;
  /** Where something starts or is jumped to. */
  readonly targets: ReadonlySet<number>;
  /** For each instruction that jumps, calls or leaves a way back: where to. */
  readonly targetsFrom: ReadonlyMap<number, readonly number[]>;
}

/** How many steps of the counter lie at most between storing a way back and that place. */
const LONGEST_CALL_SEQUENCE = 64;
const NOTHING_KNOWN: Known = new Map();

class Follower implements Reach {
  readonly instructions = new Set<number>();
  readonly targets = new Set<number>();
  readonly targetsFrom = new Map<number, number[]>();
  /** What is certain before each instruction. It only ever gets less, so the search ends. */
  private readonly states = new Map<number, Known>();
  private readonly pending = new Set<number>();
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
        ? waysThrough(routine, before, counter.cell, image).ways.flatMap(({ cells }) => cells.get(counter.cell) ?? [])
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
    const { ways, mayHalt, stored } = waysThrough(
      routine,
      this.states.get(here) ?? NOTHING_KNOWN,
      this.counter.cell,
      this.image,
    );
    for (const value of stored) this.stores.set(value, here);
    const slot = isDelayed(decoded.shape) ? this.decode(next) : undefined;
    if (slot) this.instructions.add(next);
    const after = (next + (slot?.pieces.length ?? 0)) % this.end;
    for (const way of ways) this.take(way, here, next, after, mayHalt);
  }

  /** `after` is `next`, unless a delay slot lies between. */
  private take({ cells, transfer }: Way, here: number, next: number, after: number, mayHalt: boolean): void {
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
    const hasDataMemory = this.cpu.memories.some((memory) => !memory.hidden && memory !== this.cpu.codeMemory);
    return (
      (distance >= 0 && distance <= LONGEST_CALL_SEQUENCE) || (hasDataMemory && [...cells.values()].includes(after))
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
export interface Clues {
  /** Entry points and routines. */
  readonly starts: readonly number[];
  readonly executed?: Iterable<number>;
}

/** Nothing for a CPU that has no counter. */
export function followCode(cpu: Cpu, image: Image, { starts, executed = [] }: Clues): Reach | undefined {
  if (!cpu.counter || cpu.counter.register.view) return undefined;
  const follower = new Follower(cpu, cpu.counter.register, image);
  const first = image.get(cpu.codeMemory.name)?.segments.at(0);
  const isStarted = follower.addVectors() || starts.length > 0;
  follower.addRoots(isStarted || !first ? starts : [positionOf(cpu, cpu.codeMemory, first.address)]);
  follower.addUnlabelled(executed);
  return follower;
}
