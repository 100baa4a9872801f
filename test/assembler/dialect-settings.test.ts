// Each setting on a CPU whose instructions are one opcode and one byte, so that the units can be read off the source.
import { describe, expect, test } from "vitest";
import { spellNumber } from "../../core/isa/encoding/render";
import { lines } from "../cpus/support";
import { assembleFor, cpuOf, launch, show, unitsOf } from "../support/cpus";

const cpuWith = (settings: string, more = "") => `cpu t "T"
memory mem: u8[0x10000]
memory far: u8[256]
counter pc: u16 in mem
register a, b: u8
register file R = a, b
instruction "ld {k: i8}" { bits 0x01 k; a = k }
instruction "ld ({at: u8}),y" { bits 0x02 at; a = mem[at + b] }
instruction "jp {to: u8}" { bits 0x03 to; pc = to }
instruction "inc {r: R}" { bits 0b0000010 r; r += 1 }
instruction "stop" { bits 0xFF; halt }
${more}
dialect {\n  ${settings}\n}`;

const units = (settings: string, source: string, more?: string) => unitsOf(cpuWith(settings, more), lines(source));
const problems = (settings: string, source: string, more?: string) =>
  assembleFor(cpuWith(settings, more), lines(source)).diagnostics.map(show);

describe("the house dialect", () => {
  test.each(
    Object.entries({
      "1: jp 1f | jp 1b | 1: jp 1b | jp 1f | 1:": "03 04 03 00 03 04 03 08",
      ".set n, 1 | .byte n | .set n, n + 1 | .byte n": "01 02",
      ".rept 3 | .byte 7 | .endr": "07 07 07",
      ".rept 2, i | .rept 2, j | .byte i * 2 + j | .endr | .endr": "00 01 02 03",
      ".macro m x, y=9 | .byte x, y | .endm | m 1 | m 1, 2 | m 3, y=4": "01 09 01 02 03 04",
      ".macro m | .byte \\2, \\1 | .endm | m 1, 2": "02 01",
      ".macro m | l\\@: jp l\\@ | .endm | m | m": "03 00 03 02",
      ".data | d: .byte 9 | .text | ld d | .bss | z: .space 4 | .rodata | .byte z | .text | stop": "01 04 FF 05 09",
    }),
  )("%s", (source, expected) => expect(units("", source)).toBe(expected));

  test("what a source meant without the newer directives, it still means", () => {
    expect(units("", "main: stop | .data: .byte 1 | .set: .byte .data, .set")).toBe("FF 01 01 02");
    expect(units("", ".macro .rept n | .byte n | .endm | .rept 5")).toBe("05");
    expect(units('numbers "{binary}b", "{decimal}"', "1: .byte 0, 1b")).toBe("00 01");
    expect(units("", ".text 5", 'instruction ".text {k: u8}" { bits 0x09 k; nothing }')).toBe("09 05");
    expect(problems("", "n = 1 | n = 2")).toEqual(["2: «n» `n` is already defined"]);
    expect(problems("", ".equ n, 1 | .set n, 2")).toEqual(["2: «n» `n` is already defined"]);
  });

  test.each(
    Object.entries({
      "jp 1b": "1: «1b» there is no label for `1b` above this",
      ".bss | stop": "2: «stop» the section `.bss` only takes room, so this would be lost",
      ".bss | .byte 1": "2: «.byte 1» the section `.bss` only takes room, so this would be lost",
      ".rept 2 | stop": "1: «.rept 2» this repetition has no `.endr`",
      ".rept -1 | .endr": "1: «-1» something cannot be repeated −1 times",
      ".rept 99999999 | .endr": "1: «.rept 99999999» this makes more than 1000000 lines",
    }),
  )("%s is refused", (source, expected) => expect(problems("", source)).toEqual([expected]));
});

