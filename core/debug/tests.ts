// Tests that a source declares in comments.
import { type Annotation, annotationsOf } from "../program/annotations";
import type { Program } from "../program/program";
import { positionOf } from "../isa/model";
import { CallStack } from "../machine/call-stack";
import type { Machine } from "../machine/machine";
import { type Observer, Runner, combine } from "../machine/runner";
import type { Stop } from "../machine/stop";
import type { Tiering } from "../machine/tiering";
import { describeFault } from "../project/faults";
import type { Launch } from "../project/launch";
import { decodeOutput } from "../text/decode";
import { type Diagnostic, InputError, attempt, errorAt, fail } from "../text/diagnostic";
import { parseInteger } from "../text/numbers";
import type { Span } from "../text/source-file";
import { within } from "./annotations";
import type { CodeMap } from "./code-map";
import { guard } from "./guard";
import { type Assignment, WatchParser } from "./watch-parser";
import { Vocabulary } from "./vocabulary";
import { readString } from "./watch-syntax";

const DEFAULT_STEPS = 100_000_000;
const LONGEST_OUTPUT = 2 ** 20;

export interface AssemblyTest {
  readonly name: string;
  readonly span: Span;
  /** The annotations under its `@test`. */
  readonly lines: readonly Annotation[];
}

export interface TestResult {
  readonly test: AssemblyTest;
  /** Empty if it has passed. */
  readonly failures: readonly Diagnostic[];
  readonly output: string;
  readonly steps: number;
  readonly cycles: number;
}

export function groupTests(annotations: readonly Annotation[], diagnostics: Diagnostic[] = []): AssemblyTest[] {
  const tests: (AssemblyTest & { lines: Annotation[] })[] = [];
  for (const annotation of annotations) {
    const { word, text, span } = annotation;
    const current = tests.at(-1);
    if (word === "assert" || word === "watch") continue;
    if (word === "test" && (!text || tests.some(({ name }) => name === text)))
      diagnostics.push(errorAt(span, "duplicate-name", "a test needs a name of its own"));
    if (word === "test") tests.push({ name: text, span, lines: [] });
    else if (current?.span.file === span.file) current.lines.push(annotation);
  }
  return tests;
}

export const testsOf = (program: Program, diagnostics?: Diagnostic[]): AssemblyTest[] =>
  groupTests(annotationsOf(program), diagnostics);

export const stringOf = ({ text, span, word }: Annotation): string =>
  readString(text) ?? fail(span, "syntax", `\`@${word}\` takes a text in double quotes`);

export const limitOf = ({ text, span }: Annotation): number =>
  parseInteger(text) ?? fail(span, "syntax", "expected a number of instructions");

export const assignmentOf = ({ text, span }: Annotation, watchParser: WatchParser): Assignment =>
  watchParser.assignment(text) ?? fail(span, "syntax", "expected `PLACE = VALUE`");

export const emptyTestOf = ({ lines, span }: AssemblyTest): Diagnostic | undefined =>
  lines.some(({ word }) => word === "expect" || word === "output")
    ? undefined
    : errorAt(span, "invalid-test", "this test checks nothing: add an `@expect` or an `@output`");

/** One run of a test. Its methods add to `failures` and never throw. */
export class TestRun {
  readonly failures: Diagnostic[] = [];
  limit = DEFAULT_STEPS;
  private readonly watchParser: WatchParser;
  private isCall = false;
  private depthBefore = 0;

  constructor(
    readonly test: AssemblyTest,
    private readonly machine: Machine,
    private readonly map: CodeMap,
  ) {
    this.watchParser = new WatchParser(new Vocabulary(map));
  }

  /** Ends the run when the routine of an `@call` returns. The runner must watch depth 0. */
  readonly observer: Observer<{ reason: "returned" }> = {
    before: () => void (this.depthBefore = this.machine.state.calls?.depth ?? 0),
    after: () =>
      this.isCall && this.depthBefore === 0 && this.machine.journal.transfer === "returned"
        ? { reason: "returned" }
        : undefined,
  };

  setUp(): void {
    const { machine, watchParser, test } = this;
    const emptiness = emptyTestOf(test);
    if (emptiness) this.failures.push(emptiness);
    this.forEach((line) => {
      if (line.word === "set") assignmentOf(line, watchParser).prepare(machine)();
      if (line.word === "input") machine.feed(new TextEncoder().encode(stringOf(line)));
      if (line.word === "steps") this.limit = limitOf(line);
      if (line.word !== "call") return;
      const [address] = watchParser.values(line.text)(machine);
      if (!(address >= 0 && address < machine.codeMemory.size)) throw new InputError(`${address} is no address`);
      machine.write(machine.counter.register, positionOf(machine.cpu, machine.codeMemory, address));
      this.isCall = true;
    });
  }

  judge(stop: Stop | { reason: "returned" }, output: string): void {
    const { machine, test, failures } = this;
    if (stop.reason === "fault") {
      const { message, diagnostic } = describeFault(machine, stop, this.map.sources);
      failures.push(diagnostic ?? errorAt(test.span, "test-failed", message));
    } else if (stop.reason === "steps")
      failures.push(
        errorAt(test.span, "test-failed", `it has not ended after ${this.limit} instructions`, {
          help: "`@steps N` allows more",
        }),
      );
    else if (this.isCall && stop.reason !== "returned")
      failures.push(
        errorAt(test.span, "test-failed", `the routine did not return: the run ended as \`${stop.reason}\``),
      );
    if (failures.length > 0) return;

    this.forEach((line) => {
      const condition = line.word === "expect" ? this.watchParser.condition(line.text) : undefined;
      if (condition?.holds(machine) === false)
        fail(
          line.span,
          "test-failed",
          `expected ${[line.text, condition.explain(machine)].filter(Boolean).join(", but ")}`,
        );
    });
    const outputs = test.lines.filter(({ word }) => word === "output");
    const expected = attempt(failures, () => outputs.map(stringOf).join(""));
    if (outputs.length > 0 && expected !== undefined && expected !== output) {
      failures.push(
        errorAt(
          outputs[0].span,
          "test-failed",
          `expected the output ${JSON.stringify(expected)}, but it is ${JSON.stringify(output.slice(0, 1000))}`,
        ),
      );
    }
  }

  private forEach(handle: (line: Annotation) => void): void {
    for (const line of this.test.lines) attempt(this.failures, () => within(line, () => handle(line)));
  }
}

export function runTest(launch: Launch, map: CodeMap, test: AssemblyTest, tiering?: Tiering): TestResult {
  const printed: number[] = [];
  const machine = launch.start(({ state }) => {
    state.calls = new CallStack(state.arena);
    state.console.onOutput = (byte) => printed.length < LONGEST_OUTPUT && printed.push(byte);
  });
  const run = new TestRun(test, machine, map);
  const runner = new Runner(machine, tiering);
  runner.watchedDepth = 0;
  run.setUp();
  const guarded = guard(runner, map, run.failures);
  const output = (): string => decodeOutput(Uint8Array.from(printed));
  if (run.failures.length === 0) {
    const stop = runner.run(run.limit, combine(guarded, run.observer));
    if (stop.reason === "hit") run.failures.push(...stop.errors);
    else run.judge(stop, output());
  }
  return { test, failures: run.failures, output: output(), steps: machine.state.steps, cycles: machine.state.cycles };
}
