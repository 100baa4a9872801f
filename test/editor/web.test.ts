// The packaged extension in VS Code for the Web, on a file system that is no disk.
import { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { name, version } from "../../package.json";
import { ON_LARK } from "../server/subjects";
import { writeTree } from "../support/command";
import { textsOf } from "./locators";
import { Workbench } from "./workbench";

const TREE = {
  "main.asm": `${ON_LARK["main.asm"].replace("lib.inc", "my lib/lib.inc")}; @test counts down\n; @expect a == 0\n; @test fails\n; @expect a == 1\n`,
  "my lib/lib.inc": ON_LARK["lib.inc"],
  "lark.isa": ON_LARK["lark.isa"],
  "broken.asm": '; wirewrap: cpu=lark.isa\n.include "bad.inc"\n',
  "bad.inc": "\n  hop nowhere\n",
  "spin.asm": "; wirewrap: cpu=lark.isa\nspin: plus a\n  plus b, a\n  hop spin\n",
  "guess.asm": readFileSync("samples/qnice/guess.asm"),
  "console.inc": readFileSync("samples/qnice/console.inc"),
  ".vscode/launch.json": JSON.stringify({
    configurations: [
      { type: "wirewrap", request: "launch", name: "Current", program: "${file}", cwd: "${workspaceFolder}" },
    ],
  }),
};

let editor: Workbench;
const sockets: string[] = [];

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "class é "));
  writeTree(folder, TREE);
  const settings = { "editor.inlayHints.enabled": "off", "testing.automaticallyOpenPeekView": "never" };
  editor = await Workbench.start({ vsix: `${name}-${version}.vsix`, folder, place: "web", settings }).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  editor.page.on("websocket", (socket) => sockets.push(socket.url()));
});
afterAll(() => editor?.close());

const shown = async (selector: string) => (await textsOf(editor.page.locator(selector))).join(" | ");
const register = (wanted: string) => shown(`.debug-variables .monaco-list-row[aria-label^="${wanted},"] .value`);
const onShelf = (file: string) => join(editor.folder, file);

async function stopDebugging() {
  await editor.command("Debug: Stop");
  await editor.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
}

test("the browser entry is loaded, once a source is open", async () => {
  const loaded: string[] = [];
  editor.page
    .context()
    .on("request", (request) => loaded.push(...(/wirewrap.*\/dist\/(.*)/.exec(request.url())?.slice(1) ?? [])));
  await editor.openInExplorer("main.asm");
  await expect.poll(() => editor.statusBar()).toContain("lark");
  expect([...new Set(loaded)]).toEqual(["web.js", "worker.js"]);
});

test("hover and definition work with an include and a CPU of one's own", async () => {
  expect(await editor.hover(3, 10)).toMatch(/Copies the source[^]* 0001 +│ 0 │ 100 │ 00000101 │/);
  await editor.goTo(4, 17);
  await editor.press("F12");
  await expect.poll(() => editor.cursor()).toMatchObject({ file: "lib.inc", line: 2 });
  expect(await editor.problems()).toEqual([]);
});

test("an error in a file that is not open is shown, until that file is deleted", async () => {
  await editor.openInExplorer("broken.asm");
  await expect.poll(() => editor.problems()).toMatchObject([{ severity: "error", line: 2, column: 7 }]);
  await editor.page.locator(".explorer-folders-view").getByText("bad.inc").click({ button: "right" });
  await editor.page.getByRole("menuitem", { name: "Delete Permanently" }).click({ delay: 150 });
  await editor.page.getByRole("button", { name: "Delete" }).click();
  await expect.poll(() => editor.problems()).toMatchObject([{ message: expect.stringContaining("cannot find") }]);
  await editor.command("View: Close All Editors");
});

test("Build writes the memory file, but not through a link", async () => {
  await editor.openInExplorer("main.asm");
  symlinkSync("spin.asm", onShelf("main.bin"));
  await editor.command("Wirewrap: Build");
  await expect.poll(() => editor.terminalText()).toContain("will not write");
  expect(readFileSync(onShelf("spin.asm"), "utf8")).toBe(TREE["spin.asm"]);
  rmSync(onShelf("main.bin"));
  await editor.command("Wirewrap: Build");
  await expect.poll(() => editor.terminalText()).toContain("wrote main.bin");
  expect(readFileSync(onShelf("main.bin")).toString("hex")).toBe("1405500741fcff24ff51");
});

test("tests run in the Test Explorer", async () => {
  await editor.command("Test: Run All Tests");
  await expect.poll(() => editor.testStates()).toEqual(["failed", "passed"]);
});

test("F5 with a launch.json stops at a breakpoint, shows registers, and steps back", async () => {
  await editor.openInExplorer("guess.asm");
  await editor.toggleBreakpoint(23);
  await editor.press("F5");
  await expect.poll(() => editor.stoppedLine()).toBe(23);
  await expect.poll(() => editor.statusBar()).toContainEqual(expect.stringContaining("Current"));
  await expect.poll(() => register("R2")).toBe("0x0032");
  await editor.page.locator(".debug-toolbar .codicon-debug-step-back").click();
  await expect.poll(() => editor.stoppedLine()).toBe(22);
  await expect.poll(() => register("R2")).not.toBe("0x0032");
});

test("the console and the machine panel take keys", async () => {
  await editor.toggleBreakpoint(23);
  await editor.press("F5");
  await expect.poll(() => editor.terminalText()).toMatch(/Is it 50\?$/);
  await editor.typeInTerminal("h");
  await expect.poll(() => editor.terminalText()).toMatch(/Is it 75\?$/);
  await editor.command("Wirewrap: Show Machine");
  await (await editor.webview("canvas")).locator("canvas").press("l");
  await expect.poll(() => editor.terminalText()).toMatch(/Is it 62\?$/);
  await stopDebugging();
  await editor.command("View: Close All Editors");
});

test("a program runs flat out, the editor answers, and it can be paused", async () => {
  await editor.openInExplorer("spin.asm");
  await editor.press("F5");
  await editor.page.locator(".debug-toolbar .codicon-debug-pause").waitFor();
  expect(await editor.hover(3, 4)).toContain("Adds the source");
  await editor.page.locator(".debug-toolbar .codicon-debug-pause").click();
  await expect.poll(() => editor.stoppedLine()).toBeGreaterThan(1);
  await stopDebugging();
});

test("a server that dies is restarted, with a message", async () => {
  for (const worker of editor.page.workers()) {
    await worker.evaluate(() => /Wirewrap/.test(self.name) && setTimeout(() => self.reportError(new Error("a fault"))));
  }
  await expect.poll(async () => (await editor.notifications()).join()).toContain("has been restarted");
  expect(await editor.hover(3, 4)).toContain("Adds the source");
});

test("New CPU opens a project that works", async () => {
  await editor.command("Wirewrap: New CPU");
  await editor.page.locator(".quick-input-title", { hasText: "New CPU" }).waitFor();
  await editor.press("Enter");
  await editor.pick("A small 8-bit CPU");
  await expect.poll(() => editor.statusBar()).toContain("my-cpu");
  expect(existsSync(onShelf("my-cpu/wirewrap.json"))).toBe(true);
  expect(sockets).toEqual([]);
});
