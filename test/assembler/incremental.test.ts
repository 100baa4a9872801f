// The assembler keeps what it has learnt of lines and files. That must never show.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { assemble } from "../../core/project/assemble";
import type { Cpu } from "../../core/isa/model";
import { LineCache } from "../../core/text/line-cache";
import { SourceFile, type Span, lineOf } from "../../core/text/source-file";
import { FRONT_ENDS } from "../../cpus/front-ends";
import { ROOT, bundled, catalogOf, show } from "../support/cpus";
import { seeded } from "../support/random-programs";

const programOf = (cpu: Cpu, files: typeof bundled.files, file: SourceFile) =>
  assemble(cpu, { entries: [file], files, includeFolders: [], defines: new Map(), workingFolder: ROOT }, FRONT_ENDS);

function outcomeOf(cpu: Cpu, files: typeof bundled.files, file: SourceFile) {
  const program = programOf(cpu, files, file);
  const { image, diagnostics, symbols, statements } = program;
  const outcome = {
    image,
    diagnostics: diagnostics.map(show),
    symbols: symbols.map(({ name, value, references }) => [name, value, references.map(({ start }) => start)]),
    statements: statements.map(({ span, address, bitLength }) => [span.start, span.end, address, bitLength]),
  };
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

test("an edit that moves no address emits only what has changed", () => {
  const cpu = bundled.find("qnice", ROOT);
  const lineage = {};
  const segmentsWith = (line: string) =>
    programOf(
      cpu,
      bundled.files,
      new SourceFile("/a.asm", `top ABRA top, 1\n ${line}\n .ORG 0x100\n HALT`, lineage),
    ).image.get("mem")!.segments;
  const before = segmentsWith("MOVE 1, R0");
  const after = segmentsWith("MOVE top, R1");
  expect([before[0].units.slice(2), after[0].units.slice(2)]).toEqual([
    [0x0f80, 1],
    [0x0f84, 0],
  ]);
  expect(after[1]).toBe(before[1]);
  expect(segmentsWith("MOVE R0, R1")[0].units.slice(2)).toEqual([0x0004]);
});

test("variables move when an edit changes which is used first", () => {
  const lineage = {};
  const unitsOf = (text: string) =>
    programOf(bundled.find("hack", ROOT), bundled.files, new SourceFile("/a.asm", text, lineage)).image.get("rom")!
      .segments[0].units;
  expect(unitsOf("@a\n(here)\n@b\n@a")).toEqual([16, 17, 16]);
  expect(unitsOf("@b\n(here)\n@b\n@a")).toEqual([16, 16, 17]);
  expect(unitsOf("@b\n(here)\n@b\n@b")).toEqual([16, 16, 16]);
});

test("the next version takes the objects of a program only once that is released", () => {
  const lineage = {};
  const withLabel = (name: string) =>
    programOf(bundled.find("qnice", ROOT), bundled.files, new SourceFile("/a.asm", `${name} HALT`, lineage));
  const first = withLabel("first");
  const second = withLabel("second");
  expect(first.symbols[0].name).toBe("first");
  const [spent] = second.symbols;
  second.release?.();
  const third = withLabel("third");
  second.release?.();
  withLabel("fourth");
  expect(third.symbols[0]).toBe(spent);
  expect(third.symbols[0].name).toBe("third");
});

test("a line keeps its entry only while it keeps its text", () => {
  const cache = new LineCache<string>();
  const lineage = {};
  const below = seeded(3);
  let text = "";
  let kept = 0;
  for (let round = 0; round < 3000; round++) {
    const at = below(text.length + 1);
    text = text.slice(0, at) + ["a", "b", "\n", "\r", "\r\n", "a\nb", ""][below(7)] + text.slice(at + below(3));
    const entries = cache.of(new SourceFile("/a", text, lineage));
    const lines = text.split(/\r\n?|\n/);
    kept += entries.filter((entry) => entry !== undefined).length;
    lines.forEach((line, index) => (entries[index] ??= line));
    expect(entries).toEqual(lines);
  }
  expect(kept).toBeGreaterThan(10_000);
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
