// The pipelined example, with an input port and an interrupt added to both its description and its Verilog.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith, wirewrap } from "../support/command";
import { ROOT } from "../support/cpus";

const read = (name: string) => readFileSync(`${ROOT}/examples/pipeline/${name}`, "utf8");

const DESCRIPTION = `${read("pipe16.isa")}
input PINS: u16
input IRQ: u1
register back: u10
flag busy
interrupt irq when IRQ && !busy { busy = 1; back = pc; call 1 }
instruction "in {d: R}" { bits 0xB d unused(9); d = PINS }
instruction "reti" { bits 0xC000; busy = 0; return to back }`;

const PROGRAM = `; wirewrap: cpu=cpu.isa
        jal r0, start
        addi r5, r5, 1
        st r5, r0, 1
        reti
start:  li r5, 0
        li r1, 60
        li r2, 0
loop:   in r3
        add r2, r2, r3
        st r2, r0, 0
        ld r4, r0, 0
        add r4, r4, r5
        addi r1, r1, -1
        bne r1, r0, loop
        halt
`;

/** The execute stage reads the pins, and enters the handler behind its instruction. */
const ADDITIONS = [
  ["  reg [15:0] result;", "  reg [15:0] result, pins = 1;\n  reg [9:0] back;\n  reg busy = 0;"],
  ["    LI: result", "    11: result = pins;\n    LI: result"],
  ["op <= LD || op == JAL", "op <= LD || op == JAL || op == 11"],
  ["wire jumps = ex_valid && (holds", "wire leaves = ex_valid && (op == 12 || holds"],
  ["wire [9:0] target = op == HALT", "wire [9:0] goal = op == 12 ? back : op == HALT"],
  [
    "  wire stalls = id_valid",
    `  wire irq = pins[15:12] == 9;
  wire enters = ex_valid && irq && (!busy || op == 12) && op != HALT;
  wire jumps = leaves || enters;
  wire [9:0] target = enters ? 1 : goal;
  always @(posedge clk) begin
    pins <= 5 * pins + 3;
    if (ex_valid && op == 12) busy <= 0;
    if (enters) {busy, back} <= {1'b1, leaves ? goal : next};
  end
  wire stalls = !enters && id_valid`,
  ],
];

/** The step is where the pins are read. The ports, which are compared by order, may come later. */
const MAPPING = read("pipe16.signals")
  .replace("step when wb_valid", "step when ex_valid\nPINS follows pins\nIRQ follows irq")
  .replace("wb_pc", "ex_pc");

function compare(...faults: string[][]) {
  const design = [...ADDITIONS, ...faults].reduce((text, [old, added]) => {
    expect(text).toContain(old);
    return text.replace(old, added);
  }, read("pipe16.v"));
  const files = { "cpu.isa": DESCRIPTION, "main.asm": PROGRAM, "cpu.signals": MAPPING, "cpu.v": design };
  const cwd = folderWith({ ...files, "bench.v": read("bench.v") });
  wirewrap(["asm", "main.asm"], { cwd });
  execFileSync("sh", ["-c", "iverilog -o bench bench.v cpu.v && vvp bench"], { cwd });
  const words = ["compare", "main.asm", "--waveform", "run.vcd", "--mapping", "cpu.signals", "--json"];
  return JSON.parse(wirewrap(words, { cwd }).stdout);
}

test("a pipeline that reads pins and takes interrupts agrees to the end", () => {
  const { verdict, message, steps } = compare();
  expect([verdict, message]).toEqual(["same", expect.stringContaining("to the program's end")]);
  // Without the handler, the program has 425.
  expect(steps).toBeGreaterThan(450);
});

test("an interrupt that forgets a taken branch is found at the return", () => {
  const report = compare(["leaves ? goal : next}", "next}"]);
  expect(report).toMatchObject({
    verdict: "differs",
    place: "pc",
    expected: 7,
    message: expect.stringContaining("`reti`"),
  });
});
