import { expect, test } from "vitest";
import type { Cpu } from "../../core/isa/model";
import { Assembly } from "../../core/machine/compiler/wasm";
import { Profile } from "../../core/machine/profile";
import { Runner } from "../../core/machine/runner";
import type { Tiering } from "../../core/machine/tiering";
import { cpuOf, launch, show } from "../support/cpus";
import { randomDescription } from "../support/random-descriptions";
import { RUNNABLE, randomMachine, seeded, stateOf } from "../support/random-programs";
import { TIERS, TIER_NAMES } from "../support/tiers";

const PROGRAMS = Number(process.env.FUZZ_RUNS ?? 3);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);

Assembly.isStrict = true;

/** Runs a random program both ways, in short stretches from random places. Returns the steps of each tier. */
function compare(cpu: Cpu, seed: number, tiering: Tiering) {
  const [{ machine: reference, starts }, { machine }] = [0, 1].map(() => randomMachine(cpu, seed));
  const outputs = [reference, machine].map(({ state }) => {
    const bytes: number[] = [];
    state.console.onOutput = (byte) => bytes.push(byte);
    return bytes;
  });
  for (const each of [reference, machine]) {
    if (seed % 2) each.profile = new Profile(each.state.arena);
    if (seed % 4 === 0) each.state.calls = undefined;
  }
  const runner = new Runner(machine, tiering);
  const below = seeded(seed);
  for (let round = 0; round < 30; round++) {
    const limit = machine.state.steps + 1 + below(below(2) ? 600 : 100);
    expect(runner.run(limit), `seed ${seed}, round ${round}`).toEqual(reference.run(limit));
    expect(stateOf(machine), `seed ${seed}, round ${round}`).toEqual(stateOf(reference));
    const start = starts[below(starts.length)];
    const keys = below(4) ? [] : [below(128)];
    for (const each of [reference, machine]) {
      each.state.isHalted = false;
      each.write(each.counter.register, start);
      each.feed(keys);
    }
  }
  const [expected, actual] = [reference, machine].map(({ profile }) =>
    profile
      ?.list()
      .map((tally) => JSON.stringify(tally))
      .sort(),
  );
  expect(actual, `seed ${seed}`).toEqual(expected);
  expect(outputs[1], `seed ${seed}`).toEqual(outputs[0]);
  const { compiledSteps, switchSteps, regionSteps } = runner;
  return { baseline: compiledSteps - switchSteps - regionSteps, switch: switchSteps, regions: regionSteps };
}

/** Three, so that each meets runs with and without a profile and a call stack. */
const tieringFor = (seed: number) => [TIERS.regions, TIERS.all, TIERS.switch][seed % 3];

test.each(RUNNABLE)("compiled code equals the reference on random programs for %s", (id) => {
  let compiled = 0;
  // On a CPU with memory protection, most random programs fault before any of their code is hot.
  const isEnough = (programs: number) => programs >= (compiled < 500 ? 8 * PROGRAMS : PROGRAMS);
  for (let seed = FIRST_SEED; !isEnough(seed - FIRST_SEED); seed++) {
    const steps = compare(cpuOf(id), seed, tieringFor(seed));
    compiled += steps.baseline + steps.switch + steps.regions;
  }
  expect(compiled).toBeGreaterThan(0);
});

test.each([0, 1, 2, 3])("compiled code equals the reference on random descriptions, batch %i", (batch) => {
  const total = { baseline: 0, switch: 0, regions: 0 };
  for (let index = 0; index < 4 * PROGRAMS; index++) {
    const seed = FIRST_SEED + batch * 4 * PROGRAMS + index;
    const cpu = cpuOf(randomDescription(seed));
    expect(cpu.diagnostics.filter(({ severity }) => severity === "error").map(show)).toEqual([]);
    const steps = compare(cpu, seed, tieringFor(seed));
    total.baseline += steps.baseline;
    total.switch += steps.switch;
    total.regions += steps.regions;
  }
  expect(Math.min(...Object.values(total))).toBeGreaterThan(500);
});

