import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { referenceOf } from "../../core/isa/reference";
import { referencePage } from "../../core/isa/reference-page";
import { CallStack } from "../../core/machine/call-stack";
import { outputsOf, renderOutput } from "../../core/project/outputs";
import { folderWith, wirewrap } from "../support/command";
import { ROOT, assembleFor, bundled, launch, show } from "../support/cpus";
import { DESCRIBED, lines } from "./support";

test.each(bundled.ids)("%s passes the checker", (id) =>
  expect(bundled.check(bundled.find(id, "")).map(show)).toEqual([]),
);

describe.each(DESCRIBED)("%s", (id) => {
  const cpu = bundled.find(id, "");

  test("every mnemonic says what it does", () => {
    const { instructions, pseudos } = referenceOf(cpu);
    expect(
      [...instructions, ...pseudos].filter(({ documentation }) => !documentation).map(({ syntax }) => syntax),
    ).toEqual([]);
  });

  test("its page is current; scripts/update-cpu-docs.mjs refreshes it", () => {
    const page = readFileSync(`${ROOT}/docs/cpus/${id}.md`, "utf8").replaceAll("\r\n", "\n");
    expect(page.split("-->\n\n")[1]).toBe(referencePage(cpu, false));
  });
});

test.each(
  Object.entries({
    qnice: "MOVE 0x9000, R13 | RSUB F, 1 | HALT | ^F MOVE @R13++, R15",
    sap8: "CALL F | HLT | F: RET",
    zth1: "org x0 | call @f | @end | jump @end | @f | ret",
    cesc16: "mov sp, 9 | call f | jmp pc | f: ret",
    "cesc16-early": "mov sp, 9 | call f | j pc | f: ret",
    anc216: "call f | kill | f: ret",
    vespa: "JMPL 5 0 f | HALT | f: JMP 5 0",
    "16bcfs": "MOV RA,end | JMP f | end: JMP end | f: JMP RA",
    harvard16: "bl f | end: b end | f: br lr",
    ece449: "BR.SUB R0, 2 | BRR 0 | RETURN",
  }),
)("%s tells the debugger of a call and its return", (id, text) => {
  const machine = launch(id, lines(text)).start();
  const calls = new CallStack(machine.state.arena);
  machine.state.calls = calls;
  const depths = [0];
  while (!machine.step()) if (calls.depth !== depths.at(-1)) depths.push(calls.depth);
  expect(depths).toEqual([0, 1, 0]);
});

