import { assemble } from "../core/project/assemble";
import type { Program, ProgramSymbol } from "../core/program/program";
import { commentBreakpoints } from "../core/debug/annotations";
import { CodeMap } from "../core/debug/code-map";
import { placeLabels } from "../core/debug/labels";
import { Phrases } from "../core/debug/phrases";
import type { Breakpoint } from "../core/debug/breakpoint-monitor";
import { TestRun, testsOf } from "../core/debug/tests";
import { Vocabulary } from "../core/debug/vocabulary";
import type { Stretch } from "../core/debug/watch";
import { CallStack, type Location } from "../core/machine/call-stack";
import { History } from "../core/machine/history";
import type { Machine } from "../core/machine/machine";
import { Runner } from "../core/machine/runner";
import { type Snapshot, takeSnapshot } from "../core/machine/snapshot";
import type { Catalog } from "../core/project/catalog";
import { type Launch, prepareLaunch } from "../core/project/launch";
import { reconstructSource } from "../core/project/reconstruction";
import { Rejection } from "../core/project/rejection";
import { type Diagnostic, InputError, isError } from "../core/text/diagnostic";
import { folderOf, resolvePath } from "../core/text/paths";
import { SourceFile, placeOf } from "../core/text/source-file";
import { didYouMean } from "../core/text/suggestion";
import { pathOfName } from "../protocol/uris";
import { Addresses } from "./addresses";
import { type Client, DISASSEMBLY_SUFFIX } from "./client";
import type { LaunchArguments } from "./extensions";
import { Transcript } from "./transcript";

/** What the adapter is handed by the place it runs in. */
export interface Host {
  readonly catalog: Catalog;
  readonly workingFolder: string;
}

/** A memory file with more code than this is shown only in the disassembly view. */
const MOST_RECONSTRUCTED_UNITS = 2 ** 15;

function checkArguments({ program, load, set, input, clockHz, cpu }: LaunchArguments): void {
  const isTexts = (value: unknown): boolean => [value].flat().every((each) => typeof each === "string");
  const wrong = [
    (!isTexts(program) || !program?.length) && "`program` must name the file to debug",
    !isTexts(load ?? []) && "`load` must be a list of files",
    typeof (set ?? {}) !== "object" && "`set` must give values by name",
    typeof (input ?? "") !== "string" && "`input` must be a text",
    typeof (cpu ?? "") !== "string" && "`cpu` must be an id or a path",
    !(typeof (clockHz ?? 0) === "number" && (clockHz ?? 0) >= 0) && "`clockHz` must be 0 or more",
  ].find(Boolean);
  if (wrong) throw new InputError(wrong);
}

/** Reads all files that a run needs. */
export function assembleLaunch(
  { catalog, workingFolder }: Host,
  given: LaunchArguments,
): { launch: Launch; paths: readonly string[] } {
  checkArguments(given);
  const cwd = given.cwd === undefined ? undefined : resolvePath(workingFolder, pathOfName(given.cwd));
  const resolve = (path: string): string => resolvePath(cwd ?? workingFolder, pathOfName(path));
  const paths = [given.program ?? []].flat().map(resolve);
  const launch = prepareLaunch(catalog, {
    ...{ paths, cpu: given.cpu?.endsWith(".isa") ? resolve(given.cpu) : given.cpu, setting: given.defaultCpu },
    load: given.load && [given.load].flat().map(resolve),
    set: new Map(Object.entries(given.set ?? {})),
    settingFolder: cwd,
    seeksIncluderUpTo: cwd ?? folderOf(paths[0]),
  });
  return { launch, paths };
}

