import { expect, test } from "vitest";
import { CallStack } from "../../core/machine/call-stack";
import type { Machine } from "../../core/machine/machine";
import { Runner } from "../../core/machine/runner";
import { launch } from "../support/cpus";
import { TIERS } from "../support/tiers";

const CPU = `
cpu slots "Delay slots"
memory mem: u16[256]
counter pc: u8 in mem
register a, n, ra, epc: u16
flag pending, was_in_slot
function fail() { epc = pc; was_in_slot = in_delay_slot; pc = 0x40 }
function delayed() { a += 100 }
event tick { pending = 1 }
interrupt timer when pending { pending = 0; epc = pc; pc = 0x40 }
instruction "add {k: u8}" { bits 0x01 k; a += k }
instruction "count {k: u8}" { bits 0x02 k; n = k }
instruction "j {to: u8}" { bits 0x03 to; delayed; pc = to }
instruction "loop {to: u8}" { bits 0x04 to; delayed; n -= 1; if n { pc = to } }
instruction "jal {to: u8}" { bits 0x05 to; delayed; ra = next + 1; call to }
instruction "jr" { bits 0x0600; delayed; return to ra[7:0] }
instruction "arm" { bits 0x0700; schedule tick in 1 }
instruction "fail" { bits 0x0800; trap fail() }
instruction "named" { bits 0x0900; delayed() }
instruction "halt" { bits 0xFFFF; halt }
`;

const start = (source: string) =>
  launch(CPU, source.replaceAll(" / ", "\n")).start(({ state }) => (state.calls = new CallStack(state.arena)));
const read = (machine: Machine, name: string) =>
  machine.read(machine.cpu.registers.find((each) => each.name === name)!);

test.each(["reference", "switch", "regions"] as const)("a slot runs whether or not its jump is taken: %s", (tier) => {
  const machine = start("count 200 / top: jal f / add 1 / loop top / add 2 / halt / f: jr / add 4");
  const runner = new Runner(machine, TIERS[tier]);
  expect(runner.run(Infinity)).toEqual({ reason: "halt" });
  expect([read(machine, "a"), machine.state.steps, machine.state.calls?.depth]).toEqual([1400, 1202, 0]);
  expect([runner.switchSteps > 500, runner.regionSteps > 500]).toEqual([tier === "switch", tier === "regions"]);
});

test("a jump to its own slot runs that twice", () => {
  const machine = start("j slot / slot: add 1 / halt");
  machine.run(10);
  expect(read(machine, "a")).toBe(2);
});

test("a frame begins behind the slot, names the call, and ends behind the slot of the return", () => {
  const machine = start("jal f / add 1 / halt / f: jr / add 1");
  const seen = [1, 2, 3, 4].map(() => {
    machine.step();
    return [
      machine.position,
      ...machine.state.calls!.list().flatMap(({ from, returnsTo }) => [from.position, returnsTo]),
    ];
  });
  expect(seen).toEqual([[1], [3, 0, 2], [4, 0, 2], [2]]);
});

test("an interrupt waits for the slot", () => {
  const machine = start("arm / j far / add 1 / halt / far: halt / .org 0x40 / halt");
  machine.run(10);
  expect([read(machine, "a"), read(machine, "epc")]).toEqual([1, 4]);
});

test("a trap in the slot drops the jump", () => {
  const machine = start("j far / fail / far: halt / .org 0x40 / add 1 / add 1 / halt");
  machine.run(10);
  expect(["a", "epc", "was_in_slot"].map((name) => read(machine, name))).toEqual([2, 1, 1]);
});

test("a jump to itself with its slot is idle", () =>
  expect(start("end: j end / add 0").run(100)).toEqual({ reason: "idle" }));

test("a function may be called `delayed`", () => {
  const machine = start("named / halt");
  machine.run(10);
  expect(read(machine, "a")).toBe(100);
});
