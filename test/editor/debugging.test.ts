import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { name, version } from "../../package.json";
import { PRIMES_IN_C, compile } from "../support/compiled";
import { textsOf } from "./locators";
import { Workbench } from "./workbench";

/** It paints the screen's first four pixels white, and waits for the joystick. */
const PAINTER = `! wirewrap: cpu=zth1
org x0000
  entr x0000; entr x1111
  stw
@wait
  entr d3; inp; jmpc @wait
  getw @count; inc
  entr @count; swp; stw
@done
  jump @done
  nop
org x1803
#xFF00; #xFF00; #xFF00
org x1900
@count
#d41
! @test counts a push
! @set IL = 0
! @expect ram[@count] == 42
! @test counts twice
! @set IL = 0
! @expect ram[@count] == 43
`;

let editor: Workbench;
const shown = (selector: string) => textsOf(editor.page.locator(selector));
const editorText = () => editor.editorText();

beforeAll(async () => {
  editor = await Workbench.start({
    vsix: `${name}-${version}.vsix`,
    folder: "samples/qnice",
    size: { width: 1600, height: 900 },
    settings: { "editor.inlayHints.enabled": "off", "testing.automaticallyOpenPeekView": "never" },
  });
  mkdirSync(join(editor.folder, "more"));
  writeFileSync(join(editor.folder, "more/painter.asm"), PAINTER);
});
afterAll(() => editor?.close());

const stopDebugging = () => editor.stopDebugging();

describe("a sample, without a launch.json", () => {
  beforeAll(() => editor.open("guess.asm"));
  afterAll(stopDebugging);

  test("hover shows an instruction's machine code", async () => {
    // By the programming card: ADD is opcode 1, then R1 and R2, each with mode 0.
    expect(await editor.hover(21, 18)).toContain("1108");
  });

  test("F5 stops at a breakpoint, and the registers can be read", async () => {
    await editor.toggleBreakpoint(23);
    expect(await editor.runToStop()).toBe(23);
    expect(await editor.variable("Registers", "R2")).toBe("0x0032");
    await expect.poll(editorText).toContain("R2 = 0x0032");
    expect((await shown(".debug-variables .expression"))[0]).toMatch(/^Flags = X=\d C=\d Z=\d/);
  });

  test("a variable's menu shows it in decimal, and finds who wrote it", async () => {
    const choose = async (register: string, item: string) => {
      await editor.page
        .locator(".debug-variables .name", { hasText: `${register} ` })
        .first()
        .click({ button: "right" });
      await editor.page.getByRole("menuitem", { name: item }).click({ delay: 150 });
    };
    await choose("R1", "Show as Decimal");
    await expect.poll(() => editor.variable("Registers", "R1")).toBe("100");
    await choose("R1", "Who Wrote This?");
    await expect.poll(() => editor.stoppedLine()).toBe(15);
  });

  test("Run to Cursor, and the disassembly view", async () => {
    await editor.goTo(20);
    await editor.command("Debug: Run to Cursor");
    await expect.poll(() => editor.stoppedLine()).toBe(20);
    await editor.command("Open Disassembly View");
    await expect.poll(async () => (await shown(".disassembly-view")).join()).toMatch(/0x[\dA-F]{4} 1108 ADD R1, R2/);
    await editor.keepPicture("disassembly");
    await editor.command("View: Close Editor");
  });

  test("the console takes keys, and shows the answer", async () => {
    await editor.toggleBreakpoint(23);
    await editor.press("F5");
    await expect.poll(() => editor.terminalText()).toMatch(/Is it 50\?$/);
    await editor.typeInTerminal("h");
    await expect.poll(() => editor.terminalText()).toMatch(/Is it 50\? h\nIs it 75\?$/);
  });

  test("the machine panel takes keys too", async () => {
    // This program never draws, so its screen has not opened by itself.
    expect(await editor.frontTabs()).toEqual(["guess.asm"]);
    await editor.command("Wirewrap: Show Machine");
    await (await editor.webview("canvas")).locator("canvas").press("l");
    await expect.poll(() => editor.terminalText()).toMatch(/Is it 75\? l\nIs it 62\?$/);
  });
});

