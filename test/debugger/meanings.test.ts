// Debugging the description itself.
import { describe, expect, test } from "vitest";
import { Debugger } from "../support/dap";

const CPU = `cpu deep "Deep"
memory mem: u8[256]
counter pc: u8 in mem
register a, b, sp: u8
register file R = a, b
flag C
reset { sp = 0xF0 }
function push(byte) {
  sp -= 1
  mem[sp] = byte
}
operand Source {
  "{r: R}" { bits 0b0 r; is r }
  "@{r: R}+" {
    bits 0b1 r
    let at = r
    r += 1
    is mem[at]
  }
}
instruction "set {d: R}, {k: u8}" { bits 0b0001000 d k; d = k }
instruction "add {d: R}, {s: Source}" {
  bits 0b00100 d s
  cycles 2
  let sum = d + s
  if sum > 255 {
    C = 1
  }
  d = sum[7:0]
}
instruction "both" {
  bits 0x30
  push(a)
  for i in 0..2 {
    b += i
  }
}
instruction "get {d: R}, [{p: R} + {k: u4}]" { bits 0b01 d p k; d = mem[p + k] }
instruction "jump {to: u8}" { bits 0x80 to; pc = to }
instruction "halt" { bits 0xFF; halt }
event never { a = 0 }
`;
const PROGRAM = `start: set a, 200
       set b, data
       add a, @b+
       add a, b
       both
       halt
data:  .byte 100, 7
`;
const lineOf = (text: string) => CPU.slice(0, CPU.indexOf(text)).split("\n").length;
const start = (configure?: (session: Debugger) => Promise<unknown>, source = PROGRAM) =>
  Debugger.start({ "toy.isa": CPU, "main.asm": source }, { stopOnExit: true }, configure);
const locals = async (session: Debugger) => (await session.scope("Operands and locals")).values;

describe("a breakpoint on a statement", () => {
  test("stops before it, as a frame above the source line, with operands and locals", async () => {
    const session = await start((each) => each.breakIn("toy.isa", lineOf("d = sum")));
    expect(await session.stop()).toMatchObject({
      reason: "breakpoint",
      stack: [`add a, @b+:${lineOf("d = sum")}`, "start:3"],
    });
    expect((await session.frames())[0].source?.path).toBe(session.path("toy.isa"));
    expect(await locals(session)).toMatchObject({ d: "0xC8 (a)", s: "0x64 (@b+)", sum: "0x12C" });
    // What the instruction has done so far shows, and the rest does not.
    expect((await session.scope("Registers")).values).toMatchObject({ a: "0xC8", b: "0x09" });
    expect([await session.watch("C"), await session.watch("sum - 256, d"), await session.watch("s[6]")]).toEqual([
      "1",
      "44",
      "1",
    ]);
    await expect(session.watch("a = 1", "repl")).rejects.toThrow("step out of it first");

    expect((await session.move("continue")).stack).toEqual([`add a, b:${lineOf("d = sum")}`, "start:4"]);
    expect(await locals(session)).toMatchObject({ d: "0x2C (a)", sum: "0x35" });
    expect((await session.move("reverseContinue")).stack[1]).toBe("start:3");
    await session.breakIn("toy.isa");
    await session.move("continue");
    expect((await session.scope("Registers")).values).toMatchObject({ a: "0x35", b: "0x0C" });
  });

  test("stops only where the run comes to it, and in each round of a loop", async () => {
    const session = await start((each) => each.breakIn("toy.isa", lineOf("C = 1"), lineOf("b += i")));
    expect((await session.stop()).stack[1]).toBe("start:3");
    for (const round of ["0x0", "0x1", "0x2"]) {
      expect((await session.move("continue")).stack[1]).toBe("start:5");
      expect((await locals(session)).i).toBe(round);
    }
    expect((await session.move("continue")).description).toBe("the program has halted");
  });

  test("has conditions and messages of locals, also in code that has been compiled", async () => {
    const hot = "loop: add a, b\n set b, 1\n jump loop\n";
    const session = await start(
      (each) =>
        each.breakIn(
          "toy.isa",
          { line: lineOf("if sum"), condition: "sum == 250" },
          { line: lineOf("C = 1"), logMessage: "carry from {sum, d}" },
        ),
      hot,
    );
    await session.stop();
    expect(await session.watch("a, d")).toBe("249");
    await session.move("continue");
    expect(session.output("console")).toBe("carry from 256\n");
  });

  test("moves to a statement, and says where none can stop", async () => {
    const session = await start();
    await session.stop();
    expect(await session.breakIn("toy.isa", lineOf("cycles 2"), lineOf("event never"))).toMatchObject([
      { verified: true, line: lineOf("let sum") },
      { verified: false, message: expect.stringContaining("only the statements of instructions") },
    ]);
  });
});

test("steps go into a meaning, through its operands and functions, back, and out", async () => {
  const session = await start((each) => each.breakAt(3, 5));
  await session.stop();
  expect((await session.move("wirewrap/stepIntoMeaning")).stack).toEqual([
    `Source "@{r: R}+":${lineOf("let at")}`,
    "start:3",
  ]);
  const lines = ["r += 1", "let sum", "if sum", "C = 1", "if sum"].map(lineOf);
  expect(await session.lines("next", "next", "next", "next", "stepBack")).toEqual(lines);
  expect(await session.watch("C")).toBe("0");
  expect((await session.move("stepOut")).stack).toEqual(["start:4"]);

  await session.move("continue");
  await session.move("wirewrap/stepIntoMeaning");
  expect((await session.move("stepIn")).stack).toEqual([
    `push:${lineOf("sp -= 1")}`,
    `both:${lineOf("push(a)")}`,
    "start:5",
  ]);
  expect(await locals(session)).toMatchObject({ byte: "0x35" });
  expect(await session.lines("stepOut", "stepBack", "stepBack", "stepBack", "next")).toEqual(
    ["for i", "mem[sp] =", "sp -= 1", "push(a)", "for i"].map(lineOf),
  );
  await session.lines("stepBack", "stepBack", "stepBack");
  expect((await session.move("stepBack")).stack).toEqual(["start:5"]);
  expect(await session.watch("sp")).toBe("0xF0");
});

test("a watch takes the CPU's own operands, and does not do what they would", async () => {
  const session = await start((each) => each.breakAt(3));
  await session.stop();
  expect([await session.watch("@b+"), await session.watch("[b + 1]"), await session.watch("@b+, d")]).toEqual([
    "0x64",
    "0x07",
    "100",
  ]);
  expect([await session.watch("b"), await session.watch("@b+ == 100")]).toEqual(["0x08", "1"]);
  await session.watch("[b + 1] = 9", "repl");
  expect(await session.watch("mem[data + 1]")).toBe("0x09");
  await expect(session.watch("@sp+")).rejects.toThrow("unknown name");
});

test("QNICE's `@R0` is a watch and a condition", async () => {
  const source = "  MOVE TEXT, R0\nLOOP  MOVE @R0++, R1\n  RBRA LOOP, !Z\n  HALT\nTEXT  .DW 5, 6, 7, 0\n";
  const session = await Debugger.start(source, { cpu: "qnice" }, (each) =>
    each.breakAt({ line: 2, condition: "@R0 == 7" }),
  );
  await session.stop();
  expect([await session.watch("@R0"), await session.watch("@--R0"), await session.watch("R1")]).toEqual([
    "0x0007",
    "0x0006",
    "0x0006",
  ]);
});
