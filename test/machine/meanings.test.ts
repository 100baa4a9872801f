// Statements whose exact result is easy to get wrong. Each is run by the reference, by the baseline and in a region.
import { expect, test } from "vitest";
import { checkMeanings } from "../../core/isa/check/meanings";
import { Runner } from "../../core/machine/runner";
import { cpuOf, launch } from "../support/cpus";
import { TIERS, TIER_NAMES } from "../support/tiers";

const describe = (meaning: string, more = "") => `
cpu t "T"
memory mem: u8[256]
counter pc: u8 in mem
register r, n: u8
register x, y, rounds: u32
register out: u32
function bump(var place) { place += 10; return 0x0 }
function sum(first, second = n + 1) = first + second
function bus_error() { out = 77; pc = 2 }
device lamp at mem[0xF2] { flag is_lit; map 0 = is_lit }
device box at mem[0xF0..0xF1] { read 0 { n += 10; return 0 }; read 1 { trap bus_error() } }
instruction "go {k: s8}" { bits 0x01 k; r = 1; n = 1; ${meaning} }
instruction "again" { bits 0x02; rounds += 1; pc = 0 }
${more}`;

function results(meaning: string) {
  const started = launch(describe(meaning), "go 5\nagain");
  return Object.values(TIERS).map((tiering) => {
    const machine = started.start();
    const stop = new Runner(machine, tiering).run(101);
    return stop.reason === "fault"
      ? stop.message
      : machine.read(machine.cpu.registers.find(({ name }) => name === "out")!);
  });
}

test.each([
  ["out = r + bump(r)", 1],
  ["var v: u8 = 1; out = v + bump(v)", 1],
  ["out = n + mem[0xF0]", 1],
  ["out = mem[0xF0] + n", 11],
  ["out = n == 1 + mem[0xF0]", 1],
  ["out = {r, bump(r)}", 0x10],
  ["out = {n, mem[0xF0], n}", 0x01000b],
  ["r = 2; out = r[bump(r) + 1]", 1],
  ["out = sum(r, bump(r)) + r", 12],
  ["out = max(r, bump(r))", 1],
  ["out = signed({r, bump(r)})", 0x10],
  ["x = 0x10000; y = 0x10000; out = (x * y + bump(x))[63:32]", 1],
  ["r = 0x80; {r, mem[r]} = 0x9007; out = mem[0x80]", 7],
  ["r += bump(r); out = r", 11],
  ["out = sum(4)", 6],
  ["mem[0xF2] = 3; out = mem[0xF2]", 1],
  ["mem[0xF2] = 2; out = mem[0xF2]", 0],
  ["out = ~k", 2 ** 32 - 6],
  ["let s: s8 = r; out = ~s", 2 ** 32 - 2],
  ["out = ~r", 254],
  ["out = r[k * 20]", 0],
  ["out = mem[0xF1] + 1", 77],
  ["cycles r - 2", "`cycles` takes 0 to 4294967295"],
])("%s gives %s", (meaning, expected) => expect(results(meaning)).toEqual(TIER_NAMES.map(() => expected)));

test("an event whose time has passed comes at once", () => {
  const machine = launch(describe("schedule late in r - 50", "event late { out = clock }"), "go 5\nagain").start();
  machine.run(2);
  expect(machine.read(machine.cpu.registers.find(({ name }) => name === "out")!)).toBe(2);
});

test.each([
  ["if r { cycles 1 }", "", ["missing-cycles"]],
  ["if r { return }; cycles 1", "", ["missing-cycles"]],
  ["cycles 1; if r { cycles 1 }", "", []],
  ["if r { cycles 0 } else if n { halt } else { cycles 2 }", "", []],
  ["cycles -1", "", ["out-of-range"]],
  ["nothing", "event steal { cycles 4 }", ["no-effect"]],
])("the checker on %s %s", (meaning, more, codes) =>
  expect(checkMeanings(cpuOf(describe(meaning, more))).map(({ code }) => code)).toEqual(codes),
);
