import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, wirewrap } from "../support/command";

const RULES = `#subruledef reg {
    a => 0b00
    b => 0b01
    acc => 0b00
    c => 0b10
}
#subruledef mode {
    {r: reg}        => 0b00 @ r
    [{r: reg}]      => 0b01 @ r
}
#fn near(target) => (target - $ - 2) >> 1
PREFIX = 0xC
#ruledef {
    ; Loads a constant.
    ld {d: reg}, {k: i8}   => 0b000100 @ d @ k
    mov {d: reg}, {s: mode} => 0b01 @ d @ s
    jmp {to}               => { $assert(near(to) >= -128 && near(to) < 128), 0x80 @ near(to)\`8 }
    jmp {to: u16}          => 0x81 @ $le(to) @ 0x00
    goto {to: u16}         => 0x81 @ $le(to) @ 0x00
    high {k}               => PREFIX\`4 @ 0x0 @ k[15:8]
    wide {k: u16}          => asm {
        ld a, {k} >> 8
        ld b, {k} & 0xFF
    }
    skip                   => asm {
        jmp over
        over:
    }
}
`;

const PROGRAM =
  "start: ld b, -1\n mov acc, [b]\n mov b, a\n jmp start\n jmp 0x1234\n goto 2\n high 0xABCD\n wide 0x1234\n";
// Worked out from the rules above.
const BYTES = [
  0x11, 0xff, 0x45, 0x50, 0x80, 0xfd, 0x81, 0x34, 0x12, 0, 0x81, 2, 0, 0, 0xc0, 0xab, 0x10, 0x12, 0x11, 0x34,
];

function imported() {
  const cwd = folderWith({ "rules.asm": RULES, "plain.asm": PROGRAM, "own.asm": `#include "rules.asm"\n${PROGRAM}` });
  const run = (line: string) => wirewrap(line.split(" "), { cwd });
  return { run, report: run("import rules.asm"), read: (name: string) => readFileSync(join(cwd, name)) };
}

test("the imported description gives the bits that the rules give", () => {
  const { run, read } = imported();
  expect(run("check rules.isa")).toMatchObject({ status: 0, stderr: "" });
  for (const line of ["asm own.asm", "asm own.asm --cpu rules.isa", "asm plain.asm --cpu rules.isa"]) {
    expect(run(`${line} -o out.bin`).stderr, line).toBe("");
    expect([...read("out.bin")], line).toEqual(BYTES);
  }
});

test("it reads like one written by hand, and says what it left out", () => {
  const { report, read, run } = imported();
  expect(report.stdout).toBe("wrote rules.isa: 7 rules carried over, 1 left out\n");
  expect(report.stderr).toMatch(
    /^rules.asm:25:5: warning: this rule was not carried over: its `asm` block has a label .* whose size varies\n/,
  );
  const text = String(read("rules.isa"));
  expect(text).toContain('instruction "ld {d: reg}, {k: i8}" { bits 0b000100 d k }  ## Loads a constant.\n');
  expect(text).toContain("number Distance8: s8 { from here + 2; step 2 }\n");
  expect(run("import rules.asm")).toMatchObject({ status: 2, stderr: expect.stringContaining("exists already") });
});

test("disasm works from the rules", () => {
  const { run } = imported();
  run("asm own.asm");
  expect(run("disasm own.bin --cpu rules.asm").stdout).toMatch(
    /L_0000:\n\s+ld b, 0xFF .*\n\s+mov a, \[b\] .*\n.*\n\s+jmp L_0000 /,
  );
});

