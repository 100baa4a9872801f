import type { ProgramSymbol } from "../core/program/program";
import { commentBreakpoints } from "../core/debug/annotations";
import { CodeMap } from "../core/debug/code-map";
import type { Arrival } from "../core/debug/empty-memory";
import { carryOver } from "../core/debug/hot-swap";
import type { InnerPoint, InnerSteps } from "../core/debug/inner-steps";
import { MeaningSteps } from "../core/debug/meaning-steps";
import { placeLabels } from "../core/debug/labels";
import { WatchParser } from "../core/debug/watch-parser";
import type { Breakpoint } from "../core/debug/breakpoint-monitor";
import { TestRun, testsOf } from "../core/debug/tests";
import { Vocabulary } from "../core/debug/vocabulary";
import type { MemorySpan } from "../core/debug/watch";
import { CallStack, type Location } from "../core/machine/call-stack";
import { History } from "../core/machine/history";
import type { Machine } from "../core/machine/machine";
import { Runner } from "../core/machine/runner";
import { type Snapshot, takeSnapshot } from "../core/machine/snapshot";
import type { Catalog } from "../core/project/catalog";
import type { EmptyReset } from "../core/project/entry-point";
import { type Launch, prepareLaunch } from "../core/project/launch";
import { Rejection } from "../core/project/rejection";
import { type Diagnostic, InputError, isError } from "../core/text/diagnostic";
import { folderOf, resolvePath } from "../core/text/paths";
import { type SourceFile, placeOf } from "../core/text/source-file";
import { didYouMean } from "../core/text/suggestion";
import type { WaveformOpener } from "../core/waveform/vcd-reader";
import { pathOfName } from "../protocol/uris";
import { Addresses } from "./addresses";
import type { Client } from "./client";
import type { LaunchArguments } from "./extensions";
import type { Hardware } from "./hardware";
import { Reconstruction } from "./reconstructed";
import { Transcript } from "./transcript";

/** What the adapter is handed by the place it runs in. */
export interface AdapterHost {
  readonly catalog: Catalog;
  readonly workingFolder: string;
  readonly openWaveform: WaveformOpener;
}

function checkArguments(given: LaunchArguments): void {
  const { program, load, set, input, clockHz, cpu, start, waveform, mapping, test } = given;
  const isTexts = (value: unknown): boolean => [value].flat().every((each) => typeof each === "string");
  const wrong = [
    (!isTexts(program) || !program?.length) && "`program` must name the file to debug",
    !isTexts(load ?? []) && "`load` must be a list of files",
    typeof (set ?? {}) !== "object" && "`set` must give values by name",
    typeof (input ?? "") !== "string" && "`input` must be a text",
    typeof (cpu ?? "") !== "string" && "`cpu` must be an id or a path",
    !["string", "number"].includes(typeof (start ?? "")) && "`start` must be a label or an address",
    !(typeof (clockHz ?? 0) === "number" && (clockHz ?? 0) >= 0) && "`clockHz` must be 0 or more",
    typeof (waveform ?? "") !== "string" && "`waveform` must be a path",
    typeof (mapping ?? "") !== "string" && "`mapping` must be a path",
    mapping !== undefined && waveform === undefined && "`mapping` needs a `waveform`",
    test !== undefined && waveform !== undefined && "a `test` cannot be compared with a `waveform`",
  ].find(Boolean);
  if (wrong) throw new InputError(wrong);
}

export const workspaceOf = ({ workingFolder }: AdapterHost, { cwd }: LaunchArguments): string | undefined =>
  cwd === undefined ? undefined : resolvePath(workingFolder, pathOfName(cwd));

export const pathIn = (host: AdapterHost, given: LaunchArguments, name: string): string =>
  resolvePath(workspaceOf(host, given) ?? host.workingFolder, pathOfName(name));

/** Reads all files that a run needs. */
export function assembleLaunch(
  host: AdapterHost,
  given: LaunchArguments,
): { launch: Launch; paths: readonly string[] } {
  checkArguments(given);
  const { catalog } = host;
  const cwd = workspaceOf(host, given);
  const resolve = (path: string): string => pathIn(host, given, path);
  const paths = [given.program ?? []].flat().map(resolve);
  const launch = prepareLaunch(catalog, {
    paths,
    cpu: given.cpu?.endsWith(".isa") ? resolve(given.cpu) : given.cpu,
    setting: given.defaultCpu,
    start: given.start?.toString(),
    boot: given.boot,
    load: given.load && [given.load].flat().map(resolve),
    set: new Map(Object.entries(given.set ?? {})),
    settingFolder: cwd,
    seeksIncluderUpTo: cwd ?? folderOf(paths[0]),
  });
  return { launch, paths };
}

