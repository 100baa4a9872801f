import { readFileSync, readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { textOf } from "../../core/text/source-file";
import { ROOT, assembleFor, bundled, show, unitsOf } from "../support/cpus";
import { TOY } from "../support/toy-cpu";

const BRANCHY = `cpu branchy "Two lengths of jump"
memory mem: u8[4096]
number Near: s8 { from next }
instruction "jump {to: u16}" { bits 0x02 to }
instruction "jump {to: Near}" { bits 0x01 to }
instruction "near {to: Near}" { bits 0x03 to }
`;

test.each([
  [
    ".byte 1 + 2 * 3, (1 + 2) * 3, 1 << 4 | 1, -7 / 2, -7 % 2, ~0, !5, 2 > 1 ? 8 : 9, 6 & 3 == 2",
    "07 09 11 FD FF FF 00 08 00",
  ],
  [".byte 'A', \"B\" + 1, 0b1_01, \"hi\\n\", ';' ; comment", "41 43 05 68 69 0A 3B"],
  [".word 0x1234, 'AB', end\nend:", "12 34 41 42 00 06"],
  ['.asciz "a;\\x42"\n.space 2, 7\n.align 8\n.reserve 1\n.byte $', "61 3B 42 00 07 07 @9 09"],
  [".byte X, Y\nX = Y + 1\n.equ Y, 4", "05 04"],
  ["one: .x: .byte .x\ntwo: .x: .byte .x, one.x", "00 01 00"],
  [".if 0\n.byte 1\n.if 1\nnonsense\n.endif\n.elif 2 > 1\n.byte 2\n.else\n.byte 3\n.endif", "02"],
  ["N = 1\n.ifdef N\n.byte 1\n.endif\n.ifndef N\n.byte 2\n.endif\n.end\nnonsense", "01"],
  [".macro wait r\n.loop: dec r\njnz .loop\n.endmacro\nwait a\nWAIT b", "30 61 00 31 61 03"],
  ['.macro named n, v\nitem_\\n: .byte v, "v"\n.endm\nnamed x, (1 + 2)\n.byte item_x', "03 76 00"],
  [".macro down n\n.if n\n.byte n\ndown (n - 1)\n.endif\n.endm\ndown 3", "03 02 01"],
  ["a: JUMP a\nSet A,-1", "60 00 10 FF"],
])("%j", (source, units) => {
  expect(unitsOf(TOY, source)).toBe(units);
});

test("the shortest form that fits is taken, also where forms depend on each other", () => {
  expect(unitsOf(BRANCHY, "jump end\n.reserve 127\nend:")).toBe("01 7F");
  expect(unitsOf(BRANCHY, "jump end\n.reserve 128\nend:")).toBe("02 00 83");
  expect(unitsOf(BRANCHY, "jump one\njump two\n.reserve 125\none: .reserve 3\ntwo:")).toBe("02 00 83 02 00 86");
});

test.each([
  ["hlat", "1: «hlat» unknown instruction `hlat`; did you mean `halt`?"],
  [".wrod 1", "1: «.wrod» unknown directive `.wrod`; did you mean `.word`?"],
  ["set a, 300", "1: «300» 300 does not fit in 8 bits (−128…255)"],
  ["DELAY = 300\nset a, DELAY", "2: «DELAY» `DELAY` is 300, which does not fit in 8 bits (−128…255)"],
  ["add a, 5", "1: «5» `add` takes a register (a, b, c, sp) here, not `5`"],
  ["set a, b", "1: «b» `b` is a register, but a value must stand here"],
  ["set a", "1: «set a» `set` is not complete: expected `,`"],
  ["set a, (1 +", "1: «» this expression is not complete"],
  ["halt now", "1: «now» unexpected `now` after `halt` is complete"],
  ["set a, –1", "1: «–» `–` (U+2013) is a dash; write `-`"],
  ["loop: jump lop", "1: «lop» unknown label `lop`; did you mean `loop`?"],
  ["x: halt\nx: halt", "2: «x» `x` is already defined"],
  ["X = Y\nY = X\n.byte X", "1: «X» `X` is defined in terms of itself"],
  ["X = nope\n.byte X, X", "1: «nope» unknown label `nope`"],
  [".byte 1 / 0", "1: «0» division by 0"],
  [".byte 1, 2\n.org 1\nhalt", "3: «halt» this overlaps earlier code or data at mem[0x1]"],
  [".org 256", "1: «256» 0x100 is outside `mem` (0…0xFF)"],
  [".org 255\njump 0\njump 0", "2: «jump 0» this reaches 0x100, past the end of `mem` at 0xFF"],
  ['.include "nope.inc"', "1: «nope.inc» cannot find `nope.inc`"],
  ['.include "main.asm"', "1: «main.asm» circular include: main.asm → main.asm"],
  [".if later\n.endif\nlater:", "1: «later» a condition can use only numbers and the constants defined above it"],
  [".if 1", "1: «.if 1» this `.if` has no `.endif`"],
  [".macro m x\nset a, x\n.endm\nm 999", "4: «m 999» 999 does not fit in 8 bits (−128…255)"],
  [".macro m x\n.endm\nm", "3: «m» `m` takes 1 argument, not 0"],
  [".macro m\nm\n.endm\nm", "4: «m» macros are nested more than 100 deep"],
  ['.assert end < 1, "too long"\nhalt\nend:', "1: «end < 1» assertion failed: too long"],
  [".reserve 1 - end\nend:", "the address of this does not settle"],
  [`.byte ${"(".repeat(5000)}`, "this expression is more than 200 levels deep"],
])("one error for %j", (source, expected) => {
  expect(assembleFor(TOY, source).diagnostics.map(show)).toEqual([expect.stringContaining(expected)]);
});

test("a distance that is too long says by how much", () => {
  expect(assembleFor(BRANCHY, "near end\n.reserve 130\nend:").diagnostics.map(show)).toEqual([
    "1: «end» `end` is out of reach by 3: the distance is 130, and 8 bits hold −128…127",
  ]);
});

test("a macro that doubles without end is refused", () => {
  const source = `.macro m0\nhalt\n.endm\n${Array.from({ length: 40 }, (_, n) => `.macro m${n + 1}\nm${n}\nm${n}\n.endm\n`).join("")}m40`;
  expect(assembleFor(TOY, source).diagnostics.map(show)).toEqual([
    expect.stringContaining("one use of a macro makes more than"),
  ]);
});

test("includes and binary files are sought beside the source, then in the include folders", () => {
  const tree = {
    "src/main.asm": '.include "a.inc"\n.include <a.inc>\n.incbin "Data.BIN"',
    "src/a.inc": ".byte 1",
    "lib/a.inc": ".byte 2",
    "src/data.bin": Uint8Array.of(3, 4),
  };
  const { image, diagnostics } = assembleFor(TOY, tree, { includeFolders: ["/project/lib"] });
  expect(image.get("mem")!.segments).toEqual([{ address: 0, units: [1, 2, 3, 4] }]);
  expect(diagnostics.map(show)).toEqual([expect.stringContaining("another letter case")]);
});

test("references reach through a macro's arguments", () => {
  const { symbols } = assembleFor(TOY, ".macro go to\njump to\n.endm\nstart: go start\ngo start + 1");
  const { references } = symbols.find(({ name }) => name === "start")!;
  expect(references.map((span) => [textOf(span), span.file.positionAt(span.start).line])).toEqual([
    ["start", 3],
    ["start", 4],
  ]);
});

test.each(bundled.ids.filter((id) => id !== "customasm"))(
  "a damaged %s source gives errors inside its text, and never an exception",
  (id) => {
    const folder = `${ROOT}/samples/${id}`;
    const sample = readFileSync(`${folder}/${readdirSync(folder).find((name) => !name.endsWith(".inc"))}`, "utf8");
    const pieces = fc.constantFrom(
      "",
      "\n",
      "(",
      '"',
      "'",
      ",",
      ":",
      "-",
      "=",
      "#",
      "\\",
      "99999999999999999999",
      ".macro m\n",
      ".if ",
      ".org ",
      "😀",
      "\ue000",
    );
    const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(20), pieces), { minLength: 1, maxLength: 12 });
    fc.assert(
      fc.property(edits, (all) => {
        const text = all.reduce(
          (whole, [at, length, piece]) => whole.slice(0, at) + piece + whole.slice(at + length),
          sample,
        );
        const { diagnostics, symbols, statements } = assembleFor(id, text);
        const spans = [
          ...[...diagnostics, ...statements, ...statements.flatMap((each) => each.explain()?.keywords ?? [])].map(
            ({ span }) => span,
          ),
          ...symbols.flatMap(({ references }) => references),
        ];
        expect(
          spans.filter(({ start, end, file }) => !(start >= 0 && start <= end && end <= file.text.length)),
        ).toEqual([]);
      }),
      { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 15) },
    );
  },
);

const chain = (link: (index: number) => string) => Array.from({ length: 20_000 }, (_, index) => link(index)).join("\n");

test("a chain of constants may have any length, in either direction", () => {
  const backwards = `.set c0, 7\n${chain((index) => `.set c${index + 1}, c${index}`)}\n.if c20000\n.byte c20000\n.endif`;
  expect(unitsOf(TOY, backwards)).toBe("07");
  // The branch that is not taken would close a circle.
  const forwards = chain((index) => `c${index} = 1 ? (c${index + 1} + 1) : c0`);
  expect(unitsOf(TOY, `.byte c0 - 20000, c0 - c19990 - 19900\nc20000 = end\n${forwards}\nend:`)).toBe("02 5A");
});

test("a circle of constants is reported once, however long it is", () => {
  const { diagnostics } = assembleFor(TOY, `${chain((index) => `c${index} = c${index + 1}`)}\nc20000 = c5`);
  expect(diagnostics.map(({ message }) => message)).toEqual(["`c5` is defined in terms of itself"]);
});
