// Steps inside one instruction. The machine itself stays before the instruction, and a point in it is visited by running
// up to there and taking that back. So history and breakpoints know only whole instructions, and going back costs nothing.
import type { Span } from "../text/source-file";

/** A name that holds only inside the instruction: an operand, a parameter or a local. */
export interface Local {
  readonly name: string;
  readonly value: number;
  readonly width: number | undefined;
  /** For an operand: as the instruction writes it. */
  readonly written: string | undefined;
}

export interface InnerFrame {
  readonly name: string;
  /** What is done next, in the description. */
  readonly span: Span;
  locals(): Local[];
}

export interface InnerPoint {
  /** How many points the instruction has passed before it. */
  readonly index: number;
  /** The innermost first. */
  readonly frames: readonly InnerFrame[];
  /** Runs `work` while the machine is as the instruction has left it up to here. `work` must change nothing. */
  view<T>(work: () => T): T;
}

/** The points of the instruction at which a machine stands. */
export interface InnerSteps {
  /** Nothing if the instruction ends before that. */
  pointAt(index: number): InnerPoint | undefined;
}

export function findPoint(
  steps: InnerSteps,
  from: number,
  accepts: (point: InnerPoint) => boolean,
): InnerPoint | undefined {
  for (let index = from; ; index++) {
    const point = steps.pointAt(index);
    if (!point || accepts(point)) return point;
  }
}

/** Writes the values of a frame's locals into an expression, in the place of their names. */
export function withLocals(expression: string, frame: InnerFrame | undefined): string {
  const locals = frame?.locals() ?? [];
  // Strings stay, and so does the letter that says how to show the value.
  return expression.replace(/"(?:\\.|[^"\\])*"|,\s*[xdsbt]\s*\}?$|(?<![\w.$@])[A-Za-z_]\w*/g, (word) => {
    const local = locals.find(({ name }) => name === word);
    if (!local) return word;
    const { value, width } = local;
    // Binary digits give a number its width.
    return value < 0 || width === undefined ? `(${value})` : `0b${value.toString(2).padStart(width, "0")}`;
  });
}
