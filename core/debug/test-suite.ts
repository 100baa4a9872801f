// Which of a program's tests to run, and their results as plain data.
import type { Launch } from "../project/launch";
import { Rejection } from "../project/rejection";
import { type Diagnostic, InputError } from "../text/diagnostic";
import { lineOf } from "../text/source-file";
import { type AssemblyTest, type TestResult, testsOf } from "./tests";

/** As `wirewrap test --json` prints it. Lines count from 1. */
export interface TestReport extends Omit<TestResult, "test" | "failures"> {
  readonly name: string;
  readonly path: string;
  readonly line: number;
  readonly failures: readonly { readonly message: string; readonly path: string; readonly line: number }[];
}

/** All of them, if `names` is empty. */
export function chooseTests(launch: Launch, names: readonly string[]): AssemblyTest[] {
  const problems: Diagnostic[] = [];
  const declared = launch.hasSource ? testsOf(launch.programs[0], problems) : [];
  const slips = launch.programs.flatMap(({ diagnostics }) =>
    diagnostics.filter(({ code }) => code === "misspelt-annotation"),
  );
  problems.push(...slips.map((slip): Diagnostic => ({ ...slip, severity: "error" })));
  if (problems.length > 0) throw new Rejection(problems);
  const missing = names.find((name) => !declared.some((test) => test.name === name));
  if (missing !== undefined) throw new InputError(`there is no test \`${missing}\``);
  if (declared.length === 0) throw new InputError("this program declares no test; `wirewrap test --help` shows how");
  return declared.filter(({ name }) => names.length === 0 || names.includes(name));
}

export const reportOf = ({ test: { name, span }, failures, ...counts }: TestResult): TestReport => ({
  name,
  path: span.file.path,
  line: lineOf(span) + 1,
  ...counts,
  failures: failures.map(({ message, span: at }) => ({ message, path: at.file.path, line: lineOf(at) + 1 })),
});
