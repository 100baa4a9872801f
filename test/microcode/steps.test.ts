// What micro-steps mean, and the mistakes that are found in them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { textOf } from "../../core/text/source-file";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, catalogOf } from "../support/cpus";

const EATER = readFileSync(join(ROOT, "cpus/eater8.isa"), "utf8");

function problemsIn(text: string) {
  const catalog = catalogOf({ "cpu.isa": text });
  return catalog.check(catalog.find("cpu.isa", "/project"));
}

describe("a planted mistake is found at its place", () => {
  const LDA = '"LDA {address: u4}"';
  const STA = '"STA {address: u4}"';
  test.each([
    ["a wrong register latched", "step IO|MI, RO|AI", "A = mem[address]; step IO|MI, RO|BI", "steps-differ", LDA],
    ["a step lost", "step IO|MI, AO|RI", "mem[address] = A; step IO|MI", "steps-differ", STA],
    ["two drivers", "step AO|OI", "step AO|EO|OI", "signal-conflict", "AO|EO|OI"],
    ["two writers", "step IO|J }", "step IO|J|CE }", "signal-conflict", "IO|J|CE"],
    ["a signal twice in the word", "CO J FI", "CO J FI ~MI", "invalid-microcode", "~MI"],
    ["a signal missing from the word", "CO J FI", "CO J unused(1)", "invalid-microcode", "FI"],
    ["too many steps", "step AO|OI", "step AO|OI, 0, 0, AO|BI", "too-many-steps", "AO|BI"],
    ["a register that the ROM cannot see", "if CF {", "if A == 0 {", "not-in-address", "A == 0"],
    ["an operand that the ROM cannot see", "step IO|AI", "step value ? IO|AI : 0", "not-in-address", "value"],
    ["an undriven bus", "step AO|OI", "step OI", "undriven-bus", "OI"],
    ["a count too many", "step AO|OI", "step AO|OI|CE", "suspicious-steps", '"OUT"'],
    ["wrong cycles", "step AO|OI", "cycles 3; step AO|OI", "steps-differ", '"OUT"'],
    ["a signal in a statement", "step AO|OI", "OUT = SU; step AO|OI", "wrong-type", "SU"],
    ["a number as a step", "step AO|OI", "step AO|4", "wrong-type", "4"],
    ["a ROM that reads a register", "bus BUS", "rom table: u8[4] = A\nbus BUS", "not-in-address", "table"],
    [
      "one opcode, two lists",
      "bits 0xE unused(4);",
      'bits 0xE1; step 0 }\ninstruction "PUT" { bits 0xE0;',
      "not-in-address",
      '"PUT"',
    ],
  ])("%s", (_, right, wrong, code, place) => {
    const problems = problemsIn(EATER.replace(right, wrong)).filter((each) => each.code === code);
    expect(problems.map(({ span }) => textOf(span))).toContain(place);
  });

  test("statements that agree with the steps are no finding", () => {
    expect(problemsIn(EATER.replace("EO|AI|SU|FI", "EO|AI|SU|FI; add(~mem[address], 1)"))).toEqual([]);
  });
});

function run(cpu: string, source: string) {
  const cwd = folderWith({ "cpu.isa": cpu, "main.asm": source });
  const [compiled, interpreted] = [[], ["--interpret"]].map((more) =>
    wirewrap(["run", "main.asm", "--cpu", "cpu.isa", "--json", ...more], { cwd }),
  );
  expect(compiled).toEqual({ ...interpreted, stderr: "" });
  return JSON.parse(compiled.stdout);
}

test("a flag that one step writes chooses the next", () => {
  const cpu = `cpu mine "Mine" extends "eater8"
instruction "DJZ {to: u4}" { bits 0x9 to; step EO|AI|SU|FI; if ZF { step IO|J } }
`;
  // ADD leaves 1 in B, so DJZ counts A down from 3.
  const result = run(cpu, "LDI 2\nADD one\nloop: DJZ done\nJMP loop\ndone: HLT\none: DB 1\n");
  expect(result).toMatchObject({ stop: "halt", steps: 8, registers: { A: 0, ZF: 1 } });
});

test("a file that extends a CPU need not know of its microcode", () => {
  const cpu = `cpu mine "Mine" extends "eater8"
register count: u8
before { count += 1 }
instruction "INC" { bits 0x9 unused(4); cycles STEPS; add(1, 0) }
`;
  expect(run(cpu, "LDI 2\nINC\nOUT\nHLT\n")).toMatchObject({ cycles: 18, registers: { OUT: 3, count: 4 } });
});

test("`step`, `lines` and `signal` stay usable as names", () => {
  const cpu = `cpu names "Names"
memory mem: u8[16]
counter pc: u4 in mem
register signal, lines: u8
function step(by) { signal += by }
instruction "go" { bits 0x00; step(2); lines = 5; halt }
`;
  expect(run(cpu, "go\n").registers).toMatchObject({ signal: 2, lines: 5 });
});
