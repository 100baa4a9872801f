// The package as a user gets it: installed somewhere else, from a tarball and from git.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith } from "../support/command";
import { ROOT } from "../support/cpus";

const EXAMPLE = /```js\n([^]*?)```/.exec(readFileSync(`${ROOT}/docs/api.md`, "utf8"))![1];

const shell = (cwd: string, command: string, ...words: string[]) =>
  execFileSync(command, words, { cwd, encoding: "utf8", stdio: "pipe" });

const pack = (folder: string) =>
  `./${shell(ROOT, "npm", "pack", "--silent", "--pack-destination", folder).trim().split("\n").at(-1)}`;

/** A repository of the files as they are now, committed or not. */
function repository() {
  const folder = folderWith({});
  const isTracked = (path: string) => !/[\\/](\.git|\.cache|node_modules|dist)$/.test(path);
  cpSync(ROOT, folder, { recursive: true, filter: isTracked });
  const git = (...words: string[]) =>
    shell(folder, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", ...words);
  git("init");
  git("add", ".");
  git("commit", "-m", "Everything");
  return `git+file://${folder}`;
}

test.each([
  ["npm pack", pack],
  ["a git URL", repository],
])("installed from %s, the command and the API work", (_, origin) => {
  const folder = folderWith({ "package.json": "{}", "example.mjs": EXAMPLE });
  shell(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", origin(folder));

  const sample = "node_modules/wirewrap/samples/qnice/primes.asm";
  expect(shell(folder, "node_modules/.bin/wirewrap", "run", sample)).toMatch(/\b2\s+3\s+5\s+7\s+11\b[^]*\b199\b/);
  expect(shell(folder, "node", "example.mjs")).toBe(`halt ${(100 * 101) / 2}\n`);

  shell(folder, "node_modules/.bin/wirewrap", "init", "pipe", "--example", "pipeline");
  expect(readFileSync(`${folder}/pipe/pipe16.v`, "utf8")).toContain("module pipe16");

  writeFileSync(`${folder}/typed.mts`, `${EXAMPLE}\n// @ts-expect-error It takes a program.\nrun("text");\n`);
  shell(
    folder,
    "node",
    `${ROOT}/node_modules/typescript/bin/tsc`,
    "--strict",
    "--noEmit",
    "--module",
    "nodenext",
    "typed.mts",
  );
});
