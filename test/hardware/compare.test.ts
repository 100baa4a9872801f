// The waveforms are written here, for the pipelined example's description, with values worked out by hand.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { prepareLaunch } from "../../core/project/launch";
import { Rejection } from "../../core/project/rejection";
import { SourceFile } from "../../core/text/source-file";
import { compareWaveform } from "../../core/waveform/compare";
import { DamagedWaveform } from "../../core/waveform/vcd-header";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, catalogOf } from "../support/cpus";
import { seeded } from "../support/random-programs";

const FILES = {
  "cpu.isa": `${readFileSync(`${ROOT}/examples/pipeline/pipe16.isa`, "utf8")}
input PINS: u16
instruction "in {d: R}" { bits 0xB d unused(9); d = PINS }`,
  "sum.asm": "; wirewrap: cpu=cpu.isa\n li r1, 5\n li r2, 7\n add r3, r1, r2\n sub r4, r3, r1\n halt\n",
  "same.asm": "; wirewrap: cpu=cpu.isa\n li r1, 5\n li r1, 5\n li r1, 6\n halt\n",
  "pins.asm": "; wirewrap: cpu=cpu.isa\n in r1\n in r2\n halt\n",
};
const PORT = "clock rising clk\nR[number] = value when enable\n";
const HEADER = `$timescale 1ns $end $scope module tb $end
$var wire 1 ! clk $end $var wire 1 " enable $end $var wire 3 # number [2:0] $end
$var wire 16 $ value [15:0] $end $var wire 16 long pins[15:0] $end
$upscope $end $enddefinitions $end
`;

type Cycle = [number: number, value: number | "x", pins?: number] | undefined;

const waveformOf = (cycles: Cycle[]) =>
  HEADER +
  cycles
    .map((cycle, index) => {
      const [number, value, pins = 0] = cycle ?? [0, 0];
      const levels = `0!\n${cycle ? 1 : 0}"\nb${number.toString(2)} #\nb${value.toString(2)} $\nb${pins.toString(2)} long`;
      return `#${10 * index}\n${levels}\n#${10 * index + 5}\n1!\n`;
    })
    .join("");

const catalog = catalogOf(FILES);

function compare(text: string, mapping = PORT, { program = "sum.asm", chunk = 7 } = {}) {
  const bytes = new TextEncoder().encode(text);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunk) }, (_, at) =>
    bytes.slice(at * chunk, (at + 1) * chunk),
  );
  const launch = prepareLaunch(catalog, { paths: [`/project/${program}`] });
  return compareWaveform(launch, () => chunks, new SourceFile("mapping", mapping));
}

/** `1=5` writes 5 to r1, and `-` is a cycle without a write. */
const cyclesOf = (text: string) =>
  text.split(" ").map((word): Cycle => {
    const [number, value] = word.split("=");
    return word === "-" ? undefined : [Number(number), value === "x" ? "x" : Number(value)];
  });
const SOUND = waveformOf(cyclesOf("1=5 2=7 3=12 4=7"));

test.each([
  ["a sound run", "1=5 2=7 3=12 4=7", { verdict: "same", steps: 5, unwatched: ["pc", "PINS", "data"] }],
  ["bubbles and repeats", "1=5 1=5 0=9 - 2=7 3=12 4=7", { verdict: "same", steps: 5 }],
  ["a value on the way", "1=5 2=7 3=x 3=12 4=7", { verdict: "same", steps: 5 }],
  ["an early end", "1=5 2=7", { verdict: "same", steps: 2, message: expect.stringContaining("waveform ends") }],
  ["a wrong value", "1=5 2=7 3=13 4=8", { difference: { kind: "value", step: 2, expected: 12, actual: 13, time: 25 } }],
  ["unknown bits", "1=5 2=x 3=x", { difference: { step: 1 }, message: expect.stringContaining("unknown bits") }],
  ["a lost write", "1=5 - 3=12 4=7", { difference: { kind: "lost", step: 1, expected: 7, actual: 0 } }],
  ["a stray write", "1=5 6=7 2=7 3=12", { difference: { kind: "stray", place: { name: "r6" } } }],
  ["a hang", `1=5 2=7${" -".repeat(200)}`, { difference: { kind: "lost", step: 2 } }],
  ["no write at all", "- -", { verdict: "unsure" }],
])("%s", async (_, cycles, report) => {
  expect(await compare(waveformOf(cyclesOf(cycles)))).toMatchObject(report);
});

