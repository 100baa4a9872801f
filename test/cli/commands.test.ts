import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ECHO, SUM } from "../debugger/programs";
import { COMMAND, folderWith, wirewrap } from "../support/command";
import type { Tree } from "../support/memory-files";
import { TOY } from "../support/toy-cpu";

/** A project for the toy CPU, and a way to run the command in it. */
function project(tree: Tree) {
  const cwd = folderWith({ "toy.isa": TOY, "wirewrap.json": '{ "cpu": "toy.isa" }', ...tree });
  const read = (name: string) => readFileSync(join(cwd, name));
  return { cwd, read, run: (line: string, input = "") => wirewrap(line.split(" "), { cwd, input }) };
}

describe("usage", () => {
  const names = [...wirewrap(["--help"]).stdout.matchAll(/^ {2}([a-z]+) {2}/gm)].map(([, name]) => name);

  test("the overview lists the fixed commands", () => {
    expect(names).toEqual(expect.arrayContaining(["asm", "run", "disasm", "check", "cpus", "lsp", "dap"]));
  });

  test.each(names)("%s --help shows an example", (name) => {
    expect(wirewrap([name, "--help"])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(new RegExp(`Examples?:\n {2}wirewrap ${name}`)),
    });
  });

  test.each([
    ["ams", "unknown command `ams`; did you mean `asm`?"],
    ["asm", "a file is missing"],
    ["asm main.asm --cpus toy", "unknown option `--cpus`; did you mean `--cpu`?"],
    ["asm main.asm --cpu", "`--cpu` needs ID|PATH after it"],
    ["asm main.asm --cpu --format bin", "`--cpu` needs ID|PATH after it"],
    ["asm main.asm -x", "unknown option `-x`"],
    ["run main.asm --json=yes", "`--json` takes no value"],
    ["asm -- --cpu", "cannot find"],
    ["asm main.asm --cpu qnise", "unknown CPU `qnise`; did you mean `qnice`?"],
    ["asm main.asm -f jsno", "unknown format `jsno`; did you mean `json`?"],
    ["asm nope.asm", "cannot find"],
    ["asm . -f json", "is a folder"],
    ["run main.asm --max-steps many", "--max-steps takes a whole number"],
    ["run main.asm --dump mme:0:1", "did you mean `mem`?"],
    ["run main.asm --set a=256", "256 does not fit in a"],
  ])("%s is wrong usage", (line, message) => {
    expect(project({ "main.asm": "halt" }).run(line)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});

describe("asm", () => {
  test("a flag's value may be attached to it", () => {
    const { run } = project({ "a.asm": "set a, N" });
    const apart = run("asm a.asm -D N=5 --format json");
    expect(apart.status).toBe(0);
    expect(run("asm -DN=5 --format=json a.asm")).toEqual(apart);
    expect(run("asm --define=N=5 -fjson -- a.asm")).toEqual(apart);
  });

  test("several files are one program, with -I and -D", () => {
    const { run } = project({
      "a.asm": ".org 2\n.include <n.inc>",
      "b.asm": "set a, N + M + ONE",
      "lib/n.inc": "N = 4",
    });
    const { stdout } = run("asm a.asm b.asm -I lib -D M=0x10 -D ONE -f json");
    expect(JSON.parse(stdout)).toEqual({
      spaces: { mem: { unitBits: 8, segments: [{ address: 2, units: [0x10, 0x15] }] } },
    });
  });

  test("without options it writes the CPU's own files", () => {
    const { run, read } = project({ "main.asm": "halt", "q/rom.asm": "; wirewrap: cpu=qnice\n .ORG 0x8000\nGO! HALT" });
    expect(run("asm main.asm").stdout).toBe("wrote main.bin\n");
    expect([...read("main.bin")]).toEqual([0xff]);
    run("asm q/rom.asm");
    expect([read("q/rom.out"), read("q/rom.def")].map(String)).toEqual([
      "0x8000 0xE000\n",
      expect.stringMatching(/^GO +\.EQU 0x8000\n$/m),
    ]);
  });

  test("an error has its place, its line and a marker, and leaves the old output alone", () => {
    const { run, read, cwd } = project({ "main.asm": "DELAY = 300\n\tset a, DELAY\n", "out.bin": "old" });
    expect(run("asm main.asm -o out.bin")).toEqual({
      status: 1,
      stdout: "",
      stderr: `main.asm:2:9: error: \`DELAY\` is 300, which does not fit in 8 bits (−128…255)
\tset a, DELAY
\t       ^^^^^
main.asm:1:1: note: \`DELAY\` is defined here
`,
    });
    expect([String(read("out.bin")), readdirSync(cwd).length]).toEqual(["old", 4]);
  });

  test("it will not overwrite a source", () => {
    const { run, read } = project({ "main.asm": "halt" });
    expect(run("asm main.asm -f bin -o main.asm")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("will not overwrite"),
    });
    expect(String(read("main.asm"))).toBe("halt");
  });

  test.each(["../{name}.bin", "..\\\\{name}.bin", "other.asm", "OTHER.ASM.", "toy.isa", "wirewrap.json", ".gitignore"])(
    "a description cannot have %s written",
    (name) => {
      const description = `${TOY}\noutput file "${name}" { format bin }\n`;
      const { run, read, cwd } = project({ "main.asm": "halt", "other.asm": "kept", "toy.isa": description });
      expect(run("asm main.asm")).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^toy\.isa:.*output file/),
      });
      expect([String(read("other.asm")), readdirSync(cwd).length]).toEqual(["kept", 4]);
    },
  );

  test("links do not lead its outputs out of the project", () => {
    const outside = folderWith({ "precious.txt": "kept", "far.asm": "halt" });
    const { run, cwd } = project({ "main.asm": "halt" });
    symlinkSync(join(outside, "precious.txt"), join(cwd, "main.bin"));
    symlinkSync(outside, join(cwd, "away"));
    expect(run("asm main.asm")).toMatchObject({ status: 2, stderr: expect.stringContaining("out of the project") });
    expect(run("asm away/far.asm")).toMatchObject({ status: 2, stderr: expect.stringContaining("out of the project") });
    expect([readdirSync(outside).length, readFileSync(join(outside, "precious.txt"), "utf8")]).toEqual([2, "kept"]);
  });

  test("a broken description is reported at its place", () => {
    const { run } = project({ "main.asm": "halt", "toy.isa": TOY.replace("d += s", "d += t") });
    for (const line of ["asm main.asm", "check toy.isa"]) {
      expect(run(line)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^toy.isa:16:\d+: error: unknown name `t`/),
      });
    }
  });

  test("a project's entries, includes and defines hold for any part of a program", () => {
    const json =
      '// a comment\n{ "cpu": "toy.isa", "entries": [["a.asm", "b.asm"]], "include": ["lib"], "defines": { "M": 2 }, }';
    const { run } = project({
      "wirewrap.json": json,
      "a.asm": ".include <n.inc>",
      "b.asm": ".byte N, M",
      "lib/n.inc": "N = 1",
    });
    expect(run("asm b.asm -f words").stdout).toBe("01\n02\n");
  });
});