const TIMED = `
cpu timed "A timer, and code that can be overwritten"
memory mem: u16[256]
counter pc: u8 in mem
register a, ticks, seen, back: u16
flag pending
event tick { pending = 1; schedule tick in 1000 }
reset { schedule tick in 1000 }
interrupt timer when pending { pending = 0; ticks += 1; seen ^= a }
instruction "add {k: u8}" { bits 0x01 k; cycles 3; a += k }
instruction "bump {at: u8}" { bits 0x02 at; cycles 3; mem[at] += 1 }
instruction "jump {to: u8}" { bits 0x03 to; cycles 4; pc = to }
`;

test("an interrupt arrives at the same instruction in compiled code", () => {
  const runner = new Runner(launch(TIMED, "loop: add 1\n add 1\n jump loop").start());
  runner.run(30_000);
  // A round is 10 cycles and adds 2, so tick n comes at the end of round 100 n.
  const seen = Array.from({ length: 100 }, (_, tick) => 200 * (tick + 1)).reduce((all, each) => all ^ each);
  expect([...runner.machine.state.cells.slice(1, 4)]).toEqual([20_000, 100, seen]);
  expect(runner.compiledSteps).toBeGreaterThan(20_000);
});

test.each(["switch", "regions"] as const)("an interrupt whose condition reads a device is compiled: %s", (tier) => {
  const description =
    TIMED.replace("when pending", "when mem[0xF0]") + "device status at mem[0xF0] { map 0 = pending }";
  const runner = new Runner(launch(description, "loop: add 1\n add 1\n jump loop").start(), TIERS[tier]);
  runner.run(30_000);
  expect([...runner.machine.state.cells.slice(1, 3)]).toEqual([20_000, 100]);
  expect(runner.switchSteps + runner.regionSteps).toBeGreaterThan(20_000);
});

test.each(TIER_NAMES)("in a condition too, a device reads the memory beneath another: %s", (tier) => {
  const devices = "device status at mem[0xF0] { read 0 = mem[0xF1] }\ndevice cover at mem[0xF1] { read 0 = 0 }";
  const description = `${TIMED}${devices}\nwhen a == 501 && mem[0xF0] != 0 { back = 7 }`;
  const source = "loop: add 1\n add 1\n jump loop\n.org 0xF1\n.word 1";
  const runner = new Runner(launch(description, source).start(), TIERS[tier]);
  runner.run(3000);
  expect(runner.machine.state.cells[4]).toBe(7);
});

test.each(["switch", "regions"] as const)("code that rewrites itself runs as rewritten: %s", (tier) => {
  const runner = new Runner(launch(TIMED, "loop: add 0\n bump loop\n jump loop").start(), TIERS[tier]);
  runner.run(3 * 200);
  expect(runner.machine.state.cells[1]).toBe((199 * 200) / 2);
  expect(runner.compiledSteps).toBeGreaterThan(0);
});

// The dispatcher remembers the first eight bytes of each instruction.
test.each([0, 7, 8, 11])("a rewritten opcode is seen in byte %i of a long instruction", (before) => {
  const bits = (opcode: string) => `bits 0x0 ${"0x00 ".repeat(before)} ${opcode}`;
  const description = `
cpu long "Long instructions"
memory mem: u8[256]
counter pc: u8 in mem
register a: u16
instruction "one" { ${bits("0x0")}; a += 1 }
instruction "ten" { ${bits("0x1")}; a += 10 }
instruction "flip" { bits 0xFF; mem[${before}] ^= 1; pc = 0 }
`;
  const runner = new Runner(launch(description, "one\n flip").start(), TIERS.switch);
  runner.run(2 * 100);
  expect(runner.machine.state.cells[1]).toBe(50 * 1 + 50 * 10);
  expect(runner.compiledSteps).toBeGreaterThan(150);
});

