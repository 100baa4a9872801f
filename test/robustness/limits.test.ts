// Past each limit of docs/limits.md the command refuses, in a small heap.
import { spawnSync } from "node:child_process";
import { existsSync, truncateSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMAND, folderWith } from "../support/command";
import type { Tree } from "../support/memory-files";

const repeated = (count: number, line: (n: number) => string) => Array.from({ length: count }, (_, n) => line(n));
const deep = `${"(".repeat(50_000)}1${")".repeat(50_000)}`;
const chain = (mark: string): Tree =>
  Object.fromEntries(
    repeated(100, String).map((n) => [+n ? `${n}.inc` : "main.asm", `${mark}include "${+n + 1}.inc"\n`]),
  );
const RULES = "#ruledef { put {x} => x`8 }\n";

const CASES: [name: string, cpu: string, tree: string | Tree, message: RegExp][] = [
  ["a long line", "vespa", `.word ${"1,".repeat(600_000)}1`, /line is longer/],
  ["a long line for the C preprocessor", "qnice", `  .DW ${"1,".repeat(600_000)}1`, /line is longer/],
  ["deep includes", "vespa", chain("."), /64 deep/],
  ["deep includes of the C preprocessor", "qnice", chain("#"), /64 deep/],
  ["deep includes of customasm", "customasm", chain("#"), /64 deep/],
  ["a macro that uses itself", "vespa", ".macro again\nagain\n.endmacro\nagain", /100 deep/],
  ["a rule that uses itself", "customasm", "#ruledef { again => asm { again } }\nagain", /100/],
  ["a deep expression", "vespa", `.word ${deep}`, /nested|deep/],
  ["a deep condition", "qnice", `#if ${deep}\n#endif`, /nested|deep/],
  ["a deep expression in customasm", "customasm", `${RULES}put ${deep}`, /nested|deep/],
  [
    "a deep expression in a description",
    "deep.isa",
    { "main.asm": "", "deep.isa": `cpu deep "Deep"\nmemory m: u8[4]\nregister a: u8\nreset { a = ${deep} }` },
    /nested|deep/,
  ],
  [
    "macros that double",
    "vespa",
    [".macro m0\nNOP\n.endmacro", ...repeated(40, (n) => `.macro m${n + 1}\nm${n}\nm${n}\n.endmacro`), "m40"].join(
      "\n",
    ),
    /one use of a macro makes more than/,
  ],
  [
    "many uses of a long macro",
    "vespa",
    `.macro m\n${"NOP\n".repeat(2000)}.endmacro\n${"m\n".repeat(2000)}`,
    /add up to more than/,
  ],
  [
    "defines that double",
    "qnice",
    [...repeated(60, (n) => `#define M${n + 1} M${n} M${n}`), "M60"].join("\n"),
    /more than/,
  ],
  ["a huge image", "vespa", ".space 16000000\n.space 16000000", /larger than/],
  ["a huge image in customasm", "customasm", `${RULES}#res 0x7fffffff\nput 1`, /cannot reserve .* from 0 to 16777216/],
  ["a layout that never settles", "vespa", "a: .space 1 - (b - a)\nb:", /does not settle/],
  ["an error on every line", "vespa", "nonsense 1\n".repeat(50_000), /only the first 100/],
  ["millions of lines", "vespa", { "main.asm": '.include "a.inc"', "a.inc": "\n".repeat(5e6) }, /than 4000000 lines/],
  ["an include of a folder", "vespa", { "main.asm": '.include "lib"', "lib/a": "" }, /a folder, not a file/],
  ["an include of a device", "vespa", '.include "/dev/zero"', /a device or a pipe/],
];

function expectRefusal(cwd: string, cpu: string, message: RegExp, exitStatus = 1) {
  const words = ["--max-old-space-size=512", COMMAND, "asm", "main.asm", "--cpu", cpu, "-o", "out.bin"];
  const { status, stderr } = spawnSync(process.execPath, words, { cwd, encoding: "utf8" });
  expect(stderr).toMatch(message);
  expect([status, existsSync(`${cwd}/out.bin`)]).toEqual([exitStatus, false]);
}

test.each(CASES)("%s is refused", (_, cpu, tree, message) => {
  expectRefusal(folderWith(typeof tree === "string" ? { "main.asm": tree } : tree), cpu, message);
});

test("a huge file is refused", () => {
  const folder = folderWith({ "main.asm": "" });
  truncateSync(`${folder}/main.asm`, 2 ** 30);
  expectRefusal(folder, "vespa", /larger than 64 MiB/, 2);
});

test("a gap that the chosen format would have to fill is refused", () => {
  const folder = folderWith({ "main.asm": `${RULES}#addr 0x7fffffff\nput 1` });
  expectRefusal(folder, "customasm", /the limit is 16777216.*write ihex/, 2);
});
