// Each folder in cases/ holds small inputs that are easy to misread, and in case.json the commands to run on them.
// A command's result must fit one entry of `accept`: its status, and patterns for what it prints or must `not` print.
import { cpSync, readFileSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith, wirewrap } from "../support/command";

const CASES = `${import.meta.dirname}/cases`;

interface Step {
  args: string;
  input?: string;
  accept?: { status?: number; stdout?: string; stderr?: string; not?: string }[];
}

const has = (text: string, pattern: string) => new RegExp(pattern, "im").test(text);

test.each(readdirSync(CASES))("%s", (name) => {
  const cwd = folderWith({});
  cpSync(`${CASES}/${name}`, cwd, { recursive: true });
  const steps: Step[] = JSON.parse(readFileSync(`${cwd}/case.json`, "utf8")).steps;
  for (const { args, input, accept = [{ status: 0 }] } of steps) {
    const result = wirewrap(args.split(" "), { cwd, input });
    const fits = accept.some(
      ({ status = result.status, stdout = "", stderr = "", not = "(?!)" }) =>
        status === result.status &&
        has(result.stdout, stdout) &&
        has(result.stderr, stderr) &&
        !has(result.stdout + result.stderr, not),
    );
    expect(fits, `${args}: ${JSON.stringify(result)}`).toBe(true);
  }
});
