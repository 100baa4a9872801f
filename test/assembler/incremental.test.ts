// The assembler keeps what it has learnt of lines and files. That must never show.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble } from "../../core/project/assemble";
import type { Expansion } from "../../core/program/line";
import type { Program } from "../../core/program/program";
import type { Cpu } from "../../core/isa/model";
import { preprocess } from "../../core/preprocessor/preprocess";
import { LineCache } from "../../core/text/line-cache";
import { SourceFile, type Span, lineOf } from "../../core/text/source-file";
import { FRONT_ENDS } from "../../cpus/front-ends";
import { assembleFrom } from "../../server/workspace/assembly";
import { ROOT, bundled, catalogOf, cpuOf } from "../support/cpus";
import { memoryFiles } from "../support/memory-files";
import { seeded } from "../support/random-programs";
import { SUBJECTS } from "./edited-programs";

const SEEDS = Number(process.env.FUZZ_RUNS ?? 4);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);

function programOf(cpu: Cpu, files: typeof bundled.files, file: SourceFile, isEdited = true) {
  const sources = { entries: [file], files, includeFolders: [], defines: new Map(), workingFolder: ROOT, isEdited };
  return assemble(cpu, sources, FRONT_ENDS);
}

/** All that a program says, as text. A span that points into an old version of its file says so. */
function describe(program: Program, isCurrent: (file: SourceFile) => boolean) {
  const { image, diagnostics, entry, sections, files, includes, inactive } = program;
  const uses = (use?: Expansion): unknown[] => (use ? [use.macro, use.call, ...uses(use.parent)] : []);
  const symbols = program.symbols.map((symbol) => {
    const { name, kind, origin, parent, value, space, exported, definition, references } = symbol;
    const isParentListed = !parent || parent.kind === "scope" || program.symbols.includes(parent);
    return [name, kind, origin, parent?.name, isParentListed, String(value), space, exported, definition, references];
  });
  const statements = program.statements.map((statement) => {
    const { kind, span, expansion, space, address, bitOffset, bitLength } = statement;
    return [kind, span, uses(expansion), space, address, bitOffset, bitLength];
  });
  const spell = (_: string, value: unknown) =>
    value instanceof SourceFile ? `${value.path}${isCurrent(value) ? "" : " (old)"}` : value;
  return [[...image], entry, sections, files, includes, inactive, ...diagnostics, ...symbols, ...statements]
    .map((part) => JSON.stringify(part, spell))
    .join("\n");
}

function outcomeOf(cpu: Cpu, files: typeof bundled.files, file: SourceFile) {
  const program = programOf(cpu, files, file);
  const outcome = describe(program, (each) => each.path !== file.path || each === file);
  program.release?.();
  return outcome;
}

test.each(bundled.ids)("after random edits, a program for %s equals one assembled from scratch", (id) => {
  const path = `${ROOT}/samples/${id}/${readdirSync(`${ROOT}/samples/${id}`).at(-1)}`;
  const lines = bundled.files.readText(path)!.text.split("\n");
  const below = seeded(7);
  const EDITS = [
    (at: number) => lines.splice(at, 1),
    (at: number) => (lines[at] = lines[below(lines.length)]),
    (at: number) => lines.splice(at, 0, lines[below(lines.length)]),
    (at: number) => (lines[at] = lines[at].replace(/\d/, String(below(10)))),
    (at: number) => (lines[at] = lines[at].slice(0, -1)),
    (at: number) => (lines[at] += ["\r", "\\", "/*", "*/"][below(4)]),
  ];
  const lineage = {};
  const edited = () =>
    outcomeOf(bundled.find(id, ROOT), bundled.files, new SourceFile(path, lines.join("\n"), lineage));
  for (let round = 0; round < 8; round++) {
    for (let edits = 0; edits < 3; edits++) {
      edited();
      EDITS[below(EDITS.length)](below(lines.length));
    }
    // Every cache hangs on a CPU or a file, so a description that is loaded anew starts with none.
    const fresh = catalogOf({});
    expect(edited()).toEqual(outcomeOf(fresh.find(id, ROOT), fresh.files, new SourceFile(path, lines.join("\n"))));
  }
});

