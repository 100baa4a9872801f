// Real VS Code in a browser, as a page object. Lines and columns count from 1, as the editor shows them.
// Actions wait until they have taken effect. Readings say what is shown now: wait for those with `expect.poll`.
import { execFileSync } from "node:child_process";
import { basename, join } from "node:path";
import type { Frame, Locator, Page } from "playwright-core";
import type { DebugTraffic } from "./debug-traffic";
import { type LaunchOptions, launch } from "./launch";
import { appears, eventually, exactly, plain, textsOf } from "./locators";

export interface ShownProblem {
  readonly severity: string;
  readonly message: string;
  readonly line: number;
  readonly column: number;
}

export class Workbench {
  private constructor(
    /** For whatever has no method here. */
    readonly page: Page,
    /** The copy that is open. */
    readonly folder: string,
    /** Ends every process and removes the profile. */
    readonly close: () => Promise<void>,
    private readonly traffic: DebugTraffic,
  ) {}

  static async start(options: LaunchOptions): Promise<Workbench> {
    const { page, folder, close, traffic } = await launch(options);
    return new Workbench(page, folder, close, traffic);
  }

  /** The ids of this window's language servers. Only its copy of the extension lies in its profile. */
  serverProcesses(): number[] {
    const profile = join(this.folder, "../..");
    return execFileSync("ps", ["-ww", "-eo", "pid,args"], { encoding: "utf8" })
      .split("\n")
      .filter((line) => line.includes(`${profile}/`) && line.includes("wirewrap.js lsp"))
      .map((line) => parseInt(line));
  }

  /** Keys in Playwright's spelling, one after another: `press("Control+K", "Control+I")`. */
  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  type(text: string): Promise<void> {
    return this.page.keyboard.type(text);
  }

  async screenshot(path: string): Promise<void> {
    await this.page.screenshot({ path });
  }

  /** With `SCREENSHOTS` naming a folder, keeps a picture of this moment there, for a person to look at. */
  async keepPicture(name: string): Promise<void> {
    if (process.env.SCREENSHOTS) await this.screenshot(join(process.env.SCREENSHOTS, `${name}.png`));
  }

  /** Presses a button of a dialog, a notification or the walkthrough. */
  async pressButton(label: string | RegExp): Promise<void> {
    await this.click(this.page.locator(".monaco-button:visible", { hasText: label }).last());
  }

  /** The names on the tabs that are in front, from left to right. */
  frontTabs(): Promise<string[]> {
    return textsOf(this.page.locator(".editor-group-container .tab.active .label-name"));
  }

  /** What the editors in sight show, with hints and inline values. */
  async editorText(): Promise<string> {
    return (await textsOf(this.page.locator(".editor-instance .view-lines"))).join(" ");
  }

  async stopDebugging(): Promise<void> {
    await this.command("Debug: Stop");
    await this.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
  }

  /** Answers the dialog that asks for a folder or a file. */
  async choosePath(path: string): Promise<void> {
    await eventually("a path in the dialog", async () => (await this.quickInput.inputValue()).startsWith("/"));
    await this.quickInput.fill(path);
    await eventually("the dialog to close", async () => {
      if (!(await this.quickInput.isVisible())) return true;
      await this.page
        .locator(".quick-input-action .monaco-button:visible")
        .first()
        .click({ timeout: 2000 })
        .catch(() => undefined);
      return this.quickInput.waitFor({ state: "hidden", timeout: 2000 }).then(
        () => true,
        () => false,
      );
    });
  }

  /** Runs the command that the palette shows with exactly this title, category included. */
  async command(title: string): Promise<void> {
    await this.quickOpen(`>${title}`, title);
  }

  /** The labels in the quick pick that is open, or about to open. */
  async quickPicks(): Promise<string[]> {
    await this.quickPickLabels.first().waitFor();
    return textsOf(this.quickPickLabels);
  }

  async pick(label: string): Promise<void> {
    await this.quickInput.fill(label);
    await this.click(this.quickPickNamed(label));
  }

  /** `path` is relative to the folder. */
  async open(path: string): Promise<void> {
    await this.quickOpen(join(this.folder, path), basename(path));
    await this.waitForEditor(path);
  }

  /** Needs no search, which not every file system has. */
  async openInExplorer(name: string): Promise<void> {
    const files = this.page.locator(".explorer-folders-view");
    if (!(await files.isVisible())) await this.command("View: Show Explorer");
    await files.getByText(name, { exact: true }).dblclick();
    await this.page.mouse.move(0, 0);
    await this.waitForEditor(name);
  }

