// The end of a run. Every case is run by the reference and by compiled code, which must stop at the same step.
import { expect, test } from "vitest";
import { Runner } from "../../core/machine/runner";
import { launch } from "../support/cpus";
import { TIERS } from "../support/tiers";

const BASE = `
cpu t "T"
memory mem: u8[256]
counter pc: u8 in mem
register a, sp: u8
register n, ticks: u32
flag T, IE
output LED: u1
input KEYS: u2
reset { sp = 0xE0 }
device console at mem[0xF0]
instruction "nop" { bits 0x00; nothing }
instruction "ld {k: u8}" { bits 0x01 k; a = k }
instruction "jmp {to: u8}" { bits 0x02 to; pc = to }
instruction "jz {to: u8}" { bits 0x03 to; if a == 0 { pc = to } }
instruction "jnt {to: u8}" { bits 0x04 to; if !T { pc = to } }
instruction "get" { bits 0x05; a = mem[0xF0] }
instruction "put" { bits 0x06; mem[0xF0] = a }
instruction "call {to: u8}" { bits 0x07 to; sp -= 1; mem[sp] = next; call to }
instruction "ret" { bits 0x08; sp += 1; return to mem[sp - 1] }
instruction "led {k: u1}" { bits 0b0001_000 k; LED = k }
instruction "bump" { bits 0x09; mem[0x90] += 1 }
instruction "climb" { bits 0x0A; if n < 20_000 { n += 1 } }
instruction "ei" { bits 0x0B; IE = 1 }
instruction "read" { bits 0x0C; if !key_waiting { wait }; a = take_key() }
instruction "line" { bits 0x0E; for i in 0..99 { if i == 9 { return }; if !key_waiting { wait } } }
instruction "keys" { bits 0x0D; a = KEYS }
instruction "halt" { bits 0xFF; halt }
`;

const every = (period: number, body: string) =>
  `event tick { ${body}; schedule tick in ${period} }\ndevice starter { reset { schedule tick in ${period} } }`;
const once = (delay: number, body: string) =>
  `event tick { ${body} }\ndevice starter { reset { schedule tick in ${delay} } }`;
const HANDLER = "\n.org 0x80\nhalt";

function run(source: string, more = "", { input = "", limit = 60_000 } = {}) {
  const started = launch(BASE + more, source.replaceAll(" / ", "\n"));
  const [reference, switched, compiled] = [TIERS.reference, TIERS.switch, TIERS.regions].map((tiering) => {
    const machine = started.start();
    let output = "";
    machine.state.console.onOutput = (byte) => (output += String.fromCharCode(byte));
    machine.feed(Buffer.from(input));
    const { reason } = new Runner(machine, tiering).run(limit);
    return { machine, result: { reason, output, steps: machine.state.steps, cycles: machine.state.cycles } };
  });
  expect([switched.result, compiled.result]).toEqual([reference.result, reference.result]);
  return { ...compiled.result, machine: compiled.machine };
}

test.each([
  ["a jump to itself", "nop / end: jmp end", 2],
  ["a loop of two, after two rounds", "end: ld 0 / jmp end", 4],
  ["a loop of 64", `end: ${"nop / ".repeat(63)}jmp end`, 128],
  ["a loop through a call", "end: call f / jmp end / f: ret", 5],
  ["a loop that keeps a port as it is", "end: led 1 / jmp end", 4],
])("%s is idle", (_, source, steps) => expect(run(source)).toMatchObject({ reason: "idle", steps }));

test.each([
  ["has 65 instructions", `end: ${"nop / ".repeat(64)}jmp end`],
  ["changes a port and changes it back", "end: led 1 / led 0 / jmp end"],
  ["counts in memory", "end: bump / jmp end"],
  ["prints", "end: put / jmp end"],
])("a loop that %s runs on", (_, source) => expect(run(source, "", { limit: 20_000 }).reason).toBe("steps"));

test("a loop that comes to rest only when it is hot is found too", () => {
  const { reason, steps } = run("end: climb / jmp end");
  expect(reason).toBe("idle");
  expect(steps).toBeGreaterThan(40_000);
  expect(steps).toBeLessThan(50_000);
});

