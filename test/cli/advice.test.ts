import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { SLIDING_TOY, WITH_MONITOR, WITH_RULES } from "../support/clones";
import { folderWith, wirewrap, writeTree } from "../support/command";
import type { Tree } from "../support/memory-files";

function project(tree: Tree) {
  const folder = folderWith(tree);
  const run = (line: string, cwd = ".") => wirewrap(line.split(" "), { cwd: join(folder, cwd) });
  return { folder, run, write: (more: Tree) => writeTree(folder, more) };
}

test("each piece of advice leads on, from a clone to a game that runs on its monitor", () => {
  const { run, write } = project(WITH_MONITOR);
  const { status, stderr } = run("run demos/game.asm");
  expect(status).toBe(1);
  expect(stderr).not.toContain("system.h");
  expect(stderr).toContain("help: a file of that name lies elsewhere: include `../monitor/system.inc`");
  const [, command] = /which `wirewrap (.*)` writes there/.exec(stderr)!;
  expect(run(command).status).toBe(0);
  write({ "demos/game.asm": WITH_MONITOR["demos/game.asm"].replace("kit/system", "monitor/system") });

  const lost = run("run demos/game.asm --max-steps 100");
  expect(lost.status).toBe(0);
  expect(lost.stderr).toContain("warning: nothing is loaded at the reset address 0x0000, so the run starts at 0x8000");
  expect(lost.stderr).toContain("note: the program jumps to mem[0x0002], where nothing was loaded or written");
  expect(lost.stderr).toMatch(/help: the file monitor\/monitor.asm has code there.*"boot": true/);
  expect(lost.stderr).toContain("after 100 steps");

  write({ "wirewrap.json": '{ "load": ["monitor/monitor.asm"], "boot": true, "start": "program" }' });
  expect(run("run demos/game.asm")).toEqual({ status: 0, stdout: "W!", stderr: "" });
  expect(JSON.parse(run("run monitor/monitor.asm --json").stdout).stop).toBe("input");
});

test("rules and an include folder are found, from any folder of a clone", () => {
  const { folder, run, write } = project(WITH_RULES);
  mkdirSync(join(folder, ".git"));
  for (const command of ["asm", "check", "run"]) {
    const { stderr } = run(`${command} count.asm`, "src");
    expect(stderr).toContain("error: cannot find `limits.inc`");
    expect(stderr).toContain("`-I ../lib`");
    expect(stderr).toContain("its customasm rules are in ../cpu/tiny.asm");
  }
  expect(run("asm src/count.asm -I lib").stderr.match(/error: .*/g)).toEqual([
    "error: this source does not include its rules",
  ]);
  write({ "wirewrap.json": '{ "include": ["lib"], "rules": "cpu/tiny.asm" }' });
  expect(run("asm src/count.asm -f words --columns 0").stdout).toBe("10 28 12 01 12 02 FF\n");
  expect(run("run src/count.asm")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("help: `wirewrap import cpu/tiny.asm`"),
  });
});

test("rules that are not the program's own are not offered", () => {
  const { run } = project({ ...WITH_RULES, "x86.asm": "mov eax, 1\nxor ebx, ebx\nint 0x80\n" });
  expect(run("asm x86.asm").stderr).toContain("fits none of the bundled CPUs");
});

test.each([
  ['"program"', 1],
  ['"second"', 2],
  ["20", 3],
  ['"0x14"', 3],
  ['"reset"', 4],
])("a run starts at %s", (start, a) => {
  const source = ".org 14\nset a, 1\nhalt\nsecond: set a, 2\nhalt\nset a, 3\nhalt\n.org 0\nset a, 4\nhalt\n";
  const { run } = project({
    "toy.isa": SLIDING_TOY,
    "main.asm": source,
    "wirewrap.json": `{ "cpu": "toy.isa", "start": ${start} }`,
  });
  const { stdout, stderr } = run("run main.asm --json");
  expect([JSON.parse(stdout).registers.a, stderr]).toEqual([a, ""]);
});

test("a start that is nowhere, and firmware that never waits, are refused", () => {
  const { run, write } = project({ "toy.isa": SLIDING_TOY, "main.asm": ".org 16\nmain: halt", "rom.asm": "halt" });
  write({ "wirewrap.json": '{ "cpu": "toy.isa", "start": "mian" }' });
  expect(run("run main.asm").stderr).toContain(
    "`start` is `mian`, which is no label or address of `mem`; did you mean `main`?",
  );
  write({ "wirewrap.json": '{ "cpu": "toy.isa", "load": "rom.asm", "boot": true }' });
  expect(run("run main.asm").stderr).toContain("the firmware did not come to wait for a key: it ended as `halt`");
});

test("only memory that is empty gets the note, and only once", () => {
  const notes = (source: string) =>
    project({ "toy.isa": SLIDING_TOY, "main.asm": source })
      .run("run main.asm --cpu toy.isa --max-steps 5000")
      .stderr.match(/note: .*/g);
  expect(notes("set a, 1")).toEqual(["note: the program runs on to mem[0x02], where nothing was loaded or written"]);
  expect(notes(`jump on\n.org 64\non: ${"nop\n".repeat(12)}halt`)).toBeNull();
  expect(notes("set a, 0xFF\nstore a, 0x42\njump 0x40")).toBeNull();
  // By then the loop has been compiled.
  expect(notes("loop: dec a\njnz loop\njump 0x40")).toEqual([
    "note: the program jumps to mem[0x40], where nothing was loaded or written",
  ]);
});
