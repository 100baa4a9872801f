import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/cpus";
import { Editor } from "../support/lsp";
import { LARK, ON_LARK, ON_QNICE, SUBJECTS, lark } from "./subjects";

const changedOnDisk = (editor: Editor, name: string, type: number) =>
  editor.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: editor.uri(name), type }] });

describe.each(SUBJECTS)("with $name", ({ tree, helper }) => {
  test("an included file that is opened alone is analysed in its program", async () => {
    const editor = await Editor.start(tree);
    expect(await editor.open("lib.inc")).toEqual([]);
    expect(await editor.hover("lib.inc", "‸helper")).toContain(`0x${helper}`);
  });

  test("unsaved buffers count until they are closed", async () => {
    const editor = await Editor.on(tree);
    await editor.open("lib.inc", tree["lib.inc"].replace("helper", "other"));
    expect(editor.problems("main.asm")).toEqual([expect.stringMatching(/^error «helper»/)]);
    await editor.close("lib.inc");
    expect(editor.problems("main.asm")).toEqual([]);
  });

  test("changes on the disk are picked up", async () => {
    const editor = await Editor.on(tree);
    rmSync(join(editor.folder, "lib.inc"));
    await changedOnDisk(editor, "lib.inc", 3);
    expect(editor.problems("main.asm")).toEqual([expect.stringContaining("cannot find `lib.inc`")]);
    writeFileSync(join(editor.folder, "lib.inc"), `${tree["lib.inc"]}  nonsense 1\n`);
    await changedOnDisk(editor, "lib.inc", 1);
    expect([editor.problems("main.asm"), editor.problems("lib.inc")]).toEqual([
      [],
      [expect.stringContaining("nonsense")],
    ]);
    await editor.close("main.asm");
    expect(editor.problems("lib.inc")).toEqual([]);
  });
});

test("the program is found through several includes and folders", async () => {
  const editor = await Editor.on({
    "lib/deep/inner.inc": "put a, #LIMIT\n",
    "lib/outer.inc": '.include "deep/inner.inc"\n',
    "programs/main.asm": '; wirewrap: cpu=../lark.isa\nLIMIT = 3\n.include "../lib/outer.inc"\n',
    "lark.isa": LARK,
  });
  expect(editor.problems("lib/deep/inner.inc")).toEqual([]);
  expect(await editor.places("definition", "lib/deep/inner.inc", "‸LIMIT")).toEqual(["programs/main.asm:2 «LIMIT»"]);
});

test("typing an include makes a file part of the program", async () => {
  const editor = await Editor.on(lark("LIMIT = 3\n", { "part.inc": "put a, #LIMIT\n" }));
  expect(await editor.open("part.inc")).toHaveLength(1);
  await editor.change("main.asm", 'LIMIT = 3\n.include "part.inc"\n');
  expect(editor.problems("part.inc")).toEqual([]);
});

test("files that include each other end in an error", async () => {
  const editor = await Editor.on(lark('.include "other.asm"\n', { "other.asm": '.include "main.asm"\n' }));
  expect([...editor.problems("main.asm"), ...editor.problems("other.asm")]).toContainEqual(
    expect.stringContaining("circular include"),
  );
});

test("the project file gives entries, include folders and defines", async () => {
  const project = { cpu: "lark.isa", entries: [["first.asm", "main.asm"]], include: ["lib"], defines: { C: 3 } };
  const more = { "first.asm": "X = 1\n", "lib/y.inc": "Y = 2\n", "wirewrap.json": JSON.stringify(project) };
  const editor = await Editor.on(lark(".include <y.inc>\nput a, #X + Y + C\n", more));
  expect(await editor.hover("main.asm", "‸put")).toContain("14 06");
});

test("the project file has its own diagnostics", async () => {
  const editor = await Editor.on({
    "wirewrap.json": '{ "cpu": "qnise", "entrys": [], "load": ["gone.asm"], }',
    "main.asm": " HALT",
  });
  expect(editor.problems("wirewrap.json")).toEqual([
    "warning «entrys» unknown key `entrys`; did you mean `entries`?",
    'error «"qnise"» unknown CPU `qnise`; did you mean `qnice`?',
    expect.stringMatching(/^error «"gone.asm"» cannot find/),
  ]);
  expect(await editor.open("main.asm")).toEqual([expect.stringContaining("unknown CPU `qnise`")]);
  await editor.replace("wirewrap.json", "qnise", "qnice");
  expect(editor.problems("main.asm")).toEqual([]);
});

test("every key of the schema is a key of the project file", async () => {
  const { properties } = JSON.parse(readFileSync(join(ROOT, "schemas/wirewrap.schema.json"), "utf8"));
  expect(Object.keys(properties).sort()).toEqual([
    "$schema",
    "boot",
    "cpu",
    "defines",
    "entries",
    "include",
    "load",
    "rules",
    "start",
  ]);
  const project = {
    ...Object.fromEntries(Object.keys(properties).map((key) => [key, []])),
    cpu: "qnice",
    rules: "wirewrap.json",
    start: "reset",
    boot: false,
  };
  expect((await Editor.on({ "wirewrap.json": JSON.stringify(project) })).problems("wirewrap.json")).toEqual([]);
});

