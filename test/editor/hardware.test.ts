// From the pipelined example to a found bug, with Icarus Verilog.
import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { name, version } from "../../package.json";
import { wirewrap } from "../support/command";
import { textsOf } from "./locators";
import { Workbench } from "./workbench";

const COMPARE = "Wirewrap: Compare with Waveform";

let editor: Workbench;
let cwd: string;
const shown = async (selector: string) => (await textsOf(editor.page.locator(selector))).join(" | ");
const notices = async () => (await editor.notifications()).join(" | ");

function simulate(sound = "", faulty = "") {
  writeFileSync(join(cwd, "built.v"), readFileSync(join(cwd, "pipe16.v"), "utf8").replace(sound, faulty));
  wirewrap(["asm", "main.asm"], { cwd });
  execFileSync("sh", ["-c", "iverilog -o bench bench.v built.v && vvp bench"], { cwd });
}

beforeAll(async () => {
  const settings = { "editor.inlayHints.enabled": "off" };
  const size = { width: 1600, height: 900 };
  editor = await Workbench.start({ vsix: `${name}-${version}.vsix`, folder: "samples/rv32i", size, settings });
  cwd = join(editor.folder, "pipeline");
});
afterAll(() => editor?.close());

test("Open Sample has the example", async () => {
  await editor.command("Wirewrap: Open Sample");
  await editor.pick("pipeline");
  await expect.poll(() => editor.frontTabs()).toEqual(["main.asm"]);
});

test("a sound design gets a notice of how far it agreed", async () => {
  simulate();
  await editor.command(COMPARE);
  await editor.pick("pipeline/pipe16.signals");
  await expect.poll(notices).toContain("The hardware agrees for 30 instructions, to the program's end.");
  await editor.keepPicture("hardware-same");
  await editor.command("Notifications: Clear All Notifications");
});

test("from the waveform's title bar, the debugger stops at the fault and steps back", async () => {
  simulate("mem_store <= b", "mem_store <= ex_b");
  await editor.open("pipeline/run.vcd");
  await editor.page.locator('.editor-actions [aria-label^="Compare with Waveform"]').click();
  await editor.pick("pipeline/main.asm");
  await editor.pick("pipeline/pipe16.signals");
  await expect.poll(() => editor.stoppedLine()).toBe(7);
  await expect.poll(() => shown(".exception-widget")).toContain("data[0x11] should");
  expect(await editor.variable("Hardware", "next data[0x11]")).toBe("0x0000 ≠ ours 0x0005");
  await editor.keepPicture("hardware-differs");
  await editor.page.locator('.debug-toolbar [aria-label^="Step Back"]').click();
  await expect.poll(() => editor.stoppedLine()).toBe(6);
  expect(await editor.variable("Hardware", "next r2")).toBe("0x0005");
  await editor.stopDebugging();
});

test("a guess shows its evidence, and its draft is saved as a mapping that the editor knows", async () => {
  simulate("{10{ex_word[5]}}", "10'b0");
  await editor.command(COMPARE);
  await editor.pick("Guess the signals");
  await expect.poll(() => editor.editorText()).toMatch(/R\[.*# \d+ changes? agreed/);
  await editor.keepPicture("hardware-guess");
  await editor.pressButton("Save Mapping…");
  await editor.choosePath(join(cwd, "pipe16-2.signals"));
  await expect.poll(() => editor.frontTabs()).toContain("pipe16-2.signals");
  expect(readFileSync(join(cwd, "pipe16-2.signals"), "utf8")).toMatch(/^# wirewrap: cpu=pipe16.isa\n.*=run.vcd\n/);

  await editor.open("pipeline/pipe16-2.signals");
  await editor.press("Control+End");
  await editor.type("r1 = wb_dat");
  await expect.poll(() => editor.completions()).toEqual(["wb_data"]);
  await expect.poll(() => editor.problems()).toMatchObject([{ message: expect.stringContaining("`wb_data`") }]);
  await editor.keepPicture("hardware-mapping");
  await editor.command("File: Revert File");
  if (await editor.page.locator(".debug-toolbar").isVisible()) await editor.stopDebugging();
  await editor.command("View: Close All Editors");
});

test("from the Explorer's menu, a long comparison shows its progress and can be cancelled", async () => {
  const path = join(cwd, "long.vcd");
  const waveform = readFileSync(join(cwd, "run.vcd"), "utf8");
  writeFileSync(path, waveform.slice(0, waveform.indexOf("#0\n")));
  for (let part = 0; part < 64; part++) appendFileSync(path, "0!\n".repeat(2 ** 22));
  await editor.open("pipeline/main.asm");
  await editor.command("View: Show Explorer");
  await editor.page.locator(".explorer-folders-view").getByText("long.vcd").click({ button: "right" });
  await editor.page.getByRole("menuitem", { name: "Compare with Waveform" }).click({ delay: 200 });
  await editor.pick("pipeline/pipe16.signals");
  await expect.poll(notices).toContain("Comparing with long.vcd");
  await editor.keepPicture("hardware-progress");
  await editor.pressButton("Cancel");
  await editor.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
  rmSync(path);
  await expect.poll(notices).toBe("");
});
