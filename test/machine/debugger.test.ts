// Idle loops and delay slots, as a client of the debugger sees them.
import { expect, test } from "vitest";
import { Debugger } from "../support/dap";

const CPU = `
cpu toy "Toy"
memory mem: u16[256]
counter pc: u8 in mem
register a, ra: u8
input DIP: u2
panel switches "Switches" { value DIP }
instruction "in" { bits 0x0100; a = DIP }
instruction "nop" { bits 0x0200; nothing }
instruction "jnz {to: u8}" { bits 0x03 to; if a { pc = to } }
instruction "j {to: u8}" { bits 0x04 to; pc = to }
instruction "jal {to: u8}" { bits 0x05 to; delayed; ra = next + 1; call to }
instruction "jr" { bits 0x0600; delayed; return to ra }
instruction "halt" { bits 0xFFFF; halt }
`;

const start = (source: string, launch: object) => Debugger.start({ "main.asm": source, "toy.isa": CPU }, launch);

test("a loop that reads a switch waits for it", async () => {
  const session = await start("top: in\njnz done\nj top\ndone: halt", { console: "terminal", stopOnExit: true });
  await expect.poll(() => session.watch("steps, d")).toBe("6");
  await session.request("wirewrap/operate", { panel: 0, control: 1, isOn: true });
  expect((await session.stop()).description).toBe("the program has halted");
});

test("a loop that reads none ends the program", async () => {
  const session = await start("top: nop\nj top", { console: "terminal", stopOnExit: true });
  expect((await session.stop()).description).toBe("the program has ended in a loop that changes nothing");
});

test("steps and frames follow delay slots", async () => {
  const session = await start("jal f\nnop\nhalt\nf: nop\njr\nnop", { stopOnEntry: true });
  await session.stop();
  expect(await session.lines("stepIn", "stepIn")).toEqual([2, 4]);
  expect((await session.frames()).map(({ line }) => line)).toEqual([4, 1]);
  expect(await session.lines("stepOut", "stepBack", "stepBack")).toEqual([3, 6, 5]);
});
