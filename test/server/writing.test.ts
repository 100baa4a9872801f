import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { wirewrap } from "../support/command";
import { Editor } from "../support/lsp";
import { ON_LARK, ON_QNICE, SPACES, SUBJECTS, lark } from "./subjects";

/** What is offered at the end of a line that is added to `main.asm`. */
async function offeredAfter(editor: Editor, line: string) {
  await editor.change("main.asm", `${editor.text("main.asm").split("; typed")[0]}; typed\n${line}`);
  return editor.labels("main.asm", `; typed\n${line}‸`);
}

/** `text:type.modifier` for each token. */
async function tokensOf(editor: Editor, name: string) {
  const { tokenTypes, tokenModifiers } = editor.capabilities.semanticTokensProvider!.legend;
  const { data } = await editor.ask("semanticTokens/full", name);
  const lines = editor.text(name).split("\n");
  const tokens: string[] = [];
  for (let at = 0, line = 0, start = 0; at < data.length; at += 5) {
    line += data[at];
    start = (data[at] ? 0 : start) + data[at + 1];
    const modifiers = tokenModifiers.filter((_, bit) => data[at + 4] & (1 << bit));
    tokens.push(
      `${lines[line].slice(start, start + data[at + 2])}:${[tokenTypes[data[at + 3]], ...modifiers].join(".")}`,
    );
  }
  return tokens;
}

describe.each(SUBJECTS)("with $name", ({ tree, move, register }) => {
  test("a mnemonic comes with a snippet and its documentation", async () => {
    const editor = await Editor.on(tree);
    await editor.change("main.asm", `${tree["main.asm"]}  ${move[0]}`);
    const { items } = await editor.ask("completion", "main.asm", `"\n  ${move[0]}‸`);
    const item = items.find(({ label }) => label === move);
    expect(item.textEdit.newText).toMatch(new RegExp(`^${move} \\$\\{1:\\w+\\}, \\$\\{2:\\w+\\}$`));
    expect(editor.marked("main.asm", item.textEdit.range)).toBe(move[0]);
    expect(item.documentation.value).toMatch(/^Copies/);
  });

  test("signature help follows the operands", async () => {
    const editor = await Editor.on(tree);
    await editor.change("main.asm", `${tree["main.asm"]}  ${move} ${register}, `);
    const at = (place: string) => editor.ask("signatureHelp", "main.asm", `"\n  ${place}`);
    expect(await at(`${move} ‸`)).toMatchObject({
      activeParameter: 0,
      signatures: { 0: { label: expect.stringMatching(`^${move} `) } },
    });
    expect(await at(`${move} ${register}‸`)).toMatchObject({ activeParameter: 0 });
    expect(await at(`${move} ${register}, ‸`)).toMatchObject({ activeParameter: 1 });
  });

  test("semantic tokens tell the kinds of words apart", async () => {
    expect(await tokensOf(await Editor.on(tree), "main.asm")).toEqual(
      expect.arrayContaining([
        `${move}:keyword`,
        `${register}:variable.defaultLibrary`,
        "start:function.declaration",
        "helper:function",
        "COUNT:variable.readonly",
        "5:number",
      ]),
    );
  });

  test("formatting is idempotent and keeps the image", async () => {
    const editor = await Editor.on({ ...tree, "main.asm": tree["main.asm"].replace(/ {2,}/g, " \t ") });
    const image = () => wirewrap(["asm", "main.asm", "-f", "json"], { cwd: editor.folder }).stdout;
    const before = image();
    const formatted = editor.edited("main.asm", await editor.ask("formatting", "main.asm", undefined, SPACES));
    expect(formatted).toMatch(new RegExp(`^start[: ]  ${move.padEnd(8)}\\w`, "m"));
    writeFileSync(join(editor.folder, "main.asm"), formatted);
    expect([before, image()]).toEqual([expect.stringContaining("units"), before]);
    await editor.change("main.asm", formatted);
    expect(await editor.ask("formatting", "main.asm", undefined, SPACES)).toEqual([]);
  });
});

test("completion offers only what is legal in an operand's place", async () => {
  const editor = await Editor.on(ON_LARK);
  expect(await offeredAfter(editor, "put ")).toEqual(["a", "b"]);
  expect((await offeredAfter(editor, "put a, ")).sort()).toEqual(["#", "[", "a", "b"]);
  expect(await offeredAfter(editor, "put a, [")).toEqual(["a", "b"]);
  expect((await offeredAfter(editor, "put a, #")).sort()).toEqual([".loop", "COUNT", "helper", "start"]);
  expect(await offeredAfter(editor, "other: hop 1 + st")).toContain("start.loop");
  expect(await offeredAfter(editor, "rest ")).toEqual([]);
  expect(await offeredAfter(editor, ".word ")).toContain("COUNT");
  expect(await offeredAfter(editor, '.include "')).toContain("lib.inc");
  expect(await offeredAfter(editor, "rest ; pu")).toBeUndefined();
});

