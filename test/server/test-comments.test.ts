import { expect, test } from "vitest";
import { Editor } from "../support/lsp";
import { lark } from "./subjects";

const PROGRAM = `; wirewrap: cpu=qnice
; @output is a plain comment above the first test
LIMIT   .EQU 5
START   HALT
COUNT   MOVE LIMIT, R8   ; @assert R8 <= LIMIT
        MOVE @R13++, R15
; @test counts
; @set mem[TOTAL] = 0x10
; @call COUNT
; @expect @R8 == LIMIT
TOTAL   .DW 0            ; @watch read mem[TOTAL..+1]
`;

const on = (text = PROGRAM) => Editor.on({ "main.asm": text });

test("sound comments have no problems", async () => {
  expect((await on()).problems("main.asm")).toEqual([]);
});

test.each([
  ["@call COUNT", "@call CUONT", "error «CUONT» unknown name `CUONT`; did you mean `COUNT`?"],
  ["@R8 == LIMIT", "R8 == LIMT", "error «LIMT» unknown name `LIMT`; did you mean `LIMIT`?"],
  ["mem[TOTAL] = 0x10", "TOTAL = 0x10", "`TOTAL` cannot be assigned to"],
  ["mem[TOTAL] = 0x10", "mem[TOTAL]", "expected `PLACE = VALUE`"],
  ["R8 <= LIMIT", "R8 <=", "expected"],
  ["read mem[TOTAL..+1]", "LIMIT", "neither a register nor a place in memory"],
  ["@call COUNT", "@input hello", "takes a text in double quotes"],
  ["@call COUNT", "@steps many", "expected a number"],
  ["@expect @R8 == LIMIT", "", "warning «@test counts» this test checks nothing"],
])("`%s` as `%s` is reported while typing", async (old, text, problem) => {
  const editor = await on();
  await editor.replace("main.asm", old, text);
  expect(editor.problems("main.asm").filter((each) => !each.startsWith("hint"))).toEqual([
    expect.stringContaining(problem),
  ]);
});

test("the firmware's labels are not called unknown", async () => {
  const editor = await Editor.on({
    "main.asm": PROGRAM.replace("@call COUNT", "@call PUTS"),
    "rom.asm": "; wirewrap: cpu=qnice\n .ORG 0x100\nPUTS HALT\n",
    "wirewrap.json": '{ "load": ["rom.asm"] }',
  });
  expect(editor.problems("main.asm").filter((each) => each.startsWith("error"))).toEqual([]);
});

test("names lead to their definitions, count as references, and are renamed", async () => {
  const editor = await on();
  expect(await editor.places("definition", "main.asm", "@call CO‸UNT")).toHaveLength(1);
  expect(await editor.hover("main.asm", "== LI‸MIT")).toContain("constant `LIMIT`");
  expect(await editor.hover("main.asm", "@ca‸ll")).toContain("routine returns");
  expect(await editor.places("references", "main.asm", "‸LIMIT   .EQU")).toHaveLength(3);
  const edit = await editor.ask("rename", "main.asm", "‸LIMIT   .EQU", { newName: "MOST" });
  expect(editor.outcome(edit)["main.asm"]).toBe(PROGRAM.replaceAll("LIMIT", "MOST"));
});

test("a local label is renamed with and without its parent", async () => {
  const text = "main: plus a\n.again: hop .again ; @assert pc == .again\n; @test t\n; @expect pc == main.again\n";
  const editor = await Editor.on(lark(text));
  const renamed = async (place: string, newName: string) =>
    editor.outcome(await editor.ask("rename", "main.asm", place, { newName }))["main.asm"];
  expect(await renamed("main.ag‸ain", "more")).toBe(text.replaceAll("again", "more"));
  expect(await renamed("‸main:", "top")).toBe(text.replaceAll("main", "top"));
});

test("completion offers the words, and then what each takes", async () => {
  const editor = await on();
  expect(await editor.labels("main.asm", "@‸call")).toContain("@expect");
  expect(await editor.labels("main.asm", "@call ‸")).toEqual(["START", "COUNT", "TOTAL"]);
  expect(await editor.labels("main.asm", "@set ‸")).toEqual(expect.arrayContaining(["R8", "mem", "LIMIT"]));
  expect(await editor.labels("main.asm", "@watch ‸")).toContain("access");
  expect(await editor.labels("main.asm", "@test co‸")).toEqual([]);
  expect(await editor.labels("main.asm", "plain ‸")).toBeUndefined();
});