describe("run", () => {
  test("--json gives the final state", () => {
    const state = JSON.parse(
      project({ "main.asm": SUM }).run("run main.asm --json --set b=0x10 --dump mem:19:2").stdout,
    );
    expect(state).toEqual({
      stop: "halt",
      steps: 26,
      cycles: 2 + 3 * 18 + 9,
      registers: { a: 0, b: 0x16, c: 65, sp: 0xe0, pc: 14, Z: 1, KEYS: 0, LEDS: 0 },
      output: "A",
      spaces: { mem: { unitBits: 8, segments: [{ address: 19, units: [0x16, 0x77] }] } },
    });
  });

  test.each([
    ["end: jump end", "", "idle"],
    [ECHO, "", "input"],
    ["loop: dec a\njump loop", " --max-steps 1000", "steps"],
  ])("%j ends as it should", (source, flags, stop) => {
    expect(JSON.parse(project({ "main.asm": source }).run(`run main.asm --json${flags}`).stdout).stop).toBe(stop);
  });

  test("it waits for input that is still to come", async () => {
    const child = spawn(process.execPath, [COMMAND, "run", "main.asm"], { cwd: project({ "main.asm": ECHO }).cwd });
    for (const key of "xy") {
      child.stdin.write(key);
      expect(String((await once(child.stdout, "data"))[0])).toBe(key + key);
    }
    child.stdin.end();
    expect((await once(child, "close"))[0]).toBe(0);
  });

  test("an illegal opcode names its place, and --json still prints", () => {
    const { status, stdout, stderr } = project({ "main.asm": "set a, 1\n.byte 0" }).run("run main.asm --json");
    expect([status, JSON.parse(stdout).stop]).toEqual([1, "fault"]);
    expect(stderr).toMatch(/^main.asm:2:1: error: illegal instruction 0x00 at mem\[0x02\]\n[^]*help: this is data/);
  });

  test("firmware comes first, and its exports can be called", () => {
    const { run } = project({
      "rom.asm": ".export put\njump 0x40\nput: store a, 0xF0\nret",
      "main.asm": '.include "rom.inc"\n.org 0x40\nset a, 33\ncall put\nhalt',
    });
    run("asm rom.asm -f exports -o rom.inc");
    run("asm rom.asm -f ihex -o rom.hex");
    for (const firmware of ["rom.asm", "rom.hex"])
      expect(JSON.parse(run(`run main.asm --load ${firmware} --json`).stdout)).toMatchObject({ output: "!", steps: 6 });
  });

  test("assertions and watchpoints in comments end the run", () => {
    const { run } = project({
      "a.asm": SUM.replace("; nothing here", "; @assert b < 6"),
      "b.asm": SUM.replace(".byte 0", ".byte 0 ; @watch"),
    });
    expect(run("run a.asm")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("a.asm:5:3: error: assertion failed: b < 6, but b is 6"),
    });
    expect(run("run b.asm")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/watchpoint: write to mem\[0x13\][^]*b.asm:6:9: note/),
    });
  });

  test("--trace shows what each instruction changed", () => {
    expect(project({ "main.asm": "set a, 1\ndec a\nstore a, 0x80\nhalt" }).run("run main.asm --trace").stderr).toBe(
      "0 0 00 1001 set a, 1 | a=01\n1 2 02 30 dec a | a=00 Z=1\n2 3 03 5080 store a, 0x80 | mem[80]=00\n3 6 05 FF halt |\n",
    );
  });

  test("--profile shows routines, lines and what never ran", () => {
    const { stderr } = project({ "main.asm": `${SUM}unused: ret\n` }).run("run main.asm --profile");
    expect(stderr).toMatch(
      / 21 +32.3% +3 {2}step\n[^]* 12 +18.5% +3 {2}main.asm:2: loop: call step\n[^]*12 of 13 instructions.*\nnever run in main.asm: lines 16\n/,
    );
  });
});

