// What the rows of the benchmark share: timing whole processes, and printing.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const COMMAND = "dist/wirewrap.js";
export const RUNS = Number(process.env.BENCH_RUNS ?? 5);

// Node reads extra certificates at every start, which has nothing to do with what is measured.
delete process.env.NODE_EXTRA_CA_CERTS;

export const scratch = mkdtempSync(join(tmpdir(), "wirewrap-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export function scratchFile(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

export const wirewrap = (...words) => ({ file: process.execPath, words: [COMMAND, ...words] });

/** Gives a command's output, and throws if it fails. */
export function execute({ file, words, input = "", cwd }) {
  const { status, stdout, stderr, error } = spawnSync(file, words, {
    input,
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) throw new Error(`${file} ${words.join(" ")}: ${error?.message ?? stderr}`);
  return { stdout, stderr };
}

export function timeOf(command) {
  const start = performance.now();
  execute(command);
  return performance.now() - start;
}

/** The median milliseconds of each command. They take turns, so that a drift of the machine's speed hits all alike. */
export function race(...commands) {
  const times = commands.map(() => []);
  for (let run = 0; run < RUNS; run++) {
    commands.forEach((command, index) => command && times[index].push(timeOf(command)));
  }
  return times.map((each, index) => commands[index] && percentile(each, 0.5));
}

/** Loaded into a process, this makes it report its peak memory in MB on standard error as it ends. */
export const REPORT_MEMORY = [
  "-r",
  scratchFile("peak.cjs", 'process.on("exit", () => console.error(process.resourceUsage().maxRSS / 1024));'),
];

/** Millions of steps a second. */
export const mips = (steps, milliseconds) => steps / milliseconds / 1000;

export const ms = (value) => `${value.toFixed(value < 10 ? 1 : 0)} ms`;

/** `isMet` is absent if the row could not be judged. */
export function row(work, ours, peer, outcome, goal, isMet) {
  const verdict = isMet ? "yes" : "no";
  console.log(`| ${[work, ours, peer, outcome, goal, isMet === undefined ? "" : verdict].join(" | ")} |`);
}

/** A row against a peer that must be beaten by a factor, if there is one. `variable` names the peer's executable. */
export function rivalRow(work, ours, peer, factor, variable) {
  const goal = factor === undefined ? "" : `${factor}× as fast`;
  if (peer === undefined) row(work, ms(ours), `absent: set ${variable}`, "", goal);
  else row(work, ms(ours), ms(peer), `${(peer / ours).toFixed(2)}×`, goal, factor && peer / ours >= factor);
}
