// A whole comparison with a waveform of 1 GB, which Icarus Verilog makes of the pipelined example.
// So small a design writes few bytes for each instruction, which makes the emulator's share as large as it gets.
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, REPORT_MEMORY, execute, percentile, row, RUNS, scratch, wirewrap } from "./measure.mjs";

const WORK = "comparing with a waveform of 1 GB";
const GOAL = "50 MB/s, in 256 MB";
const BYTES = 1e9;
const PROBE_NANOSECONDS = 100_000;

/** It stirs a table for ever, so that nearly every instruction changes something. */
const PROGRAM = `
        li r1, 0
clear:  st r1, r1, 0
        addi r1, r1, 1
        li r2, 255
        bne r1, r2, clear
        st r1, r1, 0
        li r3, 1
        li r6, 3
stir:   ld r4, r1, 0
        add r3, r3, r4
        shl r5, r3, r6
        xor r3, r3, r5
        st r3, r1, 0
        blt r3, r0, skip
        addi r3, r3, 7
skip:   addi r1, r1, 1
        jal r0, stir
`;

/** Gives the waveform's size. */
function simulate(folder, nanoseconds) {
  const bench = readFileSync("examples/pipeline/bench.v", "utf8").replace(
    /#\d+ \$finish;\n\s*end/,
    `#${nanoseconds} $finish; end`,
  );
  writeFileSync(join(folder, "bench.v"), bench);
  execute({ file: "iverilog", words: ["-o", "bench", "bench.v", "pipe16.v"], cwd: folder });
  execute({ file: "vvp", words: ["bench"], cwd: folder });
  return statSync(join(folder, "run.vcd")).size;
}

export function waveform() {
  if (spawnSync("iverilog", ["-V"]).error) return row(WORK, "", "absent: install Icarus Verilog", "", GOAL);
  const folder = join(scratch, "pipeline");
  const program = join(folder, "main.asm");
  cpSync("examples/pipeline", folder, { recursive: true });
  writeFileSync(program, PROGRAM);
  execute(wirewrap("asm", program));
  const bytes = simulate(folder, Math.ceil((PROBE_NANOSECONDS * BYTES) / simulate(folder, PROBE_NANOSECONDS)));

  const measure = (name, ...mapping) => {
    const words = [...REPORT_MEMORY, COMMAND, "compare", program, "--waveform", join(folder, "run.vcd"), "--json"];
    const runs = Array.from({ length: RUNS }, () => {
      const start = performance.now();
      // It fails unless the verdict is `same`.
      const { stdout, stderr } = execute({ file: process.execPath, words: [...words, ...mapping] });
      return {
        seconds: (performance.now() - start) / 1000,
        megabytes: Number(stderr),
        steps: JSON.parse(stdout).steps,
      };
    });
    const speed =
      bytes /
      1e6 /
      percentile(
        runs.map(({ seconds }) => seconds),
        0.5,
      );
    const peak = Math.max(...runs.map(({ megabytes }) => megabytes));
    const outcome = `${(bytes / 1e6).toFixed(0)} MB, ${runs[0].steps} instructions`;
    row(
      `${WORK}, ${name}`,
      `${speed.toFixed(0)} MB/s, in ${peak.toFixed(0)} MB`,
      "",
      outcome,
      GOAL,
      speed >= 50 && peak < 256,
    );
  };
  measure("mapped", "--mapping", join(folder, "pipe16.signals"));
  return measure("guessed");
}
