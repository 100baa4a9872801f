import { describe, expect, test } from "vitest";
import { Editor } from "../support/lsp";
import { LARK, ON_LARK, ON_QNICE, SUBJECTS, WHOLE, WITH_RULES, lark } from "./subjects";

describe.each(SUBJECTS)("with $name", ({ tree, move, first, helper }) => {
  test("hover on an instruction shows its meaning, address and machine code", async () => {
    const hover = await (await Editor.on(tree)).hover("main.asm", `‸${move}`);
    expect(hover).toContain(`0x${first}`);
    expect(hover).toContain("Copies");
    expect(hover).toMatch(/│ 0*00000101 │/);
  });

  test("hover on a symbol shows its value and the comment above it", async () => {
    const editor = await Editor.on(tree);
    expect(await editor.hover("main.asm", "‸helper")).toMatch(new RegExp(`0x${helper}[^]*Takes one off\\.`));
    expect(await editor.hover("main.asm", "‸COUNT")).toContain("5 · `0x5` · `0o5` · `0b0101`");
  });

  test("each line that takes up memory has a hint at its end", async () => {
    const editor = await Editor.on(tree);
    const hints = await editor.ask("inlayHint", "main.asm", undefined, WHOLE);
    expect(hints.map(({ position }) => position.line)).toEqual([2, 3, 4, 5]);
    expect(hints[0].label).toContain(first);
    expect(hints[0].position.character).toBe(tree["main.asm"].split("\n")[2].length);
  });

  test("the listing follows unsaved edits", async () => {
    const editor = await Editor.on(tree);
    await editor.replace("main.asm", "5", "0x7B");
    expect(await editor.ask("wirewrap/listing", "main.asm")).toMatch(/7B +3 {2}start[^]*lib\.inc:/);
  });

  test("the reference lists the instructions", async () => {
    const { sections } = await (await Editor.on(tree)).ask("wirewrap/reference", "main.asm");
    expect(sections[0].rows).toContainEqual(
      expect.objectContaining({
        syntax: expect.stringMatching(`^${move} `),
        documentation: expect.stringMatching(/^Copies/),
        encoding: expect.stringMatching(/^0/),
      }),
    );
  });
});

