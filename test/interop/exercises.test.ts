// An exercise for each bundled CPU that can run, through the command.
import { expect, test } from "vitest";
import { DESCRIBED } from "../cpus/support";
import { folderWith, wirewrap } from "../support/command";

test.each(DESCRIBED)("an exercise for %s passes its own test", (id) => {
  const { stdout, stderr } = wirewrap(["exercise", "--cpu", id, "--length", "100"]);
  expect(stderr).toBe("");
  const cwd = folderWith({ "test.asm": stdout });
  expect(wirewrap(["test", "test.asm"], { cwd }).stdout).toContain("1 passed, 0 failed");
});
