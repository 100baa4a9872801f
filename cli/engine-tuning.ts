// V8's defaults suit a program that runs for long and has memory to spare.
import { setEngineFlag } from "./engine-flags";

/** About so much garbage may gather. Less would make a small project collect it every few keystrokes. */
const SLACK_BYTES = 12 * 2 ** 20;
const LEAST_PERCENT = 15;
const MOST_PERCENT = 150;
const PERIOD_MS = 1000;

/** For a command that is soon done with JavaScript. The optimizer would take more of the machine's time than it saves. */
export function tuneForShortWork(): void {
  setEngineFlag("max-inlined-bytecode-size-cumulative", 0);
  setEngineFlag("interrupt-budget", 300_000);
}

export function tuneForEditing(): void {
  // V8 would make a few very large functions of the assembler's loops. Compiling those holds up keystrokes, and the first
  // unusual value throws them away whole.
  setEngineFlag("max-inlined-bytecode-size-cumulative", 200);
  limitHeapGrowth();
  setInterval(limitHeapGrowth, PERIOD_MS).unref();
}

/** Each edit leaves garbage behind. By itself V8 would let four times the live heap pile up. */
function limitHeapGrowth(): void {
  const percent = Math.round((100 * SLACK_BYTES) / process.memoryUsage().heapUsed);
  setEngineFlag("heap-growing-percent", Math.max(LEAST_PERCENT, Math.min(MOST_PERCENT, percent)));
}
