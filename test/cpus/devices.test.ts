import { describe, expect, test } from "vitest";
import type { Machine } from "../../core/machine/machine";
import { bundled, catalogOf, launch, run, show } from "../support/cpus";
import { lines, peek, registerOf, setRegister } from "./support";

/** A CPU that only passes time, with a device at 0x100. */
const boardWith = (device: string) => `
  cpu board "Board"
  memory mem: u32[0x400]
  counter pc: u10 in mem
  register A: u32
  input pins: u8
  instruction "tick" { bits 0x0000_0000; A += 1 }
  ${device}`;

function bench(device: string) {
  const machine = launch(boardWith(device), " tick").start();
  return {
    machine,
    read: (offset: number) => peek(machine, "mem", 0x100 + offset),
    write: (offset: number, value: number) => machine.poke(machine.cpu.codeMemory, 0x100 + offset, value),
    pass: (cycles: number) => machine.run(machine.state.steps + cycles),
  };
}

const rowOf = (machine: Machine, row: number, columns: number) =>
  Array.from({ length: columns }, (_, column) => peek(machine, "screen.characters", row * columns + column))
    .map((code) => String.fromCharCode(code || 32))
    .join("")
    .trimEnd();

test.each(bundled.deviceTypes)("the type %s passes the checker on a user's board", (type) => {
  const catalog = catalogOf({
    "board.isa": boardWith(`device it: ${type}${type === "port" ? "(pins)" : ""} at mem[0x100]`),
  });
  expect(catalog.check(catalog.find("board.isa", "/project")).map(show)).toEqual([]);
});

test("timer", () => {
  const { machine, read, write, pass } = bench(`
    register expiries: u8
    function count() { expiries += 1 }
    device timer: timer(prescale = 4, on_expiry = count) at mem[0x100]`);
  write(0, 5);
  pass(19);
  expect([read(0), registerOf(machine, "expiries"), registerOf(machine, "timer.has_expired")]).toEqual([5, 0, 0]);
  pass(41);
  expect([registerOf(machine, "expiries"), registerOf(machine, "timer.has_expired")]).toEqual([3, 1]);
  write(0, 0);
  pass(50);
  expect(registerOf(machine, "expiries")).toBe(3);
});

test("keyboard", () => {
  const { machine, read, write } = bench("device keyboard at mem[0x100]");
  machine.state.console.feed([65, 66]);
  expect([read(0), read(0)]).toEqual([65, 65]);
  write(0, 0);
  expect(read(0)).toBe(66);
  write(0, 0);
  expect(read(0)).toBe(0);
});

test("port", () => {
  const { machine, read, write } = bench(`
    output lamps: u4
    device switches: port(pins, writes = 0) at mem[0x100]
    device lights: port(lamps, reads = 0) at mem[0x101]`);
  setRegister(machine, "pins", 0x5a);
  write(0, 1);
  write(1, 0x1f3);
  expect([read(0), read(1), registerOf(machine, "lamps")]).toEqual([0x5a, 0, 3]);
});

test.each([
  ["ab\ncd", ["ab", "cd", ""]],
  ["abcdefgh", ["abcdef", "gh", ""]],
  ["1\n2\n3\n4", ["2", "3", "4"]],
  ["abc\rX", ["Xbc", "", ""]],
  ["abc\b\bX", ["aX", "", ""]],
  ["a\tb\vc", ["a   b", "     c", ""]],
  ["ab\ncd\fe\x07", ["e", "", ""]],
])("terminal: %j", (text, rows) => {
  const { machine, write } = bench("device screen: terminal(columns = 6, rows = 3) at mem[0x100]");
  for (const character of text) write(0, character.charCodeAt(0));
  expect(rows.map((_, row) => rowOf(machine, row, 6))).toEqual(rows);
});

