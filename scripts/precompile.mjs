// An esbuild plugin for the command's bundles: writes each as cli/launcher.ts expects, and has V8 compile what is commonly run.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

const REHEARSALS = [
  ["run", "bench/qnice-calls.asm", "--cpu", "qnice", "--max-steps", "1000000", "--json"],
  ["run", "samples/qnice/primes.asm", "--json"],
  ["run", "samples/customasm/countdown.asm", "--max-steps", "0"],
  ["run", "bench/rewritten.asm", "--cpu", "bench/cpus/6502.isa", "--max-steps", "1000000"],
  ["asm", "bench/rewritten.asm", "--cpu", "bench/cpus/6502.isa", "-f", "bin"],
  ["asm", "samples/qnice/primes.asm", "-f", "json"],
  ["asm", "samples/customasm/countdown.asm", "-f", "json"],
];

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
      for (const words of basename(bundle.path) === "cli.js" ? REHEARSALS : []) {
        spawnSync(process.execPath, ["dist/wirewrap.js", ...words], {
          stdio: "ignore",
          env: { ...process.env, WIREWRAP_BUILD_CACHE: "1", WIREWRAP_CACHE: "" },
        });
      }
    }),
};
