import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { createVSIX } from "@vscode/vsce";
import type { Page } from "playwright-core";
import { install, installExtensions, startBrowser, startServer } from "./code-server";
import { DebugTraffic } from "./debug-traffic";
import { PATIENCE } from "./locators";
import { startSite } from "./web-site";

/** Nothing that pops up unasked, nothing that moves, and a terminal whose text is in the page. */
const QUIET_SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "workbench.editor.enablePreview": false,
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
  "terminal.integrated.gpuAcceleration": "off",
  "terminal.integrated.localEchoEnabled": "off",
};

export interface LaunchOptions {
  readonly vsix: string;
  /** A copy of it is opened, so a test may change anything. Without one, the window is empty. */
  readonly folder?: string;
  /** `web` opens the folder through a file system of its own scheme, with no server at all. */
  readonly place?: "disk" | "web";
  /** Further extensions, by their folders in `extensions/`. */
  readonly extensions?: readonly string[];
  readonly settings?: Record<string, unknown>;
  readonly theme?: string;
  readonly size?: { readonly width: number; readonly height: number };
  /** Pixels of a screenshot to one of the page. */
  readonly scale?: number;
}

interface Launched {
  readonly page: Page;
  readonly folder: string;
  readonly traffic: DebugTraffic;
  close(): Promise<void>;
}

async function pack(name: string, profile: string): Promise<string> {
  const cwd = fileURLToPath(new URL(`extensions/${name}`, import.meta.url));
  const packagePath = join(profile, `${name}.vsix`);
  await createVSIX({ cwd, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
  return packagePath;
}

/** Opens a window with a fresh profile. If that fails half-way, nothing is left running. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const {
    vsix,
    place = "disk",
    extensions = [],
    theme = "Default Dark Modern",
    size = { width: 1400, height: 900 },
  } = options;
  const installation = await install();
  const profile = realpathSync(mkdtempSync(join(tmpdir(), "wirewrap-editor-")));
  const cleanUps: (() => unknown)[] = [() => rmSync(profile, { recursive: true, force: true, maxRetries: 5 })];
  const close = async (): Promise<void> => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  };
  try {
    const folder = join(profile, "work", basename(resolve(options.folder ?? "home")));
    if (options.folder) cpSync(options.folder, folder, { recursive: true });
    else mkdirSync(folder, { recursive: true });
    const settings = { ...QUIET_SETTINGS, "workbench.colorTheme": theme, ...options.settings };
    const names = place === "disk" ? extensions : [...extensions, "shelf"];
    const further = names.map((name) => pack(name, profile));
    await installExtensions(installation, profile, [vsix, ...(await Promise.all(further))]);
    const site = place === "disk" ? undefined : await startSite(installation, profile, settings);
    if (site) cleanUps.push(site.stop);
    const server = site ?? (await startServer(installation, profile, settings));
    if (server !== site) cleanUps.push(server.stop);
    const address = site ? `shelf://${new URL(site.url).host}/${encodeURIComponent(basename(folder))}` : folder;
    const browser = await startBrowser(installation);
    cleanUps.push(() => browser.close());
    const page = await browser.newPage({ viewport: size, deviceScaleFactor: options.scale, locale: "en-US" });
    page.setDefaultTimeout(PATIENCE);
    const traffic = new DebugTraffic(page);
    await page.goto(`${server.url}/?${options.folder ? `folder=${encodeURIComponent(address)}` : "ew=true"}`);
    await page
      .locator(options.folder ? ".explorer-folders-view .monaco-list-row" : ".statusbar-item:visible")
      .first()
      .waitFor({ timeout: 2 * PATIENCE });
    return { page, folder, close, traffic };
  } catch (error) {
    await close();
    throw error;
  }
}
