// What the client is told when a program cannot go on.
import type { TestRun } from "../core/debug/tests";
import type { Fault, Stop } from "../core/machine/stop";
import { describeFault } from "../core/project/faults";
import { nameOf } from "../core/text/paths";
import { placeOf } from "../core/text/source-file";
import type { Debuggee } from "./debuggee";
import type { End, RunResult } from "./outcome";

/** The machine has stopped, or the routine of a test has returned. */
export type FinalStop = Stop | { reason: "returned" };

export function outcomeOfEnd(debuggee: Debuggee, stop: FinalStop, filters: ReadonlySet<string>): RunResult {
  if (stop.reason === "fault") return outcomeOfFault(debuggee, stop, filters);
  if (debuggee.testRun) return verdictOf(debuggee, debuggee.testRun, stop);
  if (stop.reason === "halt") return { reason: "end", exitCode: 0, description: "the program has halted" };
  const loop = debuggee.machine.idleLoopLength === 1 ? "a jump to itself" : "a loop that changes nothing";
  return { reason: "end", exitCode: 0, description: `the program has ended in ${loop}` };
}

function outcomeOfFault({ machine, map, given }: Debuggee, fault: Fault, filters: ReadonlySet<string>): RunResult {
  const { message, diagnostic } = describeFault(machine, fault, map.sources);
  const description =
    fault.cause === "description" && fault.declaration && diagnostic
      ? `${message} (see ${placeOf(fault.declaration)})`
      : message;
  const pauses = !given.noDebug && (fault.cause === "description" || filters.has(fault.cause));
  const pattern = machine.fetcher.decode(machine.codeMemory, machine.position)?.shape.pattern;
  const isMeaningless = fault.cause === "description" && pattern?.declaration === fault.declaration;
  const meaningless = isMeaningless ? fault.declaration : undefined;
  if (pauses && meaningless && given.isExtension) {
    const request = `\`${pattern?.text}\` has no meaning yet. Write what it does in ${nameOf(meaningless.file.path)}, and press F5.`;
    return { reason: "exception", description: request, meaningless };
  }
  return pauses ? { reason: "exception", description } : { reason: "end", description, exitCode: 1 };
}

function verdictOf({ machine, transcript }: Debuggee, testRun: TestRun, stop: FinalStop): End {
  testRun.failures.length = 0;
  testRun.judge(stop, transcript.text(0, machine.state.console.printed));
  if (testRun.failures.length === 0) return { reason: "end", exitCode: 0, description: "the test has passed" };
  const failures = testRun.failures.map(({ message }) => message).join("; ");
  return { reason: "end", exitCode: 1, description: `the test has failed: ${failures}` };
}