test("with meanings added, a source with its own rules runs", () => {
  const description = String(imported().read("rules.isa")).replace("bits 0b000100 d k }", "bits 0b000100 d k; d = k }");
  const cwd = folderWith({
    "rules.asm": RULES,
    "cpu.isa": description,
    "main.asm": '#include "rules.asm"\nwide 0x1234\nmov a, b',
  });
  const { stdout, stderr } = wirewrap(["run", "main.asm", "--cpu", "cpu.isa", "--json"], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ stop: "fault", registers: { a: 0x12, b: 0x34 } });
  expect(stderr).toMatch(
    /^main.asm:3:1: error: the description does not say what `mov.*\n.*\n.*\ncpu.isa:\d+:\d+: note/,
  );
});

const reg = (count: number, prefix: string) =>
  `#subruledef register {\n${Array.from({ length: count }, (_, n) => `${prefix}${n} => ${n}`).join("\n")}\n}\n`;

// Each has rules, a program, and a line that the description must have. The rules themselves give the expected bits.
const KINDS: Record<string, [rules: string, program: string, declared: string]> = {
  "many registers that are no names": [
    `${reg(32, "$")}#ruledef {\n${["add", "sub", "and", "or", "xor"].map((name, n) => `${name} {d: register}, {s: register}, {t: register} => ${n}\`9 @ d\`5 @ s\`5 @ t\`5`).join("\n")}\n}`,
    "xor $31, $10, $0",
    '"${n: u5}" { bits n; is Registers[n] }',
  ],
  "arithmetic on a row": [
    "#subruledef kind {\nb => 1\nw => 2\n}\n#ruledef {\nadd.{k: kind} => (0x0F + k)`8\n}",
    "add.w\nadd.b",
    'instruction "add.w" { bits 0x11 }',
  ],
  "an assertion on a row": [
    "#subruledef reg {\nr{n: u3} => n\n}\n#subruledef target {\n{r: reg} => { assert(r != 0), r }\n}\n#ruledef {\nclr {t: target} => 0b00001 @ t\n}",
    "clr r7",
    "register file target = _, r1, r2",
  ],
  "fields that are joined with shifts": [
    `${reg(4, "r")}#ruledef {\nld {d: register}, {k: u4} => (0x80 | (d << 4) | k)\`8\njmp {to: u16} => 0x01 @ (to & 0xFF)\`8 @ (to >> 8)\`8\n}`,
    "ld r2, 9\njmp 0x1234",
    'instruction "jmp {to: u16}" { bits 0x01 to[7:0] to[15:8] }',
  ],
  "a `?` that chooses between encodings": [
    "#ruledef {\nld {k: u16} => k < 256 ? 0x01 @ k`8 : 0x02 @ k\n}",
    "ld 5\nld 0x1234",
    'instruction "ld {k: u8}" { bits 0x01 k }',
  ],
  "a move that is nothing, and a label in a block": [
    `${reg(2, "r")}#ruledef {\nmov {d: register}, {s: register} => d == s ? 0\`0 : (d == 0 ? 0x10 : 0x20)\npush {k: u8} => 0x30 @ k\njmp {to: u8} => 0x40 @ to\ncall {to: u8} => asm {\npush back\njmp {to}\nback:\n}\n}`,
    "mov r0, r0\nmov r1, r0\ncall 9",
    'pseudo "call {to: u8}" = "push {here + 4}", "jmp {to}"',
  ],
  "rules that pass their operands to a helper": [
    `${reg(2, "r")}#subruledef op {\nmovei => 0\naddi => 1\n}\n#ruledef {\nwide {k} => 0xF0 @ k[15:8]\nform {o: op}, {d: register}, {k} => { assert(k >= 0 && k < 256), 0\`6 @ o\`1 @ d\`1 @ k\`8 }\nform {o: op}, {d: register}, {k} => { assert(k >= 256), asm { wide {k} } @ 0\`6 @ o\`1 @ d\`1 @ k\`8 }\nmove {d: register}, {k} => asm { form movei, {d}, {k} }\nadd {d: register}, {k} => asm { form addi, {d}, {k} }\n}`,
    "move r1, 8\nadd r0, 0x1234",
    'instruction "move {d: register}, {k: u8}" { bits 0b000000 0b0 d k }',
  ],
  "bytes in reverse, with an operand of its own": [
    `#subruledef near {\n{to} => (to - $)\`12\n}\n#ruledef {\nb {to: near} => le(to @ 0xA)\n}`,
    "b 0x123\nb 0",
    'instruction "b {to: Distance12}" { bits to[3:0] 0xA to[11:4] }',
  ],
};

test.each(Object.entries(KINDS))("%s", (_, [rules, program, declared]) => {
  const cwd = folderWith({ "rules.asm": rules, "plain.asm": program, "own.asm": `#include "rules.asm"\n${program}` });
  const run = (line: string) => wirewrap(line.split(" "), { cwd });
  expect(run("import rules.asm")).toMatchObject({ stderr: "", stdout: expect.stringContaining(" 0 left out") });
  expect(readFileSync(join(cwd, "rules.isa"), "utf8")).toContain(declared);
  const { stdout } = run("asm own.asm -f words");
  expect(stdout).not.toBe("");
  expect(run("asm plain.asm --cpu rules.isa -f words")).toEqual({ status: 0, stderr: "", stdout });
  expect(run("asm own.asm --cpu rules.isa -f words")).toEqual({ status: 0, stderr: "", stdout });

  run("asm own.asm");
  run("disasm own.bin --cpu rules.asm -o back.asm");
  expect(readFileSync(join(cwd, "back.asm"), "utf8")).not.toMatch(/\.unit|form |_bits/);
  expect(run("asm back.asm -f words").stdout).toBe(stdout);
});

test("banks lie at their own addresses, in another memory where those are taken", () => {
  const bank = (name: string, address: number, output: number) =>
    `#bankdef ${name} { #addr ${address}, #size 16, #outp ${8 * output} }\n`;
  const cwd = folderWith({
    "rules.asm": `${bank("rom", 0x8000, 0)}${bank("table", 0x8008, 16)}#ruledef {\njmp {a: u16} => 0x4c @ a\n}`,
    "main.asm": '#include "rules.asm"\n#bank rom\nover: jmp over\n#bank table\n#d8 7',
  });
  wirewrap(["import", "rules.asm"], { cwd });
  const { spaces } = JSON.parse(wirewrap("asm main.asm --cpu rules.isa -f json".split(" "), { cwd }).stdout);
  expect(spaces.mem.segments).toEqual([{ address: 0x8000, units: [0x4c, 0x80, 0] }]);
  expect(spaces.table.segments).toEqual([{ address: 0x8008, units: [7] }]);
});

test("rules and a description that have drifted apart get a warning", () => {
  const description = String(imported().read("rules.isa"));
  const check = (rules: string, program: string) => {
    const cwd = folderWith({
      "rules.asm": rules,
      "cpu.isa": description,
      "main.asm": `#include "rules.asm"\n${program}`,
    });
    return wirewrap(["check", "main.asm", "--cpu", "cpu.isa"], { cwd }).stderr;
  };
  expect(check(RULES, PROGRAM)).toBe("");
  expect(check(RULES.replace("0b000100 @ d @ k", "0b000101 @ d @ k"), "")).toMatch(
    /^rules.asm:15:5: warning: the rules assemble `ld b, 1` to 15 01, but cpu.isa to 11 01\n.*\n.*\ncpu.isa:\d+:\d+: note/,
  );
  expect(check(RULES.replace("c => 0b10", "c => 0b11"), "")).toContain("warning: the rules assemble `ld c,");
  const withMore = RULES.replace("#ruledef {", "#ruledef {\n stop => 0xFF");
  expect(check(withMore, "stop")).toContain("the rules assemble `stop` to FF, which is no instruction in cpu.isa");
  expect(check(withMore, PROGRAM)).toBe("");
});
