// The worked examples in the authors' documents. Those that are wrong are listed on the CPUs' pages in docs/cpus.
import { describe, expect, test } from "vitest";
import { launch, run, unitsOf } from "../support/cpus";
import { lines, peek, registerOf, setRegister } from "./support";

const runLines = (cpu: string, text: string, set: Record<string, number> = {}, maxSteps = 100_000) =>
  run(cpu, lines(text), { set, maxSteps });

/** Runs each statement once. */
const runThrough = (cpu: string, text: string, set: Record<string, number> = {}) =>
  runLines(cpu, text, set, text.split(" | ").length);

const encodes = (cpu: string, examples: Record<string, string>) =>
  test.each(Object.entries(examples))("%s is %s", (text, units) => expect(unitsOf(cpu, lines(text))).toBe(units));

const word = (value: number) => value.toString(16).toUpperCase().padStart(4, "0");

describe("qnice", () => {
  test.each([
    [3, 5, { Z: 0, N: 0, V: 0 }],
    [5, 5, { Z: 1, N: 0, V: 0 }],
    [5, 3, { Z: 0, N: 1, V: 1 }],
    [-1, 3, { Z: 0, N: 1, V: 0 }],
  ])("the card's table for CMP %i, %i", (source, destination, flags) =>
    expect(runThrough("qnice", `CMP ${source}, ${destination}`).registers).toMatchObject(flags),
  );

  test("the card's shortcuts for a call, a return and doing nothing", () => {
    const { stop, steps } = runLines(
      "qnice",
      "MOVE 0x9000, R13 | ASUB BACK, 1 | ABRA R15, 1 | HALT | ^BACK MOVE @R13++, R15",
    );
    expect([stop.reason, steps]).toEqual(["halt", 5]);
  });
});

describe("qnice-1.2", () => {
  const countDown = "MOVE 0, R0 | MOVE 4096, R1 | ^AGAIN ADD R1, R0 | SUB 1, R1 | ABRA AGAIN, !Z | HALT";
  encodes("qnice-1.2", { [countDown]: "0F80 0000 0F84 1000 1100 3F84 0001 FF8B 0004 E000" });

  test("the sum's register dump and count of instructions", () => {
    const { registers, steps } = runLines("qnice-1.2", countDown);
    expect({ ...registers, steps }).toMatchObject({ R0: 0x0800, R1: 0, R14: 0x0009, R15: 0x000a, steps: 12291 });
  });

  test("a stack through R1, and a subroutine with a bank of its own", () => {
    const { registers } = runLines(
      "qnice-1.2",
      `MOVE 0x1234, R0 | MOVE 0x200, R1 | MOVE 0x300, R13 | MOVE R0, @--R1 | RSUB OTHER, 1 | MOVE @R1++, R2 | HALT
       ^OTHER ADD 0x0100, R14 | MOVE 7, R0 | MOVE R0, R8 | SUB 0x0100, R14 | MOVE @R13++, R15`,
    );
    expect(registers).toMatchObject({ R0: 0x1234, R1: 0x200, R2: 0x1234, R8: 7, R13: 0x300 });
  });
});

describe("sap8", () => {
  encodes("sap8", { "INR B": "01", "ANR C, B": "79", "JMP FF46H": "D1 FF 46", "LDR A, F037H": "E0 F0 37", HLT: "FF" });

  test("the examples of single instructions", () => {
    const { registers, machine } = runThrough(
      "sap8",
      "MVI C, 05H | STR C, 1A55H | STR B, 1F15H | LDR A, 1F15H | DER B | MOV D, B | ORR A, D | PUSH C | OUTY C | MVI C, 0H | POP C | NOP | PRGM 7FFFH | JZ 1111H",
      { B: 0x30 },
    );
    expect(registers).toMatchObject({ A: 0x3f, B: 0x2f, C: 5, D: 0x2f, PORTY: 5, ZF: 0 });
    expect([peek(machine, "mem", 0x1a55), registers.PC === 0x1111]).toEqual([5, false]);
  });

  test.each(["JMP 1111H", "CALL 1111H", "SUB A, A | JZ 1111H"])("%s", (text) =>
    expect(runThrough("sap8", text).registers.PC).toBe(0x1111),
  );
});