test.each(["hi", "a longer line than the loop is watched for"])(
  "polling through a call ends with the input %j",
  (input) => {
    const { reason, output, steps } = run("top: call key / jz top / put / jmp top / key: get / ret", "", { input });
    expect([reason, output]).toEqual(["input", input]);
    expect(steps).toBeLessThanOrEqual(6 * input.length + 10);
  },
);

test.each([
  ["an event sets its flag", "w: jnt w / halt", once(100, "T = 1"), 102],
  ["the 5,000th event does", "w: nop / jnt w / halt", every(4, "ticks += 1; if ticks == 5000 { T = 1 }"), 20_003],
  ["the clock interrupts", `w: jmp w${HANDLER}`, "interrupt late when !T && clock >= 100 { T = 1; pc = 0x80 }", 101],
  ["the steps interrupt", `w: jmp w${HANDLER}`, "interrupt late when steps == 300 { pc = 0x80 }", 301],
  ["a rule reads the clock", "w: jnt w / halt", "when clock > 50 { T = 1 }", 53],
  ["an event halts", "w: jmp w", once(70, "halt"), 70],
  ["an event rewrites it", "w: jmp w", once(10, "mem[0] = 0xFF"), 11],
])("a loop is not idle while %s", (_, source, more, steps) =>
  expect(run(source, more)).toMatchObject({ reason: "halt", steps }),
);

test("a loop is idle once the last event has printed", () =>
  expect(run("w: jmp w", once(10, 'print "A"'))).toMatchObject({ reason: "idle", output: "A", steps: 11 }));

test.each([
  ["a masked interrupt", `${every(50, "T = 1")}\ninterrupt timer when IE && T { pc = 0x80 }`],
  ["a counter that ticks in every round", every(1, "ticks += 1")],
  ["a masked interrupt of the clock", "interrupt timer when IE && clock >= n { pc = 0x80 }"],
  ["a rule that changes nothing", "when !T { n = 0 }"],
  ["another bit of a status", `${every(9, "n |= 1")}\ninterrupt other when n & 2 { pc = 0x80 }`],
])("%s does not keep a loop from being idle", (_, more) =>
  expect(run("w: ld 0 / jmp w", more)).toMatchObject({ reason: "idle", steps: 4 }),
);

test("a loop that a key would interrupt waits for input", () => {
  const more = "interrupt key when IE && key_waiting { pc = 0x80 }";
  expect([run("ei / w: nop / jmp w", more).reason, run("w: nop / jmp w", more).reason]).toEqual(["input", "idle"]);
});

test.each([
  ["an event prints", once(500, 'print "A"'), { reason: "input", output: "A", cycles: 500 }],
  [
    "the clock interrupts",
    "interrupt late when !T && clock >= 1_000_000 { T = 1; pc = 0x80 }",
    { reason: "halt", cycles: 1_000_001 },
  ],
  ["a timer only counts", every(10, "ticks += 1"), { reason: "input", cycles: 0 }],
])("time passes under `wait` as far as %s", (_, more, expected) =>
  expect(run(`read${HANDLER}`, more)).toMatchObject(expected),
);

test.each([
  ["polls", "w: keys / jz w / halt", ""],
  ["interrupts", "ei / w: jmp w", "interrupt fire when IE && KEYS == 3 { pc = 0x80 }"],
  ["none", "w: jmp w", "interrupt fire when IE && KEYS == 3 { pc = 0x80 }"],
])("an idle machine's reaction to two switches can be %s", (reaction, source, more) => {
  const { reason, machine } = run(source, more);
  const { cell } = machine.cpu.registers.find(({ name }) => name === "KEYS")!;
  const switches = [1, 2].map((bit) => () => machine.interpreter.setCell(cell, bit));
  expect([reason, machine.reactionTo(switches)]).toEqual(["idle", reaction]);
});

test("a `wait` inside a long loop ends the run too", () =>
  expect(run("line", every(10, "ticks += 1"))).toMatchObject({ reason: "input", steps: 0 }));

test("a run that waits through many events comes back in time for a pause", () => {
  const more = `${every(10, "ticks += 1")}\ninterrupt late when ticks == 4_000_000_000 { pc = 0x80 }`;
  const machine = launch(BASE + more, "read").start();
  expect(new Runner(machine).run(100, undefined, 5000)).toEqual({ reason: "steps" });
  expect(machine.state.steps).toBeLessThanOrEqual(5);
});
