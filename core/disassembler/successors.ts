// Where a routine can leave the counter, worked out from the values that are known before it.
import { type Image, unitAt } from "../image/image";
import { type Access, type Action, type Actions, ROUTINE_LABEL, type Routine, type Value } from "../isa/meaning/ir";
import { binary, constant, extract } from "../isa/meaning/values";
import { shiftOf } from "../isa/memory";
import type { Memory } from "../isa/model";

const LONGEST_LOOP = 32;

/** The values that are certain, by the cell or the local that holds them. */
export type Known = ReadonlyMap<number, number>;

/** One path through a routine. */
export interface Path {
  readonly cells: Map<number, number>;
  readonly locals: Map<number, number>;
  transfer: "jump" | "call" | "return" | "trap";
}

export interface Paths {
  readonly paths: readonly Path[];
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
  private readonly leaving = new Map<number, Path[]>();
  /** What has come from memory serves as an address, as a vector does, but decides no condition: data may change. */
  private readonly loaded = new Set<number>();

  constructor(
    private readonly counterCell: number,
    private readonly image: Image,
    private readonly own: OwnUnits | undefined,
  ) {}

  through(actions: Actions, start: readonly Path[]): readonly Path[] {
    return actions.reduce((paths, action) => this.merged(paths.flatMap((path) => this.step(action, path))), start);
  }

  block(label: number, body: Actions, path: Path): readonly Path[] {
    const paths = [...this.through(body, [path]), ...(this.leaving.get(label) ?? [])];
    this.leaving.delete(label);
    return this.merged(paths);
  }

  /** Paths that lead to one place become one. */
  private merged(paths: readonly Path[]): readonly Path[] {
    if (paths.length < 2) return paths;
    const byEnd = new Map<string, Path>();
    for (const path of paths) {
      const key = `${path.transfer} ${path.cells.get(this.counterCell)}`;
      const other = byEnd.get(key);
      byEnd.set(
        key,
        other
          ? { transfer: path.transfer, cells: meet(path.cells, other.cells), locals: meet(path.locals, other.locals) }
          : path,
      );
    }
    return [...byEnd.values()];
  }

  private step(action: Action, path: Path): readonly Path[] {
    switch (action.op) {
      case "setLocal":
        if (this.valueOf(action.value, path, false) === undefined) this.loaded.add(action.local);
        assign(path.locals, action.local, this.valueOf(action.value, path, true));
        break;
      case "setCell":
        assign(path.cells, action.cell, this.valueOf(action.value, path, action.cell === this.counterCell));
        break;
      case "setElement":
        this.setElement(action, path);
        break;
      case "load":
        if (!this.readsOwnUnits(action, path)) this.loaded.add(action.local);
        assign(path.locals, action.local, this.load(action, path));
        break;
      case "takeKey":
        path.locals.delete(action.local);
        break;
      case "store":
        this.stored.push(this.valueOf(action.value, path, false) ?? NaN);
        break;
      case "if":
        return this.branch(action, path);
      case "loop":
        return this.loop(action, path);
      case "block":
        return this.block(action.label, action.body, path);
      case "leave":
        this.leaving.set(action.label, [...(this.leaving.get(action.label) ?? []), path]);
        return [];
      case "called":
      case "returned":
      case "trap":
        if (path.transfer !== "trap") path.transfer = TRANSFERS[action.op];
        break;
      case "halt":
      case "fault":
      case "wait":
      case "reject":
        this.mayHalt ||= action.op === "halt";
        return [];
    }
    return [path];
  }

  private setElement({ element: { first, count, index }, value }: Action & { op: "setElement" }, path: Path): void {
    const at = this.valueOf(index, path, false);
    if (at !== undefined) return assign(path.cells, first + at, this.valueOf(value, path, false));
    for (const cell of path.cells.keys()) if (cell >= first && cell < first + count) path.cells.delete(cell);
  }

  private branch({ condition, yes, no }: Action & { op: "if" }, path: Path): readonly Path[] {
    const value = this.valueOf(condition, path, false);
    if (value !== undefined) return this.through(value ? yes : no, [path]);
    const copy = { ...path, cells: new Map(path.cells), locals: new Map(path.locals) };
    return [...this.through(yes, [path]), ...this.through(no, [copy])];
  }

  private loop({ local, first, last, body }: Action & { op: "loop" }, path: Path): readonly Path[] {
    const count = Math.abs(last - first) + 1;
    let paths: readonly Path[] = [path];
    for (let round = 0; round < Math.min(count, LONGEST_LOOP); round++) {
      for (const { locals } of paths)
        assign(locals, local, count > LONGEST_LOOP ? undefined : first + round * Math.sign(last - first));
      paths = this.through(body, paths);
    }
    return paths;
  }

  private readsOwnUnits({ memory, address }: Access, path: Path): boolean {
    const at = this.valueOf(address, path, false) ?? NaN;
    return memory === this.own?.memory && at >= this.own.here && at < this.own.next;
  }

  private load({ memory, address, units }: Access, path: Path): number | undefined {
    const start = this.valueOf(address, path, true);
    if (start === undefined) return undefined;
    const space = this.image.get(memory.name);
    let value = 0;
    for (let offset = 0; offset < units; offset++)
      value += (unitAt(space, start + offset) ?? NaN) * 2 ** shiftOf(memory, units, offset);
    return Number.isNaN(value) ? undefined : value;
  }

  private valueOf(value: Value, path: Path, trustsMemory: boolean): number | undefined {
    const folded = (part: Value): Value => {
      if (part.op === "cell") return orUnknown(path.cells.get(part.cell), part);
      const index = part.op === "element" ? folded(part.index) : undefined;
      if (part.op === "element" && index?.op === "constant")
        return orUnknown(path.cells.get(part.first + index.value), part);
      if (part.op === "local")
        return trustsMemory || !this.loaded.has(part.local) ? orUnknown(path.locals.get(part.local), part) : part;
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

export function pathsThrough(
  { actions }: Routine,
  before: Known,
  counterCell: number,
  image: Image,
  own?: OwnUnits,
): Paths {
  const tracer = new Tracer(counterCell, image, own);
  const paths = tracer.block(ROUTINE_LABEL, actions, { cells: new Map(before), locals: new Map(), transfer: "jump" });
  return { paths, mayHalt: tracer.mayHalt, stored: tracer.stored };
}
