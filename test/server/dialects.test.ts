// The editor knows the forms that other assemblers' sources have.
import { expect, test } from "vitest";
import { Editor } from "../support/lsp";

const GNU = `.text
_start: li t0, 3
1:      addi t0, t0, -1   /* a comment
        nop                  that goes on */
        bnez t0, 1b
        j 1f
1:      la a0, text
.rept 2
        nop
.endr
.data
text:   .string "hi"
`;

const HACK = "@R1\nD=M\n@count\nM=D\n(LOOP)\n@count\nMD=M-1\n@LOOOP\nD;JGT\n@KBD\nD=M\n";

test("definition on a numeric label goes to the nearest, and the outline leaves those out", async () => {
  const editor = await Editor.on({ "main.s": GNU });
  expect(editor.problems("main.s")).toEqual([]);
  expect(await editor.places("definition", "main.s", "‸1b")).toEqual(["main.s:3 «1»"]);
  expect(await editor.places("definition", "main.s", "‸1f")).toEqual(["main.s:7 «1»"]);
  expect((await editor.ask("documentSymbol", "main.s")).map(({ name }: { name: string }) => name)).toEqual([
    "_start",
    "text",
  ]);
  await expect(editor.ask("prepareRename", "main.s", "‸1b")).rejects.toThrow("found by its place");
});

test("the status has the sections, and repetitions fold", async () => {
  const editor = await Editor.on({ "main.s": GNU });
  expect((await editor.ask("wirewrap/status", "main.s")).sections).toEqual([
    { name: ".text", size: 32, text: "32 bytes at mem[0x0000]" },
    { name: ".data", size: 3, text: "3 bytes at mem[0x0020]" },
  ]);
  expect(await editor.ask("foldingRange", "main.s")).toContainEqual({ startLine: 7, endLine: 8 });
});

test("an automatic variable shows its place, and one that is only jumped to gets a hint", async () => {
  const editor = await Editor.on({ "main.asm": HACK });
  expect(await editor.hover("main.asm", "@‸count")).toContain("variable `count` at `0x0010` in `ram`");
  expect(await editor.hover("main.asm", "@‸KBD")).toContain("The code of the key that is down");
  expect(editor.problems("main.asm")).toContain(
    "hint «LOOOP» `LOOOP` is no label, so it has become a variable, but it is only ever jumped to; did you mean `LOOP`?",
  );
  expect(editor.problems("main.asm").join()).not.toContain("«count»");
});

test("a RISC-V source that needs more than we have gets one hint", async () => {
  const editor = await Editor.on({ "main.s": `${GNU}.text\n csrr t0, mcause\n mret\n` });
  expect(editor.problems("main.s")).toEqual([expect.stringMatching(/^hint .* fits none of the bundled CPUs/)]);
});

test("formatting a range leaves the line behind it, and tidies commas", async () => {
  const editor = await Editor.on({ "main.s": "# wirewrap: cpu=rv32i\nmv a0 , a1\nmv a1 ,a2\nnop\n" });
  const range = { start: { line: 1, character: 0 }, end: { line: 3, character: 0 } };
  const edits = await editor.ask("rangeFormatting", "main.s", undefined, {
    range,
    options: { tabSize: 4, insertSpaces: true },
  });
  expect(editor.edited("main.s", edits)).toBe("# wirewrap: cpu=rv32i\n    mv  a0, a1\n    mv  a1, a2\nnop\n");
});
