// The requests behind the memory panel and inline values.
import { expect, test } from "vitest";
import { Debugger } from "../support/dap";
import { SUM } from "./programs";

/** By the toy CPU's encodings, SUM has 19 bytes of code. */
const TOTAL = 19;
const TEXT = 20;

async function stoppedAt(line: number, source = SUM) {
  const session = await Debugger.start(source, {}, (each) => each.breakAt(line));
  await session.stop();
  return session;
}

test("units come with their labels, and with what the last step changed", async () => {
  const session = await stoppedAt(6);
  const page = () => session.request("wirewrap/units", { memory: "mem", address: TOTAL, count: 2 });
  expect(await session.request("wirewrap/memories")).toEqual({
    memories: [{ name: "mem", size: 256, unitBits: 8, addressBits: 8 }],
  });
  const labels = [
    { name: "total", address: TOTAL },
    { name: "text", address: TEXT },
  ];
  expect(await page()).toEqual({ units: [0, 0x77], changed: [], labels });
  await session.move("next");
  expect(await page()).toEqual({ units: [6, 0x77], changed: [TOTAL], labels });
  await session.move("next");
  expect((await page()).changed).toEqual([]);
  await session.lines("stepBack", "stepBack");
  expect(await page()).toMatchObject({ units: [0, 0x77], changed: [TOTAL] });
});

test("a page ends with its memory, and a wrong place is refused", async () => {
  const session = await stoppedAt(1);
  const page = (memory: string, address: number) => session.request("wirewrap/units", { memory, address, count: 16 });
  expect((await page("mem", 254)).units).toHaveLength(2);
  await expect(page("mem", 256)).rejects.toThrow("256 is no address of `mem`");
  await expect(page("rom", 0)).rejects.toThrow("there is no memory `rom`");
});

test("labels, registers and places can be gone to", async () => {
  const session = await stoppedAt(1);
  const locate = async (expression: string) =>
    (await session.request("wirewrap/locate", { memory: "mem", expression })).address;
  expect([await locate("text"), await locate("sp"), await locate("mem[total + 2]")]).toEqual([TEXT, 0xe0, TOTAL + 2]);
  await expect(locate("txet")).rejects.toThrow("unknown name `txet`");
});

test("a label brings the memory that its data went to", async () => {
  const source = "org x0000\n  getw @five\norg x1900\n@five\n#d5\n#d6\n@seven\n#d7\n";
  const session = await Debugger.start(source, { cpu: "zth1", stopOnEntry: true });
  await session.stop();
  expect(await session.request("wirewrap/locate", { memory: "rom", expression: "@five" })).toEqual({
    memory: "ram",
    address: 0x1900,
  });
  expect((await session.scope("Data")).values).toEqual({ five: "[0x0005, 0x0006]", seven: "0x0007" });
});

test("a search goes on from a place, and round the end", async () => {
  const session = await stoppedAt(1);
  const search = async (values: string, address = 0) =>
    (await session.request("wirewrap/search", { memory: "mem", address, values })).address;
  expect(await search('"res"')).toBe(TEXT + 2);
  expect(await search("'i', 0x72", 200)).toBe(TEXT + 1);
  // The two `ret`.
  expect([await search("0x63"), await search("0x63", 16), await search("0x63", 18)]).toEqual([16, 18, 16]);
  await expect(search('"wirey"')).rejects.toThrow('`mem` does not hold "wirey"');
});

test("inline values are the registers and data that nearby lines name, each once", async () => {
  const session = await stoppedAt(
    4,
    "set a, 3 ; not c\nset b, 4\nadd a, b\nstore a, sum\nend: jump end\nsum: .byte 9\n",
  );
  const { values } = await session.request("wirewrap/inlineValues", { path: session.path("main.asm"), line: 3 });
  expect(values).toEqual([
    { line: 3, name: "a", value: "0x07" },
    { line: 3, name: "sum", value: "0x09" },
    { line: 2, name: "b", value: "0x04" },
  ]);
});
