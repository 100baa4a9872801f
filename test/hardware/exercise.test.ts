import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble, loadCpu, start } from "../../dist/api.js";
import { writeExercise } from "../../core/exercise/exercise";
import { prepareLaunch } from "../../core/project/launch";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, bundled, catalogOf } from "../support/cpus";
import { DESCRIBED } from "../cpus/support";

const exerciseFor = (id: string, options = {}) =>
  writeExercise(bundled, bundled.find(id, "/"), { seed: 1, length: 20, folder: "/project", ...options });

// Each of these ends, or reaches its registers, in another way. `npm run fuzz` takes all.
const CPUS = process.env.FUZZ_RUNS ? DESCRIBED : ["eater8", "ece449", "hack"];

test.each(CPUS)("an exercise for %s ends as it expects, whatever the registers start with", (id) => {
  const source = exerciseFor(id, { length: process.env.FUZZ_RUNS ? 100 : 20 });
  const launch = prepareLaunch(catalogOf({ "test.asm": source }), { paths: ["/project/test.asm"] });
  const { cpu } = launch;
  const expected = [...source.matchAll(/@expect (\w+) ==/g)].map(([, name]) =>
    cpu.registers.find((each) => each.name === name)!,
  );
  const finalState = (isScrambled: boolean) => {
    const machine = launch.start();
    const free = cpu.registers.filter(
      (each) => !each.hidden && !each.view && !each.device && each !== cpu.counter!.register,
    );
    // Bit 0 may choose where code comes from.
    if (isScrambled && !source.includes("It relies on"))
      for (const { cell, width } of free) machine.state.cells[cell] ^= width > 1 ? 2 : 0;
    expect(machine.run(10_000).reason).toMatch(/halt|idle/);
    expect(machine.state.console.printed).toBe(0);
    return expected.map((register) => machine.read(register));
  };
  expect(expected).not.toEqual([]);
  expect(finalState(true)).toEqual(finalState(false));
});

test("the options limit the instructions and the addresses, and the seed decides the rest", () => {
  const options = { length: 60, only: ["addi", "SW", "ebreak"], data: { first: 0x600, last: 0x6ff } };
  const source = exerciseFor("rv32i", options);
  expect(exerciseFor("rv32i", options)).toBe(source);
  expect(exerciseFor("rv32i", { ...options, seed: 2 })).not.toBe(source);
  expect(() => exerciseFor("rv32i", { only: ["adi"] })).toThrow("did you mean");

  const machine = start(assemble(loadCpu("rv32i"), source));
  const steps = [];
  while (!machine.stop) steps.push(machine.step()!);
  expect(new Set(steps.map(({ text }) => text.split(" ")[0]))).toEqual(new Set(["addi", "sw", "ebreak"]));
  expect(new Set(steps.flatMap(({ stores }) => stores.map(({ address }) => address >> 8)))).toEqual(new Set([6]));
});

const PIPE16 = readFileSync(`${ROOT}/examples/pipeline/pipe16.isa`, "utf8");

function exerciseOn(description: string, options = {}) {
  const catalog = catalogOf({ "cpu.isa": description });
  return writeExercise(catalog, catalog.find("cpu.isa", "/project"), {
    seed: 1,
    length: 200,
    folder: "/project",
    ...options,
  });
}

/** The addresses that a source runs through. */
function pathOf(description: string, source: string) {
  const catalog = catalogOf({ "cpu.isa": description, "test.asm": source });
  const machine = prepareLaunch(catalog, { paths: ["/project/test.asm"] }).start();
  const path = [machine.position];
  while (!machine.step() && path.length < 10_000) path.push(machine.position);
  return path;
}

test("a self-checking exercise ends at one address on a sound CPU, and at the other on a faulty one", () => {
  const source = exerciseOn(PIPE16, { checksItself: true, length: 400 });
  const [right, wrong] = [...source.matchAll(/ends in the halt at (\w+)/g)].map(([, address]) => Number(address));
  expect(right).not.toBe(wrong);
  expect(pathOf(PIPE16, source).at(-1)).toBe(right);
  expect(pathOf(PIPE16.replace("is a ^ b", "is (a ^ b) + 1"), source).at(-1)).toBe(wrong);
  expect(pathOf(PIPE16.replace("[7:0]] = d", "[7:0]] = ~d"), source).at(-1)).toBe(wrong);
  expect(() => exerciseOn(PIPE16, { checksItself: true, only: ["li", "halt"] })).toThrow("to check itself");
});

test("jumps go backwards, have their delay slots, and get pointers and return addresses in memory", () => {
  const description = `${PIPE16.replace("if holds(d, s)", "delayed; if holds(d, s)")}
instruction "ldi {d: R}, {s: R}" { bits 0xB d s 0b000000; d = data[data[s[7:0]][7:0]] }
instruction "ret" { bits 0xC000; pc = data[r7[7:0]][9:0] }`;
  const source = exerciseOn(description);
  expect(source).not.toContain("Left out");
  const path = pathOf(description, source);
  const lines = [...source.matchAll(/^ +(\w+).*; ([\dA-F]+):/gm)];
  const mnemonics = new Map(lines.map(([, mnemonic, address]) => [parseInt(address, 16), mnemonic]));
  expect(path.map((address) => mnemonics.get(address))).toEqual(expect.arrayContaining(["ldi", "ret", "halt"]));
  const goesBackAfterSlot = (address: number, index: number) =>
    /^b/.test(mnemonics.get(address)!) && path[index + 1] === address + 1 && path[index + 2] < address;
  expect(path.some(goesBackAfterSlot)).toBe(true);
});

test("a program that fills all addresses of the counter still has its ending", () => {
  const description = PIPE16.replace("u16[1024]", "u16[64]").replace("u10", "u6").replace("s[9:0]", "s[5:0]");
  const source = exerciseOn(description);
  expect(source).not.toContain("It relies on");
  expect(source).toMatch(new RegExp(`halt +; ${pathOf(description, source).at(-1)!.toString(16)}:`, "i"));
});

test("`init` copies the example, and an exercise names its CPU by a relative path", () => {
  const cwd = folderWith({});
  wirewrap(["init", "--example", "pipeline"], { cwd });
  const { stdout } = wirewrap(["exercise", "--cpu", `${cwd}/pipe16.isa`, "--length", "10"], { cwd });
  expect(stdout).toMatch(/^; wirewrap: cpu=pipe16.isa\n/);
});

test("the API reports each instruction's writes", () => {
  const machine = start(assemble(loadCpu("rv32i"), "addi x5, x6, 0x102\nsh x5, 64(x0)\nebreak"));
  machine.set("x6", 1);
  expect(machine.step()).toMatchObject({ step: 0, address: 0, registers: { x5: 0x103 }, stores: [] });
  expect(machine.step()?.stores).toEqual([
    { memory: "mem", address: 64, value: 3 },
    { memory: "mem", address: 65, value: 1 },
  ]);
  expect([machine.step()?.text, machine.stop, machine.step()]).toEqual(["ebreak", "halt", undefined]);
  expect([machine.registers.x5, machine.read("mem", 65)]).toEqual([0x103, 1]);
});
