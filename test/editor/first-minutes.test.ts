// Somebody who has only the .vsix, and an empty window.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { contributes, name, version } from "../../package.json";
import { Workbench } from "./workbench";

let editor: Workbench;
const pressed: string[] = [];

beforeAll(async () => {
  editor = await Workbench.start({ vsix: `${name}-${version}.vsix`, size: { width: 1800, height: 1000 } });
});
afterEach(({ task }) => editor.keepPicture(task.name));
afterAll(() => editor?.close());

async function pressInStep(step: string, button: string) {
  await editor.page.locator(".getting-started-step .step-title", { hasText: step }).click();
  await editor.pressButton(button);
  pressed.push(button);
}

test("the extension's page has no dead picture or link", async () => {
  await editor.command("View: Show Extensions");
  await editor.page.locator(".extension-list-item", { hasText: "Wirewrap" }).first().click();
  const page = await editor.webview("table");
  const text = await page.locator("body").innerText();
  expect(text).not.toContain("npm");
  // The editor loads nothing of the extension into this page, so only the web could be linked.
  expect(await page.locator("img, a[href]:not(#scroll-to-top)").count()).toBe(0);
  const titles = contributes.commands.map(({ title }) => title);
  const named = await page.locator("strong", { hasText: "Wirewrap: " }).allInnerTexts();
  expect(named.length).toBeGreaterThan(2);
  for (const command of named) expect(titles).toContain(command.replace("Wirewrap: ", ""));
});

test("no page of the installed manual has a dead picture or link", () => {
  const extensions = join(editor.folder, "../../extensions");
  const docs = join(
    extensions,
    readdirSync(extensions).find((each) => each.startsWith("wirewrap"))!,
    "docs",
  );
  const pages = readdirSync(docs, { recursive: true, encoding: "utf8" }).filter((page) => page.endsWith(".md"));
  expect(pages).toContain("isa.md");
  const dead = pages.flatMap((page) => {
    const prose = readFileSync(join(docs, page), "utf8").replace(/```[^]*?```|`[^`\n]*`/g, "");
    return [...prose.matchAll(/(?:\]\(|src(?:set)?=")(?!https?:)([^)"#]+)/g)]
      .filter(([, target]) => !existsSync(join(docs, dirname(page), target)))
      .map(([, target]) => `${page}: ${target}`);
  });
  expect(dead).toEqual([]);
});

test("Build works on a lone file", async () => {
  writeFileSync(join(editor.folder, "lone.asm"), "; wirewrap: cpu=qnice\n  HALT\n");
  await editor.command("View: Close All Editors");
  await editor.open("lone.asm");
  await editor.command("Wirewrap: Build");
  await expect.poll(() => editor.terminalText()).toContain("wrote lone.");
  await editor.command("View: Close All Editors");
});

test("New CPU opens its folder, and the walkthrough goes on there", async () => {
  await editor.command("Welcome: Open Walkthrough...");
  await editor.pick("Your Own CPU");
  await pressInStep("Create a CPU", "New CPU");
  await editor.page.locator(".quick-input-title", { hasText: "New CPU" }).waitFor();
  await editor.press("Enter");
  await editor.pick("A small 8-bit CPU");
  await editor.choosePath(`${editor.folder}/`);
  await editor.page.waitForURL(/folder=.*my-cpu/);
  await expect.poll(() => editor.frontTabs()).toEqual(["Walkthrough: Wirewrap", "main.asm"]);
});

test("Show Listing", async () => {
  await pressInStep("See the machine code", "Show Listing");
  await expect.poll(async () => (await editor.frontTabs()).slice(1)).toEqual(["main.asm", "main.asm.lst"]);
  await editor.page.locator(".tab", { hasText: "main.asm.lst" }).click();
});

test("Show Opcode Map, and Open the Description", async () => {
  await pressInStep("Add an instruction", "Show Opcode Map");
  await editor.webview("td.used");
  await pressInStep("Add an instruction", "Open the Description");
  await expect.poll(() => editor.frontTabs()).toContain("my-cpu.isa");
});

test("Start Debugging, with the source out of sight", async () => {
  await pressInStep("Stop at a breakpoint", "Start Debugging");
  await expect.poll(() => editor.stoppedLine()).toBe(5);
  await editor.keepPicture("walkthrough at a stop");
  await editor.stopDebugging();
});

test("Build", async () => {
  await pressInStep("Write the memory file", "Build");
  await expect.poll(() => existsSync(join(editor.folder, "my-cpu/main.bin"))).toBe(true);
});

test("Open Manual", async () => {
  await pressInStep("Read on", "Open Manual");
  await editor.pick("Debugging");
  const page = await editor.webview("h1#debugging");
  await expect
    .poll(() =>
      page
        .locator("img")
        .first()
        .evaluate((img: HTMLImageElement) => img.naturalWidth),
    )
    .toBeGreaterThan(0);
  await editor.keepPicture("manual");
  await editor.command("View: Close Editor");
});

test("Open Sample gives a copy of Starfall that plays", async () => {
  await pressInStep("Try a real CPU", "Open Sample");
  expect((await editor.quickPicks())[0]).toBe("starfall");
  await editor.press("Enter");
  await expect.poll(() => editor.frontTabs()).toContain("starfall.asm");
  expect(existsSync(join(editor.folder, "my-cpu/starfall/starfall.asm"))).toBe(true);
  await editor.command("View: Close Editors in Other Groups");
  await editor.press("F5");
  await editor.webview(".pixels canvas");
  await editor.keepPicture("starfall");
  await editor.stopDebugging();
});

test("that was every button of the walkthrough, in order", () => {
  const steps = contributes.walkthroughs[0].steps;
  expect(pressed).toEqual(steps.flatMap(({ description }) => description.match(/(?<=\[).+?(?=\]\(command:)/g)));
});

test("a terminal has the wirewrap command", async () => {
  await editor.command("Terminal: Create New Terminal");
  await expect.poll(() => editor.terminalText()).toMatch(/[$#]$/);
  await editor.typeInTerminal("wirewrap run main.asm\n");
  await expect.poll(() => editor.terminalText()).toContain("Hello, world!");
});

test("an error's code opens its explanation", async () => {
  writeFileSync(join(editor.folder, "my-cpu/wrong.asm"), "jmp nowhere\n");
  await editor.command("View: Close All Editors");
  await editor.open("my-cpu/wrong.asm");
  await expect.poll(() => editor.problems()).toHaveLength(1);
  const link = editor.page.locator(".markers-panel .marker-code a, .markers-panel a.monaco-link").first();
  const code = await link.innerText();
  await link.click();
  const heading = (await editor.webview("h1#diagnostics")).locator(`[id="${code}"]`);
  await expect.poll(() => heading.evaluate((each) => Math.abs(each.getBoundingClientRect().top) < 300)).toBe(true);
});
