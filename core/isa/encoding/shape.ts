import { powerOfTwo } from "../../text/numbers";
import type { BitItem, FieldType, Memory, Parameter, Pattern } from "../model";

/** A number or a register that an instruction's bits hold. */
export interface Slot {
  readonly parameter: Parameter;
  readonly type: FieldType;
  /** With the operands that lead to it: `src.r`. */
  readonly path: string;
}

/** A run of bits in an encoding. */
export interface BitRun {
  readonly kind: "fixed" | "unused" | "field";
  readonly width: number;
  /** The bits of a fixed run. */
  readonly value: number;
  /** For a field: its slot, and the lowest of the slot's bits that it holds. */
  readonly slot: number;
  readonly low: number;
  /** For the fixed bits of a row: the operand's path, and the row. */
  readonly owner: { readonly path: string; readonly row: Pattern } | undefined;
}

/** More shapes than this in one CPU are refused. */
export const MOST_SHAPES = 100_000;

/** The shapes of a pattern, as a tree with a level for each row that is chosen. */
interface ShapeTree {
  shape: Shape | undefined;
  readonly next: Map<Shape, ShapeTree>;
}

const interned = new WeakMap<Pattern, ShapeTree>();
let shapeCount = 0;

function choicesAt<Key>(
  known: Pick<Map<Key, ShapeTree>, "get"> & { set(key: Key, value: ShapeTree): unknown },
  key: Key,
): ShapeTree {
  let choices = known.get(key);
  if (!choices) {
    choices = { shape: undefined, next: new Map() };
    known.set(key, choices);
  }
  return choices;
}

/** A pattern with a row chosen for each of its operands. So it has one length, and one layout of bits. */
export class Shape {
  readonly hasRequirements: boolean;
  /** Whether only the assembler knows it. */
  readonly isAlias: boolean;
  readonly isDelayed: boolean;
  /** It starts at a multiple of this many units, as its pattern and all its rows ask; 0 if it may start anywhere. */
  readonly align: number;
  readonly id = shapeCount++;
  /** By parameter: the index of its first slot. */
  private readonly firstSlots: number[] = [];
  private readonly slotCount: number = 0;
  private knownSlots: readonly Slot[] | undefined = undefined;
  private knownWords: readonly (readonly BitRun[])[] | undefined = undefined;
  private knownLength = -1;

  /** `children` go by parameter; a number or a register has none. */
  private constructor(
    readonly pattern: Pattern,
    readonly children: readonly (Shape | undefined)[],
  ) {
    this.hasRequirements = pattern.requirements.length > 0;
    this.isAlias = pattern.alias;
    this.isDelayed = pattern.delayed;
    this.align = pattern.align;
    for (let index = 0; index < pattern.parameters.length; index++) {
      const child = children[index];
      this.firstSlots.push(this.slotCount);
      this.slotCount += child ? child.slotCount : 1;
      if (!child) continue;
      this.hasRequirements ||= child.hasRequirements;
      this.isAlias ||= child.isAlias;
      this.isDelayed ||= child.isDelayed;
      this.align = commonMultiple(this.align, child.align);
    }
  }

