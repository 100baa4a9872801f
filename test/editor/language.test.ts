import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { name, version } from "../../package.json";
import { LARK, ON_LARK } from "../server/subjects";
import { writeTree } from "../support/command";
import { plain } from "./locators";
import { Workbench } from "./workbench";

let editor: Workbench;

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "lark "));
  const task = { type: "wirewrap", program: "broken.asm", label: "Broken", problemMatcher: "$wirewrap" };
  const tree = {
    ".vscode/tasks.json": JSON.stringify({ version: "2.0.0", tasks: [task] }),
    ...ON_LARK,
    "other.asm": "  MOVE @R13++, R15\n",
    "broken.asm": '; wirewrap: cpu=lark.isa\n.include "bad.inc"\n',
    "bad.inc": "\n  hop nowhere\n",
  };
  writeTree(folder, tree);
  editor = await Workbench.start({ vsix: `${name}-${version}.vsix`, folder }).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  await editor.open("main.asm");
});
afterAll(() => editor?.close());

/** What an editor shows, inlay hints included. */
const shown = async (group = ".active") =>
  plain(
    (await editor.page.locator(`.editor-group-container${group} .editor-instance .view-line`).allInnerTexts()).join(
      "\n",
    ),
  );
const statusBar = async () => (await editor.statusBar()).join(" | ");
const saved = (file: string) => readFileSync(join(editor.folder, file), "utf8");

async function typeLine(below: number, text: string) {
  await editor.goTo(below);
  await editor.press("End", "Enter");
  await editor.type(text);
}

test("the status bar, inlay hints and hover show the machine", async () => {
  await expect.poll(() => editor.statusBar()).toEqual(expect.arrayContaining(["lark", "mem 3%"]));
  await expect.poll(shown).toMatch(/00: 14 05 +3 cycles/);
  expect(await editor.hover(3, 10)).toMatch(/Copies the source[^]* 0001 +│ 0 │ 100 │ 00000101 │/);
  await editor.goTo(3);
  await editor.press("Shift+ArrowDown", "Shift+ArrowDown");
  await expect.poll(statusBar).toContain("4 bytes · 6 cycles · writes a link");
});

test("completion offers what is legal", async () => {
  await typeLine(3, "put ");
  expect(await editor.completions()).toEqual(["a", "b"]);
  await editor.press("Control+Shift+K");
});

test("Tab goes to the next column while the completion list shows", async () => {
  await typeLine(3, "put");
  await editor.page.locator(".suggest-widget.visible .monaco-list-row").first().waitFor();
  await editor.press("Tab");
  await editor.type("a, b");
  await expect.poll(shown).toMatch(/^\s*put\s+a, b\s+02: /m);
  await editor.press("Escape", "Control+Shift+K");
});

test("in a description, Enter ends the line while the completion list shows", async () => {
  await editor.open("lark.isa");
  await editor.press("Control+End");
  await editor.type("flag");
  await editor.page.locator(".suggest-widget.visible .monaco-list-row").first().waitFor();
  await editor.press("Enter");
  await expect.poll(() => editor.cursor()).toMatchObject({ line: LARK.split("\n").length + 1 });
  await editor.command("File: Revert File");
  await editor.open("main.asm");
});

test("a quick fix mends a typo", async () => {
  await typeLine(3, "pluss a");
  await editor.press("Escape");
  await expect.poll(() => editor.problems()).toMatchObject([{ severity: "error", line: 4 }]);
  await editor.goTo(4, 2);
  await editor.press("End", "Control+ArrowLeft", "Control+ArrowLeft", "Control+.");
  await editor.page.locator(".action-widget").getByText("Change to").waitFor();
  await editor.press("Enter");
  await expect.poll(shown).not.toContain("pluss");
  await editor.press("Control+Shift+K");
  await expect.poll(() => editor.problems()).toEqual([]);
});

test("rename crosses files", async () => {
  await editor.goTo(4, 17);
  await editor.press("F2");
  await editor.page.locator(".rename-box input:focus").fill("decrement");
  await editor.press("Enter");
  await expect.poll(shown).toContain("visit decrement");
  await editor.command("File: Save All Files");
  await expect.poll(() => saved("lib.inc")).toContain("decrement: plus");
});

test("Build writes the memory file", async () => {
  await editor.command("Wirewrap: Build");
  await expect.poll(() => existsSync(join(editor.folder, "main.bin"))).toBe(true);
  expect(readFileSync(join(editor.folder, "main.bin")).toString("hex")).toBe("1405500741fcff24ff51");
});

test("an unsaved edit of the description changes the program's hover", async () => {
  await editor.open("lark.isa");
  await editor.goTo(18, ON_LARK["lark.isa"].split("\n")[17].indexOf("0x1") + 4);
  await editor.press("Backspace");
  await editor.type("9");
  await editor.open("main.asm");
  await expect.poll(shown).toContain("00: 94 05");
  expect(await editor.hover(3, 10)).toContain("94 05");
});