describe("zth1", () => {
  const assembled = (text: string, space?: string) => unitsOf("zth1", lines(`org x0100 | ${text}`), space);

  test.each(
    Object.entries({
      entr: "",
      geth: "gth",
      getl: "gtl",
      getw: "gtw",
      comp: "cmp; drp",
      jump: "jmp",
      jmpz: "jpz",
      jpnz: "jnz",
      jmpc: "jpc",
      jpnc: "jnc",
      call: "cal",
      calz: "clz",
      clnz: "cnz",
      calc: "clc",
      clnc: "cnc",
    }),
  )("the macro %s", (macro, rest) => expect(assembled(`${macro} x1A23`)).toBe(assembled(`psh x1A; ldl x23; ${rest}`)));

  test("the macros for the stack", () => expect(assembled("push; popp")).toBe(assembled("pu1; pu2; po1; po2")));

  test("labels and constants, also before they are defined", () =>
    expect(assembled("@top | entr @pointer | jpnz @top | @pointer=&1A23")).toBe(assembled("entr x1A23 | jpnz x0100")));

  test("data", () =>
    expect(assembled('#x1FE0 | #$AB86 | #&6CD2 | #d65535 | #"Hi !"', "ram")).toBe(
      "@100 1FE0 AB86 6CD2 FFFF 4869 2021",
    ));
});

describe("cesc16", () => {
  test("a frame of five locals on the stack", () => {
    const { registers } = runThrough("cesc16", "sub sp, sp, 5 | mov [sp+4], 9 | mov t0, [sp+4] | add sp, sp, 5", {
      sp: 0xfeff,
    });
    expect(registers).toMatchObject({ t0: 9, sp: 0xfeff });
  });

  test("code in RAM reaches a routine in ROM through a gate", () => {
    const inRam = unitsOf("cesc16", lines("syscall 2 | add a0, a0, 1 | exit")).replaceAll(" ", "").match(/.{4}/g);
    const { registers, stop } = runLines(
      "cesc16",
      `enter 0x100 | jmp pc | call t0 | sysret | mov a0, 41 | ret | .memory ram | .org 0x100 | .word 0x${inRam?.join(", 0x")}`,
      { sp: 0xff00, t0: 4 },
    );
    expect({ ...registers, ...stop }).toMatchObject({ a0: 42, sp: 0xff00, pc: 1, reason: "idle" });
  });
});

describe("cesc16-early", () => {
  const set = { t1: 0x0ff0, t2: 200, a1: 7, s1: 0x00ff, sp: 300, C: 1 };
  encodes("cesc16-early", { nop: "00000000" });

  test.each([
    ["mov t0, t1", 0x0ff0],
    ["mov t0, 0x1234", 0x1234],
    ["and t0, t1, t2", 0x0ff0 & 200],
    ["mov (123), a1 | sub t0, t1, (123)", 0x0ff0 - 7],
    ["mov (t2), a1 | addc t0, t1, (t2)", 0x0ff0 + 7 + 1],
    ["mov (t2), a1 | mov (t2), zero | mov t0, (t2)", 0],
    ["mov (6), t1 | xor (6), s1 | mov t0, (6)", 0x0f0f],
    ["push t2 | add (sp), a1 | pop t0", 207],
  ])("%s", (text, t0) =>
    expect(runThrough("cesc16-early", text, set).registers).toMatchObject({ t0, t1: set.t1, a1: 7 }),
  );
});