/** One run of a program, with its past. */
export class Debuggee {
  readonly launch: Launch;
  readonly machine: Machine;
  readonly runner: Runner;
  readonly history: History;
  /** These two are made anew when a program without a source has run what was taken for data. */
  map: CodeMap;
  vocabulary: Vocabulary;
  readonly addresses: Addresses;
  readonly transcript: Transcript;
  /** Those that the sources' comments declare. */
  readonly commentBreakpoints: readonly Breakpoint[];
  readonly testRun: TestRun | undefined;
  /** How many of the current statement's macros are shown as entered. */
  level = 0;
  /** Set while the stop is inside the next instruction. */
  point: InnerPoint | undefined;
  /** Set once the program has come to empty memory, which is said only once. */
  arrival: Arrival | undefined;
  emptyReset: EmptyReset | undefined;
  /** Set if a waveform differs from this run. */
  hardware: Hardware | undefined;
  /** The machine at the stop before this one. */
  lastStop: Snapshot;
  private readonly reconstruction: Reconstruction | undefined;
  private halt: { readonly step: number; readonly location: Location } | undefined;
  private placedLabels: ReadonlyMap<ProgramSymbol, MemorySpan> | undefined;

  /** Throws a `Rejection` or an `InputError` if the program cannot start, or cannot take over from `earlier`. */
  constructor(
    readonly host: AdapterHost,
    readonly given: LaunchArguments,
    client: Client,
    earlier?: Debuggee,
  ) {
    const { launch, paths } = assembleLaunch(host, given);
    this.launch = launch;
    const problems: Diagnostic[] = [...launch.warnings];
    this.transcript = new Transcript(client, given.console === "terminal");
    const prepare = ({ state }: Machine): void => {
      state.calls = new CallStack(state.arena);
      for (const storage of state.storages) storage.trackWrites();
      state.console.onOutput = (byte) => this.transcript.record(state.console.printed - 1, byte);
    };
    this.machine = launch.start(prepare, (reset) => {
      if (earlier || given.test !== undefined) return;
      this.emptyReset = reset;
      if (reset.diagnostic) problems.push(reset.diagnostic);
      else client.log(`warning: ${reset.message}`);
    });
    this.machine.feed(new TextEncoder().encode(given.input ?? ""));
    const hasLines = launch.hasSource || launch.executable?.statements.length;
    this.reconstruction = hasLines
      ? undefined
      : new Reconstruction(host.catalog, launch, paths[0], this.machine.position);
    this.map = this.mapCode();
    this.vocabulary = new Vocabulary(this.map);
    this.addresses = new Addresses(launch.cpu, given.isExtension === true);
    this.testRun = given.test === undefined ? undefined : this.setUpTest(given.test);
    if (earlier) carryOver(earlier, this);
    this.arrival = earlier?.arrival;

    this.commentBreakpoints = commentBreakpoints(this.map, this.machine, problems);
    if (problems.some(isError)) throw new Rejection(problems);
    for (const { span, message } of problems) client.log(`${placeOf(span)}: warning: ${message}`, "console", span);
    this.runner = new Runner(this.machine);
    this.history = new History(this.runner);
    this.lastStop = takeSnapshot(this.machine.state);
  }

  /** Its sources and its description, as they were read. */
  get files(): readonly SourceFile[] {
    return [...this.map.programs.flatMap(({ files }) => files), ...this.launch.cpu.files];
  }

  get images(): Launch["images"] {
    return this.launch.images;
  }

  /** Where the machine is shown. A halt has moved the counter on, perhaps into another routine, so that is not it. */
  get location(): Location {
    const { machine, halt } = this;
    return machine.state.isHalted && halt?.step === machine.state.steps ? halt.location : machine.location;
  }

  /** Finds the instruction that has halted the machine, by going back to it. */
  noteHalt(): void {
    const { machine, history } = this;
    const { step } = history;
    if (!machine.state.isHalted || step === history.start) return;
    history.seek(step - 1);
    this.halt = { step, location: machine.location };
    history.seek(step);
  }

  /** Whatever has run is code. */
  learnCode(): void {
    const { machine, history, map } = this;
    const isData = (position: number): boolean =>
      map.statementAt({ memory: machine.codeMemory.index, position })?.kind === "data";
    if (!this.reconstruction?.learn(machine, history, isData)) return;
    this.map = this.mapCode();
    this.vocabulary = new Vocabulary(this.map);
    this.placedLabels = undefined;
  }

  innerSteps(): InnerSteps {
    return new MeaningSteps(this.machine, this.given.microSteps === true);
  }

  /** Runs `work`, which only looks, on the machine as the client is shown it. */
  view<T>(work: () => T): T {
    return this.point ? this.point.view(work) : work();
  }

  get labels(): ReadonlyMap<ProgramSymbol, MemorySpan> {
    return (this.placedLabels ??= placeLabels(this.map));
  }

  /** For expressions that are written at a place, where local labels need not be spelled out. */
  watchParserAt(location: Location = this.location): WatchParser {
    return new WatchParser(this.vocabulary, this.labelAt(location));
  }

  labelAt(location: Location): ProgramSymbol | undefined {
    return this.map.sources.labelBefore(this.map.cpu.memories[location.memory], this.map.addressOf(location));
  }

  /** Changes the machine in a way that going back and forth repeats. */
  change(apply: () => void): void {
    this.history.intervene(apply);
    this.transcript.dropFuture(this.machine.state.console.printed);
  }

  private mapCode(): CodeMap {
    const reconstructed = this.reconstruction?.assemble();
    const { cpu, programs } = this.launch;
    return new CodeMap(cpu, reconstructed ? [reconstructed, ...programs] : programs);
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
