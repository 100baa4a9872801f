import { expect, test } from "vitest";
import { prepareLaunch } from "../../core/project/launch";
import { scaffold } from "../../core/project/scaffold";
import { DESCRIBED } from "../cpus/support";
import { folderWith, wirewrap } from "../support/command";
import { bundled, catalogOf } from "../support/cpus";

test.each(DESCRIBED)("a project can extend or copy %s, and its sample assembles", (id) => {
  const images = (["copy", "extend"] as const).map((way) => {
    const files = scaffold(bundled, "mine", { id, way }).map(({ name, content }) => [name, content]);
    const { cpu, programs, warnings } = prepareLaunch(catalogOf(Object.fromEntries(files)), {
      paths: ["/project/main.asm"],
    });
    expect([cpu.id, warnings]).toEqual(["mine", []]);
    return programs[0].image;
  });
  expect(images[0]).toEqual(images[1]);
});

test("init takes the model from a flag", () => {
  const cwd = folderWith({});
  expect(wirewrap(["init", "core", "--extend", "rv32i"], { cwd }).status).toBe(0);
  expect(wirewrap(["run", "core/main.asm"], { cwd }).stdout).toMatch(/^1\n1\n2\n3\n5\n/);
  expect(wirewrap(["init", "other", "--copy", "rv23i"], { cwd }).stderr).toContain("did you mean `rv32i`?");
});
