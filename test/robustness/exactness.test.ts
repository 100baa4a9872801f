// What could be read in two ways, or would have no effect, is never passed over in silence.
import { lstatSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { assemble } from "../../core/project/assemble";
import type { Files } from "../../core/text/files";
import { SourceFile } from "../../core/text/source-file";
import { FRONT_ENDS } from "../../cpus/front-ends";
import { contentsOf, load, memoryOf } from "../formats/subjects";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, assembleFor, catalogOf, cpuOf, unitsOf } from "../support/cpus";
import { Debugger } from "../support/dap";
import { Editor } from "../support/lsp";
import { sourcesOf } from "../support/memory-files";
import { TOY } from "../support/toy-cpu";

test("every diagnostic's code is explained, and nothing else is", () => {
  const codes = readFileSync(`${ROOT}/core/text/codes.ts`, "utf8").match(/(?<=\| ")[\w-]+/g)!;
  const headings = readFileSync(`${ROOT}/docs/diagnostics.md`, "utf8").match(/(?<=^### )[\w-]+/gm)!;
  expect(headings.toSorted()).toEqual(codes.toSorted());
});

test.each([
  "clock 1\nclock 2",
  "memory other: u8[4] { fill 1; fill 2 }",
  "number N: u8 { step 2 = 3 }",
  "number N: u8 { wraps 4 }",
  'pseudo "nil" { alias } = "halt"',
  'dialect { directive "x" = org terminated }',
  'dialect { bank "b" = mem }',
])("a description with `%s` is told that it has no effect", (text) => {
  const catalog = catalogOf({ "test.isa": `${TOY}${text}\n` });
  expect(catalog.check(catalog.find("test.isa", "/project")).map(({ code }) => code)).toEqual(["no-effect"]);
});

test("`from` is worked out for each instruction", () => {
  const cpu = `${TOY}number Page: u4 { from here & 0xF0 }\ninstruction "hop {to: Page}" { bits 0x8 to; pc = to }`;
  expect(unitsOf(cpu, ".org 0x25\nhop 0x2A")).toBe("@25 8A");
  expect(assembleFor(cpu, ".org 0x25\nhop 0x30").diagnostics.map(({ code }) => code)).toEqual(["out-of-range"]);
});

test.each([
  ["readmemh", "@0 01 02\n@1 03\n", { 0: [1, 3] }, ["overlap"]],
  ["pairs", "0x1 0x01\n0x1 0x02\n", { 1: [2] }, ["overlap"]],
  ["readmemh", "1x 02\n", { 0: [0x10, 2] }, ["unknown-bits"]],
  ["mif", "WIDTH=8; DEPTH=2; CONTENT BEGIN [0..1]: 07; 1: 09; END;", { 0: [7, 9] }, []],
  ["coe", "; 01, 02\nmemory_initialization_radix=16;\nmemory_initialization_vector=03,\n04;", { 0: [3, 4] }, []],
])("a %s file %j", (format, text, contents, codes) => {
  const { image, diagnostics } = load(format, memoryOf(8, 256), text);
  expect([contentsOf(image), diagnostics.map(({ code }) => code)]).toEqual([contents, codes]);
});

test("the C preprocessor has __has_include and __VA_OPT__", () => {
  const source = `#if __has_include("there.inc") && !__has_include(<absent.inc>)
#define WORDS(first, ...) .DW first __VA_OPT__(,) __VA_ARGS__
#endif
 WORDS(1)
 WORDS(2, 3, 4)`;
  expect(unitsOf("qnice", { "main.asm": source, "there.inc": "" })).toBe("0001 0002 0003 0004");
});

test("on a disk that ignores letter case, a file is one file under any spelling", () => {
  const own = sourcesOf({
    "main.asm": '#include "LIB.INC"\n#include "lib.inc"\n',
    "lib.inc": "#pragma once\nstop HALT\n",
  });
  const files: Files = {
    readText(path) {
      const file = own.files.readText(path.toLowerCase());
      return file && new SourceFile(path, file.text);
    },
    readBytes: (path) => own.files.readBytes(path.toLowerCase()),
    list: (folder) => own.files.list(folder.toLowerCase()),
    identityOf: (path) => own.files.readBytes(path.toLowerCase()) && path.toLowerCase(),
  };
  const program = assemble(cpuOf("qnice"), { ...own, files }, FRONT_ENDS);
  expect(program.files.map(({ path }) => path)).toEqual(["/project/main.asm", "/project/lib.inc"]);
  expect(program.diagnostics.map(({ severity, span }) => [severity, span.file.positionAt(span.start).line])).toEqual([
    ["warning", 0],
  ]);
});

const LINKED = {
  "main.asm": '; wirewrap: cpu=toy.isa\ncall work\nhalt\n.include "link/lib.inc"\n',
  "real/lib.inc": "work: dec a\nret\n",
  "toy.isa": TOY,
};

test("the editor sees an open file through a link to its folder", async () => {
  const editor = await Editor.start(LINKED);
  symlinkSync("real", join(editor.folder, "link"), "junction");
  await editor.open("main.asm");
  expect(await editor.open("real/lib.inc")).toEqual([]);
  await editor.replace("real/lib.inc", "work", "toil");
  expect(editor.problems("main.asm")).toEqual([expect.stringContaining("unknown label `work`")]);
});

test("a breakpoint is set through a link", async () => {
  const session = new Debugger(folderWith(LINKED));
  symlinkSync("real", session.path("link"), "junction");
  await session.request("initialize", { adapterID: "wirewrap" });
  await session.request("launch", { cwd: session.folder, program: "main.asm" });
  expect(await session.breakIn("real/lib.inc", 2)).toMatchObject([{ verified: true }]);
  expect(await session.move("configurationDone")).toMatchObject({ reason: "breakpoint", line: 2 });
});

test("an output is written through its link", () => {
  const cwd = folderWith({ "main.asm": "halt\n", "toy.isa": TOY, "real.hex": "old" });
  symlinkSync("real.hex", join(cwd, "link.hex"));
  expect(wirewrap("asm main.asm --cpu toy.isa -f words -o link.hex".split(" "), { cwd }).status).toBe(0);
  expect([lstatSync(join(cwd, "link.hex")).isSymbolicLink(), readFileSync(join(cwd, "real.hex"), "utf8")]).toEqual([
    true,
    "FF\n",
  ]);
});