describe("AXI interrupt controller", () => {
  const ISR = 0;
  const IPR = 4;
  const IER = 8;
  const IAR = 12;
  const SIE = 16;
  const CIE = 20;
  const IVR = 24;
  const MER = 28;
  const IMR = 32;
  const ILR = 36;
  const IVAR = 256;
  const IVEAR = 512;
  const NONE = 0xffffffff;

  /** Inputs 0 to 3 are a rising edge, a falling edge, a high level and a low level. 4 and 5 are for software. */
  function controller(more = "") {
    const parts = bench(`
      reset { pins = 0b1010 }
      device intc: axi_intc(pins, 4, 2, edges = 0b0011, rising = 0b0001, high = 0b0100 ${more}) at mem[0x100..0x3FF]`);
    const drive = (pins: number) => {
      setRegister(parts.machine, "pins", pins);
      parts.pass(1);
    };
    return { ...parts, drive, irq: () => registerOf(parts.machine, "intc.irq") };
  }

  test("the values after reset", () =>
    expect([ISR, IPR, IER, IVR, MER, IMR, ILR, IVAR, IVAR + 20, IVAR + 24, IVEAR].map(controller().read)).toEqual([
      ...[0, 0, 0, NONE, 0, 0, NONE],
      ...[0x10, 0x10, 0, 0],
    ]));

  test("the guide's programming sequence", () => {
    const { read, write, irq } = controller();
    write(IER, NONE);
    write(MER, 1);
    write(ISR, 0b0100);
    expect([read(IER), read(IVR), irq()]).toEqual([0b111111, 2, 1]);
    write(IAR, 0b0100);
    write(MER, 3);
    write(ISR, 0b010001);
    expect(read(ISR), "only software's bits can still be set").toBe(0b010000);
    write(MER, 0);
    expect([read(MER), irq()], "HIE stays").toEqual([2, 0]);
  });

  test("edges count once, and only after HIE", () => {
    const { read, write, drive } = controller();
    drive(0b1001);
    write(MER, 3);
    drive(0b1001);
    expect(read(ISR)).toBe(0);
    drive(0b1010);
    expect(read(ISR)).toBe(0);
    drive(0b1001);
    expect(read(ISR)).toBe(0b0011);
    write(IAR, 0b0011);
    drive(0b1001);
    expect(read(ISR)).toBe(0);
  });

  test("a level is kept until it is acknowledged, and comes back while it lasts", () => {
    const { read, write, drive } = controller();
    write(MER, 3);
    drive(0b0110);
    drive(0b1110);
    expect(read(ISR)).toBe(0b1100);
    write(IAR, 0b1100);
    expect(read(ISR)).toBe(0b0100);
  });

  test("enables, priority and the level", () => {
    const { read, write, irq } = controller();
    write(MER, 1);
    write(ISR, 0b101010);
    write(SIE, 0b101011);
    write(CIE, 0b000010);
    expect([read(IER), read(IPR), read(IVR), read(SIE), read(CIE)]).toEqual([0b101001, 0b101000, 3, 0, 0]);
    expect([0, 3, 4].map((level) => (write(ILR, level), irq()))).toEqual([0, 0, 1]);
  });

  test("registers that are left out", () => {
    const { read, write } = controller(", has_ipr = 0, has_sie = 0, has_ivr = 0, has_ilr = 0, has_fast = 0");
    for (const register of [ISR, SIE, IMR, IVAR]) write(register, 1);
    expect([IPR, IER, IVR, IMR, ILR, IVAR].map(read)).toEqual([0, 0, 0, 0, 0, 0]);
  });

  test("all 32 inputs", () => {
    const { read, write, machine, pass } = bench(`
      input wires: u32
      device intc: axi_intc(wires, 32) at mem[0x100..0x3FF]`);
    write(IER, NONE);
    write(MER, 3);
    setRegister(machine, "wires", 0x80000000);
    pass(1);
    expect([read(ISR), read(IVR)]).toEqual([0x80000000, 31]);
  });
});

describe("qnice", () => {
  const store = (address: number, value: number | string) => `MOVE ${address}, R12 | MOVE ${value}, @R12`;

  test("a timer interrupts at prescaler × (count + 1) ticks of 100 kHz", () => {
    const { cycles, registers } = run(
      "qnice",
      lines(`${store(0xff2b, 2)} | ${store(0xff2c, 2)} | ${store(0xff2d, "TICK")} | ^WAIT RBRA WAIT, 1
             ^TICK ADD 1, R8 | CMP 3, R8 | RBRA STOP, Z | RTI | ^STOP HALT`),
    );
    expect(registers.R8).toBe(3);
    expect((cycles / 50_000_000) * 100_000).toBeCloseTo(3 * 2 * (2 + 1), 0);
  });

  test("the counters stop, and start again from 0", () => {
    const count = (state: number, low: number, into: string) =>
      `MOVE ${state}, R0 | MOVE 1, @R0 | MOVE R1, R1 | MOVE R1, R1 | MOVE 0, @R0 | MOVE ${low}, R0 | MOVE @R0, ${into}`;
    const { registers } = run("qnice", lines(`${count(0xff0f, 0xff0c, "R8")} | ${count(0xff0b, 0xff08, "R9")} | HALT`));
    expect(registers).toMatchObject({ R8: 3, R9: 3 * 4 });
  });

  test("the screen takes a character at its cursor", () => {
    const { machine } = run("qnice", lines(`${store(0xff31, 5)} | ${store(0xff32, 2)} | ${store(0xff33, 81)} | HALT`));
    expect(peek(machine, "vga.characters", 2 * 80 + 5)).toBe(81);
  });
});