test("a wrong value where nothing should change is not hidden by the next write", async () => {
  const report = await compare(waveformOf(cyclesOf("1=5 1=9 1=6")), PORT, { program: "same.asm" });
  expect(report.difference).toMatchObject({ step: 1, expected: 5, actual: 9 });
});

test("the emulator takes input pins from the waveform", async () => {
  const waveform = waveformOf([[1, 40, 40], [2, 41, 41], undefined, undefined]);
  const options = { program: "pins.asm" };
  expect(await compare(waveform, `${PORT}step\nPINS follows pins`, options)).toMatchObject({
    verdict: "same",
    steps: 3,
  });
  expect(await compare(waveform, `${PORT}step`, options)).toMatchObject({ verdict: "differs" });
});

test.each([
  ["clock rising clk\nR[numbr] = value", "unknown-name"],
  ["clock rising value", "wrong-type"],
  ["R[number] = value", "syntax"],
  ["r1 is value", "syntax"],
  ["clock rising clk\ndata[number] = value[6:0]", "width-mismatch"],
  ["clock rising clk\nr1 = value[16]", "out-of-range"],
])("refuses the mapping %j", async (mapping, code) => {
  await expect(compare(SOUND, mapping)).rejects.toMatchObject({ diagnostics: [{ code }] });
});

test.each([
  [HEADER.slice(0, 100), 2],
  [`${HEADER}#0\nb101`, 6],
  [`${HEADER}#0\n1?\n`, 6],
  [`${HEADER}#5\n#4\n`, 6],
  [`${HEADER}#0\n\nb12 $\n`, 7],
])("names the line of a damaged waveform (%#)", async (text, line) => {
  await expect(compare(text)).rejects.toMatchObject({ line });
});

test("fuzz: a damaged waveform or mapping gets a verdict or a refusal", async () => {
  for (let seed = 0; seed < 30 * Number(process.env.FUZZ_RUNS ?? 6); seed++) {
    const below = seeded(seed);
    const damaged = (text: string) => {
      const at = below(text.length);
      const from = below(text.length);
      return text.slice(0, at) + text.slice(from, from + below(9)) + text.slice(at + below(9));
    };
    const answer = seed % 3 ? compare(damaged(SOUND), PORT, { chunk: 64 }) : compare(SOUND, damaged(PORT));
    const isAnswered = await answer.then(
      () => true,
      (error) => error instanceof DamagedWaveform || error instanceof Rejection,
    );
    expect(isAnswered, `seed ${seed}`).toBe(true);
  }
});

test("the command reports on the source line, from a compressed file too", () => {
  const packed = gzipSync(waveformOf(cyclesOf("1=5 2=7 3=13 4=8")));
  const cwd = folderWith({ ...FILES, "cpu.signals": PORT, "run.vcd.gz": packed, "cut.vcd.gz": packed.subarray(0, 99) });
  const run = (...more: string[]) =>
    wirewrap(["compare", "sum.asm", "--mapping", "cpu.signals", "--waveform", ...more], { cwd });
  const { status, stderr } = run("run.vcd.gz");
  expect(status).toBe(1);
  expect(stderr).toMatch(/^sum.asm:4:2: error: .*r3 should be 0x000C, but at 25 ns .* 0x000D \(the bits 0x0001 differ/);
  const json = { verdict: "differs", steps: 2, step: 2, line: 4, place: "r3", expected: 12, actual: 13 };
  expect(JSON.parse(run("run.vcd.gz", "--json").stdout)).toMatchObject(json);
  expect(run("cut.vcd.gz").stderr).toContain("cut or damaged");
});