  private async waitForEditor(path: string): Promise<void> {
    await this.page
      .locator(
        `.editor-group-container.active .monaco-editor[data-uri$="/${encodeURIComponent(basename(path))}"] .view-line`,
      )
      .first()
      .waitFor();
  }

  async goTo(line: number, column = 1): Promise<void> {
    await this.focusEditor();
    await this.press("Control+G");
    await this.quickInput.fill(`:${line}:${column}`);
    await this.quickPickLabels.filter({ hasText: `line ${line}` }).waitFor();
    await this.press("Enter");
    await eventually(`the cursor to reach line ${line}`, async () => (await this.cursor()).line === line);
  }

  async cursor(): Promise<{ file: string; line: number; column: number }> {
    const [, line, column] =
      /Ln (\d+), Col (\d+)/.exec(await this.page.locator('[id="status.editor.selection"]').innerText()) ?? [];
    const file = await this.page.locator(".editor-group-container.active .tab.active .label-name").innerText();
    return { file, line: Number(line), column: Number(column) };
  }

  /** The text of the hover at this place, which stays open. */
  async hover(line: number, column: number): Promise<string> {
    await this.goTo(line, column);
    const hover = this.editor.locator(".monaco-hover:visible").filter({ hasText: /\S/, hasNotText: "Loading..." });
    await eventually(`a hover at ${line}:${column}`, () =>
      this.press("Control+K", "Control+I").then(() => appears(hover)),
    );
    return plain(await hover.first().innerText()).trim();
  }

  /** The labels that the completion list shows at the cursor: only as many as fit in it. */
  async completions(): Promise<string[]> {
    const labels = this.page.locator(".suggest-widget.visible .monaco-list-row .label-name");
    await eventually("completions", () => this.press("Escape", "Control+Space").then(() => appears(labels)));
    const shown = await textsOf(labels);
    await this.press("Escape");
    return shown;
  }

  async statusBar(): Promise<string[]> {
    return (await textsOf(this.page.locator(".statusbar-item:visible"))).filter(Boolean);
  }

  async clickStatusBar(text: string | RegExp): Promise<void> {
    await this.click(this.page.locator(".statusbar-item:visible", { hasText: text }).first());
  }

  notifications(): Promise<string[]> {
    return textsOf(this.page.locator(".notification-list-item-message, .dialog-message-text"));
  }

  /** Opens the Problems view if need be. */
  async problems(): Promise<ShownProblem[]> {
    const view = this.page.locator(".markers-panel");
    if (!(await view.isVisible())) await this.command("Problems: Focus on Problems View");
    await view.waitFor();
    return view.locator(".monaco-list-row:has(.marker-line)").evaluateAll((rows) =>
      rows.map((row) => {
        const [line, column] = row.querySelector(".marker-line")!.textContent!.match(/\d+/g)!.map(Number);
        const severity = /error|warning|info/.exec(row.querySelector(".marker-icon")!.outerHTML)![0];
        return { severity, message: row.querySelector(".marker-message")!.textContent!, line, column };
      }),
    );
  }

  async toggleBreakpoint(line: number): Promise<void> {
    await this.goTo(line);
    const isSet = async (): Promise<boolean> =>
      (await this.markedLines('[class*="codicon-debug-breakpoint"]')).includes(line);
    const wasSet = await isSet();
    await this.press("F9");
    await eventually(`the breakpoint on line ${line} to change`, async () => (await isSet()) !== wasSet);
  }

  /** Presses a key that starts or moves the program (F5, F10, F11), and gives the line at which it next stops. */
  async runToStop(key = "F5"): Promise<number> {
    await this.focusEditor();
    const { stops } = this.traffic;
    await this.press(key);
    return eventually(`a stop after ${key}`, async () => {
      const line = await this.stoppedLine();
      return this.traffic.stops > stops && line === this.traffic.line && line;
    });
  }

  /** The line with the debugger's arrow, if the editor shows one. */
  async stoppedLine(): Promise<number | undefined> {
    return (await this.markedLines(".codicon-debug-stackframe"))[0];
  }

  /** A value in the Variables view. Names before the last are scopes or groups, which are opened on the way. */
  async variable(...path: string[]): Promise<string> {
    const view = this.page.locator(".debug-variables");
    if (!(await view.isVisible())) await this.command("Run and Debug: Focus on Variables View");
    await eventually("the variables of this stop", async () => this.traffic.hasVariables);
    await this.page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
    for (const name of path.slice(0, -1)) {
      const row = await this.scrollToRow(view, name);
      if ((await row.getAttribute("aria-expanded")) === "false") await this.click(row.locator(".monaco-tl-twistie"));
    }
    return plain(await (await this.scrollToRow(view, path.at(-1)!)).locator(".value").innerText());
  }

