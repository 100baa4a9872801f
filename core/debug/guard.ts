import type { Machine } from "../machine/machine";
import type { Observer, Runner } from "../machine/runner";
import { type Diagnostic, errorAt } from "../text/diagnostic";
import type { Span } from "../text/source-file";
import { commentBreakpoints } from "./annotations";
import type { CodeMap } from "./code-map";
import { type Hit, BreakpointMonitor } from "./breakpoint-monitor";

export interface Violation {
  readonly reason: "hit";
  readonly errors: readonly Diagnostic[];
}

/** The error for a comment's breakpoint that was hit. `at` is the instruction that caused it. */
function describeHit({ breakpoint: { comment }, what }: Hit, machine: Machine, at?: Span): Diagnostic[] {
  return comment
    ? [
        errorAt(comment.span, "assertion-failed", comment.describe(machine, what), {
          notes: at && [{ span: at, message: "by this instruction" }],
        }),
      ]
    : [];
}

/** Arms the assertions and watchpoints of a machine's sources, if there are any. A hit ends the run with its errors. */
export function guard(runner: Runner, map: CodeMap, diagnostics: Diagnostic[]): Observer<Violation> | undefined {
  const { machine } = runner;
  const breakpoints = commentBreakpoints(map, machine, diagnostics);
  if (breakpoints.length === 0) return undefined;
  let last = machine.location;
  const monitor = new BreakpointMonitor(runner, (hits) => {
    const culprit = (hit: Hit): Span | undefined => (hit.level === undefined ? map.statementAt(last)?.span : undefined);
    return { reason: "hit" as const, errors: hits.flatMap((hit) => describeHit(hit, machine, culprit(hit))) };
  });
  monitor.arm(breakpoints);
  return {
    before(memory, position) {
      last = { memory: memory.index, position };
      return monitor.before(memory, position);
    },
    after: () => monitor.after(),
  };
}