describe("anc216", () =>
  encodes("anc216", {
    ret: "00 05",
    "push byte 24": "08 06 18",
    "push word 24": "10 06 00 18",
    "trt r5": "29 63",
    "ldsr l5": "2A 3E",
    "tran r4, r0": "60 3C",
    "jmp & 0x0123": "80 22 01 23",
    "jmp & 0x0123 + l2": "91 22 01 23",
    "jmp [0x0123]": "82 22 01 23",
    "jmp [0x0123] + l0": "83 22 01 23",
    "jmp * 23": "84 22 17",
    "jmp & bp + 10": "8C 22 0A",
    "jmp * l0": "85 22",
    "jmp & bp + l4": "A6 22",
    "store & bp + 5, 20": "03 3B 05 14",
    "store & bp - 3, 256": "0B 3B FD 01 00",
    "store & bp + l1, 7": "0C 3B 07",
    "store & bp - l4, word 44": "25 3B 00 2C",
    "store & 0x0456, 20": "06 3B 04 56 14",
    "store & 0xFF00, 450": "0E 3B FF 00 01 C2",
    "store & 0xF + l2, 5": "17 3B 00 0F 05",
    "load r6, & 0x30FF": "F0 3A 30 FF",
    "store & 0x30FF, r3": "D8 3B 30 FF",
    "load r4, & 0x0123": "E0 3A 01 23",
    "load r0, 56": "C1 3A 00 38",
    "load r3, * 10": "DA 3A 0A",
    "load r7, & bp - 13": "FB 3A F3",
    "store & 0x0123, l0": "C4 3B 01 23",
    "load l0, byte 32": "C5 3A 20",
    "load l3, * -5": "DE 3A FB",
    "load l7, & bp + 5": "FF 3A 05",
    "sili 0x1, 0x0400": "01 50 04 00",
    "sihi 0x1, & 0x0600": "11 51 06 00",
    "seli 0x1, [0x5000]": "21 52 50 00",
    "sehi 0x1, * 45": "31 53 2D",
    "sbp 0x1, sp - 7": "41 54 F9",
    "stp 0x1, r7": "8F 55",
    "write & 0xFF00, r4": "E0 1B FF 00",
  }));

test.each([
  [9, 4, { C: 0, Z: 0, N: 0 }],
  [4, 4, { C: 0, Z: 1, N: 0 }],
  [4, 9, { C: 1, Z: 0, N: 1 }],
])("anc216: the table for comparing %i with %i", (R0, operand, flags) =>
  expect(runThrough("anc216", `cmp r0, ${operand}`, { R0 }).registers).toMatchObject(flags),
);

describe("vespa", () => {
  test("the program in the memory's listing", () => {
    const text = "LDI 1 4 | JMPL 7 1 12 | .org 16 | CMPI 0 1 4 | BEQ 16 | .org 40 | NOP | LDI 2 3 | ADD 3 1 2 | HALT";
    const fields = (...pairs: [width: number, value: number][]) =>
      pairs.reduce((above, [width, value]) => above * 2 ** width + value, 0);
    const { registers, stop, machine } = runLines("vespa", text);
    expect({ ...registers, ...stop }).toMatchObject({ R3: 7, R7: 8, PC: 56, reason: "halt" });
    expect([0, 4, 16, 20, 48].map((address) => peek(machine, "mem", address, 4))).toEqual([
      fields([5, 11], [5, 1], [22, 4]),
      fields([5, 9], [5, 7], [5, 1], [1, 1], [16, 12]),
      fields([5, 7], [5, 0], [5, 1], [1, 1], [16, 4]),
      fields([5, 8], [4, 3], [23, 16]),
      fields([5, 1], [5, 3], [5, 1], [1, 0], [5, 2], [11, 0]),
    ]);
  });

  test("each press of a button prints the next digit, as in the assembler's example", () => {
    const machine = launch(
      "vespa",
      lines(`JMP 0 main | .org 12 | JMP 0 pressed | main: LDI 30 3158749 | ST 30 4100 | wait: BRA wait
             pressed: ADDI 2 2 1 | ADDI 3 2 48 | ORI 3 3 256 | ST 3 4108 | RETI`),
    ).start();
    let output = "";
    machine.state.console.onOutput = (byte) => (output += String.fromCharCode(byte));
    for (const buttons of [0, 2, 2, 0, 2, 1, 0]) {
      setRegister(machine, "buttons", buttons);
      expect(machine.run(1000).reason).toBe("idle");
    }
    expect([output, registerOf(machine, "SP")]).toEqual(["12", 8152]);
  });
});

