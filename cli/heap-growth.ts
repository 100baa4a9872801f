// Each edit leaves much of an analysis behind. By itself V8 would let four times the live heap pile up.
import { setFlagsFromString } from "node:v8";
import { BEFORE_CACHING } from "./cache-files";

/** About so much garbage may gather. Less would make a small project collect it every few keystrokes. */
const SLACK_BYTES = 12 * 2 ** 20;
const LEAST_PERCENT = 15;
const MOST_PERCENT = 150;
const PERIOD_MS = 1000;

/**
 * In bytes of bytecode. By default V8 makes a few very large functions of the assembler's loops. Compiling those holds up
 * keystrokes, and the first unusual value throws them away whole.
 */
const INLINING = { usual: 920, limited: 200 };

const setInlining = (bytes: number): void => setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${bytes}`);

/** 0 leaves it to V8. */
const setGrowth = (percent: number): void => setFlagsFromString(`--heap-growing-percent=${percent}`);

export function limitHeapGrowth(): void {
  const adjust = (): void => {
    const percent = Math.round((100 * SLACK_BYTES) / process.memoryUsage().heapUsed);
    setGrowth(Math.max(LEAST_PERCENT, Math.min(MOST_PERCENT, percent)));
    setInlining(INLINING.limited);
  };
  adjust();
  setInterval(adjust, PERIOD_MS).unref();
  // V8 refuses a cache that was made under other flags than the next process starts with.
  process.on(BEFORE_CACHING, () => {
    setGrowth(0);
    setInlining(INLINING.usual);
    // One collection under V8's own rule would let the heap grow to four times its size.
    queueMicrotask(adjust);
  });
}