test("each folder of a workspace has its own setting", async () => {
  const tree = { "one/main.asm": "rest\n", "one/lark.isa": LARK, "two/main.asm": " HALT\n", "three/main.asm": "HLT\n" };
  const settings = { one: { cpu: "lark.isa" }, two: { cpu: "qnice" }, three: { cpu: "nonesuch" } };
  const editor = await Editor.start(tree, { folders: ["one", "two"], settings });
  for (const [folder, id] of Object.entries({ one: "lark", two: "qnice" })) {
    expect(await editor.open(`${folder}/main.asm`)).toEqual([]);
    expect(await editor.ask("wirewrap/status", `${folder}/main.asm`)).toMatchObject({ cpu: { id }, origin: "setting" });
  }
  await editor.notify("workspace/didChangeWorkspaceFolders", {
    event: { added: [{ uri: editor.uri("three"), name: "" }], removed: [] },
  });
  expect(await editor.open("three/main.asm")).toEqual([expect.stringContaining("unknown CPU `nonesuch`")]);
});

test("an untitled file finds the workspace's files", async () => {
  const editor = await Editor.start(lark("", { "lib.inc": ON_LARK["lib.inc"] }));
  expect(await editor.open("untitled:Untitled-1", 'start: visit helper\nhop start\n.include "lib.inc"\n')).toEqual([]);
  expect(await editor.places("definition", "untitled:Untitled-1", "hop ‸start")).toEqual([
    "untitled:Untitled-1:1 «start»",
  ]);
});

test("Windows paths are the same however their URIs are spelled", async () => {
  const main = "file:///C:/My%20CPU/main.asm";
  const lib = "file:///c%3A/My%20CPU/sub/lib.inc";
  const editor = await Editor.start({}, { folders: ["file:///c%3A/My%20CPU"] });
  await editor.open(lib, ON_QNICE["lib.inc"]);
  expect(await editor.open(main, ON_QNICE["main.asm"].replace("lib.inc", "sub\\lib.inc"))).toEqual([
    expect.stringMatching(/^warning .*backslashes/),
  ]);
  expect(await editor.places("definition", main, "‸helper")).toEqual([`${lib}:2 «helper»`]);
  expect(await editor.places("references", lib, "‸helper", { context: {} })).toEqual([`${main}:4 «helper»`]);
});

test("in an untrusted workspace, includes stay inside", async () => {
  const source = '; wirewrap: cpu=qnice\n#include "../outside.inc"\n#include "link.inc"\n#include "inside.inc"\n';
  const tree = { "work/main.asm": source, "work/inside.inc": "", "outside.inc": "", "wirewrap.json": "{" };
  const editor = await Editor.start(tree, { folders: ["work"], initializationOptions: { isTrusted: false } });
  symlinkSync("../outside.inc", join(editor.folder, "work/link.inc"));
  expect(await editor.open("work/main.asm")).toEqual([
    expect.stringMatching(/«..\/outside.inc».*outside the workspace/),
    expect.stringMatching(/«link.inc».*outside the workspace/),
  ]);
  expect(editor.problems("wirewrap.json")).toEqual([]);
});

test("a client without capabilities gets plain answers", async () => {
  const editor = await Editor.on(lark("BIG = 300\nput a, #BIG\npu"), { capabilities: {} });
  expect(editor.capabilities).toMatchObject({ renameProvider: true, codeActionProvider: false });
  expect(editor.diagnostics("main.asm")[0]).not.toHaveProperty("relatedInformation");
  expect(editor.diagnostics("main.asm")[0].message).toContain("main.asm:1:1");
  expect((await editor.ask("hover", "main.asm", "‸put")).contents).toEqual({
    kind: "plaintext",
    value: expect.not.stringContaining("```"),
  });
  expect((await editor.ask("completion", "main.asm", "BIG\npu‸")).items[0].textEdit.newText).toBe("put");
  expect(await editor.ask("documentSymbol", "main.asm")).toMatchObject([{ name: "BIG", location: {} }]);
});

test("choosing a CPU writes a marker or the project file", async () => {
  const editor = await Editor.on({
    "sub/main.asm": " MOVE @R13++, R15\r\n",
    "my lark.isa": LARK,
    "wirewrap.json": '{\n  // mine\n  "load": []\n}\n',
  });
  const choices = await editor.ask("wirewrap/cpus", "sub/main.asm");
  expect(choices[0]).toMatchObject({ cpu: "qnice", group: "fitting" });
  const own = choices.find(({ group }) => group === "own").cpu;
  const choose = async (cpu: string, place: string) =>
    editor.outcome((await editor.ask("wirewrap/chooseCpu", "sub/main.asm", undefined, { cpu, place })).edit);
  expect(await choose(own, "project")).toEqual({
    "wirewrap.json": '{\n  // mine\n  "load": [],\n  "cpu": "my lark.isa"\n}\n',
  });
  const marked = await choose(own, "marker");
  expect(marked).toEqual({ "sub/main.asm": '; wirewrap: cpu="../my lark.isa"\r\n MOVE @R13++, R15\r\n' });
  await editor.change("sub/main.asm", marked["sub/main.asm"]);
  expect(await choose("sap8", "marker")).toEqual({ "sub/main.asm": "# wirewrap: cpu=sap8\r\n MOVE @R13++, R15\r\n" });
});