/** One run of a program, with its past. */
export class Debuggee {
  readonly machine: Machine;
  readonly runner: Runner;
  readonly history: History;
  readonly map: CodeMap;
  readonly vocabulary: Vocabulary;
  readonly addresses: Addresses;
  readonly transcript: Transcript;
  /** Those that the sources' comments declare. */
  readonly commentBreakpoints: readonly Breakpoint[];
  readonly testRun: TestRun | undefined;
  /** How many of the current statement's macros are shown as entered. */
  level = 0;
  /** The machine at the stop before this one. */
  lastStop: Snapshot;
  private placedLabels: ReadonlyMap<ProgramSymbol, Stretch> | undefined;

  /** Throws a `Rejection` or an `InputError` if the program cannot start. */
  constructor(
    host: Host,
    readonly given: LaunchArguments,
    client: Client,
  ) {
    const { launch, paths } = assembleLaunch(host, given);
    this.transcript = new Transcript(client, given.console === "terminal");
    this.machine = launch.start(({ state }) => {
      state.calls = new CallStack(state.arena);
      for (const storage of state.storages) storage.trackWrites();
      state.console.onOutput = (byte) => this.transcript.record(state.console.printed - 1, byte);
    });
    this.machine.feed(new TextEncoder().encode(given.input ?? ""));
    this.map = new CodeMap(launch.cpu, [
      ...(launch.hasSource ? [] : disassembled(host.catalog, launch, paths[0])),
      ...launch.programs,
    ]);
    this.vocabulary = new Vocabulary(this.map);
    this.addresses = new Addresses(launch.cpu);
    this.testRun = given.test === undefined ? undefined : this.setUpTest(given.test);

    const problems: Diagnostic[] = [...launch.warnings];
    this.commentBreakpoints = commentBreakpoints(this.map, this.machine, problems);
    if (problems.some(isError)) throw new Rejection(problems);
    for (const { span, message } of problems) client.log(`${placeOf(span)}: warning: ${message}`, "console", span);
    this.runner = new Runner(this.machine);
    this.history = new History(this.runner);
    this.lastStop = takeSnapshot(this.machine.state);
  }

  get labels(): ReadonlyMap<ProgramSymbol, Stretch> {
    return (this.placedLabels ??= placeLabels(this.map));
  }

  /** For expressions that are written at a place, where local labels need not be spelled out. */
  phrasesAt(location: Location = this.machine.location): Phrases {
    return new Phrases(this.vocabulary, this.labelAt(location));
  }

  labelAt(location: Location): ProgramSymbol | undefined {
    return this.map.sources.labelBefore(this.map.cpu.memories[location.memory], this.map.addressOf(location));
  }

  /** Changes the machine in a way that going back and forth repeats. */
  change(apply: () => void): void {
    this.history.intervene(apply);
    this.transcript.dropFuture(this.machine.state.console.printed);
  }

  private setUpTest(name: string): TestRun {
    const tests = this.map.programs.slice(0, 1).flatMap((program) => testsOf(program));
    const test = tests.find((each) => each.name === name);
    if (!test)
      throw new InputError(
        `there is no test \`${name}\`${didYouMean(
          name,
          tests.map((each) => each.name),
        )}`,
      );
    const run = new TestRun(test, this.machine, this.map);
    run.setUp();
    if (run.failures.length > 0) throw new Rejection(run.failures);
    return run;
  }
}

/** A source for a memory file, so that it has lines to stop at and to step through. */
function disassembled(catalog: Catalog, { cpu, images }: Launch, path: string): Program[] {
  const code = images.at(-1)?.get(cpu.codeMemory.name);
  if (!code || code.segments.reduce((sum, { units }) => sum + units.length, 0) > MOST_RECONSTRUCTED_UNITS) return [];
  const entries = [
    new SourceFile(path + DISASSEMBLY_SUFFIX, reconstructSource(catalog, cpu, new Map([[cpu.codeMemory.name, code]]))),
  ];
  const program = assemble(
    cpu,
    { entries, files: catalog.files, includeFolders: [], defines: new Map(), workingFolder: folderOf(path) },
    catalog.bundle.frontEnds,
  );
  return program.diagnostics.some(isError) ? [] : [program];
}
