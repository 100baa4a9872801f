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

const interned = new WeakMap<Pattern, Map<string, Shape>>();
let shapeCount = 0;

/** A pattern with a row chosen for each of its operands. So it has one length, and one layout of bits. */
export class Shape {
  readonly slots: readonly Slot[];
  readonly hasRequirements: boolean;
  /** Whether only the assembler knows it. */
  readonly isAlias: boolean;
  /** It starts at a multiple of this many units, as its pattern and all its rows ask; 0 if it may start anywhere. */
  readonly align: number;
  readonly id = shapeCount++;
  private layout: readonly (readonly BitRun[])[] | undefined;
  private length: number | undefined;

  /** `children` go by parameter; a number or a register has none. */
  private constructor(
    readonly pattern: Pattern,
    readonly children: readonly (Shape | undefined)[],
  ) {
    this.slots = pattern.parameters.flatMap((parameter, index): Slot[] => {
      const inner = children[index]?.slots.map((slot) => ({ ...slot, path: `${parameter.name}.${slot.path}` }));
      return inner ?? [{ parameter, type: parameter.type as FieldType, path: parameter.name }];
    });
    this.hasRequirements = pattern.requirements.length > 0 || children.some((child) => child?.hasRequirements);
    this.isAlias = pattern.alias || children.some((child) => child?.isAlias);
    this.align = children.reduce((align, child) => commonMultiple(align, child?.align ?? 0), pattern.align);
  }

  /** The same choices always give the same object. */
  static of(pattern: Pattern, children: readonly (Shape | undefined)[]): Shape {
    let known = interned.get(pattern);
    if (!known) interned.set(pattern, (known = new Map()));
    const key = children.map((child) => child?.id).join();
    let shape = known.get(key);
    if (!shape) known.set(key, (shape = new Shape(pattern, children)));
    return shape;
  }

  /** The `bits`, then each `extend`. Each is stored in the memory's byte order. */
  get words(): readonly (readonly BitRun[])[] {
    return (this.layout ??= [this.runs(this.pattern.groups.get("") ?? [], 0, ""), ...this.extensions(0, "")]);
  }

  get bitLength(): number {
    return (this.length ??= this.words.reduce((sum, word) => sum + widthOf(word), 0));
  }

  /** The patterns that make it up, itself first. */
  get patterns(): Pattern[] {
    return [this.pattern, ...this.children.flatMap((child) => child?.patterns ?? [])];
  }

  /** The index of a parameter's first slot. */
  slotOf(parameterIndex: number): number {
    return this.children.slice(0, parameterIndex).reduce((sum, child) => sum + (child?.slots.length ?? 1), 0);
  }

  private runs(items: readonly BitItem[], firstSlot: number, path: string): BitRun[] {
    return items.flatMap((item): BitRun[] => {
      if (item.kind === "fixed" || item.kind === "unused") {
        const owner = path && item.kind === "fixed" ? { path, row: this.pattern } : undefined;
        return [
          {
            kind: item.kind,
            width: item.width,
            value: item.kind === "fixed" ? item.value : 0,
            slot: -1,
            low: 0,
            owner,
          },
        ];
      }
      const index = this.pattern.parameters.indexOf(item.parameter);
      const slot = firstSlot + this.slotOf(index);
      if (item.kind === "field")
        return [{ kind: "field", width: item.width, value: 0, slot, low: item.low, owner: undefined }];
      const child = this.children[index];
      return child?.runs(child.pattern.groups.get(item.group) ?? [], slot, extendPath(path, item.parameter)) ?? [];
    });
  }

  private extensions(firstSlot: number, path: string): BitRun[][] {
    const { parameters, extensions } = this.pattern;
    return [
      ...this.children.flatMap(
        (child, index) => child?.extensions(firstSlot + this.slotOf(index), extendPath(path, parameters[index])) ?? [],
      ),
      ...extensions.map((items) => this.runs(items, firstSlot, path)),
    ];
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
  let combinations: (Shape | undefined)[][] = [[]];
  for (const { type } of pattern.parameters) {
    const options = type.kind === "choice" ? type.rows.flatMap(shapesOf) : [undefined];
    combinations = combinations.flatMap((chosen) => options.map((option) => [...chosen, option]));
  }
  return combinations.map((children) => Shape.of(pattern, children));
}

/** The runs as they lie in memory, cut so that none crosses a multiple of `pieceBits`. */
export function runsInMemory(shape: Shape, memory: Memory, pieceBits: number): BitRun[] {
  const pieces = shape.words.flatMap((word) => {
    if (!memory.littleEndian) return word;
    return groupRuns(word, memory.unitBits).reverse().flat();
  });
  return groupRuns(pieces, pieceBits).flat();
}

/** Cuts runs into groups of `bits` each. */
export function groupRuns(runs: readonly BitRun[], bits: number): BitRun[][] {
  const groups: BitRun[][] = [];
  let room = 0;
  for (const run of runs) {
    for (let rest = run.width; rest > 0;) {
      if (room === 0) groups.push([]);
      const width = Math.min(rest, room || bits);
      room = (room || bits) - width;
      rest -= width;
      const value = Math.floor(run.value / 2 ** rest) % 2 ** width;
      groups[groups.length - 1].push(width === run.width ? run : { ...run, width, value, low: run.low + rest });
    }
  }
  return groups;
}