test.each([
  ['labels "{name}"; bare-labels anywhere', "top jp next | next | jp top", "03 02 03 00"],
  ['labels "{name} :"', "top : jp top", "03 00"],
  ['local-labels "@{name}"', "x: stop | @l: jp @l | y: | @l: jp @l", "FF 03 01 03 03"],
  ['local-labels "{name}$"', "x: stop | 1$: jp 1$ | y: | 1$: jp 1$", "FF 03 01 03 03"],
  ['local-labels none; name-characters "."', "x: stop | .l: | y: jp .l", "FF 03 01"],
  ['anonymous-labels ":"', ": jp :++ | : jp :- | : jp :---", "03 04 03 02 03 00"],
  ['anonymous-labels "+", "-"', "- jp + | jp ++ | + jp - | ++ stop", "03 04 03 06 03 00 FF"],
  ["predefined P0..P3 = 16 + index", "ld P2", "01 12"],
  ["variables far[8..9]", "ld x | ld y | ld x | jp end | end:", "01 08 01 09 01 08 03 08"],
  ["assignments set", "n = 1 | n = n * 5 | ld n", "01 05"],
  ["register-case matters", "A: inc a | jp A", "04 03 00"],
  ['block-comments "/*", "*/"', "ld /* 1 */ 2 /* stop | stop */ stop", "01 02 FF"],
  ['first-column-comments "*"', "^* stop | ld 2 * 3", "01 06"],
  ["single-quotes strings", ".byte 'it''s'", "69 74 27 73"],
  ["escapes c", '.ascii "\\101\\a\\0"', "41 07 00"],
  ['characters 1 = "A".."Z"; characters 0x20 = " !"', ".ascii \"AZ !\" | ld 'B'", "01 1A 20 21 01 02"],
  ['precedence "+ -", "* /"', "ld 2 * 3 + 4", "01 0E"],
  ['precedence "+ - * /"', "ld 2 + 3 * 4", "01 14"],
  ['operator "mod" = "%"', "ld 7 mod 4 + 1", "01 04"],
  ["true -1", "ld 2 > 1", "01 FF"],
  ["arithmetic-bits 16", "ld -1 >> 8", "01 FF"],
  ["operand-bits 16", "ld 0xFFFE", "01 FE"],
  ['directive "even" = align filled 2', "stop | even | stop", "FF 00 FF"],
  ['directive "p2" = align 1 << value', "stop | p2 2 | stop", "FF @4 FF"],
  ['directive "page" = nothing', "page 60, any text | stop", "FF"],
  ['directive "macro" = macro; directive "endm" = endmacro', "twice macro x | .byte x, x | endm | twice 3", "03 03"],
  ['directive ".fill" = fill', ".fill 2, 2, 0x1234", "12 34 12 34"],
  ['directive ".end" = end resumes', "stop | .end | anything | .org 4 | stop", "FF @4 FF"],
  ['section ".data" = at mem[0x20]', ".data | x: .byte x | .text | stop", "FF @20 20"],
  ['sections ".data", ".text"', ".text | x: jp x | .data | .byte 7", "07 03 01"],
  ['section ".text" = align 4 fill 0xEA', "stop | .data | .byte 1", "FF EA EA EA 01"],
  ['macro-parameters "%{number}"', ".macro m | ld %1 | .endm | m 5", "01 05"],
])("%s: %s", (settings, source, expected) => expect(units(settings, source)).toBe(expected));

test.each([
  ["assignments none", "n = 1", "1: «n» unknown instruction `n`"],
  ["parentheses syntax", "ld (5)", "1: «ld (5)» `ld` is not complete: expected `,`"],
  ["variables far[8..8]", "ld x | ld y", "2: «y» there is no room for the variable `y`: variables end at far[0x8]"],
  ['characters 1 = "A".."Z"', '.ascii "a"', '1: «"a"» the dialect\'s character set has no "a"'],
  ['block-comments "/*", "*/"', "/* stop", "1: «/*» this comment is never closed with `*/`"],
  ['lacks "mul*" = "the M extension"', "mulh 1", "1: «mulh» `mulh` belongs to the M extension, which t does not have"],
  ['directive ".byte" = none', ".byte 1", "1: «.byte» unknown directive `.byte`"],
])("%s refuses %s", (settings, source, expected) => expect(problems(settings, source)).toEqual([expected]));

test("registers may be written with a mark, as numbers, or with an apostrophe", () => {
  const more = `register c, d: u8
    register file S = c, d also 0..1 written "\${name}"
    instruction "dec {r: S}" { bits 0b0000011 r; r -= 1 }
    instruction "ex af, af'" { bits 0x08; nothing }`;
  expect(units("", "dec $c | dec $1 | ex af,af' ; it's | ex af, af'", more)).toBe("06 07 08 08");
});

test("a section may lie in another memory", () => {
  const cpu = cpuWith('section ".data" = at far[4]');
  expect(unitsOf(cpu, lines(".data | x: .byte 9 | .text | ld x"), "far")).toBe("@4 09");
  expect(unitsOf(cpu, lines(".data | x: .byte 9 | .text | ld x"), "mem")).toBe("01 04");
});

test.each([
  ['entry "go"', "stop | go: stop", 1],
  ['directive "end" = end entry', "stop | stop | go: stop | end go", 2],
  ['directive "orig" = org entry', "orig 8 | stop | orig 0 | stop", 8],
])("%s says where a run starts", (settings, source, address) =>
  expect(launch(cpuWith(settings), lines(source)).start().position).toBe(address),
);

