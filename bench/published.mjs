// Published programs, which come from environment variables like their peers. docs/performance.md says where to get them.
import { readFileSync } from "node:fs";
import { execute, mips, ms, race, rivalRow, row, scratchFile, wirewrap } from "./measure.mjs";

const FUNCTIONAL_STEPS = 30_646_177;
const BASIC_STEPS = 200_000_000;
const PONG_STEPS = 19_000_000;

const BASIC_INPUT = `C

10 S=0
20 FOR I=1 TO 99999
30 S=S+SQR(I)*SIN(I):A$=STR$(I)+"X"
40 NEXT
RUN
`;

const { FUNCTIONAL_TEST, EHBASIC, PONG, CPU_INSTRS, FAKE6502, PEANUT_GB } = process.env;

const run = (program, cpu, ...more) => wirewrap("run", program, "--cpu", `bench/cpus/${cpu}.isa`, "--json", ...more);
const absent = (work, variable) => row(work, `absent: set ${variable}`, "", "", "");

function functionalTest() {
  const work = "the 6502 functional test, 30 million steps";
  if (!FUNCTIONAL_TEST) return absent(work, "FUNCTIONAL_TEST");
  const command = run(FUNCTIONAL_TEST, "6502", "--set", "PC=0x400");
  const { registers, steps } = JSON.parse(execute(command).stdout);
  if (registers.PC !== 0x3469 || steps !== FUNCTIONAL_STEPS) throw new Error("the functional test has failed");
  const [ours, theirs] = race(command, FAKE6502 && { file: FAKE6502, words: [FUNCTIONAL_TEST, "0x400", `${steps}`] });
  rivalRow(work, ours, theirs, 1, "FAKE6502");
}

function basic() {
  const work = "EhBASIC, 200 million steps";
  if (!EHBASIC) return absent(work, "EHBASIC");
  const { spaces } = JSON.parse(
    execute(wirewrap("asm", EHBASIC, "--cpu", "bench/cpus/apple1.isa", "-f", "json")).stdout,
  );
  const bytes = Buffer.alloc(2 ** 16);
  for (const { address, units } of spaces.mem.segments) bytes.set(units, address);
  const image = scratchFile("basic.bin", bytes);
  const command = {
    ...run(image, "apple1", "--set", "PC=0xE828", "--max-steps", `${BASIC_STEPS}`),
    input: BASIC_INPUT,
  };
  const peer = FAKE6502 && { file: FAKE6502, words: [image, "0xE828", `${BASIC_STEPS}`, "apple1"], input: BASIC_INPUT };
  const [ours, theirs, profiled] = race(command, peer, { ...command, words: [...command.words, "--profile"] });
  rivalRow(work, ours, theirs, 2, "FAKE6502");
  row("… with `--profile`", ms(profiled), "", `${((100 * ours) / profiled).toFixed(0)}%`, "20%", profiled <= 5 * ours);
}

/** These rewrite the instruction under test, and are over soon. */
function exerciser(name) {
  const work = `the Game Boy test \`${name}\``;
  if (!CPU_INSTRS) return absent(work, "CPU_INSTRS");
  const image = scratchFile("exerciser.bin", readFileSync(`${CPU_INSTRS}/${name}.gb`));
  const command = run(image, "sm83");
  const { output, steps } = JSON.parse(execute(command).stdout);
  if (!output.includes("Passed")) throw new Error(`${work} has failed`);
  const [ours, theirs] = race(command, PEANUT_GB && { file: PEANUT_GB, words: [image] });
  rivalRow(`${work}, ${(steps / 1e6).toFixed(1)} million steps`, ours, theirs, undefined, "PEANUT_GB");
}

/** A row for the speed of a run, less the time that a run of one step takes. */
export function speedRow(work, command, steps, goal) {
  const until = (limit) => ({ ...command, words: [...command.words, "--max-steps", `${limit}`] });
  if (JSON.parse(execute(until(steps)).stdout).steps !== steps) throw new Error(`${work}: the run has ended early`);
  const [start, whole] = race(until(1), until(steps));
  const speed = mips(steps, whole - start);
  row(`${work}, start-up aside`, `${speed.toFixed(0)} M/s`, "", "", `${goal} M/s`, speed >= goal);
}

export function published() {
  functionalTest();
  basic();
  exerciser("06-ld r,r");
  exerciser("11-op a,(hl)");
  if (PONG) speedRow("Pong, 19 million steps", run(PONG, "hack"), PONG_STEPS, 50);
  else absent("Pong", "PONG");
}

/** Code that gives regions nothing to work with. */
export function baseline() {
  speedRow("an opcode that is rewritten in every round", run("bench/rewritten.asm", "6502"), 20_000_000, 20);
  const round = ["lda $10", "adc #3", "sta $10", "inx", "eor $11", "tay"].join("\n");
  const source = `.org $0200\nstart:\n${`${round}\n`.repeat(6000)}inc $12\njmp start\n.org $FFFC\n.word start\n`;
  speedRow("36,000 instructions, each run 550 times", run(scratchFile("cold.asm", source), "6502"), 20_000_000, 20);
}