describe("a machine with a screen and a joystick", () => {
  const corner = async () =>
    (await editor.webview(".pixels canvas"))
      .locator("canvas")
      .evaluate((canvas: HTMLCanvasElement) => canvas.getContext("2d")!.getImageData(0, 0, 1, 1).data.join());

  beforeAll(async () => {
    await editor.command("View: Focus First Editor Group");
    await editor.open("more/painter.asm");
  });

  test("the screen follows a step, and a step back", async () => {
    await editor.toggleBreakpoint(4);
    expect(await editor.runToStop()).toBe(4);
    await editor.runToStop("F10");
    await expect.poll(corner).toBe("255,255,255,255");
    await editor.page.locator(".debug-toolbar .codicon-debug-step-back").click();
    await expect.poll(corner).toBe("0,0,0,255");
    await expect.poll(() => editor.stoppedLine()).toBe(4);
  });

  test("an arrow key holds its button", async () => {
    await editor.press("F5");
    await (await editor.webview(".pixels canvas")).locator("canvas").focus();
    await editor.page.keyboard.down("ArrowRight");
    await expect.poll(() => editor.stoppedLine()).toBe(10);
    await editor.page.keyboard.up("ArrowRight");
  });

  test("the memory panel goes to a label, marks a change and edits", async () => {
    await editor.command("Wirewrap: Show Memory");
    const page = await editor.webview("td");
    await expect.poll(() => page.locator("footer label").innerText()).toBe("ram[0x1900]");
    await page.getByLabel("Go to").fill("@count");
    await editor.press("Enter");
    await expect.poll(() => page.locator('.changed[aria-selected="true"]').allInnerTexts()).toEqual(["002A"]);
    await page.locator("input:focus").waitFor({ state: "detached" });
    await editor.type("beef\n");
    await expect.poll(() => page.locator("td.labelled").allInnerTexts()).toEqual(["BEEF"]);
  });

  test("a source does not open on top of the panels", async () => {
    await editor.keepPicture("memory");
    await editor.open("guess.asm");
    expect(await editor.frontTabs()).toEqual(["guess.asm", "Memory"]);
    await editor.open("more/painter.asm");
  });

  test("the profile shows what never ran", async () => {
    await editor.command("Wirewrap: Toggle Profile");
    // All of the 13 instructions but the last `nop`.
    await expect.poll(() => editor.statusBar()).toContain("92.3% covered");
  });

  test("a saved machine is restored", async () => {
    const path = join(editor.folder, "machine.json");
    const confirm = async () => {
      await expect.poll(() => editor.page.locator(".quick-input-box input").inputValue()).toBe(path);
      await editor.press("Enter");
    };
    await editor.command("Wirewrap: Save Machine");
    await confirm();
    await expect.poll(() => JSON.parse(readFileSync(path, "utf8"))).toMatchObject({ cpu: "zth1" });
    await editor.page.locator(".debug-toolbar .codicon-debug-reverse-continue").click();
    await expect.poll(() => editor.stoppedLine()).toBe(4);
    await editor.command("Wirewrap: Restore Machine");
    await confirm();
    await expect.poll(() => editor.stoppedLine()).toBe(10);
    await stopDebugging();
  });

  test("its tests run in the Test Explorer, and stop in the debugger", async () => {
    await editor.command("Test: Run All Tests");
    await expect.poll(() => editor.testStates()).toEqual(["failed", "passed"]);
    await editor.goTo(17);
    await editor.command("Test: Debug Test at Cursor");
    await expect.poll(() => editor.stoppedLine()).toBe(4);
    await editor.press("F5");
    await editor.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
    await expect.poll(() => editor.testStates()).toEqual(["failed", "passed"]);
  });
});

test("F5 in a C file finds its executable, stops at a breakpoint there, and steps back", async () => {
  writeFileSync(join(editor.folder, "primes.c"), PRIMES_IN_C);
  compile(editor.folder, "primes");
  await editor.command("View: Close All Editors");
  await editor.openInExplorer("primes.c");
  await editor.toggleBreakpoint(14);
  expect(await editor.runToStop()).toBe(14);
  await editor.page.locator(".debug-toolbar .codicon-debug-step-back").click();
  await expect.poll(() => editor.stoppedLine()).toBe(8);
  await editor.keepPicture("a stop in C");
  await editor.stopDebugging();
});

test("a memory file is debugged in a disassembled source", async () => {
  writeFileSync(join(editor.folder, "add.out"), "0x0000 0x1108\n0x0001 0xE000\n");
  await editor.command("View: Show Explorer");
  await editor.page.locator(".explorer-folders-view").getByText("add.out").click({ button: "right" });
  await editor.page.getByRole("menuitem", { name: "Debug Memory File" }).click({ delay: 150 });
  await editor.quickPicks();
  await editor.pick("qnice");
  await expect.poll(editorText).toMatch(/ADD R1, R2.*HALT/);
  const line = await editor.stoppedLine();
  expect(await editor.runToStop("F10")).toBe(line! + 1);
  await stopDebugging();
});

describe("the guide for the breadboard computer", () => {
  afterAll(stopDebugging);

  test("micro-stepping marks the step, and lights its lines", async () => {
    const guide = readFileSync("docs/breadboard.md", "utf8");
    writeFileSync(join(editor.folder, "mine.isa"), /```isa\n(.*?)```/s.exec(guide)![1]);
    writeFileSync(join(editor.folder, "sum.asm"), /```asm\n(.*?)```/s.exec(guide)![1]);
    await editor.command("View: Close All Editors");
    await editor.open("sum.asm");
    await editor.toggleBreakpoint(3);
    expect(await editor.runToStop()).toBe(3);
    await editor.command("Wirewrap: Show Machine");
    const panel = await editor.webview(".labelled");
    const lit = () => panel.locator(".labelled:has(.on)").allInnerTexts();
    await editor.command("Wirewrap: Step Into Meaning");
    await expect.poll(lit).toEqual(["MI", "CO"]);
    for (const lines of ["RO II CE", "IO BI", "AI EO FI"]) {
      await editor.page.locator(".debug-toolbar .codicon-debug-step-over").click();
      await expect.poll(lit).toEqual(lines.split(" "));
    }
    await expect.poll(() => editor.cursor()).toMatchObject({ file: "mine.isa", line: 7 });
    expect(await editor.variable("Operands and locals", "BUS")).toBe("0x0C");
    await editor.keepPicture("micro-stepping");
  });
});
