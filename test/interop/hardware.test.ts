// Simulates the pipelined example with Icarus Verilog: sound, and with one fault at a time.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeExercise } from "../../core/exercise/exercise";
import { prepareLaunch } from "../../core/project/launch";
import { SourceFile } from "../../core/text/source-file";
import { compareWaveform } from "../../core/waveform/compare";
import { folderWith, writeTree } from "../support/command";
import { ROOT, catalogOf } from "../support/cpus";

const read = (name: string) => readFileSync(`${ROOT}/examples/pipeline/${name}`, "utf8");
const DESCRIPTION = { "pipe16.isa": read("pipe16.isa") };
const MAPPING = new SourceFile("pipe16.signals", read("pipe16.signals"));
const catalog = catalogOf(DESCRIPTION);
const sources = new Map<number, string>();

function sourceOf(seed: number, checksItself = false) {
  const key = checksItself ? -seed : seed;
  const options = { seed, length: checksItself ? 900 : 200, checksItself, folder: "/project" };
  if (!sources.has(key)) sources.set(key, writeExercise(catalog, catalog.find("pipe16.isa", "/project"), options));
  return sources.get(key)!;
}

function simulator(design: string) {
  const showsEnd =
    'always @(posedge clk) if (cpu.wb_valid && cpu.wb_halts) $display("halts at %0d", cpu.wb_pc);\nendmodule';
  const cwd = folderWith({ "pipe16.v": design, "bench.v": read("bench.v").replace("endmodule", showsEnd) });
  execFileSync("iverilog", ["-o", "bench", "bench.v", "pipe16.v"], { cwd });
  return (source: string) => {
    const launch = prepareLaunch(catalogOf({ ...DESCRIPTION, "test.asm": source }), { paths: ["/project/test.asm"] });
    const { units } = launch.images.at(-1)!.get("code")!.segments[0];
    writeTree(cwd, { "program.hex": units.map((unit) => `${unit.toString(16)}\n`).join("") });
    const end = Number(/halts at (\d+)/.exec(execFileSync("vvp", ["bench"], { cwd, encoding: "utf8" }))?.[1]);
    const waveform = readFileSync(`${cwd}/run.vcd`);
    return { end, compare: (mapping?: SourceFile) => compareWaveform(launch, () => [waveform], mapping) };
  };
}

test.each([1, 11, 21, 31, 41])("the sound design passes ten seeds from %i on", async (first) => {
  const simulate = simulator(read("pipe16.v"));
  for (let seed = first; seed < first + 10; seed++) {
    const { compare } = simulate(sourceOf(seed));
    const { verdict, message, steps } = await compare(MAPPING);
    expect([verdict, message], `seed ${seed}`).toEqual(["same", expect.stringContaining("to the program's end")]);
    expect(steps).toBeGreaterThan(100);
    if (seed === first) expect((await compare()).verdict).toBe("same");
  }
});

// What is replaced, by what, and the instructions that the fault can strike.
const FAULTS: [string, string, RegExp][] = [
  ["result = a - b", "result = a + ~b", /sub/],
  ["result = a + b", "result = {a[15:8] + b[15:8], a[7:0] + b[7:0]}", /add /],
  ["result = a | b", "result = a ^ b", /`or/],
  ["$signed(a) < $signed(b)", "a < b", /slt/],
  ["a << b[3:0]", "a << b[2:0]", /shl/],
  ["$signed(a) >>> b[3:0]", "a >> b[3:0]", /sra/],
  ["{7{ex_word[8]}}", "7'b0", /li/],
  ["{10{ex_word[5]}}", "10'b0", /addi|ld|st/],
  ["JAL: result = next", "JAL: result = ex_pc", /jal/],
  ["$signed(b) < $signed(a)", "b < a", /blt/],
  ["op == JR ? a", "op == JR ? a + 1", /jr/],
  ["op <= LD || op == JAL", "op <= LD", /jal/],
  ["mem_store <= b", "mem_store <= ex_b", /st/],
  ["mem_forwards && mem_d == ex_s", "0", /./],
  ["reg_write && wb_d == ex_t", "0", /./],
  ["reg_write && wb_d == id_s", "0", /./],
  ["ex_d == id_s || ex_d == id_t", "ex_d == id_s", /./],
  ["id_valid && !jumps && !stalls", "id_valid && !stalls", /`[bj]/],
];

test.each(FAULTS)("finds `%s` built as `%s`", async (sound, faulty, struck) => {
  expect(read("pipe16.v")).toContain(sound);
  const simulate = simulator(read("pipe16.v").replace(sound, () => faulty));
  for (let seed = 1; seed <= 50; seed++) {
    const { compare } = simulate(sourceOf(seed));
    const mapped = await compare(MAPPING);
    if (mapped.verdict === "same") continue;
    expect([mapped.verdict, mapped.message.split(":")[0]]).toEqual(["differs", expect.stringMatching(struck)]);
    // A guess may be unsure, but never says anything else.
    const guessed = await compare();
    if (guessed.verdict !== "unsure") expect(guessed.difference?.step, guessed.draft).toBe(mapped.difference!.step);
    return;
  }
  expect.unreachable("no seed shows the fault");
});

const endsOf = (source: string) => [...source.matchAll(/ends in the halt at (\w+)/g)].map(([, end]) => Number(end));
const CHECKED_SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];

test.each(CHECKED_SEEDS)("the sound design passes the self-checking exercise %i", (seed) => {
  const source = sourceOf(seed, true);
  expect(simulator(read("pipe16.v"))(source).end).toBe(endsOf(source)[0]);
});

test.each(FAULTS)("a self-checking exercise fails with `%s` built as `%s`", (sound, faulty) => {
  const simulate = simulator(read("pipe16.v").replace(sound, () => faulty));
  const sources = CHECKED_SEEDS.map((seed) => sourceOf(seed, true));
  expect(sources.some((source) => simulate(source).end !== endsOf(source)[0])).toBe(true);
});
