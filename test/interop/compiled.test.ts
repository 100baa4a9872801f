// Programs from gcc (Debian package gcc-riscv64-unknown-elf) load, run and are debugged in their C source.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readExecutable } from "../../core/elf/executable";
import { lineOf } from "../../core/text/source-file";
import { PRIMES_IN_C, compile } from "../support/compiled";
import { folderWith, wirewrap } from "../support/command";
import { bundled, cpuOf } from "../support/cpus";
import { Debugger } from "../support/dap";
import { seeded } from "../support/random-programs";

function built(flags = "-g") {
  const cwd = folderWith({ "primes.c": PRIMES_IN_C });
  compile(cwd, "primes", flags);
  return { cwd, run: (command: string) => wirewrap(command.split(" "), { cwd }) };
}

test.each(["-O0", "-O2", "-Os"])("with %s, the executable and the compiler's assembly both run", (level) => {
  const { cwd, run } = built(level);
  expect(run("run primes.elf")).toMatchObject({
    status: 0,
    stdout: "25",
    stderr: expect.not.stringContaining("warning"),
  });
  execFileSync("riscv64-unknown-elf-gcc", ["-march=rv32im", "-mabi=ilp32", "-g", level, "-S", "primes.c"], { cwd });
  expect(run("run primes.s")).toMatchObject({ status: 0, stdout: "25" });
});

test.each(["-gdwarf-2", "-gdwarf-4", "-gdwarf-5"])("with %s, each line is the one that addr2line gives", (flag) => {
  const { cwd } = built(flag);
  const { statements } = readExecutable(
    cpuOf("rv32im"),
    `${cwd}/primes.elf`,
    readFileSync(`${cwd}/primes.elf`),
    bundled.files,
  );
  expect(statements.length).toBeGreaterThan(15);
  const addresses = statements
    .flatMap(({ address, bitLength }) => [address, address + bitLength / 8 - 4])
    .map((address) => address.toString(16));
  const places = execFileSync("riscv64-unknown-elf-addr2line", ["-e", "primes.elf", ...addresses], {
    cwd,
    encoding: "utf8",
  });
  expect(statements.flatMap(({ span }) => [lineOf(span) + 1, lineOf(span) + 1])).toEqual(
    places.match(/(?<=\.c:)\d+/g)!.map(Number),
  );
});

test("a breakpoint in C stops, and steps go by lines in both directions", async () => {
  const session = new Debugger(built().cwd);
  await session.request("initialize", { adapterID: "wirewrap" });
  await session.request("launch", { cwd: session.folder, program: "primes.elf" });
  await session.breakIn("primes.c", { line: 7, condition: "mem.u32[found] == 3" });
  expect(await session.move("configurationDone")).toMatchObject({
    line: 7,
    stack: ["is_prime:7", "main:13", "_start:20"],
  });
  await session.breakIn("primes.c");
  expect(await session.lines("next", "stepOut", "next", "stepBack")).toEqual([8, 14, 12, 14]);
});

test("following an executable names its routines, and gives the same bytes", () => {
  const { run } = built("-O1");
  run("disasm primes.elf --follow -o again.s");
  expect(run("disasm primes.elf --follow").stdout).toMatch(/^main:\n[^]*^_start:/m);
  expect(run("run again.s").stdout).toBe("25");
});

test("a big-endian executable loads into a description of that order", () => {
  const cwd = folderWith({
    "a.s": ".globl _start\n.word 0\n_start: .word 0x012A0000, 0xFF000000\n",
    "big.isa":
      'cpu big "Big"\nmemory mem: u8[0x20000]\ncounter pc: u17 in mem\ninstruction "put {c: u8}" { bits 0x01 c 0x0000; print c }\ninstruction "stop" { bits 0xFF000000; halt }',
  });
  execFileSync(
    "riscv64-unknown-elf-gcc",
    ["-march=rv32i", "-mabi=ilp32", "-mbig-endian", "-nostdlib", "a.s", "-o", "a.elf"],
    { cwd },
  );
  expect(wirewrap("run a.elf --cpu big.isa".split(" "), { cwd })).toMatchObject({ status: 0, stdout: "*" });
  expect(wirewrap("run a.elf --cpu rv32i".split(" "), { cwd }).stderr).toContain("this is big-endian");
});

test("what cannot be loaded is refused by name, and a damaged file never crashes", () => {
  const { cwd, run } = built();
  const bytes = readFileSync(`${cwd}/primes.elf`);
  execFileSync("riscv64-unknown-elf-gcc", ["-march=rv32i", "-mabi=ilp32", "-c", "primes.c"], { cwd });
  expect(run("run primes.o --cpu rv32i").stderr).toContain("link it first");
  writeFileSync(`${cwd}/cut.elf`, bytes.subarray(0, 200));
  expect(run("run cut.elf --cpu rv32i").stderr).toContain("is cut off");
  const below = seeded(1);
  for (let round = 0; round < 300; round++) {
    const damaged = Uint8Array.from(bytes);
    for (let count = 0; count < 8; count++) damaged[4 + below(bytes.length - 4)] = below(256);
    expect(
      () => readExecutable(cpuOf("rv32im"), `${cwd}/primes.elf`, damaged, bundled.files),
      `round ${round}`,
    ).not.toThrow();
  }
});

test("the JUnit report is well-formed XML, whatever a test's name", () => {
  const cwd = folderWith({ "a.asm": '# wirewrap: cpu=rv32i\n# @test <a> & "b" \x01\n# @expect x5 == 1\nebreak\n' });
  wirewrap("test a.asm --junit out.xml".split(" "), { cwd });
  expect(
    execFileSync("xmllint", ["--xpath", "count(//testcase/failure)", "out.xml"], { cwd, encoding: "utf8" }).trim(),
  ).toBe("1");
});