  /** Of the tests in the editor's margin, sorted. */
  testStates(): Promise<(string | undefined)[]> {
    return this.page
      .locator(".editor-instance .testing-run-glyph")
      .evaluateAll((marks) => marks.map(({ className }) => /testing-(\w+)-icon/.exec(className)?.[1]).sort());
  }

  /** The rows that the terminal shows, without blanks at their ends. */
  async terminalText(): Promise<string> {
    const rows = await this.terminal.locator(".xterm-rows > div").allTextContents();
    return rows
      .map((row) => plain(row).trimEnd())
      .join("\n")
      .trimEnd();
  }

  /** `\n` is the Enter key. */
  async typeInTerminal(text: string): Promise<void> {
    await this.terminal.locator(".xterm-helper-textarea").focus();
    await this.type(text);
  }

  /** The frame of the webview that has an element matching `selector`. */
  webview(selector: string): Promise<Frame> {
    return eventually(`a webview with ${selector}`, async () => {
      for (const frame of this.page.frames().filter((each) => each.parentFrame()?.parentFrame())) {
        // A frame may go away while it is asked.
        if (
          await frame
            .locator(selector)
            .count()
            .catch(() => 0)
        )
          return frame;
      }
      return undefined;
    });
  }

  private get editor(): Locator {
    return this.page.locator(".editor-group-container.active .editor-instance > .monaco-editor");
  }

  private get terminal(): Locator {
    return this.page.locator(".terminal-wrapper.active .xterm:visible").first();
  }

  private get quickInput(): Locator {
    return this.page.locator(".quick-input-box input");
  }

  private get quickPickLabels(): Locator {
    return this.page.locator(
      ".quick-input-list .monaco-list-row:visible .quick-input-list-row:first-child .label-name",
    );
  }

  private quickPickNamed(label: string): Locator {
    return this.quickPickLabels.filter({ hasText: exactly(label) }).first();
  }

  private async quickOpen(query: string, label: string): Promise<void> {
    await eventually(`\`${label}\` in the palette`, async () => {
      // F1 works wherever the focus is, in a terminal too.
      await this.press("F1");
      if (!(await appears(this.quickInput))) return false;
      // A webview that takes the focus closes the palette, before the query is typed or after.
      const choose = async () => {
        await this.quickInput.fill(query, { timeout: 5000 });
        await this.click(this.quickPickNamed(label), 5000);
      };
      return choose().then(
        () => true,
        () => this.press("Escape").then(() => false),
      );
    });
  }

  /** Takes the mouse away afterwards, or a tooltip would open over whatever is under it. */
  private async click(target: Locator, timeout?: number): Promise<void> {
    await target.click({ timeout });
    await this.page.mouse.move(0, 0);
  }

  /** A tree has only its visible rows in the page, so this goes through it a page at a time. */
  private async scrollToRow(view: Locator, name: string): Promise<Locator> {
    const rows = view.locator(".monaco-list-rows > .monaco-list-row");
    const row = rows.filter({ has: this.page.locator(".scope, .name").getByText(exactly(name, " *[:=]? *")) }).first();
    let lastSeen: string | null = null;
    return eventually(`a row \`${name}\``, async () => {
      if (await row.count()) return row;
      const focused = await view.locator(".monaco-list").getAttribute("aria-activedescendant");
      await view.locator(".monaco-list").press(focused === lastSeen ? "Home" : "PageDown");
      lastSeen = focused;
      return undefined;
    });
  }

  private async focusEditor(): Promise<void> {
    await this.editor.locator(".inputarea, .native-edit-context").first().focus();
  }

  /** The lines that have such a mark in the margin. Only its height ties a mark to its line. */
  private markedLines(selector: string): Promise<number[]> {
    return this.editor.evaluateAll((editors, wanted) => {
      const all = (query: string): Element[] => editors.flatMap((editor) => [...editor.querySelectorAll(query)]);
      const heights = all(`.glyph-margin-widgets ${wanted}`).map((mark) => mark.getBoundingClientRect().top);
      return all(".line-numbers")
        .filter((number) => heights.some((top) => Math.abs(number.getBoundingClientRect().top - top) < 4))
        .map((number) => Number(number.textContent));
    }, selector);
  }
}
