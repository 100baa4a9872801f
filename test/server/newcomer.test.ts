import { appendFileSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, wirewrap } from "../support/command";
import { ROOT } from "../support/cpus";
import { Editor } from "../support/lsp";

const read = (...path: string[]) => readFileSync(join(...path), "utf8");

test("the listings of docs/your-own-cpu.md do what the page says", () => {
  const cwd = folderWith({});
  // A listing goes to the file that is named last before it.
  const steps = read(ROOT, "docs/your-own-cpu.md").matchAll(/(?:as|to) `(\w+\.\w+)`|```(\w+)\n([^]*?)```/g);
  let file = "";
  let commands = 0;
  for (const [, named, language, text] of steps) {
    if (named) file = named;
    else if (language === "console") {
      const [command, ...output] = text.split("\n");
      const { status, stdout } = wirewrap(command.split(" ").slice(2), { cwd });
      expect([status, stdout.trimEnd()]).toEqual([0, output.join("\n").trimEnd()]);
      commands++;
    } else {
      appendFileSync(join(cwd, file), text);
      expect(wirewrap(["check", file], { cwd })).toMatchObject({ status: 0, stderr: "" });
    }
  }
  expect(commands).toBe(3);
  expect(JSON.parse(wirewrap(["run", "sum.asm", "--json"], { cwd }).stdout).registers.a).toBe(0x2a);
});

test("init makes a project that runs, and overwrites nothing", () => {
  const cwd = folderWith({});
  expect(wirewrap(["init", "8 Böxes"], { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, "8 Böxes")).sort()).toEqual(["Boxes.isa", "main.asm", "wirewrap.json"]);
  expect(wirewrap(["run", "8 Böxes/main.asm"], { cwd })).toMatchObject({ status: 0, stdout: "Hello, world!\n" });
  appendFileSync(join(cwd, "8 Böxes/main.asm"), "; mine\n");
  expect(wirewrap(["init"], { cwd: join(cwd, "8 Böxes") })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is there already"),
  });
  expect(read(cwd, "8 Böxes/main.asm")).toContain("; mine");
});

test("the walkthrough's steps work on a new project", async () => {
  const editor = await Editor.start({});
  wirewrap(["init", "my-cpu"], { cwd: editor.folder });
  const isa = "my-cpu/my-cpu.isa";
  const program = "my-cpu/main.asm";
  expect([await editor.open(isa), await editor.open(program)]).toEqual([[], []]);
  const listingOf = (step: string) =>
    /```wirewrap-isa\n([^]*?)```/.exec(read(ROOT, `media/walkthrough/${step}.md`))![1];
  expect(editor.text(isa)).toContain(listingOf("create"));
  expect(await editor.change(isa, editor.text(isa) + listingOf("extend") + listingOf("build"))).toEqual([]);
  expect(await editor.replace(program, "add     r0, r3", "inc r0")).toEqual([]);
  expect(await editor.hover(program, "‸inc")).toMatch(/Adds 1\.[^]*: 50`/);
  expect(await editor.replace(isa, "0b0101_00", "0b0001_00")).toEqual([
    expect.stringMatching(/`inc \{d\}` and `ldi .*same encoding/),
  ]);
});