test.each(Object.entries(SUBJECTS))("a program with %s follows edits as if it were read anew", (_, subject) => {
  const cpu = cpuOf(subject.cpu);
  const otherCpu = /\s/.test(subject.cpu) ? cpuOf(subject.cpu) : catalogOf({}).find(subject.cpu, ROOT);
  const paths = Object.keys(subject.files).map((name) => `/project/${name}`);
  let followed = 0;
  let total = 0;
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
    const below = seeded(seed);
    const pick = <T>(list: T[]) => list[below(list.length)];
    const names = 2 + below(40);
    const lineFrom = (forms: string[]) =>
      pick(forms)
        .replace(/§/g, () => `n${below(names)}`)
        .replace(/¤/g, () => String(pick([1, 2, 7, 200, 3000, 4092])));
    const plainLines = () => Array.from({ length: below(5) }, () => lineFrom(subject.plain));
    const texts = Object.values(subject.files).map((text) =>
      text.split(/(?:\n *)?\|/).flatMap((line) => (line === "…" ? plainLines() : line)),
    );
    const EDITS = [
      (lines: string[], at: number) => lines.splice(at, 1),
      (lines: string[], at: number) => lines.splice(at, 0, lineFrom(subject.plain)),
      (lines: string[], at: number) => lines.splice(at, below(3), ...plainLines()),
      (lines: string[], at: number) => lines.splice(at, 0, lines[at] ?? ""),
      (lines: string[], at: number) => lines.splice(at, 1, `${lines[at] ?? ""} `),
      (lines: string[], at: number) => lines.splice(at, 1, (lines[at] ?? "").replace(/\d+/, String(below(names)))),
      (lines: string[], at: number) => lines.splice(at, 1, (lines[at] ?? "").slice(0, -1)),
      (lines: string[], at: number) => lines.splice(at, 0, lineFrom(below(2) ? subject.steering : subject.plain)),
    ];
    const current = new Map<string, SourceFile>();
    let lastSymbols = new Set<unknown>();
    for (let round = 0; round < 40; round++) {
      const tree = Object.fromEntries(paths.map((path, index) => [path, texts[index].join(seed % 4 ? "\n" : "\r\n")]));
      const fresh = memoryFiles(tree);
      for (const path of paths)
        if (current.get(path)?.text !== tree[path])
          current.set(path, new SourceFile(path, tree[path], current.get(path)?.lineage));
      const program = programOf(cpu, { ...fresh, readText: (path) => current.get(path) }, current.get(paths[0])!);
      expect(
        describe(program, (file) => (current.get(file.path) ?? file) === file),
        `seed ${seed}, round ${round}`,
      ).toBe(describe(programOf(otherCpu, fresh, fresh.readText(paths[0])!, false), () => true));
      // Only a program that was not read anew has symbols of the last one.
      if (program.symbols.some((symbol) => lastSymbols.has(symbol))) followed++;
      total++;
      lastSymbols = new Set(program.symbols);
      program.release?.();
      do {
        const lines = below(2) ? texts[0] : pick(texts);
        pick(EDITS)(lines, below(lines.length + 1));
      } while (below(8) === 0);
    }
  }
  expect(followed / total).toBeGreaterThan(0.3);
});

test.each([
  ["an operand", " MOVE 1, R0", " MOVE top, R1", true],
  ["a label above local ones", "second", "renamed", true],
  ["a constant", "SIZE .EQU 4", "SIZE .EQU 40", true],
  ["the use of a macro", " clear R2", " clear R3\n clear R4", true],
  ["the use of a preprocessor's macro", "\n RET", "\n MOVE 1, R1\n RET", true],
  ["a skipped branch", " HALT", " HALT\n HALT", true],
  ["a constant that a condition tests", "ON .EQU 0", "ON .EQU 1", false],
  ["a macro's body", " XOR", " SUB", false],
])("an edit of %s", (_, before, after, isFollowed) => {
  const text = `#define RET MOVE @R13++, R15
.macro clear r\n XOR \\r, \\r\n.endm
ON .EQU 0\nSIZE .EQU 4\ntop .BLOCK SIZE\n MOVE 1, R0\nsecond\n.loop RBRA .loop, 1\n clear R2
.if ON\n HALT\n.endif\n RET`;
  const lineage = {};
  const topOf = (text: string) => {
    const program = programOf(bundled.find("qnice", ROOT), bundled.files, new SourceFile("/a.asm", text, lineage));
    const top = program.symbols.find(({ name }) => name === "top");
    expect(program.diagnostics).toEqual([]);
    program.release?.();
    return top;
  };
  expect(text).toContain(before);
  expect(topOf(text) === topOf(text.replace(before, after))).toBe(isFollowed);
});

test("an edit that moves no address emits only what has changed", () => {
  const lineage = {};
  const segmentsWith = (line: string) => {
    const file = new SourceFile("/a.asm", `top ABRA top, 1\n ${line}\n .ORG 0x100\n HALT`, lineage);
    const program = programOf(bundled.find("qnice", ROOT), bundled.files, file);
    const { segments } = program.image.get("mem")!;
    program.release?.();
    return segments;
  };
  const before = segmentsWith("MOVE 1, R0");
  segmentsWith("MOVE to, R0");
  const after = segmentsWith("MOVE top, R1");
  expect([before[0].units.slice(2), after[0].units.slice(2)]).toEqual([
    [0x0f80, 1],
    [0x0f84, 0],
  ]);
  expect(after[1]).toBe(before[1]);
  expect(segmentsWith("MOVE R0, R1")[0].units.slice(2)).toEqual([0x0004]);
});

