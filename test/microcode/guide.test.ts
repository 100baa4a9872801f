// Follows docs/breadboard.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, wirewrap } from "../support/command";
import { ROOT } from "../support/cpus";
import { Debugger } from "../support/dap";
import { Editor } from "../support/lsp";

const GUIDE = readFileSync(join(ROOT, "docs/breadboard.md"), "utf8");
const listings = (language: string) =>
  [...GUIDE.matchAll(/```(\w+)\n(.*?)```/gs)].filter((match) => match[1] === language).map((match) => match[2]);
const FILES = { "mine.isa": listings("isa")[0], "sum.asm": listings("asm")[0] };

test("the commands print what the guide shows", () => {
  const cwd = folderWith(FILES);
  expect(listings("console")).toHaveLength(3);
  for (const listing of listings("console")) {
    const [command, ...printed] = listing.split("\n");
    expect(wirewrap(command.split(" ").slice(2), { cwd })).toEqual({
      status: 0,
      stdout: printed.join("\n"),
      stderr: "",
    });
  }
  // IO|BI and EO|AI|FI, at the opcode 9: the high byte, and 128 further on the low one.
  const image = readFileSync(join(cwd, "control.bin"));
  expect([image[74], image[128 + 74], image[75], image[128 + 75]]).toEqual([0x08, 0x20, 0x02, 0x81]);
});

test("hover shows the steps", async () => {
  const editor = await Editor.start(FILES);
  await editor.open("mine.isa");
  expect(await editor.hover("mine.isa", '"A‸DI')).toContain("CO|MI, RO|II|CE, IO|BI, EO|AI|FI");
});

async function lightsOf(session: Debugger) {
  const { panels } = await session.event("wirewrap/panels");
  const row = panels.findIndex(({ title }: { title: string }) => title === "Control lines");
  return async () => {
    await session.request("wirewrap/nextFrames", { isFresh: true });
    const { frames } = await session.event("wirewrap/frames");
    return panels[row].labels
      .filter((_: string, bit: number) => frames[row][bit])
      .reverse()
      .join(" ");
  };
}

test("micro-stepping shows the guide's table, forwards and back", async () => {
  const given = { cpu: "mine.isa", console: "terminal", stopOnEntry: false };
  const session = await Debugger.start({ "mine.isa": FILES["mine.isa"], "main.asm": FILES["sum.asm"] }, given, (each) =>
    each.breakAt(3),
  );
  await session.stop();
  const lights = await lightsOf(session);
  const table = [...GUIDE.matchAll(/^\| (\d) +\| `?([A-Z ]*?)`? +\| (\w+) +\| (\w+) +\|$/gm)];
  expect(table).toHaveLength(5);
  for (const [, step, lines, bus, a] of table) {
    await session.move(step === "0" ? "wirewrap/stepIntoMeaning" : "next");
    expect((await session.frames())[0].name).toBe(`ADI 5: micro-step ${step}`);
    expect(await lights()).toBe(lines.trim());
    expect((await session.scope("Operands and locals")).values.BUS).toBe(bus);
    expect((await session.scope("Registers")).values.A).toBe(a);
  }
  await session.move("stepBack");
  expect((await session.frames())[0]).toMatchObject({ line: 7, column: 8 });
  expect((await session.scope("Registers")).values.A).toBe("0x07");
});

test("a breakpoint can stand on a step", async () => {
  const files = { "mine.isa": FILES["mine.isa"], "main.asm": FILES["sum.asm"] };
  const session = await Debugger.start(files, { cpu: "mine.isa", stopOnEntry: false }, (each) =>
    each.breakIn("mine.isa", 6),
  );
  expect((await session.stop()).stack[0]).toBe("ADI 5: micro-step 2:6");
});

test("`microSteps` enters an instruction that has statements by its steps", async () => {
  const given = { cpu: "cesc16", console: "terminal", microSteps: true, stopOnEntry: true };
  const session = await Debugger.start({ "main.asm": "mov a0, 5\n" }, given);
  await session.stop();
  const lights = await lightsOf(session);
  await session.move("wirewrap/stepIntoMeaning");
  expect(await lights()).toBe("PcCount ~LdY ~LdX DataSource[0] DataSource[1]");
});