  /** The same choices always give the same object. */
  static of(pattern: Pattern, children: readonly (Shape | undefined)[]): Shape {
    let choices = choicesAt<Pattern>(interned, pattern);
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      if (child) choices = choicesAt(choices.next, child);
    }
    return (choices.shape ??= new Shape(pattern, children.slice()));
  }

  get slots(): readonly Slot[] {
    return (this.knownSlots ??= this.addSlots([], ""));
  }

  /** The `bits`, then each `extend`. Each is stored in the memory's byte order. */
  get words(): readonly (readonly BitRun[])[] {
    return (this.knownWords ??= this.addExtensions(
      [this.addRuns([], this.pattern.groups.get("") ?? [], 0, "")],
      0,
      "",
    ));
  }

  get bitLength(): number {
    if (this.knownLength < 0) this.knownLength = this.words.reduce((sum, word) => sum + widthOf(word), 0);
    return this.knownLength;
  }

  /** The patterns that make it up, itself first. */
  get patterns(): Pattern[] {
    return [this.pattern, ...this.children.flatMap((child) => child?.patterns ?? [])];
  }

  /** The index of a parameter's first slot. */
  slotOf(parameterIndex: number): number {
    return this.firstSlots[parameterIndex] ?? this.slotCount;
  }

  private addSlots(slots: Slot[], path: string): Slot[] {
    this.pattern.parameters.forEach((parameter, index) => {
      const child = this.children[index];
      if (child) child.addSlots(slots, extendPath(path, parameter));
      else slots.push({ parameter, type: parameter.type as FieldType, path: extendPath(path, parameter) });
    });
    return slots;
  }

  private addRuns(runs: BitRun[], items: readonly BitItem[], firstSlot: number, path: string): BitRun[] {
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      if (item.kind === "fixed" || item.kind === "unused") {
        const value = item.kind === "fixed" ? item.value : 0;
        const owner = path && item.kind === "fixed" ? { path, row: this.pattern } : undefined;
        runs.push({ kind: item.kind, width: item.width, value, slot: -1, low: 0, owner });
        continue;
      }
      const index = this.pattern.parameters.indexOf(item.parameter);
      const slot = firstSlot + this.firstSlots[index];
      const child = this.children[index];
      if (item.kind === "field")
        runs.push({ kind: "field", width: item.width, value: 0, slot, low: item.low, owner: undefined });
      else child?.addRuns(runs, child.pattern.groups.get(item.group) ?? [], slot, extendPath(path, item.parameter));
    }
    return runs;
  }

  private addExtensions(words: BitRun[][], firstSlot: number, path: string): BitRun[][] {
    const { parameters, extensions } = this.pattern;
    for (let index = 0; index < parameters.length; index++)
      this.children[index]?.addExtensions(
        words,
        firstSlot + this.firstSlots[index],
        extendPath(path, parameters[index]),
      );
    for (let index = 0; index < extensions.length; index++)
      words.push(this.addRuns([], extensions[index], firstSlot, path));
    return words;
  }
}

/** The least one. 0 asks for nothing. */
function commonMultiple(a: number, b: number): number {
  if (a === 0 || b === 0) return a + b;
  let multiple = a;
  while (multiple % b !== 0) multiple += a;
  return multiple;
}

const extendPath = (path: string, { name }: Parameter): string => (path ? `${path}.${name}` : name);

export const widthOf = (runs: readonly { width: number }[]): number => runs.reduce((sum, { width }) => sum + width, 0);

const counts = new WeakMap<Pattern, number>();

export function countShapes(pattern: Pattern): number {
  let count = counts.get(pattern);
  if (count === undefined) {
    const rowsOf = ({ type }: Parameter): number =>
      type.kind === "choice" ? type.rows.reduce((sum, row) => sum + countShapes(row), 0) : 1;
    counts.set(pattern, (count = pattern.parameters.reduce((product, parameter) => product * rowsOf(parameter), 1)));
  }
  return count;
}

export function shapesOf(pattern: Pattern): Shape[] {
  const options = pattern.parameters.map(({ type }) =>
    type.kind === "choice" ? type.rows.flatMap(shapesOf) : [undefined],
  );
  const shapes: Shape[] = [];
  const children: (Shape | undefined)[] = [];
  const choose = (index: number): void => {
    if (index === options.length) return void shapes.push(Shape.of(pattern, children));
    for (const option of options[index]) {
      children[index] = option;
      choose(index + 1);
    }
  };
  choose(0);
  return shapes;
}

/** Whether one of its numbers is a distance from the instruction. */
export const isRelative = ({ slots }: Shape): boolean =>
  slots.some(({ type }) => type.kind === "number" && type.anchor !== undefined);

/** The runs as they lie in memory, in groups of `pieceBits`. */
export function piecesInMemory({ words }: Shape, memory: Memory, pieceBits: number): BitRun[][] {
  const runs: BitRun[] = [];
  for (const word of words) {
    if (!memory.littleEndian) runs.push(...word);
    else for (const unit of groupRuns(word, memory.unitBits).reverse()) runs.push(...unit);
  }
  return groupRuns(runs, pieceBits);
}

/** Cuts runs into groups of `bits` each. */
export function groupRuns(runs: readonly BitRun[], bits: number): BitRun[][] {
  const groups: BitRun[][] = [];
  let room = 0;
  for (let index = 0; index < runs.length; index++) {
    const run = runs[index];
    for (let rest = run.width; rest > 0;) {
      if (room === 0) groups.push([]);
      const width = Math.min(rest, room || bits);
      room = (room || bits) - width;
      rest -= width;
      groups[groups.length - 1].push(width === run.width ? run : partOf(run, rest, width));
    }
  }
  return groups;
}

function partOf({ kind, value, slot, low, owner }: BitRun, lowest: number, width: number): BitRun {
  return {
    kind,
    width,
    value: Math.floor(value / powerOfTwo(lowest)) % powerOfTwo(width),
    slot,
    low: low + lowest,
    owner,
  };
}
