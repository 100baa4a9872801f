// Runs the property tests with many more cases than `npm test` does, in any shell.
import { startVitest } from "vitest/node";

process.env.FUZZ_RUNS ??= "500";
const filters = [
  "fuzz",
  "properties",
  "checker",
  "errors",
  "dialect",
  "round-trip",
  "incremental",
  "test/machine",
  "test/hardware",
];
const vitest = await startVitest("test", filters, { watch: false, testTimeout: 0 });
await vitest.close();
