import { expect, test } from "vitest";
import { CodeMap } from "../../core/debug/code-map";
import { runTest, testsOf } from "../../core/debug/tests";
import { prepareLaunch } from "../../core/project/launch";
import { catalogOf } from "../support/cpus";
import { Editor } from "../support/lsp";
import { seeded } from "../support/random-programs";
import { LARK } from "./subjects";

const lark = (source: string, more = {}) => ({
  "main.asm": `; wirewrap: cpu=lark.isa\n${source}`,
  "lark.isa": LARK,
  ...more,
});

async function renamed(tree: Record<string, string>, place: string, newName = "fresh") {
  const editor = await Editor.on(tree);
  return editor.outcome(await editor.ask("rename", "main.asm", place, { newName }));
}

test("a skipped branch is read as the assembler would: its macros, local labels, includes and mnemonics", async () => {
  const source = (name: string) => `.macro go\n visit ${name}\n.endm
.macro never\n hop ${name}\n.endm
.macro shadow plus\n hop plus\n.endm
${name}: rest
.ifdef DEBUG\n go\n plus a\n hop ${name}\n .include "debug.inc"\n.endif\n`;
  expect(await renamed(lark(source("plus"), { "debug.inc": "plus b\nhop plus\n" }), "‸plus:")).toEqual({
    "main.asm": lark(source("fresh"))["main.asm"],
    "debug.inc": "plus b\nhop fresh\n",
  });
  const locals = (name: string) =>
    `one: rest\n.${name}: rest\n.if 0\n hop .${name}\n.endif\ntwo: rest\n.loop: rest\n.if 0\n hop .loop\n hop one.${name}\n.endif\n`;
  expect(await renamed(lark(locals("loop")), ".‸loop")).toEqual({ "main.asm": lark(locals("fresh"))["main.asm"] });
});

test("a #define that only a skipped branch uses", async () => {
  const source = (name: string) =>
    `; wirewrap: cpu=qnice\n#define GO ABRA ${name}, 1\n#define OWN(work) work\n${name} HALT\n#ifdef DEBUG\n GO\n#endif\n`;
  expect(await renamed({ "main.asm": source("work") }, "‸work HALT")).toEqual({ "main.asm": source("fresh") });
});

test("where it cannot be sure, it refuses and says where", async () => {
  await expect(renamed(lark("one: rest\n.loop: rest\n.macro never\n hop .loop\n.endm\n"), ".‸loop")).rejects.toThrow(
    "main.asm:5:7, which is never assembled",
  );
  await expect(renamed(lark("one: rest\n.if 0\nfresh: rest\n.endif\n"), "‸one")).rejects.toThrow(
    "if a skipped branch is taken: `fresh` is already defined, at main.asm:4:1",
  );
  await expect(renamed(lark("; @assert one == 0\none: rest\n"), "‸one:", "link")).rejects.toThrow(
    "means something else in the comment at main.asm:2:11",
  );
});

test("in a scope, only that scope's name changes", async () => {
  const source = (name: string) =>
    `.proc f\n${name}: hop ${name}\n.endproc\n.proc g\nagain: hop again\n hop f::${name}\n.endproc\n`;
  const classic = { "lark.isa": `${LARK}dialect { extends "classic" }` };
  expect(await renamed(lark(source("again"), classic), "hop ‸again")).toEqual({
    "main.asm": lark(source("fresh"))["main.asm"],
  });
});

test("with GNU's directives for the linker", async () => {
  const source = (name: string) =>
    `# wirewrap: cpu=rv32i\n.globl ${name}\n.type ${name}, @function\n${name}: j ${name} /* work */\n`;
  expect(await renamed({ "main.asm": source("work") }, "‸work:")).toEqual({ "main.asm": source("fresh") });
});

const ROUTINES = ["plus", "back", "first", "second"];
const SETTINGS = [[], ["X"], ["Y"], ["X", "Y"]];

function randomProgram(seed: number) {
  const below = seeded(seed);
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const value = () => pick([...ROUTINES, "SIZE", ".own", "first.own"]);
  const statement = (depth: number): string => {
    const simple = [`plus a, #${value()}`, "plus a", `add ${value()}`, "extra", '.include "part.inc"'];
    const branch = () => [statement(depth + 1), statement(depth + 1)].join("\n");
    return depth < 2 && below(2)
      ? `.${pick(["ifdef", "ifndef"])} ${pick(["X", "Y"])}\n${branch()}\n.else\n${branch()}\n.endif`
      : pick(simple);
  };
  const routine = (
    name: string,
  ) => `; @test of ${ROUTINES.indexOf(name)}\n; @set b = SIZE\n; @call ${name}\n; @expect a > ${pick(ROUTINES)}.own
${name}: put a, #1\n; @assert .own > ${name}\n.own: ${"plus a"}\n${statement(0)}\n back`;
  const main = `.ifdef X\nSIZE = 3\n.else\nSIZE = 4\n.endif\n.macro add what\n plus a, #what\n.endm\n.macro extra\n plus a, #${pick(ROUTINES)}\n.endm\n`;
  return lark(main + ROUTINES.map(routine).join("\n"), { "part.inc": `plus a, #${pick(ROUTINES)} + SIZE\n` });
}

const outcomesOf = (tree: Record<string, string>) =>
  SETTINGS.map((names) => {
    const launch = prepareLaunch(catalogOf(tree), {
      paths: ["/project/main.asm"],
      defines: new Map(names.map((name) => [name, "1"])),
    });
    const map = new CodeMap(launch.cpu, launch.programs);
    const tests = testsOf(launch.programs[0]).map((each) =>
      runTest(launch, map, each).failures.map(({ code }) => code),
    );
    return { image: [...launch.programs[0].image], tests };
  });

test.each([1, 2, 3])(
  "renaming any symbol of random program %i keeps the image and the tests' outcomes, under each setting",
  async (seed) => {
    const tree = randomProgram(seed);
    const before = outcomesOf(tree);
    const editor = await Editor.on(tree);
    for (const place of [
      ...ROUTINES.map((name) => `\n‸${name}:`),
      "‸SIZE = 4",
      ".‸own:",
      "macro ‸add",
      "macro ‸extra",
    ]) {
      const changed = editor.outcome(await editor.ask("rename", "main.asm", place, { newName: "fresh" }));
      expect(changed["main.asm"], place).toContain("fresh");
      expect(outcomesOf({ ...tree, ...changed }), place).toEqual(before);
    }
  },
);
