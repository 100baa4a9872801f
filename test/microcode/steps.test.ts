// What micro-steps mean, and the mistakes that are found in them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { textOf } from "../../core/text/source-file";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, catalogOf } from "../support/cpus";
import { Debugger } from "../support/dap";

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
    expect(
      problemsIn(EATER.replace("EO|AI|SU|FI", "EO|AI|SU|FI; {CF, A} = A + ~mem[address] + 1; ZF = A == 0")),
    ).toEqual([]);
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
instruction "INC" { bits 0x9 unused(4); cycles 5; A += 1 }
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

describe("a CPU with a coded bus, a second bus, and registers in its opcodes", () => {
  const CPU = `cpu coded "Coded"
memory mem: u8[256]
counter PC: u8 in mem
register a, b, c, link: u8
register file R = a, b, c, link
hidden register MAR: u8
bus data: u8
bus inverse: u8
signal From, To: u3
signal Done
signal Pick: u2
signal FromPc = From(1) { data = PC }
signal FromMem = From(2) { data = mem[MAR] }
signal FromRegister = From(3) { data = R[Pick] }
signal FromInverse = From(4) { data = inverse }
signal ToPc = To(1) { PC = data }
signal ToMar = To(2) { MAR = data }
signal ToLink = To(3) { link = data }
signal Load { R[Target] = data }
signal Target: u2
signal Invert { inverse = ~a }
signal Next { PC += 1 }
signal Stop { halt }
microcode control {
  word From To Done Pick Target Load Invert Next Stop
  address opcode step(3)
  end on Done
}
before { step FromPc|ToMar|Next }
operand Source {
  "{r: R}"   { bits 0b0 r; is FromRegister|Pick(number(r)) }
  "#{k: u8}" { bits 0b100; extend k; step FromPc|ToMar|Next; is FromMem }
}
instruction "mov {d: R}, {s: Source}" { bits 0b001 d s; step s|Load|Target(number(d))|Done }
instruction "not {d: R}" { bits 0b010000 d; step Invert|FromInverse|Load|Target(number(d))|Done }
instruction "call {to: u8}" { bits 0x80 to; step FromPc|ToMar|Next, FromPc|ToLink, FromMem|ToPc|Done; call PC }
instruction "ret" { bits 0x81; step FromRegister|Pick(3)|ToPc|Done; return to PC }
instruction "copy" { bits 0x82; c = a; step 0, FromRegister|Load|Target(2)|Done }
instruction "halt" { bits 0xFF; step Stop|Done }
`;
  const PROGRAM = "mov a, #5\ncall invert\ncopy\nhalt\ninvert: not b\nmov a, b\nret\n";

  test("runs, and counts the steps of an instruction that has statements", () => {
    expect(run(CPU, PROGRAM)).toMatchObject({
      cycles: 3 + 4 + 2 + 2 + 2 + 3 + 2,
      registers: { a: 250, b: 250, c: 250, link: 4 },
    });
  });

  test("its marks give the debugger a call stack", async () => {
    const session = await Debugger.start({ "toy.isa": CPU, "main.asm": PROGRAM }, {}, (each) => each.breakAt(6));
    expect((await session.stop()).stack).toHaveLength(2);
    expect(await session.lines("stepOut")).toEqual([3]);
  });

  test.each([
    ["Stop|Done }", "Stop }", "suspicious-steps"],
    ["Stop|Done }", "FromPc|FromMem|Done }", "signal-conflict"],
    ["inverse = ~a", "inverse = data", "circular-definition"],
    ["before {", "reset { step Next }\nbefore {", "invalid-microcode"],
  ])("%s changed to %s is %s", (right, wrong, code) => {
    expect(problemsIn(CPU.replace(right, wrong)).map((each) => each.code)).toContain(code);
  });
});
