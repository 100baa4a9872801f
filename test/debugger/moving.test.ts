import { expect, test } from "vitest";
import { Debugger } from "../support/dap";
import { ECHO, ENDLESS, MACROS, SUM, TICK } from "./programs";

async function atEntry(source: string, launch = {}) {
  const session = await Debugger.start(source, { stopOnEntry: true, ...launch });
  await session.stop();
  return session;
}

test("over, into and out of calls", async () => {
  const session = await atEntry(SUM);
  expect(await session.lines("next", "next", "next", "next", "stepIn", "stepIn")).toEqual([2, 3, 4, 2, 10, 12]);
  expect((await session.frames()).map(({ name, line }) => `${name}:${line}`)).toEqual(["plus:12", "step:10", "loop:2"]);
  expect(await session.lines("stepOut", "next")).toEqual([11, 3]);
  expect(session.order.indexOf("response:next")).toBeLessThan(session.order.lastIndexOf("event:stopped"));
});

test("a breakpoint stops a step over a call", async () => {
  const session = await atEntry(SUM);
  await session.breakAt(13);
  await session.move("next");
  expect(await session.move("next")).toMatchObject({ reason: "breakpoint", line: 13 });
});

test("a step over a long call runs it whole, and one over an endless call can be paused", async () => {
  const session = await atEntry(
    "call slow\ncall never\nslow: dec a\njnz slow\ndec b\njnz slow\nret\nnever: dec a\njump never",
  );
  expect([(await session.move("next")).line, await session.watch("steps, d")]).toEqual([
    2,
    String(1 + 256 * (2 * 256 + 2) + 1),
  ]);
  await session.request("next");
  expect((await session.move("pause")).reason).toBe("pause");
});

test("keys reach a call that is being stepped over", async () => {
  const session = await atEntry("call read\nhalt\nread: load a, 0xF0\njnz got\njump read\ngot: ret");
  await session.request("next");
  await session.request("wirewrap/input", { text: "k" });
  expect([(await session.stop()).line, await session.watch("a, t")]).toEqual([2, '"k"']);
});

test("macros are frames: entered without running anything, left, and stepped over", async () => {
  const session = await atEntry(MACROS);
  expect(await session.lines("stepIn", "next", "stepIn", "next")).toEqual([6, 7, 2, 3]);
  expect(await session.watch("a")).toBe("0x08");
  expect(await session.lines("stepOut", "next")).toEqual([10, 11]);
  expect(await session.watch("b")).toBe("0x07");
});

test("a pseudo-instruction is one line, and several instructions", async () => {
  const session = await atEntry("double a, 4\ndouble b, 5\nhalt");
  expect([(await session.move("stepIn")).line, await session.watch("a")]).toEqual([2, "0x08"]);
  expect((await session.move("stepIn", { granularity: "instruction" })).stack[0]).toBe("add b, b:2");
  expect((await session.move("next")).line).toBe(3);
});

test("an interrupt is a frame, which a step over passes", async () => {
  const session = await atEntry(TICK);
  await session.breakAt(7);
  expect((await session.move("continue")).stack[0]).toBe("handler (interrupt):7");
  expect((await session.move("stepOut")).stack).toHaveLength(1);
  const other = await atEntry(TICK);
  const lines = await other.lines(...new Array(12).fill("next"));
  expect([lines.includes(6), await other.watch("ticks")]).toEqual([false, "0x01"]);
});

test("the call stack survives a routine that drops its return address", async () => {
  const session = await atEntry("call one\nhalt\none: call two\nhalt\ntwo: pop a\nret");
  expect(await session.lines("stepIn", "stepIn", "next")).toEqual([3, 5, 6]);
  expect((await session.move("stepIn")).stack).toEqual(["0x02:2"]);
});

test("set next statement", async () => {
  const session = await atEntry(SUM);
  const { targets } = await session.request("gotoTargets", { source: { path: session.path("main.asm") }, line: 7 });
  expect(await session.move("goto", { targetId: targets[0].id })).toMatchObject({ reason: "goto", line: 7 });
  await session.lines("next", "next");
  expect([session.output(), await session.watch("a")]).toEqual(["A", "0x00"]);
});

test("step back undoes lines and instructions, down to the start", async () => {
  const session = await atEntry("set a, 1\ndouble b, 3\nstore b, 0x80\nhalt");
  await session.lines("next", "next", "next");
  expect([(await session.move("stepBack")).line, await session.watch("mem[0x80]")]).toEqual([3, "0x00"]);
  await session.move("stepBack", { granularity: "instruction" });
  expect(await session.watch("b")).toBe("0x03");
  expect(await session.lines("stepBack", "stepBack")).toEqual([2, 1]);
  expect((await session.move("stepBack")).reason).toBe("entry");
});

