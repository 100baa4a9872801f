// Gathers what a run needs. The command line and the debugger share this, so they start alike.
import { bringsRules } from "../customasm/own-rules";
import type { Program } from "../program/program";
import type { FormatOptions } from "../formats/options";
import type { Image } from "../image/image";
import type { Cpu } from "../isa/model";
import type { Machine } from "../machine/machine";
import { type Diagnostic, InputError, isError } from "../text/diagnostic";
import { folderOf } from "../text/paths";
import { type Catalog, readSource } from "./catalog";
import { detectCpuForMemoryFile } from "./detection";
import type { StartListener } from "./entry-point";
import { findCpu } from "./imported-cpu";
import { findIncluders } from "./includers";
import { executableIn, isMemoryFile, readMemoryFiles } from "./memory-files";
import { findProjectFile } from "./project-file";
import { type Attempt, NoMeanings, Rejection } from "./rejection";
import { startMachine } from "./start";
import { type Build, type Choices, build } from "./target";

export interface LaunchRequest extends Choices {
  /** Sources, or memory files. */
  readonly paths: readonly string[];
  /** Firmware. By default what the project file lists. */
  readonly load?: readonly string[];
  /** Registers and ports by name, with a number or its text. */
  readonly set?: ReadonlyMap<string, string | number>;
  /** Where the run starts, and whether the firmware runs first. By default as the project file says. */
  readonly start?: string;
  readonly boot?: boolean;
  /** If set, a lone file that others include stands for its program, which is sought up to this folder. */
  readonly seeksIncluderUpTo?: string;
  /** How to read memory files, where their names do not tell. */
  readonly format?: string;
  readonly options?: FormatOptions;
}

export interface Launch {
  readonly cpu: Cpu;
  readonly attempt: Attempt;
  readonly hasSource: boolean;
  /** Set if the program comes from a compiler. */
  readonly executable: Program | undefined;
  /** The program, if it has a source or symbols, and then the firmware that has. */
  readonly programs: readonly Program[];
  /** In the order of loading: firmware, then the program. */
  readonly images: readonly Image[];
  readonly warnings: readonly Diagnostic[];
  /** Makes a machine at its first instruction. `prepare` runs before anything is loaded. */
  start(prepare?: (machine: Machine) => void, listener?: StartListener): Machine;
}

/** The CPU for files that have no text to name one or to detect one from. */
export function cpuForMemoryFile(
  catalog: Catalog,
  path: string,
  { cpu: chosen, setting, settingFolder, workingFolder = settingFolder ?? folderOf(path) }: Choices,
): Cpu {
  const project = findProjectFile(catalog.files, folderOf(path));
  const name = chosen ?? project?.cpu?.text ?? setting ?? detectCpuForMemoryFile(catalog, path)?.id;
  if (!name) throw new InputError(`${path} does not say which CPU it is for; name one with --cpu or in wirewrap.json`);
  const folder = !chosen && project?.cpu ? project.folder : workingFolder;
  const cpu = findCpu(catalog, name, folder);
  const problems = catalog.checkBeforeUse(cpu);
  if (problems.some(isError)) throw new Rejection(problems);
  return cpu;
}

/** Throws a `Rejection` for errors in files, and an `InputError` for a wrong request. */
export function prepareLaunch(catalog: Catalog, request: LaunchRequest): Launch {
  const { files } = catalog;
  const { paths, set = new Map<string, number>() } = request;
  const hasSource = !request.format && !paths.every((path) => isMemoryFile(files, path));
  const top = hasSource && paths.length === 1 ? request.seeksIncluderUpTo : undefined;
  const includer = top === undefined ? undefined : findIncluders(files, paths[0], top).at(0);
  const main = hasSource
    ? build(catalog, includer ? [includer] : paths.map((path) => readSource(catalog, path)), request)
    : undefined;
  const cpu = main?.cpu ?? cpuForMemoryFile(catalog, paths[0], request);
  const attempt = { paths: includer ? [includer.path] : paths, choices: request };
  if (main && !cpu.counter && bringsRules(main.target.sources)) throw new NoMeanings(attempt);
  const executable = !main && paths.length === 1 ? executableIn(files, cpu, paths[0], request, true) : undefined;
  const fileWarnings = [...(executable?.diagnostics ?? [])];
  const program = main?.program ?? executable;
  const image = program?.image ?? readMemoryFiles(files, cpu, paths, fileWarnings, request).image;

  const own = main?.target.sources.entries.map(({ path }) => path) ?? paths;
  const project = findProjectFile(files, folderOf(attempt.paths[0]));
  const listed = project?.load.map(({ text }) => text);
  // The firmware itself starts as the hardware would.
  const settings = listed?.some((path) => own.includes(path)) ? undefined : project;
  const entryPoint = { start: request.start ?? settings?.start?.text, boots: request.boot ?? settings?.boot };
  const firmware = request.load ?? listed?.filter((path) => !own.includes(path)) ?? [];
  const dumps = firmware.filter((path) => isMemoryFile(files, path));
  const builds: Build[] = firmware
    .filter((path) => !dumps.includes(path))
    .map((path) => build(catalog, [readSource(catalog, path)], { ...request, cpu: cpu.files[0].path }));
  const dumped = readMemoryFiles(files, cpu, dumps, fileWarnings).image;
  const images = [dumped, ...builds.map((each) => each.program.image), image];
  const sources = main ? [main, ...builds] : builds;
  const programs = sources.map((each) => each.program);
  if (executable) programs.unshift(executable);

  return {
    cpu,
    attempt,
    hasSource,
    executable,
    programs,
    images,
    warnings: [...fileWarnings, ...sources.flatMap(({ warnings }) => warnings)],
    start: (prepare, listener) =>
      startMachine({ cpu, images, programs, main: program, entryPoint, set }, prepare, listener),
  };
}
