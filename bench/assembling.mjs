import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { REPORT_MEMORY, execute, ms, race, rivalRow, row, scratch, scratchFile, wirewrap } from "./measure.mjs";
import { GROWING, routines } from "./programs.mjs";

/** Of what customasm 0.14.1 makes of the large program. */
const LARGE_SHA256 = "f8a492ecdfd789db4a09d3c0c140e28a5bafeb053e751ca04e2cb18fbe27fb4c";

export function assemblers() {
  const { QNICE_MONITOR: cwd, QNICE_ASSEMBLER: qasm, CUSTOMASM: customasm } = process.env;
  if (cwd) {
    const pipeline = `cc -xc -E monitor.asm | sed '/^#/d' > "$1/monitor.asm" && "$0" "$1/monitor.asm" "$1/theirs.out"`;
    const [ours, theirs] = race(
      wirewrap("asm", `${cwd}/monitor.asm`, "--cpu", "qnice", "-o", `${scratch}/ours.out`),
      qasm && { file: "sh", words: ["-c", pipeline, qasm, scratch], cwd },
    );
    rivalRow("assembling the QNICE monitor", ours, theirs, 0.5, "QNICE_ASSEMBLER");
  } else row("assembling the QNICE monitor", "absent: set QNICE_MONITOR", "", "", "0.5× as fast");

  const large = scratchFile(
    "large.asm",
    execute({ file: process.execPath, words: ["bench/customasm-large.mjs"] }).stdout,
  );
  const [ours, theirs] = race(
    wirewrap("asm", large, "--cpu", "customasm", "-o", `${scratch}/large.bin`),
    customasm && { file: customasm, words: ["large.asm", "-q", "-o", "theirs.bin"], cwd: scratch },
  );
  if (
    createHash("sha256")
      .update(readFileSync(`${scratch}/large.bin`))
      .digest("hex") !== LARGE_SHA256
  )
    throw new Error("the large program's bits are wrong");
  rivalRow("assembling 100,000 lines of customasm", ours, theirs, 5, "CUSTOMASM");
}

export function startUp() {
  const small = scratchFile("ten.asm", routines(10));
  const [bare, ...times] = race(
    { file: process.execPath, words: ["-e", "0"] },
    wirewrap("--version"),
    wirewrap("asm", small, "-f", "json"),
  );
  [
    ["`wirewrap --version`", 20],
    ["`asm` on ten lines", 40],
  ].forEach(([work, most], index) => {
    row(
      work,
      ms(times[index]),
      `\`node -e 0\` ${ms(bare)}`,
      `${ms(times[index] - bare)} more`,
      `${most} ms more`,
      times[index] - bare <= most,
    );
  });
}

export function scaling() {
  for (const [what, make] of Object.entries(GROWING)) {
    const commands = [10_000, 100_000].map((count) => {
      const { file, words } = wirewrap(
        "asm",
        scratchFile(`${count}.asm`, make(count, scratchFile)),
        "--cpu",
        "vespa",
        "-f",
        "bin",
        "-o",
        `${scratch}/out.bin`,
      );
      return { file, words: [...REPORT_MEMORY, ...words] };
    });
    const [few, many] = race(...commands);
    const [small, large] = commands.map((command) => Number(execute(command).stderr));
    const outcome = `${(many / few).toFixed(1)}× the time, ${(large / small).toFixed(1)}× the memory`;
    row(
      `ten times the ${what}`,
      `${ms(many)}, ${large.toFixed(0)} MB`,
      `${ms(few)}, ${small.toFixed(0)} MB`,
      outcome,
      "12×",
      many <= 12 * few && large <= 12 * small,
    );
  }
}
