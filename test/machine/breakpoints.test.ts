import { expect, test } from "vitest";
import { type Breakpoint, BreakpointMonitor, type Trigger } from "../../core/debug/breakpoint-monitor";
import type { Cpu } from "../../core/isa/model";
import { Assembly } from "../../core/machine/compiler/wasm";
import { Runner } from "../../core/machine/runner";
import type { Tiering } from "../../core/machine/tiering";
import { cpuOf, launch } from "../support/cpus";
import { randomDescription } from "../support/random-descriptions";
import { randomMachine, seeded } from "../support/random-programs";
import { TIERS, TIER_NAMES } from "../support/tiers";

const PROGRAMS = Number(process.env.FUZZ_RUNS ?? 3);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);

Assembly.isStrict = true;

/** Runs a random program under breakpoints that change now and then, and notes every hit. */
function hitsOf(cpu: Cpu, seed: number, tiering: Tiering) {
  const { machine, starts } = randomMachine(cpu, seed);
  const below = seeded(seed);
  const runner = new Runner(machine, tiering);
  const hits: string[] = [];
  const monitor = new BreakpointMonitor<Breakpoint, never>(runner, (found) => {
    hits.push(`${machine.state.steps}: ${found.map(({ what }) => what).join()}`);
    return undefined;
  });
  const anyStart = () => starts[below(starts.length)];
  for (let round = 0; round < 40; round++) {
    if (round % 10 === 0) {
      const stretch = { memory: cpu.memories[below(cpu.memories.length)], address: below(8), count: 8 };
      const triggers: Trigger[] = [
        { kind: "code", sites: [0, 1].map(() => ({ memory: cpu.codeMemory.index, position: anyStart(), level: 0 })) },
        { kind: "memory", stretch, access: below(2) ? "read" : "write" },
        { kind: "interrupt" },
        { kind: "romWrite" },
      ];
      monitor.arm(triggers.filter(() => below(3)).map((trigger) => ({ trigger })));
    }
    machine.state.isHalted = false;
    machine.write(machine.counter.register, anyStart());
    runner.run(machine.state.steps + 1 + below(400), monitor);
  }
  return { hits, steps: runner.switchSteps + runner.regionSteps };
}

test.each(["switch", "regions"] as const)("breakpoints are hit as in the reference: %s", (tier) => {
  const total = { hits: 0, steps: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + 4 * PROGRAMS; seed++) {
    const cpu = cpuOf(randomDescription(seed));
    const { hits, steps } = hitsOf(cpu, seed, TIERS[tier]);
    expect(hits, `seed ${seed}`).toEqual(hitsOf(cpu, seed, TIERS.reference).hits);
    total.hits += hits.length;
    total.steps += steps;
  }
  expect(total.hits).toBeGreaterThan(100);
  expect(total.steps).toBeGreaterThan(1000);
});

const POLLED = `
cpu polled "An interrupt that is asked for in memory"
memory mem: u8[256]
counter pc: u8 in mem
register a: u8
interrupt request when mem[0x80] { pc = 0 }
instruction "count" { bits 0x01; a += 1 }
instruction "look" { bits 0x02; a += mem[0x80]; pc = 0 }
`;

test.each(TIER_NAMES)("only the program's reads meet a watchpoint, not those of a condition: %s", (tier) => {
  const machine = launch(POLLED, "count\n count\n look").start();
  const runner = new Runner(machine, TIERS[tier]);
  const hits: number[] = [];
  const monitor = new BreakpointMonitor<Breakpoint, never>(runner, () => void hits.push(machine.state.steps));
  const stretch = { memory: machine.cpu.codeMemory, address: 0x80, count: 1 };
  monitor.arm([{ trigger: { kind: "memory", stretch, access: "read" } }]);
  runner.run(30, monitor);
  expect(hits).toEqual([3, 6, 9, 12, 15, 18, 21, 24, 27, 30]);
});