test("the many locals of unrolled loops keep their values, also across the rounds of a longer loop", () => {
  const description = `
cpu loops "Loops"
memory mem: u8[256]
counter pc: u8 in mem
register total: u32
instruction "sum" {
  bits 0x00
  for outer in 1..4 {
    let weight = mem[outer]
    for inner in 0..7 { let before = total; let step = mem[outer]; total = before + step * weight }
    for inner in 0..99 {
      total += weight * inner
      let one = mem[1]; let two = mem[2]; let three = mem[3]; let four = mem[4]; let five = mem[5]
      total += one + two + three + four + five
    }
  }
  pc = 0
}
`;
  const runner = new Runner(launch(description, "sum\n .byte 1, 2, 3, 4, 5").start(), TIERS.baseline);
  runner.run(50);
  expect(runner.machine.state.cells[1]).toBe(50 * (10 * 4950 + 400 * 15 + 8 * (1 + 4 + 9 + 16)));
  expect(runner.compiledSteps).toBeGreaterThan(40);
});

test("a jump to itself that waits for interrupts counts every round", () => {
  const runner = new Runner(launch(TIMED, "loop: jump loop").start());
  expect(runner.run(1_000_000)).toEqual({ reason: "steps" });
  expect([runner.machine.state.cycles, runner.machine.state.cells[2]]).toEqual([4_000_000, 4000]);
});

test.each(TIER_NAMES)("a counter that runs over its end goes round, and the loop is found idle: %s", (tier) => {
  const description = `
cpu round "No jumps"
memory mem: u8[64]
counter pc: u6 in mem
register left: u8
reset { left = 200 }
instruction "down" { bits 0x00; if left { left -= 1 } }
`;
  const [reference, machine] = [0, 1].map(() => launch(description, "down").start());
  expect([new Runner(machine, TIERS[tier]).run(100_000), reference.run(100_000)]).toEqual([
    { reason: "idle" },
    { reason: "idle" },
  ]);
  expect(stateOf(machine)).toEqual(stateOf(reference));
});

const POLLING = `
cpu polling "A keyboard that must be asked"
memory mem: u16[256]
counter pc: u8 in mem
register a, left: u16
reset { left = 500 }
device keys at mem[0xF0] { read 0 = key_waiting ? 1 : 6; read 1 = take_key(); read 2 = key_waiting ? 0 : left }
instruction "add {at: u8}" { bits 0x01 at; a += mem[at] }
instruction "work {at: u8}" { bits 0x02 at; if left { left -= 1; mem[at] += 1 } else { a = 0 } }
instruction "jump {to: u8}" { bits 0x03 to; pc = to }
`;

test.each([
  ["a status", "add 0xF0", 1400],
  ["a key", "add 0xF1", 1400],
  ["a status that depends on the CPU", "add 0xF2", 0],
  ["twice in a round", "add 0xF0\n add 0xF1", 0],
])("a loop that reads %s stays exact until it only waits", (_, poll, leastCompiled) => {
  const [reference, machine] = [0, 1].map(() => launch(POLLING, `loop: work 0x80\n ${poll}\n jump loop`).start());
  const runner = new Runner(machine, TIERS.all);
  for (const limit of [700, 1300, 1310]) {
    expect(runner.run(limit)).toEqual(reference.run(limit));
    expect(stateOf(machine)).toEqual(stateOf(reference));
    if (limit === 1300) for (const each of [reference, machine]) each.feed([65]);
    if (limit === 1310) for (const each of [reference, machine]) each.state.console.take();
  }
  expect([runner.run(9000), reference.run(9000)]).toEqual([{ reason: "input" }, { reason: "input" }]);
  expect(stateOf(machine)).toEqual(stateOf(reference));
  expect(runner.compiledSteps).toBeGreaterThan(leastCompiled);
});
