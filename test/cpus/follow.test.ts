import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { reconstructSource } from "../../core/project/reconstruction";
import { folderWith, wirewrap } from "../support/command";
import { assembleFor, bundled, cpuOf } from "../support/cpus";
import { Debugger } from "../support/dap";
import { TOY } from "../support/toy-cpu";
import { DESCRIBED, lines, samplesOf } from "./support";

/** Without the marker, comments and empty lines. */
function followed(cpu: string, source: string) {
  const { commentMarks } = cpuOf(cpu).dialect;
  const text = reconstructSource(bundled, cpuOf(cpu), assembleFor(cpu, lines(source)).image, {});
  return text
    .split("\n")
    .map((line) => line.split(commentMarks[0])[0].trim())
    .filter(Boolean)
    .join(" | ");
}

test("what no jump leads to is data, with text as a string", () =>
  expect(
    followed(TOY, 'call work | halt | .ascii "Hello" | .byte 0 | work: jnz out | dec a | out: ret | .byte 0x30'),
  ).toBe(
    '.org 0x00 | L_00: | call L_09 | halt | .ascii "Hello" | .unit 0x00 | L_09: | jnz L_0C | dec a | L_0C: | ret | .unit 0x30',
  ));

test("vectors lead to the start and to a handler", () => {
  const cpu = `${TOY.replace("reset { sp = 0xE0 }", "reset { pc = mem[1] }")}interrupt other when Z { pc = mem[0] }`;
  expect(followed(cpu, ".byte handler, start | handler: ret | .byte 0xFF | start: halt")).toBe(
    ".org 0x00 | .unit 0x02, 0x04 | L_02: | ret | .unit 0xFF | L_04: | halt",
  );
});

test("an address that earlier instructions have put together is followed", () => {
  expect(followed("rv32i", "call f | li a7, 10 | ecall | .word 0x13 | f: ret")).toMatch(
    /ecall \| \.unit 0x13, 0x00, 0x00, 0x00 \| L_00000014: \| ret$/,
  );
  expect(
    followed("hack", "@BACK | D=A | @WORK | 0;JMP | (BACK) | D=1 | (END) | @END | 0;JMP | D=0 | (WORK) | A=D | 0;JMP"),
  ).toContain("@L_0008 | 0;JMP | (L_0004) | D=1 | (L_0005) | @L_0005 | 0;JMP | .unit");
});

test("where data has a memory of its own, a routine's address may pass through it", () =>
  expect(followed("hack", "@WORK | D=A | @R14 | M=D | A=M | 0;JMP | (WORK) | D=1 | @WORK | 0;JMP")).toMatch(
    /\(L_0006\) \| D=1 \| @L_0006 \| 0;JMP$/,
  ));

test.each(DESCRIBED)("%s: a sample comes back from its followed source, with most of its code", (id) => {
  const [path] = samplesOf(id);
  const text = readFileSync(path, "utf8");
  const original = assembleFor(id, text, { entries: [bundled.files.readText(path)!], files: bundled.files });
  const again = assembleFor(id, reconstructSource(bundled, cpuOf(id), original.image, {}));
  expect([...again.image].map(([name, { segments }]) => [name, segments])).toEqual(
    [...original.image].map(([name, { segments }]) => [name, segments]),
  );
  const codeBits = ({ statements }: typeof original) =>
    statements.reduce((sum, { kind, bitLength }) => sum + (kind === "instruction" ? bitLength : 0), 0);
  // The ZTH1 takes its addresses from a stack, the AXI board gets its vectors at run time, and the ANC216's sample ends in a call of the system.
  expect(codeBits(again) / codeBits(original)).toBeGreaterThan(id === "zth1" || id === "vespa-axi" ? 0.5 : 0.9);
  expect(codeBits(again) / codeBits(original)).toBeLessThan(id === "anc216" ? 2 : 1.2);
});

test("LC-3's .obj and Hack's .hack are written, run and disassembled with no option", () => {
  const cwd = folderWith({
    "hi.asm": '.ORIG x4000\nLEA R0, TEXT\nPUTS\nHALT\nTEXT .STRINGZ "Hello"\n.END\n',
    "two.asm": "@2\nD=A\n@R0\nM=D\n(END)\n@END\n0;JMP\n",
  });
  const run = (command: string) => wirewrap(command.split(" "), { cwd }).stdout;
  run("asm hi.asm");
  run("asm two.asm");
  expect([...readFileSync(`${cwd}/hi.obj`).subarray(0, 8)]).toEqual([0x40, 0x00, 0xe0, 0x02, 0xf0, 0x22, 0xf0, 0x25]);
  expect(run("run hi.obj")).toBe("Hello");
  expect(run("disasm hi.obj --follow")).toMatch(/HALT.*\nL_4003\s+\.ascii "Hello"/);
  expect(readFileSync(`${cwd}/two.hack`, "utf8")).toMatch(/^0000000000000010\n1110110000010000\n/);
  expect(JSON.parse(run("run two.hack --json"))).toMatchObject({ stop: "idle", registers: { D: 2 } });
});

test("the debugger takes what has run as code", async () => {
  // `ret` goes to an address that only the run shows.
  const image = "10 08 50 DF 13 DF 63 FF 30 FF\n";
  const session = await Debugger.start({ "rom.hex": image }, { program: "rom.hex", stopOnEntry: true });
  const shown = async () => {
    const [{ source, line }] = await session.frames();
    const { content } = await session.request("source", { sourceReference: source!.sourceReference });
    return { content, line: content.split("\n")[line - 1] };
  };
  await session.stop();
  expect((await shown()).content).not.toContain("dec a");
  await session.lines("stepIn", "stepIn", "stepIn", "stepIn");
  expect((await shown()).line).toContain("dec a");
});
