import { describe, expect, test } from "vitest";
import { Editor } from "../support/lsp";
import { SUBJECTS, WHOLE, lark } from "./subjects";

describe.each(SUBJECTS)("with $name", ({ tree, move }) => {
  test("a sound program has nothing to report", async () => {
    const editor = await Editor.on(tree);
    expect([editor.problems("main.asm"), await editor.open("lib.inc")]).toEqual([[], []]);
  });

  test.each([
    ["mnemonic", () => [move, move[0] + move[2] + move[1] + move.slice(3)]],
    ["label", () => ["helper", "hepler"]],
  ])("a misspelt %s is one error, which a quick fix mends", async (_, pair) => {
    const [right, wrong] = pair();
    const editor = await Editor.on(tree);
    expect(await editor.replace("main.asm", right, wrong)).toEqual([
      expect.stringMatching(`^error «${wrong}.*\`${right}\``),
    ]);
    const [fix] = await editor.ask("codeAction", "main.asm", undefined, { ...WHOLE, context: { diagnostics: [] } });
    expect(editor.outcome(fix.edit)).toEqual({ "main.asm": tree["main.asm"] });
  });
});

test("a quick fix is offered anywhere on its line, and on no other", async () => {
  const editor = await Editor.on(lark("rest\n  putt a, #1\nrest"));
  const fixesAt = (line: number, character: number) => {
    const range = { start: { line, character }, end: { line, character } };
    return editor.ask("codeAction", "main.asm", undefined, { range, context: { diagnostics: [] } });
  };
  const counts = [await fixesAt(0, 4), await fixesAt(1, 0), await fixesAt(1, 12), await fixesAt(2, 0)];
  expect(counts.map(({ length }) => length)).toEqual([0, 1, 1, 0]);
});

test("an error names the cause, the related place and the way out", async () => {
  const editor = await Editor.on(lark("BIG = 300\nput a, #BIG\nplus 3, a\n"));
  const [range, form] = editor.diagnostics("main.asm");
  expect(range.message).toMatch(/300.*does not fit in 8 bits \(−128…255\)/);
  expect(range.relatedInformation!.map(({ location }) => editor.show(location))).toEqual(["main.asm:1 «BIG»"]);
  expect(form.message).toMatch(/register[^]*plus \{d\}, \{s\}/);
});

test("an unused label in the middle of code is faded", async () => {
  const editor = await Editor.on(lark("start: put a, b\nspare: plus a\n.idle: rest\ntable: .byte 1\nfield: .byte 2\n"));
  expect(editor.problems("main.asm")).toEqual(["hint «idle» `.idle` is never used"]);
  expect(editor.diagnostics("main.asm")[0].tags).toEqual([1]);
  const bundled = await Editor.on({ "main.asm": "; wirewrap: cpu=qnice\n INCRB\nspare DECRB\nentry! HALT\n" });
  expect(bundled.problems("main.asm")).toEqual(["hint «spare» `spare` is never used"]);
});

test("code behind a jump is unreachable, unless something may lead there", async () => {
  const editor = await Editor.on(lark("start: hop end\nplus a\nplus b\nend: hop start\n"));
  expect(editor.problems("main.asm")).toEqual([
    expect.stringMatching(/^hint «plus a\nplus b» this code is never reached/),
  ]);
  for (const reachable of [
    "hopnz 9\nplus a\nrest",
    "visit 9\nplus a\nrest",
    "hop 9\nhop 9\nhop 9",
    "hopnz 4\nhop 9\nplus a\nrest",
  ])
    expect(await editor.change("main.asm", `start: ${reachable}`)).toEqual([]);
  const bundled = await Editor.on({ "main.asm": "; wirewrap: cpu=qnice\nstart MOVE @R13++, R15\n ADD R1, R2\n" });
  expect(bundled.problems("main.asm")).toEqual([expect.stringMatching(/^hint «ADD R1, R2»/)]);
});

test("code that runs into data gets a warning", async () => {
  const editor = await Editor.on(lark("put a, #text\ntext: .byte 1\n"));
  expect(editor.problems("main.asm")).toEqual([
    "warning «put a, #text» after this, the CPU runs into the data at `text`",
  ]);
  for (const ending of ["rest", "back", "visit 0"])
    expect(await editor.change("main.asm", `${ending}\ntext: .byte 1\n`)).toEqual([]);
  const bundled = await Editor.on({ "main.asm": "; wirewrap: cpu=qnice\n MOVE text, R1\ntext .DW 1\n" });
  expect(bundled.problems("main.asm")).toEqual([expect.stringMatching(/^warning «MOVE text, R1»/)]);
});

test.each([
  ["x86", "section .text\nglobal _start\n_start:\n  mov eax, 1\n  xor ebx, ebx\n  int 0x80\n"],
  ["ARM", ".syntax unified\n.thumb\nmain:\n  push {r4, lr}\n  ldr r0, =text\n  bl puts\n  pop {r4, pc}\n"],
])("a source for %s gets one hint and nothing else", async (_, source) => {
  const editor = await Editor.on({ "main.s": source });
  expect(editor.problems("main.s")).toEqual([expect.stringMatching(/^hint .*fits none of the bundled CPUs/)]);
  for (const feature of ["hover", "completion", "semanticTokens/full", "inlayHint", "formatting", "documentSymbol"])
    expect(await editor.ask(feature, "main.s", "  ‸", WHOLE)).toBeNull();
});

test("in a long program, the hints follow the errors", async () => {
  const editor = await Editor.on(lark(`put a, b\nspare: rest\n${"; filler\n".repeat(3000)}`));
  await expect
    .poll(() => editor.problems("main.asm"), { timeout: 90_000 })
    .toEqual(["hint «spare» `spare` is never used"]);
});