test("disasm gives a source that assembles to the same bits", () => {
  const { run, read } = project({ "main.asm": SUM });
  run("asm main.asm");
  expect(run("disasm main.bin").stdout).toMatch(/set a, 3 +; 00: 10 03\n/);
  run("disasm main.bin -o again.asm");
  run("asm again.asm");
  expect(read("again.bin")).toEqual(read("main.bin"));
});

test("cpus lists ids and names", () => {
  expect(JSON.parse(wirewrap(["cpus", "--json"]).stdout)).toContainEqual({ id: "qnice", name: "QNICE 1.6" });
});

test("test runs each test on a fresh machine, and writes JUnit", () => {
  const tests = `; @test whole program
; @output "A"
; @expect mem[total] == 6
; @expect mem[text..] == "wires"

; @test one <routine>
; @set a = 2
; @set b = 5
; @call step
; @expect b == 8

; @test never ends
; @steps 100
; @set mem[2..+3] = [0x31, 0x60, 2]
; @expect a == 3
`;
  const { run, read } = project({ "main.asm": SUM + tests });
  const { status, stdout, stderr } = run("test main.asm --junit out.xml");
  expect([status, stdout]).toEqual([
    1,
    "ok   whole program (65 cycles)\nFAIL one <routine> (main.asm:21:3)\nFAIL never ends (main.asm:27:3)\n1 passed, 2 failed\n",
  ]);
  expect(stderr).toMatch(/main.asm:25:3: error: expected b == 8, but b is 7\n[^]*has not ended after 100 instructions/);
  expect(String(read("out.xml"))).toMatch(
    /<testsuite name="wirewrap" tests="3" failures="2" errors="0">[^]*name="one &#60;routine&#62;"[^]*<failure message="expected b == 8/,
  );
});
