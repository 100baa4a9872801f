// An esbuild plugin for the command's bundles: writes each as cli/launcher.ts expects, and has V8 compile what is commonly run.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

const OWN_CPU = "--cpu bench/cpus/6502.isa";

/** By bundle. `OUT` is a folder for what they write. */
const REHEARSALS = {
  "cli-asm.js": [
    "asm scripts/rehearsal/preprocessed.asm -o OUT/preprocessed.out",
    `asm scripts/rehearsal/vectors.asm ${OWN_CPU} -o OUT/vectors.bin`,
    "asm samples/qnice/primes.asm -f json",
    "asm samples/customasm/countdown.asm -f json",
  ],
  "cli.js": [
    "run bench/qnice-calls.asm --cpu qnice --max-steps 1000000",
    "run scripts/rehearsal/preprocessed.asm --json",
    `run OUT/vectors.bin ${OWN_CPU} --set A=1 --json`,
    `run bench/rewritten.asm ${OWN_CPU} --max-steps 1000000`,
    "run samples/qnice/primes.asm --json",
    "run samples/customasm/countdown.asm --max-steps 0",
  ],
};

const OUT = ".cache/rehearsal";

/** ASCII is read faster than UTF-8. esbuild escapes everything but regular expressions. */
const asAscii = (code) =>
  code.replace(/[\x80-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const precompile = {
  name: "precompile",
  setup: (build) =>
    build.onEnd(({ outputFiles: [bundle] = [] }) => {
      if (!bundle) return;
      const hash = createHash("sha256").update(bundle.contents).digest("hex");
      mkdirSync("dist", { recursive: true });
      writeFileSync(
        `${bundle.path}.${process.pid}`,
        `// ${hash}\n(function (require, __dirname, module) {${asAscii(bundle.text)}\n})\n`,
      );
      renameSync(`${bundle.path}.${process.pid}`, bundle.path);
      for (const line of REHEARSALS[basename(bundle.path)] ?? []) {
        const words = line.replace("OUT", OUT).split(" ");
        spawnSync(process.execPath, ["dist/wirewrap.js", ...words], {
          stdio: "ignore",
          env: { ...process.env, WIREWRAP_BUILD_CACHE: "1", WIREWRAP_CACHE: "" },
        });
      }
    }),
};