test("the listing, the opcode map and the reference open beside the source", async () => {
  await editor.command("Wirewrap: Show Listing");
  await expect.poll(() => shown(":not(.active)")).toMatch(/00 +94 05 +3 +start:/);
  await editor.command("Wirewrap: Show Opcode Map");
  const map = await editor.webview("td.used");
  expect(await map.locator("tr", { hasText: "put" }).locator("th").innerText()).toBe("9");
  await editor.command("Wirewrap: Show Instruction Reference");
  const reference = await editor.webview("article");
  await reference.locator("input").fill("adds");
  await expect
    .poll(() => reference.locator("article:visible button").allInnerTexts())
    .toEqual(["plus {d: R}, {s: Source}"]);
  await reference.locator("article:visible button").click();
  await expect.poll(() => editor.cursor()).toMatchObject({ file: "lark.isa", line: 20 });
  await editor.command("View: Close Editors in Other Groups");
});

test("the CPU is detected, and chosen in the status bar", async () => {
  await editor.open("other.asm");
  await expect.poll(statusBar).toContain("qnice");
  await editor.clickStatusBar("qnice");
  expect((await editor.quickPicks())[0]).toBe("qnice");
  await editor.pick("qnice-1.2");
  await editor.pick("The whole project");
  await expect.poll(statusBar).toContain("qnice-1.2");
  await expect.poll(() => saved("wirewrap.json")).toContain('"cpu": "qnice-1.2"');
});

test("a build task's errors reach Problems through its matcher", async () => {
  await editor.command("Tasks: Run Task");
  await editor.pick("Broken");
  await expect.poll(() => editor.terminalText()).toContain("nowhere");
  await expect
    .poll(() => editor.problems())
    .toContainEqual(expect.objectContaining({ severity: "error", line: 2, column: 7 }));
});

test("New CPU opens a project that works", async () => {
  await editor.command("Wirewrap: New CPU");
  await editor.page.locator(".quick-input-title", { hasText: "New CPU" }).waitFor();
  await editor.press("Enter");
  await editor.pick("A small 8-bit CPU");
  await expect.poll(statusBar).toContain("my-cpu");
  await editor.toggleBreakpoint(6);
  expect(await editor.runToStop()).toBe(6);
  await editor.press("Shift+F5");
});

test("a server that dies is restarted, with a message", async () => {
  const servers = editor.serverProcesses();
  expect(servers).toHaveLength(1);
  process.kill(servers[0], "SIGKILL");
  await expect.poll(async () => (await editor.notifications()).join()).toContain("has been restarted");
  expect(await editor.hover(5, 10)).toContain("Loads a constant.");
});

test("markup in a description stays text in the reference and in a hover", async () => {
  const markup = "<img src=x onerror=alert(1)> [run](command:wirewrap.newCpu)";
  writeFileSync(join(editor.folder, "odd.isa"), LARK.replace("Copies the source.", markup));
  writeFileSync(join(editor.folder, "odd.asm"), "; wirewrap: cpu=odd.isa\nput a, b\n");
  await editor.command("View: Close All Editors");
  await editor.open("odd.asm");
  expect(await editor.hover(2, 2)).toContain(markup);
  await editor.command("Wirewrap: Show Instruction Reference");
  const reference = await editor.webview("article");
  await expect.poll(() => reference.locator("main").innerText()).toContain(markup);
  expect(await reference.locator("img, a").count()).toBe(0);
});

test("wirewrap.json is completed from its schema", async () => {
  writeFileSync(join(editor.folder, "wirewrap.json"), "{\n\n}\n");
  await editor.command("View: Close All Editors");
  await editor.open("wirewrap.json");
  await editor.goTo(2);
  await expect.poll(() => editor.completions()).toEqual(expect.arrayContaining(["cpu", "entries", "load"]));
});

test("a test's comment is completed and checked as it is typed, and leads to a definition", async () => {
  writeFileSync(
    join(editor.folder, "tested.asm"),
    "; wirewrap: cpu=lark.isa\nrest\nbump: plus a\n  back\n; @test bumps\n",
  );
  await editor.command("View: Close All Editors");
  await editor.open("tested.asm");
  await expect.poll(shown).toMatch(/1 cycle/);
  const suggestion = (label: string) =>
    editor.page.locator(".suggest-widget .monaco-list-row.focused", { hasText: label });
  await editor.goTo(6);
  await editor.type("; @ca");
  await suggestion("@call").waitFor();
  await editor.press("Tab");
  await editor.type("bu");
  await suggestion("bump").waitFor();
  await editor.press("Tab", "Enter");
  await editor.type("; @expect mem[bmup] == 0x30");
  await expect.poll(async () => JSON.stringify(await editor.problems())).toContain("did you mean `bump`?");
  await editor.keepPicture("test comments");
  await editor.command("View: Focus Active Editor Group");
  await editor.goTo(6, 10);
  await editor.press("F12");
  await expect.poll(async () => (await editor.cursor()).line).toBe(3);
});
