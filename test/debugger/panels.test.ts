import { expect, test } from "vitest";
import { Debugger } from "../support/dap";
import { TOY } from "../support/toy-cpu";

const BOARD = `${TOY}
input DIP: u8
panel text "Text" { size 2, 2; characters mem[0x80]; colour row; cursor a, 1; glyphs 1 = "█" }
panel leds "Lights" { value a[2:0] }
panel digits "Count" { value a; radix 10; lit 0b011 }
panel switches "Switches" { value DIP[1:0] }
panel buttons "Keys" { pressed 0; button "Fire", " " = KEYS[2] }
`;
const TEXT = 0;
const LEDS = 1;
const DIGITS = 2;
const SWITCHES = 3;
const BUTTONS = 4;

const SOURCE = `set a, 65
store a, 0x80
set a, 1
store a, 0x83
halt
`;

async function start(source = SOURCE, description = BOARD, launch = {}) {
  const given = { console: "terminal", stopOnEntry: true, set: { KEYS: 15 }, ...launch };
  const session = await Debugger.start({ "main.asm": source, "toy.isa": description }, given);
  await session.stop();
  const frames = async (isFresh = true) => {
    await session.request("wirewrap/nextFrames", { isFresh });
    return (await session.event("wirewrap/frames")).frames;
  };
  return { session, frames };
}

test("the client is told of the panels at each start", async () => {
  const { session } = await start();
  const layout = await session.event("wirewrap/panels");
  expect(layout).toMatchObject({
    name: "Toy",
    hasConsole: true,
    panels: [
      { type: "text", title: "Text", columns: 2, rows: 2 },
      { type: "leds", count: 3 },
      { type: "digits", count: 3 },
      { type: "switches", count: 2 },
      { type: "buttons", buttons: [{ label: "Fire", key: " " }] },
    ],
  });
  await session.request("restart");
  expect(await session.event("wirewrap/panels")).toEqual(layout);
});

test("frames follow the machine forwards and backwards, and only changes are sent", async () => {
  const { session, frames } = await start();
  await session.lines("next", "next");
  const first = await frames();
  expect([first[TEXT], first[LEDS], first[DIGITS]]).toEqual([
    { lines: ["A ", "  "], colours: [0, 1], cursor: { column: 65, row: 1 } },
    [true, false, false],
    " 65",
  ]);
  await session.lines("next", "next");
  expect(await frames(false)).toMatchObject([{ lines: ["A ", " █"] }, null, " 01", null, null]);
  await session.lines("stepBack", "stepBack");
  expect(await frames()).toEqual(first);
});

test("switches and buttons set their bits, and history repeats them", async () => {
  const { session, frames } = await start();
  await session.move("next");
  await session.request("wirewrap/operate", { panel: SWITCHES, control: 1, isOn: true });
  await session.request("wirewrap/operate", { panel: BUTTONS, control: 0, isOn: true });
  expect(await session.watch("{DIP, KEYS}")).toBe("0x02B");
  await session.lines("next", "stepBack", "stepBack");
  expect((await frames()).slice(SWITCHES)).toEqual([[false, false], [false]]);
  // The button is not down here, so letting it go changes nothing and keeps the future.
  await session.request("wirewrap/operate", { panel: BUTTONS, control: 0, isOn: false });
  await session.lines("next", "next");
  expect((await frames()).slice(SWITCHES)).toEqual([[false, true], [true]]);
  await expect(session.request("wirewrap/operate", { panel: LEDS, control: 0, isOn: true })).rejects.toThrow(
    "panel 1 has no switch or button 0",
  );
});

test("a jump to itself waits if a button can interrupt it, and ends the program if none can", async () => {
  const source = "done: jump done\nhalt\n";
  const wired = await start(source, `${BOARD}interrupt fire when !KEYS[2] { KEYS[2] = 1; b = 7; pc = 2 }`, {
    stopOnExit: true,
  });
  await wired.session.request("continue");
  await wired.frames();
  await wired.session.request("wirewrap/operate", { panel: BUTTONS, control: 0, isOn: true });
  expect((await wired.session.stop()).description).toBe("the program has halted");
  expect(await wired.session.watch("b")).toBe("0x07");

  const { session } = await start(source, BOARD, { stopOnExit: true });
  expect((await session.move("continue")).description).toBe("the program has ended in a jump to itself");
});

test("what an event reads is not the program's access", async () => {
  const scanning = `${TOY}event scan { ticks = mem[0x90]; schedule scan in 2 }\ndevice starter { reset { schedule scan in 1 } }`;
  const { session } = await start(SOURCE, scanning, { stopOnExit: true });
  await session.request("setDataBreakpoints", { breakpoints: [{ dataId: "mem[0x90]", accessType: "read" }] });
  expect((await session.move("continue")).description).toBe("the program has halted");
});
