// Files that change during a run, and programs that cannot start or go on.
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LineMap } from "../../core/text/line-map";
import { SLIDING_TOY } from "../support/clones";
import { Debugger } from "../support/dap";
import { TOY } from "../support/toy-cpu";
import { SUM } from "./programs";

async function pausedAt(line: number, source = SUM, launch = {}) {
  const session = await Debugger.start(source, { stopOnExit: true, ...launch }, (each) => each.breakAt(line));
  await session.stop();
  const save = (text: string, name = "main.asm") => writeFileSync(session.path(name), text);
  return { session, save, apply: () => session.request("wirewrap/applyChanges") };
}

describe("after an edit", () => {
  test("frames and breakpoints follow their lines, with a notice", async () => {
    const { session, save } = await pausedAt(12);
    save(`; one\n; two\n${SUM}`);
    expect((await session.move("next")).stack).toEqual(["plus:15", "step:12", "loop:4"]);
    expect(session.output("important")).toContain("main.asm changed after the run began");
    expect(await session.breakAt(8)).toMatchObject([{ verified: true, line: 8 }]);
    expect((await session.move("continue")).line).toBe(8);
    expect(await session.watch("b")).toBe("0x06");
  });

  test("a line that is gone is shown in the text that runs", async () => {
    const { session, save } = await pausedAt(3);
    save(SUM.replace("        jnz loop\n", ""));
    await session.move("next");
    const [{ source, line }] = await session.frames();
    expect([source?.name, line]).toEqual(["main (as it runs).asm", 4]);
    expect((await session.request("source", { sourceReference: source?.sourceReference })).content).toBe(SUM);
  });

  test("that is not saved, the extension is told where the machine stands", async () => {
    const { session } = await pausedAt(3, SUM, { isExtension: true });
    const edit = (text: string) => session.request("wirewrap/edited", { path: session.path("main.asm"), text });
    expect(await edit(`${SUM}; below\n`)).toEqual({ files: ["main.asm"] });
    expect(await edit(`\n${SUM}`)).toMatchObject({ marker: { line: 3 } });
    expect((await session.frames())[0].source).toBeUndefined();
    expect((await session.move("next")).line).toBe(5);
    const { values } = await session.request("wirewrap/inlineValues", { path: session.path("main.asm"), line: 4 });
    expect(values).toContainEqual({ line: 3, name: "a", value: "0x02" });
    expect((await edit(SUM)).files).toEqual([]);
  });
});

describe("Apply Changes", () => {
  test("goes on with the same registers, data and calls", async () => {
    const { session, save, apply } = await pausedAt(13);
    await session.watch("mem[text] = 1", "repl");
    save(`; new\n${SUM.replace("'A'", "'B'").replace("wires", "WIRES")}`);
    expect(await apply()).toEqual({});
    expect((await session.stop()).stack).toEqual(["plus:14", "step:11", "loop:3"]);
    expect([await session.watch("b"), await session.watch("mem[text..+2]")]).toEqual(["0x03", "[0x01, 0x49]"]);
    expect((await session.move("continue")).line).toBe(14);
    await session.breakAt();
    await session.move("continue");
    expect([session.output(), await session.watch("mem[total]")]).toEqual(["B", "0x06"]);
  });

  test("takes a new meaning and a new register", async () => {
    const { session, save, apply } = await pausedAt(2, "set a, 7\nvague\nhalt\n");
    save(`${TOY.replace("bits 0xFE", "bits 0xFE; extra = a + 1")}register extra: u8\n`, "toy.isa");
    await apply();
    await session.stop();
    await session.move("continue");
    expect(await session.watch("extra")).toBe("0x08");
  });

  test("lets code grow where nothing points", async () => {
    const { session, save, apply } = await pausedAt(2, "set a, 77\ndec a\nhalt\n");
    save("set a, 77\ndec a\ndec a\nhalt\n");
    expect(await apply()).toEqual({});
    await session.stop();
    await session.move("continue");
    expect(await session.watch("a, d")).toBe("75");
  });

  test.each([
    ["the next instruction", 3, SUM, `dec c\n${SUM}`],
    [
      "a call that has not returned",
      2,
      "jump main\nsub: ret\nmain: call sub\nhalt",
      "jump main\nsub: ret\ndec c\nmain: call sub\nhalt",
    ],
    ["the data from main.asm:14", 3, SUM, SUM.replace("        halt", "        dec c\n        halt")],
    [
      "`later` has moved, and `a` may hold",
      2,
      "set a, later\ndec b\nhalt\nlater: halt",
      "set a, later\ndec b\ndec c\nhalt\nlater: halt",
    ],
  ])("asks for a restart if %s has moved", async (reason, line, before, after) => {
    const { session, save, apply } = await pausedAt(line, before);
    const steps = await session.watch("steps");
    save(after);
    expect((await apply()).moved).toContain(reason);
    expect(await session.watch("steps")).toBe(steps);
  });

  test("leaves the run alone if the files have errors", async () => {
    const { session, save, apply } = await pausedAt(3);
    save(`${SUM} nonsense a\n`);
    await expect(apply()).rejects.toThrow("main.asm:16:2: unknown instruction");
    expect((await session.move("next")).line).toBe(4);
  });
});

test("a run that ends stops on its halt, not in the next routine", async () => {
  const session = await Debugger.start(SUM, { stopOnExit: true });
  expect((await session.stop()).stack).toEqual(["loop:9"]);
  expect(session.output()).toBe("A");
  await session.request("continue");
  await session.event("terminated");
});

test("a jump into empty memory pauses once, at the jump, and names the firmware", async () => {
  const session = await Debugger.start(
    { "toy.isa": SLIDING_TOY, "main.asm": "set a, 1\ncall 0x40\n.org 0x50\nhalt", "rom/bios.asm": ".org 0x40\nret" },
    { stopOnExit: true },
  );
  expect(await session.stop()).toMatchObject({
    line: 2,
    text: "the program jumps to mem[0x40], where nothing was loaded or written",
  });
  expect(session.output("console")).toContain("help: the file rom/bios.asm has code there");
  const { offer } = await session.request("wirewrap/firmware");
  expect(offer.files).toEqual([
    { path: session.path("wirewrap.json"), text: '{\n  "load": [\n    "rom/bios.asm"\n  ]\n}\n' },
  ]);
  expect((await session.move("continue")).description).toBe("the program has halted");
});

test("a line map keeps the order and the text of the lines that an edit leaves", () => {
  const line = fc.constantFrom("a", "b", "c", "");
  const property = fc.property(
    fc.array(line, { minLength: 1 }),
    fc.nat(),
    fc.array(fc.constant("new")),
    (lines, place, added) => {
      const after = lines.toSpliced(place % (lines.length + 1), 0, ...added);
      const map = new LineMap(lines.join("\n"), after.join("\r\n"));
      const now = lines.map((_, index) => map.toNew(index)!);
      expect(now).toEqual([...after.keys()].filter((index) => after[index] !== "new"));
      expect(now.map((index) => map.toOldFrom(index))).toEqual([...lines.keys()]);
    },
  );
  fc.assert(property, { seed: 13 });
});
