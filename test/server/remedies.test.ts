import { expect, test } from "vitest";
import { WITH_MONITOR, WITH_RULES } from "../support/clones";
import { Editor } from "../support/lsp";

async function fixesAt(editor: Editor, name: string) {
  const [diagnostic] = editor.diagnostics(name);
  return editor.ask("codeAction", name, undefined, { range: diagnostic.range, context: { diagnostics: [diagnostic] } });
}

test("a quick fix adds an include's folder and the rules, in a project file that it creates", async () => {
  const editor = await Editor.on(WITH_RULES);
  expect(editor.diagnostics("src/count.asm")).toMatchObject([
    { code: "missing-file", message: expect.stringContaining("it is in lib") },
  ]);
  const [{ title, edit }] = await fixesAt(editor, "src/count.asm");
  expect(title).toBe("Add lib to the include folders, and use the rules in tiny.asm");
  const [creation, { edits }] = edit.documentChanges;
  expect(creation).toEqual({ kind: "create", uri: editor.uri("src/wirewrap.json") });
  expect(JSON.parse(edits[0].newText)).toEqual({ include: ["../lib"], rules: "../cpu/tiny.asm" });
});

test("missing rules are one error, and the fix keeps what the project file has", async () => {
  const editor = await Editor.on({ ...WITH_RULES, "wirewrap.json": '{\n  // Ours.\n  "include": ["lib"]\n}\n' });
  expect(editor.diagnostics("src/count.asm").map(({ code }) => code)).toEqual(["missing-rules"]);
  const [{ edit }] = await fixesAt(editor, "src/count.asm");
  const text = edit.documentChanges[0].edits[0].newText;
  expect(text).toMatch(/\/\/ Ours.[^]*"lib"[^]*"rules": "cpu\/tiny.asm"/);
  await editor.open("wirewrap.json", text);
  expect(editor.problems("src/count.asm").filter((each) => each.startsWith("error"))).toEqual([]);
});

test("files that a project's build would make are found or made", async () => {
  const editor = await Editor.start(WITH_MONITOR, { initializationOptions: { writesTexts: true } });
  await editor.open("demos/game.asm");
  const [{ title, command }] = await fixesAt(editor, "demos/game.asm");
  expect(title).toBe("Include ../monitor/system.inc, and make monitor.def from monitor.asm");
  const [source, made] = command.arguments[0];
  expect(source.text).toMatch(/^#include "..\/monitor\/system.inc"\n/);
  expect(made).toEqual({
    path: `${editor.folder}/kit/monitor.def`,
    text: expect.stringMatching(/put\s+\.EQU\s+0x0002/i),
  });
});

test("Import Rules never writes over a description", async () => {
  const editor = await Editor.on({ ...WITH_RULES, "cpu/tiny.isa": "# mine\n" });
  const { files } = await editor.ask("wirewrap/importRules", "src/count.asm");
  expect(files.map(({ path }: { path: string }) => path)).toEqual([`${editor.folder}/src/wirewrap.json`]);
  expect(JSON.parse(files[0].text).cpu).toBe("../cpu/tiny.isa");
});
