// Executes the manual's examples. CONTRIBUTING.md says how they are written.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CodeMap } from "../../core/debug/code-map";
import { runTest, testsOf } from "../../core/debug/tests";
import { unitAt } from "../../core/image/image";
import type { Machine } from "../../core/machine/machine";
import type { Instrument } from "../../core/panels/instrument";
import { instrumentsOf } from "../../core/panels/instruments";
import { paintPixels } from "../../core/panels/paint";
import type { Program, Statement } from "../../core/program/program";
import { assemble } from "../../core/project/assemble";
import type { Catalog } from "../../core/project/catalog";
import { prepareLaunch } from "../../core/project/launch";
import type { Diagnostic } from "../../core/text/diagnostic";
import { hexDigits } from "../../core/text/numbers";
import { lineOf } from "../../core/text/source-file";
import { FRONT_ENDS } from "../../cpus/front-ends";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, catalogOf } from "../support/cpus";
import { type Example, examplesOf, readPage, statedIn } from "../support/manual";
import { sourcesOf } from "../support/memory-files";

const PAGES = [
  "isa",
  "instructions",
  "meanings",
  "interrupts",
  "devices",
  "panels",
  "microcode",
  "recipes",
  "assembly",
  "dialects",
  "customasm",
  "testing",
  "running",
  "projects",
  "formats",
  "binaries",
  "debugging",
];

const MOST_STEPS = 100_000;

const launchIn = (catalog: Catalog) =>
  prepareLaunch(catalog, { paths: ["/project/main.asm"], cpu: "/project/test.isa" });

/** A comment may leave out the end of a long message. */
function expectStatedProblems(text: string, diagnostics: readonly Diagnostic[]) {
  const stated = statedIn(text, /(?:[;#!]|\/\/) ((?:error|warning): .+)/);
  expect(diagnostics.map(({ span, severity, message }) => [lineOf(span), `${severity}: ${message}`])).toEqual(
    stated.map(([line, start]) => [line, expect.stringContaining(start)]),
  );
}

function checkDescription({ text, files }: Example) {
  const catalog = catalogOf(files);
  const cpu = catalog.find(text === files["base.isa"] ? "base.isa" : "test.isa", "/project");
  expectStatedProblems(text, catalog.check(cpu));
}

/** They become the meaning of an instruction, in which a comment that does not hold is a fault. */
function checkStatements({ text, files }: Example) {
  const faultUnless = (condition: string) => `if !(${condition}) { fault ${JSON.stringify(condition)} }`;
  const body = text
    .replace(/^(.*\S) +# = (.*)/gm, (_, value, expected) => faultUnless(`(${value}) == ${expected}`))
    .replace(/# so (.*)/g, (_, condition) => `; ${faultUnless(condition)}`);
  expect(body).not.toBe(text);
  const description = `${files["test.isa"]}\ninstruction "example" {\nbits 0xFE\n${body}\nhalt\n}`;
  const launch = launchIn(catalogOf({ ...files, "test.isa": description, "main.asm": "example" }));
  const stop = launch.start().run(1);
  expect("message" in stop ? stop.message : stop.reason).toBe("halt");
}

function lineOfUse({ span, expansion }: Statement) {
  let site = span;
  for (let each = expansion; each; each = each.parent) site = each.call;
  return site.file.path === "/project/main.asm" ? lineOf(site) : -1;
}

/** As a comment states it: `01 02`, `01 02 at 0x10`, `at ram[0x10]`. */
function describeLine({ statements, image }: Program, line: number, stated: string) {
  const own = statements.filter((each) => lineOfUse(each) === line || lineOf(each.span) === line);
  const units = own.flatMap(({ kind, space, address, bitLength }) => {
    const contents = image.get(space);
    if (!contents || kind === "reserved") return [];
    const digitsAt = (index: number) => hexDigits(unitAt(contents, address + index)!, contents.unitBits);
    return Array.from({ length: bitLength / contents.unitBits }, (_, index) => digitsAt(index));
  });
  if (!stated.includes("at ")) return units.join(" ") || "nothing";
  const address = `0x${hexDigits(own[0].address, 8)}`;
  return [...units, "at", stated.includes("[") ? `${own[0].space}[${address}]` : address].join(" ");
}

function checkSource({ text, files }: Example) {
  const catalog = catalogOf({ ...files, "main.asm": text });
  const sources = sourcesOf({ "main.asm": text, ...files });
  const program = assemble(catalog.find("test.isa", "/project"), sources, FRONT_ENDS);
  expectStatedProblems(text, program.diagnostics);
  const stated = statedIn(text, /(?:[;#!]|\/\/) = (.*)/);
  expect(stated.map(([line, units]) => [line, describeLine(program, line, units)])).toEqual(stated);
  for (const each of testsOf(program)) {
    const launch = launchIn(catalog);
    const { failures } = runTest(launch, new CodeMap(launch.cpu, launch.programs), each);
    expect(failures.map(({ message }) => message)).toEqual([]);
  }
}

/** A pixel is the index of its colour, with a dot for 0. */
function draw(instrument: Instrument, machine: Machine): string[] {
  const { type, title } = instrument.layout;
  if (type === "text") return (instrument as Instrument<"text">).read(machine).lines.map((line) => `|${line}|`);
  if (type === "pixels") {
    const screen = instrument as Instrument<"pixels">;
    const frame = screen.read(machine);
    const { width, height, dots } = paintPixels(screen.layout, frame);
    const indexes = Array.from(dots, (dot) => frame.palette.indexOf(dot & 0xffffff) || ".").join("");
    return Array.from({ length: height }, (_, row) => indexes.slice(row * width, (row + 1) * width));
  }
  const frame = instrument.read(machine);
  if (!Array.isArray(frame)) return [`${title}: ${frame}`];
  const lights = frame.map((isOn) => (isOn ? "●" : "○"));
  return [`${title}: ${(type === "buttons" ? lights : lights.toReversed()).join("")}`];
}

function checkPanels({ text, files, source }: Example) {
  const machine = launchIn(catalogOf({ ...files, "main.asm": source })).start();
  expect(machine.run(MOST_STEPS).reason).toBe("halt");
  const lines = instrumentsOf(machine.cpu).flatMap((instrument) => draw(instrument, machine));
  expect(lines.join("\n")).toBe(text.trimEnd());
}

function checkCommands({ text, files }: Example) {
  const cwd = folderWith(files);
  for (const [, piped, command, shown] of text.matchAll(/^\$ (?:printf '(.*)' \| )?(.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    const [program, ...words] = command.split(" ");
    expect(program).toBe("wirewrap");
    const { stdout, stderr } = wirewrap(words, { cwd, input: piped });
    const printed = `${stdout}${stderr}`.replace(/cpu=".*[\\/](.*)"/, "cpu=…/$1");
    expect(printed.trim(), command).toBe(shown.trim());
  }
}

const CHECKS: Record<string, (example: Example) => void> = {
  isa: checkDescription,
  statements: checkStatements,
  asm: checkSource,
  panels: checkPanels,
  console: checkCommands,
};

const EXAMPLES = PAGES.flatMap((page) => examplesOf(`${page}.md`)).filter(({ kind }) => kind in CHECKS);

test.each(EXAMPLES.map((example) => [example.title, example] as const))("%s", (_, example) =>
  CHECKS[example.kind](example),
);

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
      ...readPage(page)
        .replace(/```[^]*?```|`[^`\n]*`/g, "")
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, file, anchor]) => {
      const path = join(ROOT, "docs", page, file && "..", file);
      return existsSync(path) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
