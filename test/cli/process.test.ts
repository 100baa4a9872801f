// What the command does about its surroundings: the cache folder, and those who read its output.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, copyFileSync, cpSync, existsSync, mkdirSync, openSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { createMessageConnection } from "vscode-languageserver/node";
import { COMMAND, folderWith, writeTree } from "../support/command";
import { TOY } from "../support/toy-cpu";

const EXTENSION = 'cpu bigger "Bigger" extends "toy.isa"\n';
/** Only the check finds this, and loading the description does not. */
const BROKEN = `${TOY}\nfunction never() { nowhere = 1 }\nevent later { never() }\n`;

function projectWithCache() {
  const cwd = folderWith({ "toy.isa": TOY, "bigger.isa": EXTENSION, "main.asm": "halt" });
  const cache = join(cwd, "cache");
  const env = { ...process.env, WIREWRAP_CACHE: cache };
  const run = (words: string, folder = cache) =>
    spawnSync(process.execPath, [COMMAND, ...words.split(" ")], {
      cwd,
      encoding: "utf8",
      env: { ...env, WIREWRAP_CACHE: folder },
    });
  const writtenAt = (prefix: string) =>
    (existsSync(cache) ? readdirSync(cache) : [])
      .filter((name) => name.startsWith(prefix))
      .map((name) => statSync(join(cache, name), { bigint: true }).mtimeNs);
  return { cwd, env, run, writtenAt };
}

/** Gives the path of the copy's launcher. */
function copyOfCommand(folder: string, names: string[]) {
  const dist = join(folder, "copy/dist");
  mkdirSync(dist, { recursive: true });
  for (const name of names) copyFileSync(join(dirname(COMMAND), name), join(dist, name));
  cpSync(join(dirname(COMMAND), "../cpus"), join(dist, "../cpus"), { recursive: true });
  return join(dist, "wirewrap.js");
}

test("a small program is assembled without the second part of the command, which all else needs", () => {
  const { cwd, run } = projectWithCache();
  const copy = copyOfCommand(cwd, ["wirewrap.js", "cli.js"]);
  writeTree(cwd, { "wirewrap.json": '{ "cpu": "qnice" }', "main.asm": "#define R R1\n MOVE 1, R" });
  const runCopy = (...words: string[]) =>
    spawnSync(process.execPath, [copy, ...words], {
      cwd,
      encoding: "utf8",
      env: { ...process.env, WIREWRAP_CACHE: "" },
    });
  expect(runCopy("asm", "main.asm", "-f", "json")).toMatchObject({
    stdout: run("asm main.asm -f json").stdout,
    status: 0,
  });
  expect(runCopy("run", "main.asm").stderr).toContain("cli-rest.js");
});

describe("the cache folder", () => {
  const ASSEMBLE = "asm main.asm --cpu bigger.isa -f json";

  test("a description is checked again when it, or one that it extends, has changed", () => {
    const { cwd, run, writtenAt } = projectWithCache();
    expect(run(ASSEMBLE).status).toBe(0);
    const first = writtenAt("checked");
    expect(first).toHaveLength(1);
    expect(run(ASSEMBLE).status).toBe(0);
    expect(writtenAt("checked")).toEqual(first);

    writeTree(cwd, { "toy.isa": BROKEN });
    for (let again = 0; again < 2; again++)
      expect(run(ASSEMBLE)).toMatchObject({ status: 1, stderr: expect.stringContaining("`nowhere`") });
  });

  test("a folder that cannot be written, or none, costs only time", () => {
    const { cwd, run } = projectWithCache();
    expect(run(ASSEMBLE, join(cwd, "main.asm/cache"))).toMatchObject({ status: 0, stderr: "" });
    expect(run(ASSEMBLE, "")).toMatchObject({ status: 0, stderr: "" });
  });

  // Without the build's caches, as in the extension. The second part is loaded after the command has changed V8's flags.
  test("V8 accepts what a command has left there", () => {
    const { cwd, env, writtenAt } = projectWithCache();
    const copy = copyOfCommand(cwd, ["wirewrap.js", "cli.js", "cli-rest.js"]);
    const assemble = () =>
      spawnSync(process.execPath, [copy, "asm", "main.asm", "--cpu", "toy.isa", "-f", "json"], { cwd, env });
    expect(assemble().status).toBe(0);
    const first = writtenAt("cli");
    expect(first).toHaveLength(2);
    writeTree(cwd, { "toy.isa": `${TOY}\n# It must be checked again.` });
    expect(assemble().status).toBe(0);
    expect(writtenAt("cli")).toEqual(first);
  });

  test("V8 accepts what the language server has left there", async () => {
    const { cwd, env, writtenAt } = projectWithCache();
    const serve = async () => {
      const child = spawn(process.execPath, [COMMAND, "lsp", "--stdio"], { cwd, env });
      const server = createMessageConnection(child.stdout, child.stdin);
      server.listen();
      await server.sendRequest("initialize", { capabilities: {} });
      await server.sendRequest("shutdown");
      await server.sendNotification("exit");
      await once(child, "close");
      return writtenAt("lsp");
    };
    const first = await serve();
    expect(first).toHaveLength(1);
    // One that is refused is written anew.
    expect(await serve()).toEqual(first);
  });
});

describe("standard output", () => {
  const LONG = { "toy.isa": TOY, "main.asm": `${"; a line of the listing\n".repeat(40_000)}halt` };
  const LIST = [COMMAND, "asm", "main.asm", "--cpu", "toy.isa", "-f", "listing"];

  test("a slow reader gets all of it", async () => {
    const cwd = folderWith(LONG);
    const whole = spawnSync(process.execPath, LIST, { cwd, maxBuffer: 2 ** 24 }).stdout;
    const child = spawn(process.execPath, LIST, { cwd });
    await once(child.stdout, "readable");
    await sleep(200);
    expect(whole.length).toBeGreaterThan(2 ** 19);
    expect(Buffer.concat(await child.stdout.toArray()).equals(whole)).toBe(true);
  });

  test("a reader that leaves early is no failure", async () => {
    const child = spawn(process.execPath, LIST, { cwd: folderWith(LONG) });
    const errors = child.stderr.toArray();
    await once(child.stdout, "readable");
    child.stdout.destroy();
    expect(await once(child, "close")).toEqual([0, null]);
    expect(await errors).toEqual([]);
  });

  test.runIf(existsSync("/dev/full"))("a full disk is one", () => {
    const full = openSync("/dev/full", "w");
    const outcome = spawnSync(process.execPath, [COMMAND, "cpus"], {
      stdio: ["ignore", full, "pipe"],
      encoding: "utf8",
    });
    closeSync(full);
    expect(outcome).toMatchObject({ status: 1, stderr: "wirewrap: error: cannot write the output (ENOSPC)\n" });
  });
});