describe("the classic dialect", () => {
  const CLASSIC = 'extends "classic"';
  test.each(
    Object.entries({
      "db $FF, 0FFh, %101, 101b, 17q, 12": "FF FF 05 05 0F 0C",
      "^n equ $1234 | ld <n | ld >n | ld high n | dw n": "01 34 01 12 01 12 12 34",
      "* = $10 | ^top jp * | jp TOP": "@10 03 10 03 10",
      "^* a comment | db 'a\\', \"b\"": "61 5C 62",
      "^m macro x, y | db x | .ifnblank y | db y | endif | endm | m 1 | m 2, 3": "01 02 03",
      "^m macro | local l | ^l jp l | endm | m | m": "03 00 03 02",
      ".proc f | l: jp l | .endproc | .proc g | l: jp l | jp f::l | jp f | .endproc": "03 00 03 02 03 00 03 00",
      "if 1 = 1 and 1 | db 1 | else | db 2 | endif": "01",
      ".word *, * | dw *, *": "00 00 00 02 00 04 00 04",
      "db 1 | ds 2 | db 2 | ds 1, 3": "01 @3 02 03",
      "ld (5),y | ld (2)+3": "02 05 01 05",
      "^text db 1 | ^page: | jp text | jp page": "01 03 00 03 01",
    }),
  )("%s", (source, expected) => expect(units(CLASSIC, source)).toBe(expected));

  test("a description adjusts it, and its instructions come first", () => {
    expect(
      units(
        `${CLASSIC}; directive "db" = data i16`,
        "db 1 | set 3",
        'instruction "set {k: u8}" { bits 0x0A k; nothing }',
      ),
    ).toBe("00 01 0A 03");
  });
});

test("an unknown dialect is refused by name", () =>
  expect(cpuOf(cpuWith('extends "gas"')).diagnostics.map(({ message }) => message)).toEqual([
    "unknown dialect `gas`; give the path of a .isa file, or one of classic, gnu",
  ]));

describe("a line that could be read as something else", () => {
  test("an instruction beats an assignment", () =>
    expect(units("", "x = 5", 'instruction "x = {k: u8}" { bits 0x0B k; nothing }')).toBe("0B 05"));

  test("a bare label that looks like a directive or an instruction gets a warning, unless it is used", () => {
    const bare = 'labels "{name}"';
    expect(problems(bare, "^.even | ^stopp | stop")).toEqual([
      "1: «.even» `.even` is taken as a label, which nothing uses; there is no such directive",
      "2: «stopp» `stopp` is taken as a label, which nothing uses; did you mean `stop`?",
    ]);
    expect(problems(bare, "^.even | jp .even")).toEqual([]);
  });

  test("a sign may stand behind a number's prefix", () =>
    expect(units('numbers "#{decimal}"', "ld #-3")).toBe("01 FD"));

  test.each([
    ["ld 0FFh", "0xFF"],
    ["ld $10", "0x10"],
    ["db 1", ".byte"],
    ["n equ 5", ".equ"],
    ["stop // note", ";"],
    ["top ld 1", "top:"],
  ])("%s gets this dialect's spelling as a fix", (source, replacement) =>
    expect(assembleFor(cpuWith(""), source).diagnostics.map(({ fixes }) => fixes?.[0].replacement)).toEqual([
      replacement,
    ]),
  );
});

test("a comment that is one slip away from a check gets a warning, and other words do not", () => {
  const source = "; @test one | ; @expct a == 1 | ; @author me | ; @param a | ; @next step | ; @asert a == 0 | stop";
  expect(problems("", source)).toEqual([
    "2: «@expct» `@expct` is only a comment, so it checks nothing; did you mean `@expect`?",
    "6: «@asert» `@asert` is only a comment, so it checks nothing; did you mean `@assert`?",
  ]);
});

test("with the GNU dialect, a .S file goes through the C preprocessor, unless its directives are only comments", () => {
  const pasting = "#define CASE(n) case_ ## n: .byte n; .byte case_ ## n # it's a comment\nCASE(7) // and so is this\n";
  expect(unitsOf(cpuWith('extends "gnu"'), { "a.S": pasting })).toBe("07 00");
  expect(unitsOf(cpuWith('extends "gnu"'), { "a.S": "# if it is zero, stop\nstop\n" })).toBe("FF");
});

test("a prefix takes a value behind any blank or in parentheses, and is otherwise a name", () => {
  const source = "high = 7\nld high\t0x1234\nld high(0x1234) + 1\nld high-1";
  expect(unitsOf(cpuWith('expression "high {x}" = x[15:8]'), source)).toBe("01 12 01 13 01 06");
});

test("a function that the dialect lacks is named in the help", () =>
  expect(assembleFor(cpuWith(""), "ld hi(5)").diagnostics.map(({ help }) => help)).toEqual([
    expect.stringContaining('`expression "hi({x})" = …`'),
  ]));

test("a decimal number is spelt without a suffix where the dialect allows that", () =>
  expect(spellNumber(cpuOf(cpuWith('extends "classic"')).dialect, 7, 8)).toBe("7"));
