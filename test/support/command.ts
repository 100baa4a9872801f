import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { ROOT } from "./cpus";
import type { Tree } from "./memory-files";

export const COMMAND = join(ROOT, "dist/wirewrap.js");

/** Runs the built command, as a user would. */
export function wirewrap(args: string[], { cwd = ROOT, input = "" } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], {
    cwd,
    input,
    encoding: "utf8",
    timeout: 150_000,
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr };
}

export function writeTree(folder: string, tree: Tree) {
  for (const [name, content] of Object.entries(tree)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** A folder with these files, removed after the test. Its name has a blank and an accent, as users' folders do. */
export function folderWith(tree: Tree) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "my cpu é ")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeTree(folder, tree);
  return folder;
}
