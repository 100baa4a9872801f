// Where a step ends.
import type { Statement } from "../core/program/program";
import { macrosOf, spanAtLevel } from "../core/debug/code-map";
import { lineOf } from "../core/text/source-file";
import type { Debuggee } from "./debuggee";

export interface Goal {
  /** While the call stack is deeper than this, the machine runs at full speed and the goal is not asked. */
  readonly depth: number;
  /** Asked after each instruction. Gives how many macros to show as entered, once the step is over. */
  reached(): number | undefined;
}

export const depthOf = ({ machine }: Debuggee): number => machine.state.calls?.depth ?? 0;

export const instructionGoal = (debuggee: Debuggee, entersCalls: boolean): Goal => ({
  depth: entersCalls ? Infinity : depthOf(debuggee),
  reached: () => debuggee.map.leastLevel(debuggee.machine.location),
});

/** Ends at the start of a statement that `accepts`, or anywhere in code that has no source. */
function statementGoal({ map, machine }: Debuggee, depth: number, accepts: (statement: Statement) => boolean): Goal {
  return {
    depth,
    reached() {
      const { location } = machine;
      const statement = map.statementNear(location);
      if (!statement) return 0;
      const isStart = statement.kind !== "instruction" || map.isStatementStart(location);
      return isStart && accepts(statement) ? map.leastLevel(location) : undefined;
    },
  };
}

/** The next line. If a macro's use is shown, stepping over it runs all of it. */
export function lineGoal(debuggee: Debuggee, entersCalls: boolean): Goal {
  const { map, machine, level } = debuggee;
  const from = map.statementNear(machine.location);
  if (!from) return instructionGoal(debuggee, entersCalls);
  const chain = macrosOf(from);
  const span = spanAtLevel(from, level);
  const depth = depthOf(debuggee);
  return statementGoal(debuggee, entersCalls ? Infinity : depth, (statement) => {
    const otherChain = macrosOf(statement);
    const other = spanAtLevel(statement, level);
    const isSameLine =
      otherChain[level - 1] === chain[level - 1] && other.file === span.file && lineOf(other) === lineOf(span);
    return !isSameLine || depthOf(debuggee) !== depth || (otherChain.length === level && map.startsLine(statement));
  });
}

/** Out of the innermost macro that is shown as entered, or else out of the routine. */
export function outGoal(debuggee: Debuggee): Goal {
  const { map, machine, level } = debuggee;
  const from = map.statementNear(machine.location);
  const use = from && macrosOf(from)[level - 1];
  if (use) return statementGoal(debuggee, depthOf(debuggee), (statement) => !macrosOf(statement).includes(use));
  return statementGoal(debuggee, depthOf(debuggee) - 1, () => true);
}