test("reverse continue meets conditions, hit counts, messages and data breakpoints", async () => {
  const session = await atEntry(SUM);
  await session.breakAt(9, { line: 3, hitCondition: "2" });
  await session.lines("continue", "continue");
  expect([(await session.move("reverseContinue")).line, await session.watch("a")]).toEqual([3, "0x02"]);
  await session.move("continue");
  await session.request("setDataBreakpoints", { breakpoints: [{ dataId: "mem[total]" }] });
  expect(await session.move("reverseContinue")).toMatchObject({ reason: "data breakpoint", line: 6 });
  await session.breakAt({ line: 12, condition: "a == 3" }, { line: 13, logMessage: "{b, d}" });
  expect((await session.move("reverseContinue")).stack).toEqual(["plus:12", "step:10", "loop:2"]);
  expect(session.output("console")).toBe("6\n5\n3\n");
  expect(await session.move("reverseContinue")).toMatchObject({ reason: "entry", line: 1 });
});

test("reverse continue finds a moment millions of instructions back", async () => {
  const session = await Debugger.start(`set a, 1\n${ENDLESS}`);
  await expect
    .poll(async () => Number(await session.watch("steps, d")), { timeout: 90_000 })
    .toBeGreaterThan(20_000_000);
  await session.move("pause");
  await session.breakAt({ line: 5, condition: "steps < 2000" });
  await session.move("reverseContinue");
  // A round of `b` is 3 × 256 instructions, and 2 more follow it.
  expect(await session.watch("steps, d")).toBe(String(1 + 770 + 768));
});

test("who wrote this goes to the instruction, past other breakpoints", async () => {
  const session = await atEntry(SUM);
  await session.breakAt(9);
  await session.move("continue");
  await session.breakAt(7);
  expect((await session.move("wirewrap/whoWrote", { expression: "b" })).line).toBe(12);
  expect(await session.move("wirewrap/whoWrote", { expression: "mem[text]" })).toMatchObject({
    line: 12,
    description: "no instruction has written `mem[text]`",
  });
  expect((await session.move("continue")).line).toBe(7);
});

test("keys are replayed, the terminal goes back, and an edit in the past drops the future", async () => {
  const session = await Debugger.start(ECHO, { console: "terminal" }, (each) => each.breakAt(6));
  const screen = () =>
    session.events.reduce(
      (text, { event, body }) => (event === "wirewrap/console" ? (body.replaces ? "" : text) + body.text : text),
      "",
    );
  await session.request("wirewrap/input", { text: "a" });
  await session.stop();
  await session.request("continue");
  await session.request("wirewrap/input", { text: "b" });
  await session.stop();
  expect(screen()).toBe("aabb");
  await session.move("reverseContinue");
  expect(screen()).toBe("aa");
  await session.move("continue");
  expect(screen()).toBe("aabb");
  await session.move("stepBack");
  await session.watch("a = 'c'", "repl");
  await session.move("continue");
  expect(screen()).toBe("aabc");
});

test("a machine is saved, and restored in another session", async () => {
  const first = await atEntry(SUM);
  await first.breakAt({ line: 12, condition: "a == 2" });
  await first.move("continue");
  const { text } = await first.request("wirewrap/save");
  const second = await atEntry(SUM);
  await expect(second.request("wirewrap/restore", { text: text.replace('"sp"', '"s"') })).rejects.toThrow("see `sp`");
  await expect(second.request("wirewrap/restore", { text: "{" })).rejects.toThrow("no saved machine");
  expect((await second.move("wirewrap/restore", { text })).stack).toEqual(["plus:12", "step:10", "loop:2"]);
  await second.breakAt(9);
  await second.move("continue");
  expect(await second.watch("mem[total]")).toBe("0x06");
});

test("the profile counts the whole run once, whenever it is asked for", async () => {
  const session = await atEntry(SUM);
  await session.breakAt(6, 9);
  await session.move("continue");
  await session.move("wirewrap/profile");
  await session.lines("stepBack", "stepBack", "continue", "continue");
  const { lines, routines, coverage } = await session.request("wirewrap/profile");
  expect(lines.find(({ line }: { line: number }) => line === 11)).toMatchObject({ runs: 3, cycles: 3 });
  expect(routines).toContainEqual({
    name: "step",
    entries: 3,
    instructions: 6,
    cycles: 21,
    place: { path: session.path("main.asm"), line: 9 },
  });
  expect(coverage).toEqual({ run: 11, all: 12 });
});

test("a profile that is interrupted leaves the machine where it was", async () => {
  const session = await atEntry(ENDLESS);
  await session.breakAt({ line: 5, condition: "steps > 20000000" });
  await session.move("continue");
  const steps = await session.watch("steps");
  const profile = session.request("wirewrap/profile").catch(({ message }) => message);
  await session.move("pause");
  expect([await profile, await session.watch("steps")]).toEqual(["the profile was interrupted", steps]);
});
