import { expect, test } from "vitest";
import { folderWith } from "../support/command";
import { Debugger } from "../support/dap";
import { FILES, HEADER, PORT, cyclesOf, waveformOf } from "./waveforms";

const LAUNCH = { program: "sum.asm", cpu: undefined, waveform: "run.vcd", mapping: "cpu.signals" };

const start = (waveform: string, launch = {}, mapping = PORT) =>
  Debugger.start({ ...FILES, "run.vcd": waveform, "cpu.signals": mapping }, { ...LAUNCH, ...launch }, (session) =>
    session.breakIn("sum.asm", 2),
  );

test("stops at the instruction that differs, with the hardware's values, and steps back from there", async () => {
  const session = await start(waveformOf(cyclesOf("1=5 2=7 3=13 4=8")));
  const hardware = async () => (await session.scope("Hardware")).values;
  expect(await session.stop()).toMatchObject({ line: 4, text: expect.stringContaining("r3 should be 0x000C") });
  expect((await session.request("exceptionInfo")).exceptionId).toBe("hardware-differs");
  expect(await hardware()).toEqual({ "next r3": "0x000D ≠ ours 0x000C", time: "25 ns", r1: "0x0005", r2: "0x0007" });
  expect(await session.lines("stepBack")).toEqual([3]);
  expect(await hardware()).toEqual({ "next r2": "0x0007", time: "15 ns", r1: "0x0005" });
  expect(await session.lines("next", "next")).toEqual([4, 5]);
  expect(await hardware()).toEqual({ r1: "0x0005", r2: "0x0007", r3: "0x000D ≠ ours 0x000C" });
  await session.lines("next");
  expect(Object.keys(await hardware())).toEqual(["not compared"]);
});

test("the run has the waveform's pins, in its past too", async () => {
  const waveform = waveformOf([[1, 40, 40], [2, 43, 41], undefined, undefined]);
  const session = await start(waveform, { program: "pins.asm" }, `${PORT}step\nPINS follows pins`);
  expect((await session.stop()).line).toBe(3);
  expect([await session.watch("r1"), await session.watch("PINS")]).toEqual(["0x0028", "0x0029"]);
  await session.lines("stepBack");
  expect(await session.watch("PINS")).toBe("0x0028");
});

test("without a difference, the session says so and ends", async () => {
  const session = await start(waveformOf(cyclesOf("1=5 2=7 3=12 4=7")));
  expect(await session.event("exited")).toEqual({ exitCode: 0 });
  await session.event("terminated");
  expect(session.output("console")).toMatch(/^same: .* 5 instructions.*\nNothing watched: pc, PINS, data/);
});

test("a wrong mapping or waveform fails the launch, and a long comparison can be cancelled", async () => {
  // The reset never ends, so all of it is read.
  const long = `${HEADER}#0\n0"\n${"b1 $\n".repeat(1_000_000)}`;
  const tree = { ...FILES, "run.vcd": long, "cut.vcd": `${HEADER}#0\nb1`, "bad.signals": "clock rising clock" };
  const session = new Debugger(folderWith({ ...tree, "cpu.signals": `reset !enable\n${PORT}` }));
  await session.request("initialize", { adapterID: "wirewrap", supportsProgressReporting: true });
  const launch = (more = {}) => session.request("launch", { cwd: session.folder, ...LAUNCH, ...more });
  const cancelled = expect(launch()).rejects.toThrow(/^cancelled$/);
  const { progressId, cancellable } = await session.event("progressStart");
  await session.request("cancel", { progressId });
  await cancelled;
  expect([cancellable, (await session.event("progressEnd")).percentage < 100]).toEqual([true, true]);

  await expect(launch({ mapping: "bad.signals" })).rejects.toThrow(/bad.signals:1:14: the waveform has no signal/);
  await expect(launch({ waveform: "cut.vcd" })).rejects.toThrow(/cut.vcd:6: the file is cut/);
  await expect(launch({ waveform: "none.vcd" })).rejects.toThrow(/cannot find .*none.vcd/);
});
