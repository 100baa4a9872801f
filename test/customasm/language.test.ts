// The expected bytes are worked out from the rules in each case.
import { describe, expect, test } from "vitest";
import { preprocess } from "../../core/preprocessor/preprocess";
import { assembleCustomasm } from "../../core/customasm/assemble";
import { holdsRules } from "../../core/customasm/detection";
import { SourceFile, textOf } from "../../core/text/source-file";
import { sourcesOf } from "../support/memory-files";
import { TOY, assemble, bytes, rules } from "./support";

const table = (rows: [name: string, source: string, expected: string][]) =>
  test.each(rows)("%s", (_, source, expected) => expect(bytes(source)).toBe(expected.replaceAll(" ", "")));

describe("values", () => {
  table([
    ["digits give the size", "#d 0x001, 0b1010, $0f, %0000_0011, 0o7 @ 0b00000", "00 1a 0f 03 e0"],
    ["precedence", "#d8 2 + 3 * 4, 1 << 2 + 1, 1 | 6 & 3, 6 & 3 == 2 ? 1 : 0, -1`4", "0e 08 03 01 0f"],
    ["division rounds towards zero, shifts downwards", "#d8 -7 / 2, -7 % 2, -7 >> 1, !0", "fd ff fc ff"],
    ["slices", "#d 0xabcd[11:4], (-2)[15:8], 0x1234`8", "bc ff 34"],
    ["past 53 bits", "#d64 (1 << 53) + 1, 0xffff_ffff * 0xffff_ffff", "0020000000000001 fffffffe00000001"],
    ["a negative number of 72 bits", "#d72 -2", "ffffffffffffffff fe"],
    ["little-endian", "#d $le(0x1234), $le(0x0102030405060708)", "3412 0807060504030201"],
    ["strings", '#d "é;\\n\\0", $ascii("é"), $utf16le("€"), $strlen("é")`8', "c3a9 3b 0a 00 e9 ac20 02"],
    ["sizes", '#d8 $sizeof(0x000), "ab".size', "0c 10"],
    ["blocks and structs", "s = struct { a = 3, b = struct { c = 4 } }\n#d8 { t = s.a, t * s.b.c }", "0c"],
    ["functions", "#fn factorial(n) => n < 2 ? 1 : n * factorial(n - 1)\n#d8 factorial(5)", "78"],
    ["block comments nest", "#d8 1 ;* a ;* b *;\n c *; , 2", "01 02"],
  ]);

  test("files", () => {
    const source = '#d $incbin("d.bin", 1, 2), $inchexstr("d.txt"), $incbinstr("/d.txt")';
    expect(bytes({ "main.asm": source, "d.bin": new Uint8Array([9, 0, 7, 9]), "d.txt": "10_01\n" })).toBe("0007100190");
  });
});

describe("rules", () => {
  table([
    ["nested rules", `${TOY}mov r1, sp\nLD R0, [sp]\nld r1, [r0, -2]`, "101f 300f 3110fe"],
    ["a word of the pattern beats a symbol", `${rules("inc {at: u8} => at", "inc a => 0xa000")}a = 1\ninc a`, "a000"],
    [
      "the shortest that fits",
      `${rules("n {v: u8} => 0x1 @ 0x0 @ v", "n {v: u16} => 0x20 @ v")}n 255\nn 256`,
      "10ff 200100",
    ],
    ["an expression ends where the pattern goes on", `${rules("lw {o: i8}({r: u8}) => o @ r")}x = 3\nlw x(4)`, "0304"],
    [
      "parameters inside a word",
      `#subruledef w {\nh => 0x2\n{} => 0x1\n}\n${rules("r{n: u4}{s: w} => n @ s")}r12h\nr3`,
      "c2 31",
    ],
    [
      "lists",
      `#subruledef l {\n{a: u8} => a\n{a: u8}, {b: l} => b @ a\n}\n${rules("rev {x: l} => x")}rev 1, 2, 3`,
      "030201",
    ],
    ["a parameter is pasted as text", `${rules("b {v: u8} => v", "m {v} => asm { b {v} * 2 }")}m 1 + 2`, "05"],
    [
      "a variable is pasted as a value",
      `${rules("b {v: u8} => v", "m {v} => { w = v, asm { b {w} * 2 } }")}m 1 + 2`,
      "06",
    ],
    ["a block's own labels", `${rules("b {v: u8} => v", "m => asm {\nb end\nb $\nend:\n}")}m\nm`, "0201 0403"],
    [
      "a block's label hides no operand",
      `${rules("b {v: u8} => v", "m {v} => asm {\nend:\nb {v}\n}")}end = 9\nm end`,
      "09",
    ],
    [
      "recursion that an assertion ends, on a later symbol",
      `${rules("z {n} => { $assert(n == 0), 0xff }", "z {n} => { $assert(n > 0), m = n - 1, 0x00 @ asm { z {m} } }")}z e - s\ns: #res 2\ne:`,
      "0000ff",
    ],
  ]);
});

