import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { prepareLaunch } from "../../core/project/launch";
import { Rejection } from "../../core/project/rejection";
import { SourceFile } from "../../core/text/source-file";
import { compareWaveform } from "../../core/waveform/compare";
import { DamagedWaveform } from "../../core/waveform/vcd-header";
import { folderWith, wirewrap } from "../support/command";
import { catalogOf } from "../support/cpus";
import { seeded } from "../support/random-programs";
import { FILES, HEADER, PORT, cyclesOf, waveformOf } from "./waveforms";

const catalog = catalogOf(FILES);

function compare(text: string, mapping = PORT, { program = "sum.asm", chunk = 7 } = {}) {
  const bytes = new TextEncoder().encode(text);
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunk) }, (_, at) =>
    bytes.slice(at * chunk, (at + 1) * chunk),
  );
  const launch = prepareLaunch(catalog, { paths: [`/project/${program}`] });
  return compareWaveform(launch, () => chunks, new SourceFile("mapping", mapping));
}

const SOUND = waveformOf(cyclesOf("1=5 2=7 3=12 4=7"));

test.each([
  ["a sound run", "1=5 2=7 3=12 4=7", { verdict: "same", steps: 5, unwatched: ["pc", "PINS", "data"] }],
  ["bubbles and repeats", "1=5 1=5 0=9 - 2=7 3=12 4=7", { verdict: "same", steps: 5 }],
  ["a value on the way", "1=5 2=7 3=x 3=12 4=7", { verdict: "same", steps: 5 }],
  ["an early end", "1=5 2=7", { verdict: "same", steps: 2, message: expect.stringContaining("waveform ends") }],
  ["a wrong value", "1=5 2=7 3=13 4=8", { difference: { kind: "value", step: 2, expected: 12, actual: 13, time: 25 } }],
  ["unknown bits", "1=5 2=x 3=x", { difference: { step: 1 }, message: expect.stringContaining("unknown bits") }],
  ["a lost write", "1=5 - 3=12 4=7", { difference: { kind: "lost", step: 1, expected: 7, actual: 0 } }],
  ["a write of the old value", "1=5 2=0 3=5 4=0", { difference: { kind: "value", step: 1, expected: 7, actual: 0 } }],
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
