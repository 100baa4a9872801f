import type { Hit } from "../core/debug/breakpoint-monitor";
import type { InnerPoint } from "../core/debug/inner-steps";
import type { Machine } from "../core/machine/machine";
import type { Span } from "../core/text/source-file";
import type { ArmedBreakpoint } from "./breakpoints";

/** Why the machine stands. */
export interface Pause {
  readonly reason: string;
  readonly description?: string;
  /** The kind of an exception, if it is no fault of the program. */
  readonly exceptionId?: string;
  readonly hitBreakpointIds?: number[];
  /** How many macros to show as entered; by default as few as can be. */
  readonly level?: number;
  /** Set if it stands inside the next instruction. */
  readonly point?: InnerPoint;
  /** The head of an instruction that has no meaning, if that is the reason. */
  readonly meaningless?: Span;
}

/** The program is over. */
export interface End {
  readonly reason: "end";
  readonly description: string;
  readonly exitCode: number;
}

export type RunResult = Pause | End;

export const isEnd = (outcome: RunResult): outcome is End => "exitCode" in outcome;

/** An exception says more than a breakpoint at the same moment, so it gives the reason. */
export function pauseFor(hits: readonly Hit<ArmedBreakpoint>[], machine: Machine): Pause {
  const { breakpoint, what, level, point } = hits.find((hit) => hit.breakpoint.reason === "exception") ?? hits[0];
  return {
    reason: breakpoint.reason,
    description: breakpoint.comment?.describe(machine, what) ?? (level === undefined ? what : undefined),
    point,
    hitBreakpointIds: hits.flatMap((hit) => hit.breakpoint.id ?? []),
    level: level === undefined ? undefined : Math.min(...hits.map((hit) => hit.level ?? level)),
  };
}
