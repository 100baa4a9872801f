// Control ROMs and lookup ROMs, through the command.
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, wirewrap } from "../support/command";
import { ROOT } from "../support/cpus";

const MANUAL = readFileSync(join(ROOT, "docs/microcode.md"), "utf8");
const SMALL = /```isa\n(.*?)```/s.exec(MANUAL)![1];

function romsOf(cpu: string, ...more: string[]) {
  const isText = cpu.includes("\n");
  const cwd = folderWith(isText ? { "cpu.isa": cpu } : {});
  expect(wirewrap(["rom", isText ? "cpu.isa" : cpu, "-o", "out", ...more], { cwd })).toMatchObject({
    status: 0,
    stderr: "",
  });
  return Object.fromEntries(readdirSync(join(cwd, "out")).map((name) => [name, readFileSync(join(cwd, "out", name))]));
}

// The hashes are those of the images that the authors' own generators make.
test.each([
  ["eater8", { "control.bin": "e405e87f15b00258a7424222d490eda73c5e767ba17cb525cda72c901fbe6335" }],
  [
    "cesc16",
    {
      "output0.bin": "3716991886c2898c6186be1c407ef848a9c89f8c3ec971fa4714d4d1fcd26c64",
      "output1.bin": "2840e28d823fa8c1192d2f47d479ef9f06f33eae02380b645364beada3b45c20",
      "output2.bin": "7ccce688e535034411843ebfe60b5b2a6b1f2de7bc945c1c853cdc7de6525b4c",
    },
  ],
])("the control ROM of %s is its author's", (id, hashes) => {
  const found = Object.entries(romsOf(id)).map(([name, bytes]) => [
    name,
    createHash("sha256").update(bytes).digest("hex"),
  ]);
  expect(Object.fromEntries(found)).toEqual(hashes);
});

test("polarity, inputs and the end line of the manual's example", () => {
  const image = romsOf(SMALL)["control.bin"];
  const jz = (z: number) => [...image.subarray(z * 32 + 16, z * 32 + 21)];
  expect(jz(0)).toEqual([0b0011_1001, 0b1110_0011, 0b0011_1001, 0b1111_0000, 0b1011_0001]);
  expect(jz(1)[3]).toBe(0b1000_0000);
});

test("a word of more than 32 bits, with `end after`, `fill` and a register's number", () => {
  const roms = romsOf(`cpu wide "Wide"
memory mem: u8[16]
register a, b: u8
register file R = a, b
signal Top, End, Idle
signal Select: u2
microcode control { word Top unused(35) Select Idle End; address opcode[0] step(2); end after End; fill Idle }
instruction "use {r: R}" { bits 0b0000000 r; step Top|Select(number(r) + 1) }
`);
  expect(Object.keys(roms)).toHaveLength(5);
  expect([...roms["control0.bin"]]).toEqual([4, 1, 2, 2, 8, 1, 2, 2]);
  expect([...roms["control4.bin"]]).toEqual([0x80, 0, 0, 0, 0x80, 0, 0, 0]);
});

test("the manual's lookup ROM, also in another format", () => {
  const cpu = `cpu display "Display"\nmemory mem: u8[1]\n${/```isa\n(function segments.*?)```/s.exec(MANUAL)![1]}`;
  const image = romsOf(cpu)["digits.bin"];
  expect([image[147], image[256 + 147], image[512 + 147], image.length]).toEqual([0x70, 0x33, 0x30, 1024]);
  expect(String(romsOf(cpu, "-f", "ihex")["digits.hex"])).toMatch(/^:..0000007E306D79/);
});

test("Build writes the ROMs of one's own CPU, and not those of a bundled one", () => {
  const cwd = folderWith({ "small.isa": SMALL, "a.asm": "load 1\n", "b.asm": "HLT\n" });
  expect(wirewrap(["asm", "b.asm", "--cpu", "eater8"], { cwd }).stdout).toBe("wrote b.bin\n");
  expect(wirewrap(["asm", "a.asm", "--cpu", "small.isa"], { cwd }).stdout).toBe("wrote a.bin\nwrote control.bin\n");
});

test("after a mistake, nothing is written", () => {
  const cwd = folderWith({ "small.isa": SMALL.replace("RO|AI|CE", "RO|CO|AI") });
  expect(wirewrap(["rom", "small.isa"], { cwd }).status).toBe(1);
  expect(wirewrap(["rom", "hack"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("declares no"),
  });
  expect(readdirSync(cwd)).toEqual(["small.isa"]);
});
