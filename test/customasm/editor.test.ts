import { describe, expect, test } from "vitest";
import { readCustomasm } from "../../core/customasm/read";
import { type Span, lineOf, textOf } from "../../core/text/source-file";
import { sourcesOf } from "../support/memory-files";
import { TOY, assemble } from "./support";

const explain = (source: string) =>
  assemble(TOY + source)
    .statements.at(-1)!
    .explain()!;

const diagram = (source: string) =>
  explain(source).encodings.map(({ address, text, fields }) => {
    const cells = fields.map(
      ({ name, width, bits, meaning }) => bits.toString(2).padStart(width, "0") + (name && `:${name}=${meaning}`),
    );
    return `${address} ${text} | ${cells.join(" ")}`;
  });

const lineAt = (span: Span) => span.file.lineText(lineOf(span)).trim();

describe("explaining an instruction", () => {
  test("its rule, with the comment above or behind", () => {
    const { form } = explain("mov r0, r1");
    expect(form).toMatchObject({ mnemonic: "mov", syntax: "mov {d}, {s}", documentation: "Copies a register." });
    expect(textOf(form.declaration)).toBe("mov {d: reg}, {s: reg}");
    expect(explain("nop").form.documentation).toBe("Does nothing.");
  });

  test("the fields, through nested rules", () => {
    expect(diagram("ld r1, [sp, -2]")).toEqual([
      "0 ld r1, [sp, -2] | 0011 0001:d=r1 0001 1111:base=sp 11111110:offset=-2",
    ]);
  });

  test("the instructions of a block", () => {
    expect(diagram("nop\nclear sp")).toEqual([
      "1 mov sp, #ZERO | 0010 1111:d=sp 00000000:value=ZERO",
      "3 nop | 00000000",
    ]);
  });

  test("the rule that won, and a branch's reach", () => {
    expect(explain("top: nop\nbne top").encodings[0].fields.at(-1)!.reach).toEqual({
      distance: -3,
      min: -128,
      max: 127,
    });
    expect(textOf(explain("bne 999").form.declaration)).toBe("b{c: cond} {target: u16}");
    expect(explain("bne 999").form.mnemonic).toBe("bne");
  });

  test("the words that rules spell out", () => {
    expect(
      explain("LD r1, [sp]").keywords.map(({ kind, span, declaration }) => [kind, textOf(span), lineAt(declaration)]),
    ).toEqual([
      ["mnemonic", "LD", "ld {d: reg}, {p: place} => 0x3 @ d @ p"],
      ["register", "r1", "r1 => 0x1"],
      ["register", "sp", "sp => 0xf"],
    ]);
  });
});

test("the source map", () => {
  const { statements } = assemble(`${TOY}a: nop ; why\n#d4 1, 2, 3\n#d4 4\n#res 2`);
  expect(
    statements.map((each) => [each.kind, textOf(each.span), each.address, each.bitOffset, each.bitLength]),
  ).toEqual([
    ["instruction", "nop", 0, 0, 8],
    ["data", "#d4 1, 2, 3", 1, 0, 12],
    ["data", "#d4 4", 2, 4, 4],
    ["reserved", "#res 2", 3, 0, 16],
  ]);
});

test("references: in blocks, in paths and in what does not match, but not registers of the same name", () => {
  const { symbols } = assemble(`${TOY}sp = 1\ntop:\n.x: clear sp\nclear r0\nbeq .x\nnext: beq top.x\nbogus top`);
  expect(symbols.map(({ name, parent, references }) => [name, parent?.name, references.map(lineAt)])).toEqual([
    ["ZERO", undefined, ["mov {d}, #ZERO"]],
    ["sp", undefined, []],
    ["top", undefined, ["next: beq top.x", "bogus top"]],
    ["top.x", "top", ["beq .x", "next: beq top.x"]],
    ["next", undefined, []],
  ]);
});

test("inactive branches", () => {
  expect(assemble("#if false { a = 1 } #else { a = 2 }").inactive.map(textOf)).toEqual([" a = 1 "]);
});

describe("the language", () => {
  const { language } = assemble(TOY);
  const expected = (text: string) =>
    [
      ...new Set(
        language.expectedAfter(text).map((each) => `${each.parameter}:${"text" in each ? each.text : "value"}`),
      ),
    ].sort();

  test("a form for each mnemonic", () => {
    expect([...new Set(language.forms.map(({ mnemonic }) => mnemonic))]).toEqual([
      "nop",
      "mov",
      "ld",
      "beq",
      "bne",
      "clear",
    ]);
  });

  test.each([
    ["mov ", ["d:r0", "d:r1", "d:sp"]],
    ["mov r0, ", [":#", "s:r0", "s:r1", "s:sp"]],
    ["mov r0, #", ["value:value"]],
    ["ld r0, [", ["p:r0", "p:r1", "p:sp"]],
    ["beq ", ["target:value"]],
    ["nop ", []],
  ])("what may follow %j", (text, wanted) => expect(expected(text)).toEqual(wanted));
});

test("the rules can be read without assembling", () => {
  const { rules } = readCustomasm(sourcesOf({ "main.asm": TOY }));
  expect([...rules.named].map(([name, set]) => [name, set.rules.length])).toEqual([
    ["reg", 3],
    ["place", 2],
    ["cond", 2],
  ]);
  expect(rules.instructions.rules[2].parameters).toMatchObject([
    { type: { name: "reg" } },
    { type: { kind: "i", width: 8 } },
  ]);
});
