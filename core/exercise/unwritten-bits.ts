// Follows which bits of the registers a program has not written yet. Hardware may start with anything in them.
import { countOnes, extractBits } from "../isa/meaning/arithmetic";
import { cellsRead } from "../isa/meaning/effects";
import { type Actions, type Routine, type Value, operandsOf, someValue, valuesOf } from "../isa/meaning/ir";
import type { Register } from "../isa/model";
import type { Machine } from "../machine/machine";

const CELL_BITS = 32;

/** One instruction's effect on the unwritten bits. They may be moved about, but nothing may be computed from them. */
class Flow {
  readonly cells = new Map<number, number>();
  isSafe = true;
  private readonly locals = new Map<number, number>();

  constructor(
    private readonly machine: Machine,
    private readonly masks: Uint32Array,
    private readonly written: ReadonlySet<number>,
  ) {}

  follow(actions: Actions): void {
    for (const action of actions) {
      if (action.op === "setLocal") this.locals.set(action.local, this.maskOf(action.value));
      else if (action.op === "setCell") {
        const mask = this.maskOf(action.value);
        if (this.written.has(action.cell)) this.cells.set(action.cell, mask);
      } else valuesOf(action).forEach((value) => this.demand(value));
      if (action.op === "setElement") {
        const { first, count } = action.element;
        for (const cell of this.written) if (cell >= first && cell < first + count) this.cells.set(cell, 0);
      }
      if (action.op === "if") this.follow([...action.yes, ...action.no]);
      if ("body" in action) this.follow(action.body);
    }
  }

  private demand(value: Value): void {
    if (this.maskOf(value) !== 0) this.isSafe = false;
  }

  private maskOf(value: Value): number {
    if (value.op === "cell") return this.cells.get(value.cell) ?? this.masks[value.cell];
    if (value.op === "local") return this.locals.get(value.local) ?? 0;
    if (value.op === "extract") return extractBits(this.maskOf(value.source), value.low, value.width);
    if (value.op === "clock" || value.op === "steps" || value.op === "keyWaiting") this.isSafe = false;
    if (value.op === "element") {
      const { first, count, index } = value;
      this.demand(index);
      if (someValue(index, ({ op }) => op === "local"))
        return this.masks.subarray(first, first + count).reduce((all, mask) => (all | mask) >>> 0, 0);
      const cell = first + this.machine.interpreter.run({ actions: [], result: index, localCount: 0 });
      return this.cells.get(cell) ?? this.masks[cell];
    }
    if (value.op === "binary" && value.operator === "|")
      return (this.maskOf(value.left) | this.maskOf(value.right)) >>> 0;
    if (value.op === "binary" && value.right.op === "constant") {
      const constant = value.right.value;
      if (value.operator === "&") return (this.maskOf(value.left) & constant) >>> 0;
      if (value.operator === "<<" && constant < CELL_BITS) return this.maskOf(value.left) * 2 ** constant;
    }
    operandsOf(value).forEach((operand) => this.demand(operand));
    return 0;
  }
}

export class UnwrittenBits {
  trustsReset = false;
  /** The single registers that are taken as reset leaves them. */
  readonly trusted: Register[] = [];
  /** By cell: now, and before the program. */
  private readonly masks: Uint32Array;
  private readonly initial: Uint32Array;

  /** Hidden registers and those of devices count as the description resets them: they keep its books, and a program may have no way to them. */
  constructor(private readonly machine: Machine) {
    const { cpu, counter, routines } = machine;
    this.masks = new Uint32Array(cpu.cellCount);
    for (const { view, hidden, device, role, cell, count, width } of cpu.registers) {
      if (view || ((hidden || device) && role !== "input" && count === undefined)) continue;
      const cellCount = count ?? Math.ceil(width / CELL_BITS);
      this.masks.fill(2 ** Math.min(width, CELL_BITS) - 1, cell, cell + cellCount);
    }
    for (const cell of [counter.register.cell, ...cellsRead(routines.codeMemory(counter))]) this.masks[cell] = 0;
    this.initial = this.masks.slice();
  }

  /** The unwritten bits of what a routine gives. */
  of({ actions, result }: Routine): number {
    const flow = new Flow(this.machine, this.masks, new Set([-1]));
    flow.follow(result ? [...actions, { op: "setCell", cell: -1, value: result }] : actions);
    return flow.isSafe ? (flow.cells.get(-1) ?? 0) : 2 ** CELL_BITS - 1;
  }

  /** The masks of the `written` cells behind an instruction, or nothing if it depends on unwritten bits. */
  after({ actions }: Routine, written: ReadonlySet<number>): ReadonlyMap<number, number> | undefined {
    const flow = new Flow(this.machine, this.masks, written);
    flow.follow(actions);
    const cells = [...flow.cells];
    const spreads = cells.some(([cell, mask]) => (mask & ~this.masks[cell]) !== 0);
    const isProgress = cells.some(([cell, mask]) => countOnes(mask) < countOnes(this.masks[cell]));
    // Only what writes a part of a register, or shifts a stack of them, may carry unwritten bits along.
    return flow.isSafe && !spreads && (isProgress || cells.every(([, mask]) => mask === 0)) ? flow.cells : undefined;
  }

  /** For a CPU on which nothing can be done otherwise: from now on only inputs are unknown. */
  trustReset(): void {
    this.trustsReset = true;
    for (const { view, role, cell, count = 1 } of this.machine.cpu.registers)
      if (!view && role !== "input") this.masks.fill(0, cell, cell + count);
  }

  trust(register: Register): void {
    this.trusted.push(register);
    this.masks[register.cell] = 0;
  }

  /** Gives a function that takes it back, and so does `forget`. */
  adopt(cells: ReadonlyMap<number, number>): () => void {
    const before = [...cells.keys()].map((cell) => ({ cell, mask: this.masks[cell] }));
    for (const [cell, mask] of cells) this.masks[cell] = mask;
    return () => before.forEach(({ cell, mask }) => (this.masks[cell] = mask));
  }

  forget(cells: readonly number[]): () => void {
    return this.adopt(new Map(cells.map((cell) => [cell, this.initial[cell]])));
  }
}