describe("zth1", () => {
  test.each([
    ["pin 0 goes to word 0", "nop", 0b01, 0],
    ["pin 1 calls word 4", "nop", 0b10, 4],
    ["pin 1 can be masked", "dsi", 0b10, 0x21],
  ])("%s", (_, first, pins, word) => {
    const machine = launch("zth1", lines(`org x20 | ${first}; nop; nop; nop`), { set: new Map([["A", 1]]) }).start();
    machine.run(1);
    setRegister(machine, "INT", pins);
    machine.run(2);
    expect(registerOf(machine, "PC")).toBe(word);
  });
});

describe("the CESC16s", () => {
  const send = (form: string, bytes: number[]) => bytes.map((byte) => `mov t0, ${byte} | mov ${form}, t0`).join(" | ");

  test("the screen's commands", () => {
    const bytes = [65, 0x84, 0xa2, 0xc3, 66, 0x89, 0x30, 0x1f, 67, 0x85, 68];
    const { machine, output } = run("cesc16", lines(`${send("[0xFF7F]", bytes)} | jmp pc`));
    expect([0, 1, 2].map((row) => rowOf(machine, row, 40))).toEqual(["AD", "    C", "   B"]);
    expect([peek(machine, "screen.colours", 2), output]).toEqual([0x30, "AB\x1fCD"]);
  });

  test("the early screen's commands", () => {
    const bytes = [65, 66, 67, 0x87, 0x87, 0x8b, 0x85, 68, 0x95];
    const { machine, output } = run("cesc16-early", lines(`${send("(0xFF40)", bytes)} | j pc`));
    expect([0, 1].map((row) => rowOf(machine, row, 40))).toEqual(["A", " D"]);
    expect([peek(machine, "screen.colours", 1), output]).toEqual([5, "ABCD"]);
  });

  test("the timer counts every 16 cycles, and interrupts at 0xF000", () => {
    const { registers, stop } = run(
      "cesc16",
      lines(`mov sp, 0x100 | mov t0, 0xEFF0 | mov [0xFF80], t0 | sll t0, t0, 15 | sll t0, t0, 15 | mov s0, [0xFF80] | jmp pc
             .org 0x13 | mov s1, [0xFF80] | add s2, s2, 1 | ret`),
    );
    expect({ ...registers, ...stop }).toMatchObject({ s0: 0xeff2, s1: 0xf000, s2: 1, reason: "idle" });
  });
});

describe("vespa-axi", () => {
  const waitWith = (enabled: number) =>
    run(
      "vespa-axi",
      lines(`LDI 1 ${enabled} | ST 1 0x10008 | LDI 1 3 | ST 1 0x1001C | LDI 1 50 | ST 1 0x10400 | w: BRA w`),
    );

  test("a jump to itself is idle if no source may interrupt it", () => expect(waitWith(0).stop.reason).toBe("idle"));

  test("it waits for input if a key may", () => expect(waitWith(2).stop.reason).toBe("input"));

  test("a loop that polls the console waits for input", () =>
    expect(run("vespa-axi", lines("w: LD 1 0x1008 | CMPI 0 1 0 | BNE got | BRA w | got: HALT")).stop.reason).toBe(
      "input",
    ));
});

describe("anc216", () => {
  test.each([
    ["clrs | kill", "NMI 2"],
    ["sihi 0, 0xFF | clrs | kill", "NMI 1"],
    ["sihi 0, 0xFF | clrs | read & 1", "NMI 3"],
    ["sihi 0, 0xFF | clrs | push r0", "NMI 4"],
    ["reset", "NMI 5"],
    ["phsr | 0x40, 0x3A", "NMI 0"],
  ])("without firmware, %s is the fault %s", (text, nmi) =>
    expect(run("anc216", lines(text)).stop).toMatchObject({ reason: "fault", message: expect.stringContaining(nmi) }),
  );

  test("answers wait for I, and come in order", () => {
    const { output } = run(
      "anc216",
      lines(`word 0, answer | .org 0x0C | word 0x3000 | org 0x20 | clri | write & 0x10, 0x4141 | req & 0x10 | ireq & 0x42 | seti
             answer: write & 0xFFFC, l1 | cmp l2, 3 | jeq * end | seti | end: kill`),
    );
    expect(output).toBe("AB");
  });

  test("the timer counts milliseconds", () =>
    expect(
      run("anc216", lines("time 9 | tstart | load r0, 1200 | w: dec r0 | jnz * w | tstop | trt r1 | kill")).registers
        .R1,
    ).toBe(9 - 2));
});