describe("16bcfs", () => {
  const destinations = [...Array.from({ length: 12 }, (_, index) => `R${index + 1}`), "SP", "RA"];

  test("the table of moves", () => {
    for (const [index, destination] of destinations.entries()) {
      if (destination !== "RA") expect(unitsOf("16bcfs", ` MOV ${destination},7`)).toBe(`${word(index + 1)} 0007`);
      for (const [source, first] of Object.entries({ RZ: 0x11, R1: 0x21, R2: 0x31, R3: 0x41 }))
        if (source !== destination)
          expect(unitsOf("16bcfs", ` MOV ${destination},${source}`)).toBe(word(first + index));
    }
  });

  test("the table of conditions", () => {
    for (const [prefix, name] of "AL NV EQ NE CS CC MI PL VS VC HI LS GE LT GT LE".split(" ").entries())
      expect(unitsOf("16bcfs", ` MOV-${name} R1,RZ`)).toBe(word(prefix * 0x1000 + 0x11));
  });

  test("a cycle for each word", () =>
    expect(runThrough("16bcfs", "NOP | MOV R1,5 | MOV R2,R1").cycles).toBe(1 + 2 + 1));
});

describe("harvard16", () => {
  const shown = (text: string, r12: number) => runLines("harvard16", text, { r12 }).registers.r0;

  test.each([
    [7, 13],
    [23, 28657],
    [24, 46368],
  ])("Fibonacci number %i", (n, expected) => {
    const text = `addi r1, r_zero, 1 | more: beq r12, r_zero, end | add r2, r0, r1 | add r0, r1, r_zero
                  add r1, r2, r_zero | addi r12, r12, -1 | b more | end: b end`;
    expect(shown(text, n)).toBe(expected);
  });

  test.each([
    [0x03e7, 217],
    [0x027c, 532],
    [0xffff, 961],
  ])("the product of the two halves of the switches %i", (switches, expected) => {
    const text = `addi r3, r_zero, -1 | lsr r3, r3, 6 | lsr r3, r3, 5 | and r1, r12, r3 | lsr r2, r12, 5 | and r2, r2, r3
                  more: beq r2, r_zero, end | add r0, r0, r1 | addi r2, r2, -1 | b more | end: b end`;
    expect(shown(text, switches)).toBe(expected);
  });

  test.each([7, 128])("the sum up to %i by recursion", (n) => {
    const text = `bl sum | end: b end | sum: beq r12, r_zero, 1 | b deeper | br lr
                  deeper: str lr, sp, 0 | str r12, sp, 1 | addi sp, sp, 2 | addi r12, r12, -1 | bl sum
                  addi sp, sp, -2 | ldr r1, sp, 1 | add r0, r0, r1 | ldr lr, sp, 0 | br lr`;
    expect(shown(text, n)).toBe((n * (n + 1)) / 2);
  });
});

describe("spu16", () => {
  encodes("spu16", {
    "LI R0 x01": "F001",
    "LI R2 x0A": "F20A",
    "ADD R3, R0, R1": "0301",
    "JZ R4 x03": "D403",
    "STORE R5, R4": "A054",
    "JMP x005": "B005",
    "LOAD R8, R2": "9820",
  });

  test("the paper's walk through its program", () => {
    const text = `LI R0, 1 | LI R1, 2 | LI R2, 10 | ADD R3, R0, R1 | LI R5, 13 | JZ R4, over | .space 2
                  over: ADD R4, R0, R2 | STORE R5, R4 | JMP last | .space 4 | last: LOAD R8, R2`;
    const { registers, machine, cycles } = runLines("spu16", text, {}, 10);
    expect(registers).toMatchObject({ R3: 3, R4: 11, R8: 0xb005, PC: 16 });
    expect([peek(machine, "mem", 13), cycles]).toEqual([11, 4 * 7 + 5 + 5 + 3]);
  });
});

