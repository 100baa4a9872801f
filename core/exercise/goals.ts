import type { Shape } from "../isa/encoding/shape";
import type { Pattern } from "../isa/model";
import type { Obstacle, Trial } from "./trial";

export type Direction = "straight" | "forwards" | "backwards";

/** An instruction, or an instruction with one row of an operand, that the program should have. */
export interface Goal {
  readonly instruction: Pattern;
  readonly shapes: readonly Shape[];
  /** Where it has led so far. */
  readonly seen: Set<Direction>;
  attempts: number;
  obstacle: Obstacle | undefined;
}

export function directionOf({ next, target, halts }: Trial): Direction {
  if (halts || target === next) return "straight";
  return target > next ? "forwards" : "backwards";
}

export function goalsOf(shapes: readonly Shape[]): Goal[] {
  const groups = new Map<string, Shape[]>();
  const numbers = new Map<Pattern, number>();
  const numberOf = (pattern: Pattern): number => numbers.get(pattern) ?? numbers.set(pattern, numbers.size).size - 1;
  for (const shape of shapes) {
    const rows = shape.children.flatMap(
      (child, index) => child?.patterns.map((row) => `${index} ${numberOf(row)}`) ?? [],
    );
    for (const row of rows.length > 0 ? rows : [""]) {
      const key = `${numberOf(shape.pattern)} ${row}`;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push(shape);
    }
  }
  return [...groups.values()].map((group) => {
    return { instruction: group[0].pattern, shapes: group, seen: new Set(), attempts: 0, obstacle: undefined };
  });
}
