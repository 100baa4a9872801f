// Executes the manual's examples. An `isa` block without a `cpu` line extends the last one that has it, and an `asm` block
// is for the `isa` block above it. Its comments say what a line gives: `; = BYTES` or `; error: MESSAGE`.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CodeMap } from "../../core/debug/code-map";
import { runTest, testsOf } from "../../core/debug/tests";
import { unitAt } from "../../core/image/image";
import { assemble } from "../../core/project/assemble";
import { prepareLaunch } from "../../core/project/launch";
import { lineOf } from "../../core/text/source-file";
import { FRONT_ENDS } from "../../cpus/front-ends";
import { ROOT, catalogOf } from "../support/cpus";
import { sourcesOf } from "../support/memory-files";

const read = (page: string) => readFileSync(`${ROOT}/docs/${page}`, "utf8");
const blocksOf = (page: string) =>
  [...read(page).matchAll(/```(isa|asm)\n([^]*?)```/g)].map(([, language, text]) => ({ language, text }));

function examplesOf(page: string) {
  let base = blocksOf("isa.md")[0].text;
  let addition = "";
  return blocksOf(page).flatMap(({ language, text }) => {
    if (language === "asm") return { title: `${page}: ${text.split("\n")[0].trim()}`, base, addition, source: text };
    const isWhole = /^cpu /m.test(text);
    base = isWhole ? text : base;
    addition = isWhole ? "" : text;
    return [];
  });
}

test.each(["instructions.md", "recipes.md"].flatMap(examplesOf))("$title", ({ base, addition, source }) => {
  const catalog = catalogOf({
    "base.isa": base,
    "test.isa": `cpu test "Test" extends "base.isa"\n${addition}`,
    "main.asm": source,
  });
  const cpu = catalog.find("test.isa", "/project");
  expect(catalog.check(cpu).map(({ message }) => message)).toEqual([]);
  const program = assemble(cpu, sourcesOf({ "main.asm": source }), FRONT_ENDS);
  const lines = source.split("\n");
  const stated = (pattern: RegExp) =>
    lines.flatMap((line, index) => (pattern.test(line) ? [[index, pattern.exec(line)![1]]] : []));
  expect(program.diagnostics.map(({ span, message }) => [lineOf(span), message])).toEqual(stated(/; error: (.*)/));

  const bytesOn = (line: number) => {
    const { address, bitLength } = program.statements.find(({ span }) => lineOf(span) === line)!;
    const units = Array.from({ length: bitLength / 8 }, (_, index) =>
      unitAt(program.image.get("mem"), address + index)!,
    );
    return units.map((unit) => unit.toString(16).toUpperCase().padStart(2, "0")).join(" ");
  };
  const bytes = stated(/; = (.*)/);
  expect(bytes.map(([line]) => [line, bytesOn(Number(line))])).toEqual(bytes);

  const tests = testsOf(program);
  expect(tests.length + bytes.length + program.diagnostics.length).toBeGreaterThan(0);
  for (const each of tests) {
    const launch = prepareLaunch(catalog, { paths: ["/project/main.asm"], cpu: "/project/test.isa" });
    expect(
      runTest(launch, new CodeMap(launch.cpu, launch.programs), each).failures.map(({ message }) => message),
    ).toEqual([]);
  }
});

test("every link of the manual leads to a file, and to a heading of it", () => {
  const anchorsOf = (path: string) =>
    (readFileSync(path, "utf8").match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const pages = [
    "../README.md",
    ...readdirSync(`${ROOT}/docs`, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".md")),
  ];
  const broken = pages.flatMap((page) =>
    [
      ...read(page)
        .replace(/```[^]*?```|`[^`\n]*`/g, "")
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, file, anchor]) => {
      const path = join(ROOT, "docs", page, file && "..", file);
      return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
