// Writes the command's bundles as cli/launcher.ts expects them, and has V8 compile what is commonly run.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";

const OWN_CPU = "--cpu bench/cpus/6502.isa";
const OUT = ".cache/rehearsal";

const REHEARSALS = [
  `asm scripts/rehearsal/preprocessed.asm -o ${OUT}/preprocessed.out`,
  `asm scripts/rehearsal/vectors.asm ${OWN_CPU} -o ${OUT}/vectors.bin`,
  "asm samples/qnice/primes.asm -f json",
  "asm samples/customasm/countdown.asm -f json",
  "run bench/qnice-calls.asm --cpu qnice --max-steps 1000000",
  "run scripts/rehearsal/preprocessed.asm --json",
  `run ${OUT}/vectors.bin ${OWN_CPU} --set A=1 --json`,
  `run bench/rewritten.asm ${OWN_CPU} --max-steps 1000000`,
  "run samples/qnice/primes.asm --json",
  "run samples/customasm/countdown.asm --max-steps 0",
];

/** ASCII is read faster than UTF-8. esbuild escapes everything but regular expressions. */
const asAscii = (code) =>
  code.replace(/[\x80-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export function writeBundle(path, code) {
  const hash = createHash("sha256").update(code).digest("hex");
  mkdirSync("dist", { recursive: true });
  writeFileSync(`${path}.${process.pid}`, `// ${hash}\n(function (require, __dirname, module) {${asAscii(code)}\n})\n`);
  renameSync(`${path}.${process.pid}`, path);
}

export function rehearse() {
  const env = { ...process.env, WIREWRAP_BUILD_CACHE: "1", WIREWRAP_CACHE: "" };
  for (const line of REHEARSALS)
    spawnSync(process.execPath, ["dist/wirewrap.js", ...line.split(" ")], { stdio: "ignore", env });
}
