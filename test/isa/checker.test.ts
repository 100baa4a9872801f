import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { textOf } from "../../core/text/source-file";
import { ROOT, catalogOf, run, show, unitsOf } from "../support/cpus";
import type { Tree } from "../support/memory-files";
import { TOY } from "../support/toy-cpu";

const HEAD =
  'cpu t "T"\nmemory mem: u8[256]; counter pc: u8 in mem; register a, b: u8; register w: u16; flag Z; register file R = a, b\n';

function check(text: string, others: Tree = {}) {
  const catalog = catalogOf({ "t.isa": text, ...others });
  return catalog.check(catalog.find("t.isa", "/project"));
}

test.each([
  ["registr x: u8", "«registr» unknown declaration `registr`; did you mean `register`?"],
  ["register a: u8", "«a» `a` is declared twice"],
  ["register x: u99", "«u99» this can have 1 to 53 bits, not 99"],
  ["register file F = a, w", "«w» `w` has 16 bits, but `a` has 8"],
  ["register s: u4 = {Z, Z}", "«{Z, Z}» this has 2 bits, but `s` has 4"],
  ["let x = x + 1\nreset { a = x }", "«x» `x` is defined in terms of itself"],
  ['instruction "x" { bits 0b101; halt }', '«"x"» these bits add up to 3, which is not whole units of 8'],
  [
    'instruction "x" { bits 5; halt }',
    "«5» write fixed bits in binary or hex, with all their digits, so that they have a width",
  ],
  ['instruction "x {k: u8}" { bits 0x00; a = k }', "«k» `k` is never encoded"],
  ['instruction "x {k: u8}" { bits 0x0 k[3:0]; a = k }', "«k» bit 4, 5, 6, 7 of `k` is never encoded"],
  ['instruction "x {k: Q}" { bits 0x00 k }', "«Q» unknown name `Q`"],
  ['instruction "x" { bits 0x00; a = w }', "«w» this has 16 bits, but `a` has 8 bits"],
  ['instruction "x" { bits 0x00; Z = a + b }', "«a + b» this is more than 0 or 1, but `Z` has 1 bit"],
  ['instruction "x" { bits 0x00; a = 256 }', "«256» 256 does not fit: `a` has 8 bits"],
  ['instruction "x" { bits 0x00; Z = a[8] }', "«8» `a` has no bit 8: its bits are 7 to 0"],
  ['instruction "x" { bits 0x00; a = mme[0] }', "«mme» unknown name `mme`; did you mean `mem`?"],
  ['instruction "x" { bits 0x00; if 0 { a = nope } }', "«nope» unknown name `nope`"],
  ['instruction "x" { bits 0x00; a + b = 1 }', "«a + b» `a + b` cannot be assigned to"],
  ['instruction "x" { bits 0x00; hlat }', "«hlat» unknown statement `hlat`; did you mean `halt`?"],
  ['instruction "x" { bits 0x00; a = − 1 }', "«−» `−` (U+2212) is a typographic minus; write `-`"],
  ['instruction "x" { bits 0x00; let p = w * w * w * w; a = p }', "«w * w * w * w» this may have more than 53 bits"],
  [
    'instruction "x" { bits 0x00; for i in 0..99999 { for j in 0..99999 { a += 1 } } }',
    "this does too much for one step",
  ],
  ['function f() { f() }\ninstruction "x" { bits 0x00; f() }', "«f()» `f` is defined in terms of itself"],
  ['instruction "x" { bits 0x00; halt\ninstruction "y" { bits 0x01; halt }', "«{» this `{` is never closed"],
  [
    'instruction "x" { bits 0x00 }\ninstruction "y" { bits 0x00 }',
    '«"y"» `y` and `x` can have the same encoding, such as 00',
  ],
  [
    'instruction "x {k: u4}" { bits 0x1 k }\ninstruction "y {k: u4}" { bits k 0x2 }',
    "can have the same encoding, such as 12",
  ],
  ['operand O { "{o: O}" { bits o } }', "«O» `O` contains itself"],
  ['instruction "x" { bits 0x00 }\npseudo "p" = "y"', '«"y"» that is no instruction'],
  ["device consol at mem[0]", "«consol» cannot find the device type `consol`; did you mean `console`?"],
  ["device one at mem[0..3] { read = 0 }\ndevice two at mem[3] { read = 0 }", "«mem[3]» `two` overlaps `one`"],
  ['dialect { coments "#" }', "«coments» unknown setting `coments`; did you mean `comments`?"],
  ['output file "../x.bin" { format bin }', "an output file has a name without a folder"],
])("one error for %s", (text, expected) => {
  expect(check(HEAD + text).map(show)).toEqual([expect.stringContaining(expected)]);
});

test("a special case of an encoding, and an alias, are no collisions", () => {
  const text =
    'instruction "x {r: R}" { bits 0b0000000 r }\ninstruction "y" { bits 0x00 }\ninstruction "z" { bits 0x00; alias }';
  expect(check(HEAD + text)).toEqual([]);
});

