// Whatever is half typed, every feature answers, and only with ranges that exist.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LSPErrorCodes, type Position } from "vscode-languageserver";
import { ROOT } from "../support/cpus";
import { Editor } from "../support/lsp";
import { ON_LARK, SPACES, WITH_RULES } from "./subjects";

const FEATURES = `hover definition references documentHighlight documentLink prepareRename rename documentSymbol
  foldingRange prepareCallHierarchy completion signatureHelp semanticTokens/full semanticTokens/range inlayHint formatting
  rangeFormatting codeAction wirewrap/status wirewrap/listing wirewrap/reference wirewrap/opcodes`.split(/\s+/);

/** For a long run: `WIREWRAP_TYPING_SEED=7 WIREWRAP_TYPING_ROUNDS=200 npx vitest run typing` */
const SEED = Number(process.env.WIREWRAP_TYPING_SEED ?? 1);
const ROUNDS = Number(process.env.WIREWRAP_TYPING_ROUNDS ?? 4);
/** Of a long sample, only a stretch is typed. */
const TYPED = 10 * ROUNDS;

function sampleOf(folder: string) {
  const files = readdirSync(join(ROOT, "samples", folder), { withFileTypes: true }).filter((entry) => entry.isFile());
  const tree = Object.fromEntries(
    files.map(({ name }) => [name, readFileSync(join(ROOT, "samples", folder, name), "utf8")]),
  );
  return {
    title: folder,
    tree,
    name: Object.keys(tree).find((name) => /wirewrap: cpu/.test(tree[name])) ?? files[0].name,
  };
}

const SAMPLES = [
  ...readdirSync(join(ROOT, "samples"), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? sampleOf(entry.name) : [],
  ),
  { title: "a description", tree: ON_LARK, name: "lark.isa" },
  {
    title: "a program with macros",
    tree: {
      ...ON_LARK,
      "main.asm": `${ON_LARK["main.asm"]}.macro m x\n.l: plus x\n.endmacro\n.if 1\nm a\n.else\nm b\n.endif\n`,
    },
    name: "main.asm",
  },
  { title: "a program with rules", tree: WITH_RULES, name: "main.asm" },
  { title: "rules", tree: WITH_RULES, name: "rules.asm" },
];

function checkRanges(editor: Editor, name: string, answer: unknown) {
  const linesOf = new Map<string, string[]>();
  const check = (file: string, { line, character }: Position) => {
    if (!linesOf.has(file)) linesOf.set(file, editor.text(file).split(/\r\n?|\n/));
    if (!(character >= 0 && character <= linesOf.get(file)![line]?.length))
      expect.fail(`${line}:${character} is outside ${file}`);
  };
  const visit = (file: string, value: unknown): void => {
    if (typeof value !== "object" || value === null) return;
    const {
      uri,
      character,
      start,
      end,
      data = [],
    } = value as { uri?: string; character?: number; start?: Position; end?: Position; data?: number[] };
    if (character !== undefined) check(file, value as Position);
    if (start && end && (end.line - start.line || end.character - start.character) < 0)
      expect.fail("a range runs backwards");
    for (let at = 0, line = 0, column = 0; at < data.length; at += 5) {
      line += data[at];
      column = (data[at] ? 0 : column) + data[at + 1];
      check(file, { line, character: data[at + 1] < 0 ? -1 : column + data[at + 2] });
    }
    for (const [key, child] of Object.entries(value)) {
      if (key.endsWith("Line")) check(file, { line: child, character: 0 });
      const childUri = key.startsWith("file:") ? key : uri;
      visit(childUri ? editor.nameOf(childUri) : file, child);
    }
  };
  visit(name, answer);
}

async function ask(editor: Editor, name: string, feature: string, offset: number) {
  const before = editor
    .text(name)
    .slice(0, offset)
    .split(/\r\n?|\n/);
  const position = { line: before.length - 1, character: before.at(-1)!.length };
  const range = { start: { line: Math.max(0, position.line - 5), character: 0 }, end: position };
  const more = { position, range, newName: "fresh", context: { diagnostics: [] }, ...SPACES };
  const answer = await editor.ask(feature, name, undefined, more).catch((error) => {
    if (error.code !== LSPErrorCodes.RequestFailed)
      throw new Error(`${editor.log.at(-1)}\nat ${offset} of\n${editor.text(name)}`);
  });
  checkRanges(editor, name, answer);
  if (feature !== "prepareCallHierarchy" || !answer?.length) return;
  checkRanges(
    editor,
    name,
    (await editor.request("callHierarchy/incomingCalls", { item: answer[0] })).map(({ from }) => from),
  );
  checkRanges(
    editor,
    name,
    (await editor.request("callHierarchy/outgoingCalls", { item: answer[0] })).map(({ to }) => to),
  );
}

test.each(SAMPLES.map((sample, index) => ({ ...sample, index })))(
  "typing and deleting in $title",
  { timeout: 45_000 * ROUNDS },
  async ({ tree, name, index }) => {
    const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED + index, numRuns: 3 * TYPED + 40 * ROUNDS });
    const below = (limit: number) => numbers.pop()! % limit;
    const whole = tree[name].replace(/\n/, " 😀é\n").replaceAll("\n", (SEED + index) % 2 ? "\r\n" : "\n");
    const editor = await Editor.on(tree);
    if (name !== Object.keys(tree)[0]) await editor.open(name);
    // An editor never puts a cursor inside a line break or a character.
    const characters = whole.match(/\r\n|[^]/gu)!;
    const offsetOf = (count: number) => characters.slice(0, count).join("").length;

    const first = below(Math.max(1, characters.length - TYPED));
    await editor.change(name, characters.slice(0, first).join(""));
    for (const character of characters.slice(first, first + TYPED)) {
      const end = editor.text(name).length;
      await editor.change(name, character, end, end);
      checkRanges(editor, name, editor.diagnostics(name));
      await ask(editor, name, FEATURES[below(FEATURES.length)], below(2) ? end + character.length : below(end + 1));
    }
    for (let round = 0; round < ROUNDS; round++) {
      await editor.change(name, whole);
      const start = below(characters.length);
      await editor.change(name, "", offsetOf(start), offsetOf(start + 1 + below(40)));
      checkRanges(editor, name, editor.diagnostics(name));
      for (const feature of FEATURES)
        await ask(editor, name, feature, round % 2 ? offsetOf(start) : below(whole.length));
    }
    expect(editor.log).toEqual([]);
  },
);
