import { expect, test } from "vitest";
import { assemble, loadCpu, start } from "../../dist/api.js";
import { writeExercise } from "../../core/exercise/exercise";
import { prepareLaunch } from "../../core/project/launch";
import { bundled, catalogOf } from "../support/cpus";
import { DESCRIBED } from "../cpus/support";

const exerciseFor = (id: string, options = {}) =>
  writeExercise(bundled, bundled.find(id, "/"), { seed: 1, length: 20, ...options });

// Each of these ends, or reaches its registers, in another way. `npm run fuzz` takes all.
const CPUS = process.env.FUZZ_RUNS ? DESCRIBED : ["bus16", "eater8", "ece449", "hack", "syzygy-b100", "zth1"];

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