test("a #define is offered where what it stands for is legal", async () => {
  const editor = await Editor.on({
    ...ON_QNICE,
    "main.asm": `${ON_QNICE["main.asm"]}#define SP R13\n#define RET MOVE @SP++, R15\n`,
  });
  const indirect = await offeredAfter(editor, " MOVE @");
  expect(indirect).toEqual(expect.arrayContaining(["R0", "R15", "SP"]));
  expect(indirect).not.toContain("COUNT");
  const condition = await offeredAfter(editor, " RBRA loop, ");
  expect(condition).toContain("Z");
  expect(condition).not.toContain("SP");
  expect(await offeredAfter(editor, " R")).toContain("RET");
  expect(await offeredAfter(editor, " MOVE SP, ")).toEqual(expect.arrayContaining(["R0", "COUNT"]));
});

test.each([
  ["! wirewrap: cpu=zth1\n@first\nnop\ndup; call ", "@f", "@first"],
  ["# wirewrap: cpu=syzygy-b100\n:first\npush ", "$l", "$lbl.first"],
  ["# wirewrap: cpu=syzygy-b100\n:first\npush ", "$lbl.f", "$lbl.first"],
])("a label is completed with the mark that the dialect puts before it (%#)", async (before, typed, label) => {
  const editor = await Editor.on({ "main.asm": before + typed });
  const [{ textEdit }] = (await editor.ask("completion", "main.asm", ` ${typed}‸`)).items;
  expect(editor.edited("main.asm", [textEdit])).toBe(before + label);
});

test("among thousands of symbols, the list is narrowed to what is typed", async () => {
  const constants = Array.from({ length: 3000 }, (_, index) => `K${index} = 1\n`).join("");
  const editor = await Editor.on(lark(`${constants}put a, #K299`));
  const { isIncomplete, items } = await editor.ask("completion", "main.asm", "#K299‸");
  expect([isIncomplete, items.length]).toEqual([true, 11]);
});

test("the marker is completed before there is a CPU", async () => {
  const editor = await Editor.on({ "main.asm": "; wirewrap: cpu=", "lark.isa": ON_LARK["lark.isa"] });
  expect(await editor.labels("main.asm", "=‸")).toEqual(expect.arrayContaining(["lark.isa", "qnice"]));
});

test("signature help has every form, and marks the one that fits", async () => {
  const editor = await Editor.on(lark("plus a, "));
  expect(await editor.ask("signatureHelp", "main.asm", ", ‸")).toMatchObject({
    signatures: [{ label: "plus {d}, {s}" }, { label: "plus {d}" }],
    activeSignature: 0,
  });
});

test("skipped branches are dimmed, and comments follow the dialect", async () => {
  expect(await tokensOf(await Editor.on(lark(".if 0\n  rest\n.endif\n")), "main.asm")).toContain(
    "rest:comment.inactive",
  );
  const preprocessed = await Editor.on({ "main.asm": "; wirewrap: cpu=qnice\n#ifdef NO\n  HALT\n#endif\n" });
  expect(await tokensOf(preprocessed, "main.asm")).toContain("HALT:comment.inactive");
  const other = await Editor.on({ "main.asm": "# wirewrap: cpu=sap8\nMVI A, FFH #load\n" });
  expect(await tokensOf(other, "main.asm")).toEqual(expect.arrayContaining(["FFH:number", "#load:comment"]));
});

test("the formatter lines up four columns, and leaves alone what it does not understand", async () => {
  const editor = await Editor.on(
    lark(
      `; A heading\r\nstart: put   a, #';' ; one\r\n${" ".repeat(21)}; and more\r\n.loop:hopnz .loop ; two\r\n  what   now\r\n\r\ntext: .ascii "a  b"  \r\n`,
    ),
  );
  const formatted = async (more: object, feature = "formatting") =>
    editor.edited("main.asm", await editor.ask(feature, "main.asm", undefined, more)).split("\r\n");
  expect(await formatted(SPACES)).toEqual([
    "; A heading",
    "start:  put     a, #';'     ; one",
    "                            ; and more",
    ".loop:  hopnz   .loop       ; two",
    "  what   now",
    "",
    'text:   .ascii  "a  b"',
    "",
  ]);
  const range = { start: { line: 3, character: 0 }, end: { line: 3, character: 5 } };
  const withTabs = await formatted({ range, options: { tabSize: 8, insertSpaces: false } }, "rangeFormatting");
  expect([withTabs[1], withTabs[3]]).toEqual(["start: put   a, #';' ; one", ".loop:\thopnz\t.loop\t\t; two"]);
});

test("test comments are coloured as code, and other comments are not", async () => {
  const text = "; wirewrap: cpu=qnice\n; @set is prose\nGO HALT\n; @test goes\n; @expect mem[GO] == 0xE000\n";
  expect((await tokensOf(await Editor.on({ "main.asm": text }), "main.asm")).slice(1).join(" | ")).toBe(
    "; @set is prose:comment | GO:function.declaration | HALT:keyword | ; :comment | @test:macro.defaultLibrary | " +
      " goes:string | ; :comment | @expect:macro.defaultLibrary | mem:variable.defaultLibrary | [:operator | " +
      "GO:function | ]:operator | =:operator | =:operator | 0xE000:number",
  );
});
