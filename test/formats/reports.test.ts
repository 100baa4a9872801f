import { expect, test } from "vitest";
import type { ProgramSymbol, Statement } from "../../core/program/program";
import { writeFormat } from "../../core/formats/registry";
import { SourceFile } from "../../core/text/source-file";
import { memoryOf, programOf } from "./subjects";

const main = new SourceFile("/p/main.asm", 'start: lda 1\n.include "more.inc"\n  twice\n  .space 2\n');
const more = new SourceFile("/p/more.inc", ".macro twice\n  nop\n.endm\ntable: .byte 1, 2, 3, 4, 5, 6");

const find = (file: SourceFile, text: string) =>
  file.span(file.text.indexOf(text), file.text.indexOf(text) + text.length);

const statement = (
  span: Statement["span"],
  address: number,
  units: number,
  rest: Partial<Statement> = {},
): Statement => ({
  kind: "instruction",
  span,
  expansion: undefined,
  space: "mem",
  address,
  bitOffset: 0,
  bitLength: 8 * units,
  explain: () => undefined,
  ...rest,
});

const symbol = (name: string, rest: Partial<ProgramSymbol>): ProgramSymbol => ({
  name,
  kind: "label",
  parent: undefined,
  value: undefined,
  space: "mem",
  exported: false,
  definition: undefined,
  references: [],
  ...rest,
});

const program = programOf({
  files: [main, more],
  includes: [{ span: find(main, "more.inc"), path: more.path }],
  image: new Map([["mem", { unitBits: 8, segments: [{ address: 0, units: [0xa9, 1, 1, 2, 3, 4, 5, 6, 0xea] }] }]]),
  statements: [
    statement(find(main, "lda 1"), 0, 2),
    statement(find(more, ".byte"), 2, 6, { kind: "data" }),
    statement(find(more, "nop"), 8, 1, { expansion: { macro: "twice", call: find(main, "twice"), parent: undefined } }),
    statement(find(main, ".space 2"), 9, 2, { kind: "reserved" }),
  ],
  symbols: [
    symbol("table", { value: 2, exported: true, definition: find(more, "table") }),
    symbol("twice", { kind: "macro" }),
    symbol("DOWN", { kind: "constant", value: -1, space: undefined }),
  ],
});

const report = (format: string) =>
  writeFormat(format, { program, image: program.image, memories: [memoryOf(8, 256)], name: "main" });

test("a listing follows includes and shows what macros expand to", () => {
  expect(report("listing")).toBe(`main.asm:
00  A9 01              1  start: lda 1
                       2  .include "more.inc"

more.inc:
                       1  .macro twice
                       2    nop
                       3  .endm
02  01 02 03 04 05     4  table: .byte 1, 2, 3, 4, 5, 6
07  06

main.asm:
                       3    twice
08  EA                 +  nop
09                     4    .space 2
`);
});

test("the symbol table has every symbol with a value", () => {
  expect(report("symbols")).toBe("DOWN   -0x1  constant\ntable  0x02  mem       more.inc:4\n");
});

test("exports are written in the program's dialect", () => {
  expect(report("exports")).toBe(".equ table, 2\n");
});