describe("the authors' files", () => {
  function filesOf(id: string, text: string) {
    const cpu = bundled.find(id, "");
    const program = assembleFor(id, lines(text));
    expect(program.diagnostics.map(show)).toEqual([]);
    return Object.fromEntries(
      outputsOf(cpu, "p", program).map((each) => [each.name, renderOutput(cpu, program, "p", each)]),
    );
  }

  const bytes = (...values: number[]) => Uint8Array.from(values);
  const coe = (...values: string[]) =>
    `memory_initialization_radix=2;\nmemory_initialization_vector=\n${values.join(",\n")};\n`;

  test.each(["qnice", "qnice-1.2"])("%s", (id) =>
    expect(filesOf(id, ".ORG 0x8000 | ^START! HALT")).toEqual({
      "p.out": "0x8000 0xE000\n",
      "p.rom": "1110000000000000\n",
      "p.def": expect.stringMatching(/^START\s+\.EQU\s+0x8000$/m),
    }),
  );

  test("sap8", () =>
    expect(filesOf("sap8", "MVI D, 15H")).toEqual({ "p.bin": "11000011\n00010101\n", "p.hex": "C3\n15\n" }));

  test("zth1", () => {
    const files = filesOf("zth1", "org x0 | ldl x34 | #xABCD");
    for (const [name, width, entry] of [
      ["rom.mif", 16, /\b0+ *: *0234;/],
      ["ram_h.mif", 8, /\b0*1 *: *AB;/],
      ["ram_l.mif", 8, /\b0*1 *: *CD;/],
    ] as const)
      for (const part of [entry, /DEPTH ?= ?8192;/, new RegExp(`WIDTH ?= ?${width};`)])
        expect(files[name]).toMatch(part);
  });

  test("cesc16", () => {
    const { "p.hex": hex, "p.bin": bin } = filesOf("cesc16", "mov sp, 0x1234 | ret");
    expect(hex).toBe("0810 1234 E601 0000\n");
    expect([...bin.slice(0, 5), bin[0x1ffff], ...bin.slice(0x20000, 0x20004)]).toEqual([
      ...[0x10, 0x34, 0x01, 0x00, 0xff, 0xff],
      ...[0x08, 0x12, 0xe6, 0x00],
    ]);
  });

  test("cesc16-early", () =>
    expect(filesOf("cesc16-early", "mov sp, 0x1234")).toEqual({
      "p.bin": bytes(0x08, 0x10, 0x12, 0x34),
      "p.hex": "0810 1234\n",
    }));

  test("anc216", () => expect(filesOf("anc216", "org 2 | ret")).toEqual({ "p.bin": bytes(0, 0, 0, 5) }));

  test.each(["vespa", "vespa-axi"])("%s", (id) =>
    expect(filesOf(id, "LDI 1 0x302 | HALT")).toEqual({
      "code.coe": coe("01011000010000000000001100000010", "11111000000000000000000000000000"),
      "code00.coe": coe("01011000", "11111000"),
      "code01.coe": coe("01000000", "00000000"),
      "code10.coe": coe("00000011", "00000000"),
      "code11.coe": coe("00000010", "00000000"),
    }),
  );

  test("16bcfs", () => {
    const { "msb.bin": high, "lsb.bin": low } = filesOf("16bcfs", "MOV-EQ R2,0xABCD");
    expect([high.length, low.length, ...high.slice(0, 3), ...low.slice(0, 3)]).toEqual([
      32768, 32768, 0x20, 0xab, 0, 2, 0xcd, 0,
    ]);
  });

  test("harvard16", () =>
    expect(filesOf("harvard16", "addi r1, r2, -1;")).toEqual({ "p_machine_code.txt": "0001001000011111\n" }));

  test("ece449", () =>
    expect(filesOf("ece449", "ORG 2 | RETURN")).toEqual({
      "p.hex": "0000\n8E00\n",
      "p.coe": expect.stringMatching(/radix=16;[^]*0000,\s*8E00;/),
      "p.lst": expect.stringMatching(/0002.*8E ?00.*RETURN/),
    }));

  test("syzygy-b100", () =>
    expect(filesOf("syzygy-b100", "push 16")).toEqual({ "p.bin": bytes(0x80, 0x10), "p.hex": "8010\n" }));
});

describe("wirewrap doc", () => {
  const TINY = `cpu tiny "Tiny"
    memory mem: u8[256]
    counter pc: u8 in mem
    register r0..r3: u8
    register file r = r0..r3
    flag Z
    table Logic(a, b) {
      "and" { bits 0b0; is a & b }  ## ANDs.
      "or"  { bits 0b1; assume "A guess."; is a | b }  ## Gives a | b.
    }
    instruction "{op: Logic} {d: r}, {k: u8}" { bits 0b1010 op unused(1) d; extend k; cycles 2; d = op(d, k); Z = d == 0 }
    pseudo "clear {d: r}" = "and {d}, 0"
    device console at mem[0xF0]`;

  test("documents a user's CPU", () => {
    const { stdout, status } = wirewrap(["doc", "tiny.isa"], { cwd: folderWith({ "tiny.isa": TINY }) });
    expect(status).toBe(0);
    for (const line of [
      "# Tiny",
      "| `r0…r3` | register | 8 |",
      "| `and {d: r}, {k: u8}` | `1010 0 x d:2 + k:8` | 2 | Z | ANDs. |",
      "| `or {d: r}, {k: u8}` | `1010 1 x d:2 + k:8` | 2 | Z | Gives a \\| b. _Assumption:_ A guess. |",
      "| `clear {d: r}` | `and {d}, 0` |",
    ])
      expect(stdout.split("\n")).toContain(line);
    expect(stdout).toContain("| `console` | `mem` 0xF0 |");
  });

  test("refuses a broken description, an unknown CPU and none", () => {
    const cwd = folderWith({ "tiny.isa": TINY.replace("Z = d", "Y = d") });
    expect(wirewrap(["doc", "tiny.isa"], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("tiny.isa:11:"),
    });
    expect(wirewrap(["doc", "qnise"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("did you mean `qnice`"),
    });
    expect(wirewrap(["doc"]).status).toBe(2);
  });
});
