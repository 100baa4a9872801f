// Where a routine can leave the counter, worked out from the values that are known before it.
import { type Image, unitAt } from "../image/image";
import { type Access, type Action, type Actions, ROUTINE_LABEL, type Routine, type Value } from "../isa/meaning/ir";
import { binary, constant, extract } from "../isa/meaning/values";
import type { Memory } from "../isa/model";

const LONGEST_LOOP = 32;

/** The values that are certain, by the cell or the local that holds them. */
export type Known = ReadonlyMap<number, number>;

/** One way through a routine. */
export interface Way {
  readonly cells: Map<number, number>;
  readonly locals: Map<number, number>;
  transfer: "jump" | "call" | "return" | "trap";
}

export interface Ways {
  readonly ways: readonly Way[];
  readonly mayHalt: boolean;
  /** The certain values that it puts into memory. */
  readonly stored: readonly number[];
}

/** Where an instruction stands. Microcode fetches its operands from there, and those are certain. */
export interface OwnUnits {
  readonly memory: Memory;
  readonly here: number;
  readonly next: number;
}

/** What both agree on. */
export const meet = (a: Known, b: Known): Map<number, number> =>
  new Map([...a].filter(([key, value]) => b.get(key) === value));

class Tracer {
  mayHalt = false;
  readonly stored: number[] = [];
  private readonly leaving = new Map<number, Way[]>();
  /** What has come from memory serves as an address, as a vector does, but decides no condition: data may change. */
  private readonly loaded = new Set<number>();

  constructor(
    private readonly counterCell: number,
    private readonly image: Image,
    private readonly own: OwnUnits | undefined,
  ) {}

  through(actions: Actions, start: readonly Way[]): readonly Way[] {
    return actions.reduce((ways, action) => this.merged(ways.flatMap((way) => this.step(action, way))), start);
  }

  block(label: number, body: Actions, way: Way): readonly Way[] {
    const ways = [...this.through(body, [way]), ...(this.leaving.get(label) ?? [])];
    this.leaving.delete(label);
    return this.merged(ways);
  }

  /** Ways that lead to one place become one. */
  private merged(ways: readonly Way[]): readonly Way[] {
    if (ways.length < 2) return ways;
    const byEnd = new Map<string, Way>();
    for (const way of ways) {
      const key = `${way.transfer} ${way.cells.get(this.counterCell)}`;
      const other = byEnd.get(key);
      byEnd.set(
        key,
        other
          ? { transfer: way.transfer, cells: meet(way.cells, other.cells), locals: meet(way.locals, other.locals) }
          : way,
      );
    }
    return [...byEnd.values()];
  }

  private step(action: Action, way: Way): readonly Way[] {
    switch (action.op) {
      case "setLocal":
        if (this.valueOf(action.value, way, false) === undefined) this.loaded.add(action.local);
        assign(way.locals, action.local, this.valueOf(action.value, way, true));
        break;
      case "setCell":
        assign(way.cells, action.cell, this.valueOf(action.value, way, action.cell === this.counterCell));
        break;
      case "setElement":
        this.setElement(action, way);
        break;
      case "load":
        if (!this.readsOwnUnits(action, way)) this.loaded.add(action.local);
        assign(way.locals, action.local, this.load(action, way));
        break;
      case "takeKey":
        way.locals.delete(action.local);
        break;
      case "store":
        this.stored.push(this.valueOf(action.value, way, false) ?? NaN);
        break;
      case "if":
        return this.branch(action, way);
      case "loop":
        return this.loop(action, way);
      case "block":
        return this.block(action.label, action.body, way);
      case "leave":
        this.leaving.set(action.label, [...(this.leaving.get(action.label) ?? []), way]);
        return [];
      case "called":
      case "returned":
      case "trap":
        if (way.transfer !== "trap") way.transfer = TRANSFERS[action.op];
        break;
      case "halt":
      case "fault":
      case "wait":
      case "reject":
        this.mayHalt ||= action.op === "halt";
        return [];
    }
    return [way];
  }

  private setElement({ element: { first, count, index }, value }: Action & { op: "setElement" }, way: Way): void {
    const at = this.valueOf(index, way, false);
    if (at !== undefined) return assign(way.cells, first + at, this.valueOf(value, way, false));
    for (const cell of way.cells.keys()) if (cell >= first && cell < first + count) way.cells.delete(cell);
  }

  private branch({ condition, yes, no }: Action & { op: "if" }, way: Way): readonly Way[] {
    const value = this.valueOf(condition, way, false);
    if (value !== undefined) return this.through(value ? yes : no, [way]);
    const copy = { ...way, cells: new Map(way.cells), locals: new Map(way.locals) };
    return [...this.through(yes, [way]), ...this.through(no, [copy])];
  }

  private loop({ local, first, last, body }: Action & { op: "loop" }, way: Way): readonly Way[] {
    const count = Math.abs(last - first) + 1;
    let ways: readonly Way[] = [way];
    for (let round = 0; round < Math.min(count, LONGEST_LOOP); round++) {
      for (const { locals } of ways)
        assign(locals, local, count > LONGEST_LOOP ? undefined : first + round * Math.sign(last - first));
      ways = this.through(body, ways);
    }
    return ways;
  }

  private readsOwnUnits({ memory, address }: Access, way: Way): boolean {
    const at = this.valueOf(address, way, false) ?? NaN;
    return memory === this.own?.memory && at >= this.own.here && at < this.own.next;
  }

  private load({ memory, address, units }: Access, way: Way): number | undefined {
    const start = this.valueOf(address, way, true);
    if (start === undefined) return undefined;
    let value = 0;
    for (let index = 0; index < units; index++)
      value =
        value * 2 ** memory.unitBits +
        (unitAt(this.image.get(memory.name), start + (memory.littleEndian ? units - 1 - index : index)) ?? NaN);
    return Number.isNaN(value) ? undefined : value;
  }

  private valueOf(value: Value, way: Way, trustsMemory: boolean): number | undefined {
    const folded = (part: Value): Value => {
      if (part.op === "cell") return orUnknown(way.cells.get(part.cell), part);
      const index = part.op === "element" ? folded(part.index) : undefined;
      if (part.op === "element" && index?.op === "constant")
        return orUnknown(way.cells.get(part.first + index.value), part);
      if (part.op === "local")
        return trustsMemory || !this.loaded.has(part.local) ? orUnknown(way.locals.get(part.local), part) : part;
      if (part.op === "binary") return binary(part.operator, folded(part.left), folded(part.right));
      if (part.op === "extract") return extract(folded(part.source), part.low, part.width);
      if (part.op === "narrow") return folded(part.source);
      const condition = part.op === "select" ? folded(part.condition) : undefined;
      return part.op === "select" && condition?.op === "constant" ? folded(condition.value ? part.yes : part.no) : part;
    };
    const result = folded(value);
    return result.op === "constant" ? result.value : undefined;
  }
}

const TRANSFERS = { called: "call", returned: "return", trap: "trap" } as const;

const orUnknown = (known: number | undefined, value: Value): Value => (known === undefined ? value : constant(known));

function assign(values: Map<number, number>, key: number, value: number | undefined): void {
  if (value === undefined) values.delete(key);
  else values.set(key, value);
}

export function waysThrough(
  { actions }: Routine,
  before: Known,
  counterCell: number,
  image: Image,
  own?: OwnUnits,
): Ways {
  const tracer = new Tracer(counterCell, image, own);
  const ways = tracer.block(ROUTINE_LABEL, actions, { cells: new Map(before), locals: new Map(), transfer: "jump" });
  return { ways, mayHalt: tracer.mayHalt, stored: tracer.stored };
}