test("a file extends another, replaces parts of it, and cannot extend itself", () => {
  const board = 'cpu board "Board" extends "toy.isa"\nremove "trip"\ninstruction "halt" { bits 0xF0; halt }';
  const cpu = catalogOf({ "board.isa": board, "toy.isa": TOY }).find("board.isa", "/project");
  expect(
    cpu.instructions.filter(({ text }) => /halt|trip/.test(text)).map(({ declaration }) => declaration.file.path),
  ).toEqual(["/project/board.isa"]);
  expect(check('cpu t "T" extends "u.isa"', { "u.isa": 'cpu u "U" extends "t.isa"' }).map(show)).toEqual([
    '1: «"t.isa"» this file ends up extending itself',
  ]);
});

test("an operand that is only a value cannot be assigned to, and a note shows its row", () => {
  const [{ notes }] = check(`${HEAD}operand Inner { "{k: u8}" { bits k; is k < 9 ? a : b } }
operand Outer { "{i: Inner}" { bits i; is i } }
instruction "clr {o: Outer}" { bits o; o = 0 }`);
  expect(notes?.map(({ span }) => textOf(span))).toEqual(["k < 9 ? a : b"]);
});

test("a value that a reset, a rule or a write returns is reported, however deep", () => {
  const text = `${HEAD}reset { return 1 }
when Z { for i in 0..1 { if a { return } else { return 2 } } }
device d at mem[9] { write { return 3 }; read { return 4 } }`;
  expect(check(text).map(({ code, span }) => `${code} ${textOf(span)}`)).toEqual(
    [1, 2, 3].map((n) => `no-effect ${n}`),
  );
});

test("a view of `? :` is the place that it chose when it was named, and a constant side ignores writes", () => {
  const cpu = `${HEAD}register v: u8 = Z ? a : w ? mem[0x80] : 0x07
register file V = v, b
instruction "flip {d: V}" { bits 0b0000000 d; Z, v = !Z, d + 1 }
instruction "halt" { bits 0xFF; halt }`;
  expect(check(cpu)).toEqual([]);
  expect(run(cpu, "flip v\nflip v\nhalt").registers).toMatchObject({ a: 1, v: 7 });
  expect(run(cpu, "flip v\nflip b\nhalt", { set: { w: 1, b: 4 } }).registers).toMatchObject({ a: 5, v: 1 });
});

test("views that choose each other are refused", () =>
  expect(check(`${HEAD}register x: u8 = Z ? y : a\nregister y: u8 = Z ? b : x`).map(({ code }) => code)).toEqual([
    "circular-definition",
    "circular-definition",
  ]));

test("the reference's first example works", () => {
  const tiny = /```isa\n([^]*?)```/.exec(readFileSync(`${ROOT}/docs/isa.md`, "utf8"))![1];
  expect(unitsOf(tiny, "add r1, #5\ninc r2\nadd r0, [r3+]")).toBe("58 05 68 01 47");
  expect(run(tiny, "add r1, #200\nadd r1, #56\nhalt")).toMatchObject({ registers: { r1: 0, C: 1, Z: 1 }, cycles: 7 });
});

test("units of 4, 12 and 18 bits, and little-endian words", () => {
  const cpu = (memory: string, bits: string) =>
    `cpu t "T"\nmemory mem: ${memory}\ninstruction "x {k: u12}" { ${bits} }`;
  expect(unitsOf(cpu("u4[256]", "bits 0xA k"), "x 0x123\n.byte 0x45")).toBe("A 1 2 3 4 5");
  expect(unitsOf(cpu("u12[256]", "bits 0xABC; extend k"), "x 0x123\n.word -1")).toBe("ABC 123 FFF");
  expect(unitsOf(cpu("u18[256]", "bits 0b100001 k"), "x 0x123")).toBe("21123");
  expect(unitsOf(cpu("u8[256] { endian little }", "bits 0x01; extend 0xF k"), "x 0x123\n.word 0x4567")).toBe(
    "01 23 F1 67 45",
  );
});

test("names that JavaScript treats specially are ordinary", () => {
  const cpu = `${HEAD}register __proto__, constructor: u8\ninstruction "toString {k: u8}" { bits 0x01 k; constructor = k; halt }`;
  expect(run(cpu, "__proto__: toString constructor\nconstructor:").registers.constructor).toBe(2);
});

test("a damaged description gives errors inside its text, and never an exception", () => {
  const pieces = fc.constantFrom(
    "",
    "{",
    "}",
    '"',
    "\n",
    "(",
    "[",
    "..",
    "0x",
    "bits ",
    "is ",
    "= ",
    "a",
    "99999999999 ",
    "\\",
    "😀",
    "device ",
    "table ",
  );
  const edits = fc.array(fc.tuple(fc.nat(TOY.length), fc.nat(30), pieces), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(edits, (all) => {
      const text = all.reduce(
        (whole, [at, length, piece]) => whole.slice(0, at) + piece + whole.slice(at + length),
        TOY,
      );
      for (const { span } of check(text))
        expect(span.start >= 0 && span.start <= span.end && span.end <= span.file.text.length).toBe(true);
    }),
    { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 150) },
  );
});
