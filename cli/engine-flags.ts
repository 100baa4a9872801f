// Changes V8's flags while the process runs. V8 refuses a cache that was made or is read under other flags than a process
// starts with, so they are put back whenever the launcher handles one.
import { setFlagsFromString } from "node:v8";
import { AFTER_CACHING, BEFORE_CACHING } from "./cache-files";

/** With the values that they start with. */
const USUAL = {
  /** How much the heap may grow between collections. 0 leaves it to V8. */
  "heap-growing-percent": 0,
  /** How many bytes of bytecode the optimizer may inline into one function, besides very small functions. */
  "max-inlined-bytecode-size-cumulative": 920,
  /** How much bytecode a function must run to be optimized. Only the V8 of Node 20 has this. */
  "interrupt-budget": 67_584,
} as const;

type Flag = keyof typeof USUAL;

const changed = new Map<Flag, number>();

const apply = (flag: Flag, value: number): void => setFlagsFromString(`--${flag}=${value}`);

process.on(BEFORE_CACHING, () => changed.forEach((_, flag) => apply(flag, USUAL[flag])));
process.on(AFTER_CACHING, () => changed.forEach((value, flag) => apply(flag, value)));

export function setEngineFlag(flag: Flag, value: number): void {
  if (flag === "interrupt-budget" && !process.versions.v8.startsWith("11.3.")) return;
  changed.set(flag, value);
  apply(flag, value);
}