describe("ece449", () => {
  test("the spellings in the instruction tables", () =>
    expect(
      unitsOf("ece449", lines("SHL R3#2 | LOAD R1, @R2 | STORE @R1, R2 | LOADIMM.lower #5 | BR.O R7+1 | BRR.O +2")),
    ).toBe(
      unitsOf("ece449", lines("SHL R3, 2 | LOAD R1, R2 | STORE R1, R2 | LOADIMM.LOWER 5 | BR.O R7, 1 | BRR.O 2")),
    ));

  test.each([
    ["ADD R1, R2, R3 | ADD R4, R1, R1", 2],
    ["LOAD R1, R2 | ADD R4, R1, R1", 3],
    ["LOAD R1, R2 | ADD R1, R2, R3", 2],
    ["LOAD R1, R2 | NOP | OUT R1", 3],
    ["LOAD R1, R2 | STORE R1, R3", 3],
    ["LOADIMM.UPPER 1 | LOADIMM.LOWER 2 | MOV R1, R7", 5],
    ["LOAD R1, R2 | OUT R1 | BRR -1 | OUT R1", 1 + 2 + 4 + 1],
    ["OUT R0 | BRR.Z 4 | BRR 4", 6],
  ])("%s takes %i cycles", (text, cycles) => expect(runThrough("ece449", text).cycles).toBe(cycles));
});

describe("syzygy-b100", () => {
  encodes("syzygy-b100", {
    "push 16": "8010",
    "copy 10, 6": "1A60",
    jle: "2C00",
    addi: "3208",
    lrrn: "331A",
    and: "31D0",
    "iosr 3, 4": "4344",
    "ioex 2": "4208",
  });

  test.each([
    [0x3208, 0x1234 + 0x00f4 + 1],
    [0x31d0, 0x1234 & 0x00f4],
    [0x3180, 0xedcb | 0x00f4],
    [0x3600, 0],
    [0x3f1f, 0xffff],
  ])("the ALU's word %i", (unit, R2) =>
    expect(runLines("syzygy-b100", `push 1 | .word ${unit}`, { R6: 0x1234, R7: 0x00f4 }, 2).registers.R2).toBe(R2),
  );
});

describe("aida16", () => {
  encodes("aida16", { "lui 1, 7": "8C 07", "add 0, 0, $t0, $t1": "08 EF", "add 0, 00, $r5, $r12": "08 5C" });

  test.each([
    ["add 0, 10, 6, 15", {}, { T0: 21 }],
    ["add 0, 00, 14, 15", { T0: 6, T1: 15 }, { T0: 21, T1: 15 }],
    ["add 0, 01, 0, 1", { R0: 14, R1: 15, T0: 6, T1: 15 }, { T0: 21, R0: 14 }],
    ["add 0, $r0, $r1", { R0: 2, R1: 3 }, { R0: 5, R1: 3 }],
    ["add 1, $r0, $r1", { R0: 2, R1: 3 }, { R0: 2, R1: 5 }],
    ["lli 0, 180", {}, { T0: 180 }],
    ["lli 0, 100 | lli 1, 150 | add 0, $t0, $t1", {}, { T0: 250 }],
    ["lui 0, 195 | lli 1, 80 | add 0, $t0, $t1", {}, { T0: 50000 }],
    ["lui 1, 7", { T1: 0xff }, { T1: 1792 }],
    ["sw 5, 1 | lw 5, 8", { R5: 0x200, R1: 0xabcd }, { R8: 0xabcd }],
    ["lui 0, 0 | mov 14, 8", { R8: 9, T0: 9 }, { R8: 0 }],
    ["jmp 20", {}, { PC: 40 }],
  ])("%s", (text, set, expected) => expect(runThrough("aida16", text, set).registers).toMatchObject(expected));

  test("the loop that adds ten times", () => {
    const { registers } = runLines("aida16", "add 0, 00, $r0, $r1 | dec 0, 00, $t0 | jnz -2 | jmp 0", {
      T0: 10,
      R0: 1,
      R1: 7,
    });
    expect(registers).toMatchObject({ R0: 71, T0: 0 });
  });
});

describe("bus16", () =>
  encodes("bus16", {
    "LDW R2, [R5]": "415A",
    "LDB R2, [R5]": "495A",
    "MOVE R3, 0xA7": "53A7",
    "STRW R5, [R2]": "615A",
    "STRB R5, [R2]": "695A",
    "PUSH R0, R7, PC": "0281",
    "POP SP, R1": "0902",
  }));