test("hover draws the fields, and names the cycles and what is read and written", async () => {
  const editor = await Editor.on(lark("plus b, #-2"));
  expect(
    (await editor.hover("main.asm", "‸plus")).split("\n").filter((line) => /^[^`]/.test(line) || line.includes("0x")),
  ).toEqual([
    "plus {d}, {s}",
    "Adds the source.",
    "`0x00: 2C FE` · 2 bytes · 3 cycles · reads `b` · writes `b Z`",
    " 7      4  3  2   0 7        0",
    "┌────────┬───┬─────┬──────────┐",
    "│  0010  │ 1 │ 100 │ 11111110 │",
    "└────────┴───┴─────┴──────────┘",
    "  opcode   d    s      s.k",
    "           b   #k      0xFE",
    's: "#{k}" { is k }',
    "d = flagged(d + s)",
  ]);
});

test("hover shows a rule's fields", async () => {
  expect(await (await Editor.on(WITH_RULES)).hover("main.asm", "‸put")).toMatch(
    /│ {2}0001 {2}│ 0000 │ 00000101 │\n.*\n +opcode +d +k\n +a +COUNT/,
  );
});

test("hover shows a branch's distance and what is left of its range", async () => {
  const editor = await Editor.on(ON_LARK);
  expect(await editor.hover("main.asm", "‸hopnz")).toMatch(/2–3 cycles[^]*Distance −4, of −128…127: 124 to spare/);
  expect(await editor.hover("main.asm", "hopnz .l‸oop")).toContain("Distance −4");
});

test("hover expands macros and pseudo-instructions", async () => {
  const editor = await Editor.on(lark(".macro bump x\nplus x\nplus x\n.endmacro\nbump b\ndouble a\n"));
  expect(await editor.hover("main.asm", "‸bump b")).toContain("00  38  plus b\n01  38  plus b");
  expect(await editor.hover("main.asm", "‸double")).toMatch(/0x02: 18 21[^]*put b, a[^]*plus a, b/);
  const preprocessed = await Editor.on({ "main.asm": "; wirewrap: cpu=qnice\n#define RET MOVE @R13++, R15\n RET\n" });
  expect(await preprocessed.hover("main.asm", "\n ‸RET")).toMatch(/MOVE @R13\+\+, R15[^]*0x0000: 0DBC/);
});

test("hover shows a number in every base, a register and a directive", async () => {
  const editor = await Editor.on({ "main.asm": "; wirewrap: cpu=qnice\n MOVE $FFFE, R13\n .DW 65, 2\n" });
  expect(await editor.hover("main.asm", "$FF‸FE")).toBe(
    "65534 · `0xFFFE` · `0o177776` · `0b1111_1111_1111_1110` · −2 as 16 signed bits",
  );
  expect(await editor.hover("main.asm", "‸65")).toContain("`'A'`");
  expect(await editor.hover("main.asm", "‸R13")).toContain("The stack pointer.");
  expect(await editor.hover("main.asm", ".‸DW")).toContain("0x0002: 0041 0002");
});

test("text from users' files stays text", async () => {
  const comment = "[a](command:x) <img src=x> ![b](c) *d* `e` ``` https://example.org";
  const editor = await Editor.on(lark(`; ${comment}\nstart: rest\n`));
  expect(await editor.hover("main.asm", "‸start")).toContain(
    "\\[a\\](command:x) \\<img src=x\\> !\\[b\\](c) \\*d\\* `e` \\`\\`\\` https\\://example.org",
  );
});

test("settings choose the parts of a hint", async () => {
  const editor = await Editor.on(lark("put a, #1\n"), {
    settings: { ".": { inlayHints: { address: false, code: false } } },
  });
  expect(await editor.ask("inlayHint", "main.asm", undefined, WHOLE)).toMatchObject([{ label: "3 cycles" }]);
});

test("the same bits get their own cycles at each place", async () => {
  const description = `
cpu paged "A branch to another page costs more"
memory mem: u8[256]
counter pc: u8 in mem
number Near: s8 { from next }
instruction "hop {to: Near}" { bits 0x01 to; cycles to[7:4] == next[7:4] ? 3 : 4; pc = to }
instruction "tick" { bits 0x02; cycles here < 16 ? 1 : 2; nothing }
`;
  const source = "; wirewrap: cpu=paged.isa\na: tick\nhop a\n.org 15\nb: tick\nhop b\ntick\n";
  const editor = await Editor.on(
    { "paged.isa": description, "main.asm": source },
    { settings: { ".": { inlayHints: { address: false, code: false } } } },
  );
  const hints = await editor.ask("inlayHint", "main.asm", undefined, WHOLE);
  expect(hints).toMatchObject(["1 cycle", "3 cycles", "1 cycle", "4 cycles", "2 cycles"].map((label) => ({ label })));
});

test("the status has the cost of the selection and how full the memory is", async () => {
  const editor = await Editor.on(lark("put a, b\nplus a, #1\nhopnz 0\nrest\n"));
  const range = { start: { line: 0, character: 0 }, end: { line: 3, character: 0 } };
  expect(await editor.ask("wirewrap/status", "main.asm", undefined, { range })).toMatchObject({
    cpu: { id: "lark" },
    origin: "project",
    memories: [{ name: "mem", text: "6 of 256 bytes" }],
    selection: { size: "5 bytes", cycles: "7–8 cycles", reads: ["b"], writes: ["a", "Z"] },
  });
  const bundled = await Editor.on(ON_QNICE);
  expect(await bundled.ask("wirewrap/status", "lib.inc", undefined, WHOLE)).toMatchObject({
    memories: [{ used: 10, size: 65536 }],
    selection: { size: "3 words", reads: ["R8", "R13"] },
  });
});

test("the opcode map shows used, free and colliding encodings", async () => {
  const editor = await Editor.on({ "lark.isa": `${LARK}instruction "twin" { bits 0x51; nothing }\n` });
  const { rowBits, columnBits, cells } = await editor.ask("wirewrap/opcodes", "lark.isa");
  const show = (code: number) =>
    [cells[code].state, ...cells[code].instructions.map(({ mnemonic }) => mnemonic)].join(" ");
  expect([rowBits, columnBits]).toEqual([
    [7, 6, 5, 4],
    [3, 2, 1, 0],
  ]);
  expect([0x00, 0x14, 0x15, 0x38, 0x51].map(show)).toEqual([
    "free",
    "used put",
    "free",
    "used plus",
    "colliding back twin",
  ]);
  const bundled = await (await Editor.on(ON_QNICE)).ask("wirewrap/opcodes", "main.asm");
  expect([bundled.rowBits, bundled.cells[0x10].instructions[0].mnemonic]).toEqual([[15, 14, 13, 12], "ADD"]);
});
