// From a clone to a breakpoint, with no JSON written by hand; and the debugging of the description on the way.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { name, version } from "../../package.json";
import { WITH_MONITOR, WITH_RULES } from "../support/clones";
import { writeTree } from "../support/command";
import { Workbench } from "./workbench";

let editor: Workbench;
const saved = (path: string) => readFileSync(join(editor.folder, path), "utf8");
const notices = async () => (await editor.notifications()).join("\n");

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "clone "));
  writeTree(folder, {
    ...WITH_MONITOR,
    ...WITH_RULES,
    "other/lone.asm": '#include "limits.inc"\n#include "../cpu/tiny.asm"\nmove r1, FIRST\n',
  });
  const options = { vsix: `${name}-${version}.vsix`, folder, size: { width: 1600, height: 900 } };
  editor = await Workbench.start(options).finally(() => rmSync(folder, { recursive: true }));
});
afterEach(({ task }) => editor.keepPicture(task.name));
afterAll(() => editor?.close());

test("a quick fix adds an include's folder", async () => {
  await editor.open("other/lone.asm");
  await expect.poll(() => editor.problems()).toHaveLength(1);
  await editor.goTo(1, 12);
  await editor.press("Control+.");
  await editor.page.locator(".action-widget").getByText("Add lib to the include folders").waitFor();
  await editor.press("Enter");
  await expect.poll(() => editor.problems()).toEqual([]);
  await expect.poll(() => saved("other/wirewrap.json")).not.toBe("");
  expect(JSON.parse(saved("other/wirewrap.json"))).toEqual({ include: ["../lib"] });
  await editor.command("View: Close All Editors");
});

describe("a game that needs its monitor", () => {
  test("F5 offers the files that the project's build would make", async () => {
    await editor.open("demos/game.asm");
    await editor.press("F5");
    await expect.poll(notices).toContain("Cannot find ../kit/system.inc.");
    await editor.keepPicture("a failed F5");
    await editor.pressButton("Include ../monitor/system.inc, and make monitor.def from monitor.asm");
    await expect.poll(() => editor.stoppedLine()).toBe(5);
  });

  test("the jump into empty memory offers the firmware", async () => {
    const notice = editor.page.locator(".notification-list-item", { hasText: "jumps to mem[0x0002]" });
    await notice.getByRole("button", { name: "Load monitor.asm" }).click();
    await expect.poll(() => editor.terminalText()).toBe("W!");
    await expect.poll(() => editor.stoppedLine()).toBe(8);
    await editor.stopDebugging();
    await editor.command("View: Close All Editors");
  });
});

describe("a program for customasm", () => {
  const lineOf = (text: string) =>
    saved("cpu/tiny.isa")
      .split("\n")
      .findIndex((line) => line.includes(text)) + 1;
  async function giveMeaning(instruction: string, meaning: string) {
    await editor.page.locator(".exception-widget", { hasText: `\`${instruction} ` }).waitFor();
    await editor.page.locator(".view-line", { hasText: new RegExp(`"${instruction}.*;\\s\\s\\}`) }).waitFor();
    await expect.poll(() => editor.cursor()).toMatchObject({ file: "tiny.isa", line: lineOf(`"${instruction}`) });
    await editor.keepPicture(`no meaning for ${instruction}`);
    await editor.type(meaning);
    await editor.press("F5");
  }

  test("F5 imports the rules, and asks for each meaning until the breakpoint", async () => {
    await editor.open("src/count.asm");
    await editor.toggleBreakpoint(4);
    await editor.press("F5");
    await editor.pressButton(/Add lib .* use the rules in tiny.asm, and import rules/i);
    await giveMeaning("move", "d = k");
    await giveMeaning("add", "d += k");
    await expect.poll(() => editor.stoppedLine()).toBe(4);
    expect(await editor.variable("Registers", "r0")).toBe("0x29");
    expect(saved("cpu/tiny.isa")).toContain("d k; d += k }");
  });

  test("hover shows the meaning", async () => {
    expect(await editor.hover(3, 10)).toContain("d += k");
    await editor.keepPicture("meaning in a hover");
    await editor.press("Escape");
  });

  test("an edit never leaves the arrow on a wrong line, and can be applied", async () => {
    await editor.goTo(1);
    await editor.type("; One.\n; Two.\n");
    await expect.poll(notices).toContain("still runs count.asm as it was");
    expect(await editor.cursor()).toMatchObject({ file: "count.asm", line: 3 });
    await expect.poll(() => editor.stoppedLine()).toBeUndefined();
    await editor.keepPicture("after an edit");
    await editor.goTo(6);
    await editor.press("End", "Backspace");
    await editor.type("5");
    await editor.pressButton("Apply Changes");
    await expect.poll(() => editor.stoppedLine()).toBe(6);
    expect(await editor.runToStop("F10")).toBe(7);
    expect(await editor.variable("Registers", "r0")).toBe("0x2E");
  });

  test("an edit that moves the next instruction offers a restart", async () => {
    await editor.goTo(5);
    await editor.press("End");
    await editor.type("\nadd r0, 16");
    await editor.press("Escape");
    await editor.command("Wirewrap: Apply Changes");
    await expect.poll(notices).toContain("cannot go on");
    await editor.pressButton("Restart");
    await expect.poll(() => editor.stoppedLine()).toBe(7);
    await expect.poll(() => editor.variable("Registers", "r0")).toBe("0x39");
  });

  test("a command steps into the meaning", async () => {
    await editor.command("Wirewrap: Step Into Meaning");
    await expect.poll(() => editor.cursor()).toMatchObject({ file: "tiny.isa", line: lineOf('"add') });
    expect(await editor.variable("Operands and locals", "d")).toBe("0x39 (r0)");
    await editor.keepPicture("inside a meaning");
    await editor.stopDebugging();
  });

  test("F5 in the description runs its last program, to a breakpoint on a statement", async () => {
    await editor.command("View: Close All Editors");
    await editor.open("cpu/tiny.isa");
    await editor.toggleBreakpoint(lineOf('"move'));
    expect(await editor.runToStop()).toBe(lineOf('"move'));
    expect(await editor.variable("Operands and locals", "k")).toBe("0x28");
    await editor.page.locator(".debug-call-stack").getByText("count.asm").waitFor();
  });
});
