import { cellsRead } from "../../isa/meaning/effects";
import type { Memory } from "../../isa/model";
import type { Fetched } from "../fetcher";
import type { Processor } from "../processor";
import { unlessAborted } from "../stop";

/** A longer loop is never taken for idle. */
export const LONGEST_ROUND = 64;

export interface RoundStep {
  readonly memory: Memory;
  readonly position: number;
  readonly fetched: Fetched;
}

/** Instructions after which the machine is as it was before them, with no output and no change to a port on the way. */
export interface Round {
  readonly steps: readonly RoundStep[];
  /** Whether one of them looks for a key. */
  readonly polls: boolean;
}

/** Tries out the next `length` instructions, with no event falling due, and takes them back. */
export function findRound(processor: Processor, length: number): Round | undefined {
  const { state, interpreter, fetcher, boundary } = processor;
  const tryOut = (): Round | undefined => {
    const { journal } = interpreter;
    const steps: RoundStep[] = [];
    let polls = false;
    while (steps.length < length) {
      const { codeMemory: memory, position } = processor;
      const fetched = fetcher.fetch(memory, position);
      state.console.wasEmpty = false;
      interpreter.run(fetched.routine);
      polls ||= state.console.wasEmpty;
      state.steps++;
      steps.push({ memory, position, fetched });
      if (boundary.applyRules() || journal.transfer === "trapped") return undefined;
    }
    const isQuiet = journal.output.length === 0 && !journal.hasTakenKey;
    return isQuiet && journal.hasChangedNothing && !hasChangedPort(processor) ? { steps, polls } : undefined;
  };
  return unlessAborted(() => interpreter.tentatively(tryOut));
}

function hasChangedPort({ cpu, state, journal, routines }: Processor): boolean {
  const changed = journal.changes.flatMap((change) =>
    change.kind === "cell" && change.before !== state.cells[change.cell] ? change.cell : [],
  );
  return cpu.registers.some((register) => {
    if (register.role !== "output") return false;
    const cells = cellsRead(routines.reader(register));
    return changed.some((cell) => cells.has(cell));
  });
}
