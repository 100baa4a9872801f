import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folderWith } from "../support/command";
import { Debugger } from "../support/dap";
import { TOY } from "../support/toy-cpu";
import { ECHO, ENDLESS, SUM } from "./programs";

test("a program runs to its end, with its console as output events", async () => {
  const session = await Debugger.start(SUM);
  await session.event("terminated");
  expect(session.output()).toBe("A");
  expect(await session.event("exited")).toEqual({ exitCode: 0 });
  expect(session.order.slice(0, 2)).toEqual(["response:initialize", "event:initialized"]);
});

test("a source with errors does not start, and the first error is the message", async () => {
  await expect(Debugger.start("halt\n hlat\n jump {x}")).rejects.toThrow(
    /main\.asm:2:2: unknown instruction `hlat`; did you mean `halt`\?/,
  );
});

test.each([
  [{ program: undefined }, /`program` must name/],
  [{ program: "/no/such.asm" }, /cannot find \/no\/such.asm/],
  [{ cpu: "qnise" }, /did you mean `qnice`/],
  [{ set: { q: 1 } }, /no register or port `q`/],
  [{ clockHz: -1 }, /`clockHz`/],
])("wrong launch arguments are refused: %j", async (launch, message) => {
  await expect(Debugger.start(SUM, launch)).rejects.toThrow(message);
});

test("requests that make no sense are refused, and the session lives on", async () => {
  const session = new Debugger(folderWith({}));
  await session.request("initialize", { adapterID: "wirewrap" });
  await expect(session.request("next")).rejects.toThrow("no program is running");
  await expect(session.request("constructor")).rejects.toThrow("not supported");
  expect((await session.request("threads")).threads).toHaveLength(1);
});

test("breakpoints that come before the launch are placed with it", async () => {
  const session = new Debugger(folderWith({ "main.asm": `; wirewrap: cpu=toy.isa\n${SUM}`, "toy.isa": TOY }));
  await session.request("initialize", { adapterID: "wirewrap" });
  expect(await session.breakAt(6)).toMatchObject([{ verified: false, reason: "pending" }]);
  await session.request("configurationDone");
  await session.request("launch", { program: session.path("main.asm") });
  expect((await session.event("breakpoint")).breakpoint).toMatchObject({ verified: true, line: 7 });
  expect((await session.stop()).line).toBe(7);
});

test("lines from 0 and paths as URIs are honoured", async () => {
  const session = await Debugger.start(SUM, { stopOnEntry: true }, undefined, {
    linesStartAt1: false,
    columnsStartAt1: false,
    pathFormat: "uri",
  });
  await session.event("stopped");
  const [{ line, column, source }] = await session.frames();
  expect([line, column, decodeURI(source!.path!)]).toEqual([
    0,
    8,
    decodeURI(pathToFileURL(session.path("main.asm")).href),
  ]);
  await session.request("setBreakpoints", { source, breakpoints: [{ line: 11 }] });
  expect((await session.move("continue")).stack[0]).toBe("plus:11");
});

test("`set`, `input` and `load` prepare the machine", async () => {
  const tree = {
    "main.asm": ".org 0x40\n load a, 0xF0\n call 0x80\n halt",
    "firmware.asm": ".org 0x80\nplus: add a, b\n ret",
  };
  const session = await Debugger.start(tree, { set: { B: "0x01" }, input: "x", load: ["firmware.asm"] }, (each) =>
    each.breakIn("firmware.asm", 3),
  );
  expect((await session.stop()).stack).toEqual(["plus:3", "0x42:3"]);
  expect(await session.watch("a, t")).toBe('"y"');
});

test("an included file starts the program that includes it", async () => {
  const tree = { "first.asm": 'call part\n halt\n.include "main.asm"', "main.asm": "part: set a, 1\n ret" };
  const session = await Debugger.start(tree, {}, (each) => each.breakAt(2));
  expect((await session.stop()).stack).toHaveLength(2);
});

test("keys reach a program that waits, and its output goes to the terminal", async () => {
  const session = await Debugger.start(ECHO, { console: "terminal" });
  expect(await session.event("wirewrap/console")).toEqual({ text: "", replaces: true });
  await session.request("wirewrap/input", { text: "h" });
  expect(await session.event("wirewrap/console")).toEqual({ text: "hh" });
  expect((await session.move("pause")).reason).toBe("pause");
  expect(session.output()).toBe("");
});

test("an endless loop can be paused, continued and terminated", async () => {
  const session = await Debugger.start(ENDLESS);
  await expect.poll(async () => Number(await session.watch("steps, d"))).toBeGreaterThan(100_000);
  expect((await session.move("pause")).reason).toBe("pause");
  const steps = await session.watch("steps");
  expect(await session.watch("steps")).toBe(steps);
  await session.request("continue");
  await session.request("terminate");
  await session.event("terminated");
});

test("`stopOnExit` pauses at the end, and going on from there ends the session", async () => {
  const session = await Debugger.start(SUM, { stopOnExit: true });
  expect(await session.stop()).toMatchObject({ description: "the program has halted" });
  expect((await session.move("stepBack")).line).toBe(9);
  expect(await session.move("continue")).toMatchObject({ description: "the program has halted" });
  await session.request("continue");
  await session.event("terminated");
});

test("restart assembles again and keeps the breakpoints; a broken source leaves the run as it is", async () => {
  const session = await Debugger.start(SUM, {}, (each) => each.breakAt(7));
  await session.stop();
  writeFileSync(session.path("main.asm"), "nonsense");
  await expect(session.request("restart")).rejects.toThrow("unknown instruction");
  expect(await session.watch("b")).toBe("0x06");
  writeFileSync(session.path("main.asm"), SUM.replace("a, 3", "a, 4"));
  await session.move("restart");
  expect(await session.watch("b")).toBe("0x0A");
});

test("a slow clock reports the line that it has reached", async () => {
  const session = await Debugger.start(SUM, { clockHz: 20 });
  const lines = new Set<number>();
  while (lines.size < 2) lines.add((await session.event("wirewrap/line")).line);
  expect([...lines][0]).toBeLessThan(12);
  await session.move("pause");
  expect(session.output()).toBe("");
});

test("a memory file gets a source of its own to step through", async () => {
  const session = await Debugger.start({ "rom.hex": "10 03 30 FF" }, { program: "rom.hex", stopOnEntry: true });
  await session.stop();
  await session.move("next");
  const [{ source, line }] = await session.frames();
  const { content } = await session.request("source", { source, sourceReference: source!.sourceReference });
  expect(content.split("\n")[line - 1]).toMatch(/^\s+dec a/);
});

test("a test is set up, can be stepped through, and is judged", async () => {
  const source = `${SUM}; @test adds\n; @set a = 4\n; @set b = 5\n; @call plus\n; @expect b == 8\n`;
  const session = await Debugger.start(source, { test: "adds" }, (each) => each.breakAt(13));
  expect((await session.stop()).line).toBe(13);
  await session.request("continue");
  expect(await session.event("exited")).toEqual({ exitCode: 1 });
  expect(session.output("stderr")).toContain("expected b == 8, but b is 9");
});