describe("the spellings of 0.11", () => {
  table([
    ["built-ins without `$`", `${rules("j {t} => { assert(t < 9), le((t + pc)`16) }")}j 1\nj 1`, "0100 0300"],
    ["a label may take such a name", "#d8 pc\npc:", "01"],
    ["`#bits`", "#bits 16\n#d16 0, end\nend:", "0000 0002"],
    ["a bare parameter is a value", `${rules("b {v: u8} => v", "m {v} => asm { b v * 2 }")}m 1 + 2`, "06"],
    ["no space after a comma", `${TOY}mov r0,r1`, "1001"],
    ["no spaces around punctuation", `${rules("st [ {a: u4} ] = {b: u4} => a @ b")}st[1]=2`, "12"],
    ["a space after the dot", "a:\n#d8 . b\n. b:", "01"],
  ]);
});

describe("layout", () => {
  table([
    ["nested labels", "a:\n.x: #d8 .x, ..y, b.x\n..y:\nb: #d8 0\n.x:", "00 03 04 00"],
    [
      "`#res`, `#align` and `#addr`",
      "#d8 1\n#res 1\n#d8 $\n#align 32\n#d8 $\n#addr 7\n#d8 $",
      "01 .. 02 .. 04 .... 07",
    ],
    ["units of 3 bits", "#bankdef b { bits = 3, addr = 5, outp = 0 }\n#d3 $, $, $", "bb 80"],
    [
      "banks, filled and not",
      "#bankdef a { outp = 0, size = 2 }\n#d8 1, 2\n#bankdef b { #addr 8, #size 3, #outp 16, #fill }\n#d8 v\n#bankdef ram { addr = 0x40 }\nv: #res 1\n#bank b\n#d8 $bankof(v).addr + 1",
      "0102 404100",
    ],
    ["`labelalign`", "#bankdef a { outp = 0, labelalign = 16 }\n#d8 x\nx: #d8 1\n.y: #d8 .y", "02 .. 01 03"],
    ["a branch that only just fits is short", `${TOY}beq end\n#res 127\nend:`, "407f"],
    ["one further is long", `${TOY}bne end\n#res 128\nend:`, "518300"],
    [
      "`#if` sees later constants",
      "#if B == 1 {\n#d8 1\n} #elif B == 2 {\n#d8 2\n} #else {\n#d8 3\n}\n#if A {\nB = 2\n}\nA = true",
      "02",
    ],
    ["names of Object's members", "__proto__: #d8 constructor\nconstructor = 7", "07"],
  ]);

  test("a program that needs more than 20 passes", () => {
    const chain = Array.from({ length: 30 }, (_, n) => `c${n} = c${n + 1} + 1`).join("\n");
    expect(bytes(`#d8 c0\n${chain}\nc30:`)).toBe("1f");
  });

  test("thousands of constants in the wrong order", () => {
    const chain = Array.from({ length: 5000 }, (_, n) => `c${n} = c${n + 1} + 1`).join("\n");
    expect(bytes(`#d16 c0\n${chain}\nc5000 = 0`)).toBe("1388");
  });

  test("thousands of forward branches of both sizes", () => {
    const block = (n: number) => `a${n}: beq .near\nbne .far\n.near: #res 130\n.far:`;
    const { diagnostics, statements } = assemble(TOY + Array.from({ length: 480 }, (_, n) => block(n)).join("\n"));
    expect(diagnostics).toEqual([]);
    expect(statements.map(({ bitLength }) => bitLength)).toEqual(Array(480).fill([16, 24, 1040]).flat());
  });

  test("includes: beside the file, from the working folder, and once", () => {
    const tree = {
      "src/main.asm": '#include "a.asm"\n#include "/src/a.asm"\n#include "/b.asm"',
      "src/a.asm": "#once\n#d8 1",
      "b.asm": "#d8 2",
    };
    expect(bytes(tree)).toBe("0102");
  });

  test("defines replace constants, or add them", () => {
    const defines = new Map(Object.entries({ N: "0x20", FLAG: "" }));
    expect(bytes("N = 1\n#if FLAG {\n#d8 N\n}", { defines })).toBe("20");
  });
});

test("behind the C preprocessor, banks go to a CPU's memories", () => {
  const source = `#define OP(n) 0xa @ n
${rules("put {v: u12} => OP(v) @ 0x0000")}#bankdef code { #bits 32, #outp 0 }
#bankdef vars { #bits 16, #addr 0x10 }
count: #res 2
#bank code
put count
#bits 16
text: #d "abcde"`;
  const sources = sourcesOf({ "main.asm": source });
  const banks = [
    { bank: "code", space: "rom", unitBits: 32 },
    { bank: "vars", space: "ram", unitBits: 16 },
  ];
  const { diagnostics, image, statements, symbols } = assembleCustomasm(sources, { banks }, preprocess(sources, [";"]));
  expect(diagnostics).toEqual([]);
  expect([...image]).toEqual([
    ["rom", { unitBits: 32, segments: [{ address: 0, units: [0xa0100000, 0x61626364, 0x65000000] }] }],
  ]);
  expect(statements.map(({ span, space, address }) => `${space} ${address} ${textOf(span)}`)).toEqual([
    "ram 16 #res 2",
    "rom 0 put count",
    'rom 1 #d "abcde"',
  ]);
  expect(symbols.map(({ name, space, value }) => [name, space, value])).toEqual([
    ["OP", undefined, undefined],
    ["count", "ram", 16],
    ["text", "rom", 2],
  ]);
});

test("detection", () => {
  expect(
    ["  #ruledef {", "x\r\n#subruledef r", "; #ruledef", "#define x"].map((text) =>
      holdsRules(new SourceFile("/a.asm", text)),
    ),
  ).toEqual([true, true, false, false]);
});