test("an instruction's length follows a constant that no number can hold", () => {
  const lineage = {};
  const lengthWith = (high: string) => {
    const file = new SourceFile("/a.s", `.equ WIDE, 0x${high}00000000\nli a0, WIDE >> 32`, lineage);
    const program = programOf(bundled.find("rv32i", ROOT), bundled.files, file);
    const [{ bitLength }] = program.statements;
    program.release?.();
    return bitLength;
  };
  expect(["12345000", "12345678", "12345000"].map(lengthWith)).toEqual([32, 64, 32]);
});

test("the preprocessor keeps its output for an unchanged file while the macros stay the same", () => {
  const tree = memoryFiles({ "one.inc": "#define N 1", "two.inc": "#define N 2", "part.asm": " .DW N" });
  const lineage = {};
  const lastLineWith = (header: string) => {
    const entries = [new SourceFile("/project/a.asm", `#include "${header}"\n#include "part.asm"`, lineage)];
    return preprocess({ entries, files: tree, includeFolders: [], defines: new Map(), workingFolder: "/" }).lines.at(
      -1,
    )!;
  };
  lastLineWith("one.inc");
  expect(lastLineWith("one.inc") === lastLineWith("one.inc")).toBe(true);
  expect(["one.inc", "two.inc"].map((header) => lastLineWith(header).text)).toEqual([" .DW 1", " .DW 2"]);
});

test("variables move when an edit changes which is used first", () => {
  const lineage = {};
  const unitsOf = (text: string) => {
    const program = programOf(bundled.find("hack", ROOT), bundled.files, new SourceFile("/a.asm", text, lineage));
    const { units } = program.image.get("rom")!.segments[0];
    program.release?.();
    return units;
  };
  expect(unitsOf("@a\n(here)\n@b\n@a")).toEqual([16, 17, 16]);
  expect(unitsOf("@b\n(here)\n@b\n@a")).toEqual([16, 16, 17]);
  expect(unitsOf("@b\n(here)\n@b\n@b")).toEqual([16, 16, 16]);
});

test("the next version is made out of a program only once that is released", () => {
  const lineage = {};
  const withGap = (size: number) =>
    programOf(bundled.find("qnice", ROOT), bundled.files, new SourceFile("/a.asm", ` .BLOCK ${size}\nend`, lineage));
  const first = withGap(1);
  const second = withGap(2);
  expect(first.symbols[0].value).toBe(1);
  const [spent] = second.symbols;
  second.release?.();
  const third = withGap(3);
  second.release?.();
  withGap(4);
  expect(third.symbols[0] === spent).toBe(true);
  expect(third.symbols[0].value).toBe(3);
});

test("the server's programs follow edits", () => {
  const lineage = {};
  const firstSymbolOf = (text: string) => {
    const { program } = assembleFrom(bundled, new SourceFile("/a.asm", text, lineage), { cpu: "qnice" }).analysis!;
    const [symbol] = program.symbols;
    program.release?.();
    return symbol;
  };
  expect(firstSymbolOf("top HALT\n HALT") === firstSymbolOf("top HALT\n INCRB")).toBe(true);
});

test("a line keeps its entry only while it keeps its text", () => {
  let made = 0;
  const cache = new LineCache((line) => (made++, line));
  const lineage = {};
  const below = seeded(3);
  let text = "";
  let total = 0;
  for (let round = 0; round < 3000; round++) {
    const at = below(text.length + 1);
    text = text.slice(0, at) + ["a", "b", "\n", "\r", "\r\n", "a\nb", ""][below(7)] + text.slice(at + below(3));
    const file = new SourceFile("/a", text, lineage);
    const lines = Array.from({ length: file.lineCount }, (_, line) => file.lineText(line));
    expect([cache.of(file), file.lineTexts()]).toEqual([lines, lines]);
    total += lines.length;
  }
  expect(total - made).toBeGreaterThan(10_000);
});

test("the short cut to a line tells what the whole program does", () => {
  let lines = 0;
  for (const [id, name] of bundled.ids.flatMap((id) =>
    readdirSync(`${ROOT}/samples/${id}`).map((name) => [id, name]),
  )) {
    const file = bundled.files.readText(`${ROOT}/samples/${id}/${name}`)!;
    const program = programOf(bundled.find(id, ROOT), bundled.files, file);
    const names = program.symbols.flatMap(({ name, definition, references }) =>
      (definition ? [definition, ...references] : references).map((span) => ({ name, span })),
    );
    for (let line = 0; line < file.lineCount; line++) {
      const contents = program.contentsOf?.(file, line);
      if (!contents) continue;
      const isHere = ({ span }: { span: Span }) => span.file === file && lineOf(span) === line;
      expect(contents.statements.map(({ address }) => address)).toEqual(
        program.statements.filter(isHere).map(({ address }) => address),
      );
      expect(
        contents.occurrences.map(({ symbol, span }) => `${symbol.name} ${span.start}`).sort(),
        `${name}:${line + 1}`,
      ).toEqual(
        names
          .filter(isHere)
          .map(({ name, span }) => `${name} ${span.start}`)
          .sort(),
      );
      lines++;
    }
  }
  expect(lines).toBeGreaterThan(500);
});
