// Decides what a file belongs to: its CPU, the rest of its program, and the options to assemble it with.
import { assemble } from "./assemble";
import { bringsRules } from "../customasm/own-rules";
import type { Program } from "../program/program";
import type { Sources } from "../program/sources";
import type { Cpu } from "../isa/model";
import { type Diagnostic, InputError, attempt, errorAt, fail, isError } from "../text/diagnostic";
import { folderOf } from "../text/paths";
import type { SourceFile } from "../text/source-file";
import type { Catalog } from "./catalog";
import { detectCpus, detectCpusForRules } from "./detection";
import { type Entry, type ProjectFile, findProjectFile } from "./project-file";
import { Rejection } from "./rejection";

/** What the command line, a launch or the editor adds to what the files say. Paths are absolute. */
export interface Choices {
  /** Wins over everything in the files. An id, or a path from the working folder. */
  readonly cpu?: string;
  /** Counts only if the files name no CPU. */
  readonly setting?: string;
  /** The folder that a path in `setting` counts from, if not the working folder. */
  readonly settingFolder?: string;
  readonly includeFolders?: readonly string[];
  readonly defines?: ReadonlyMap<string, string>;
  /** By default the project's folder, or else that of the first file. */
  readonly workingFolder?: string;
}

export interface Target {
  /** Absent if none is named and the text fits none, or if the one named cannot be found. */
  readonly cpu: Cpu | undefined;
  readonly origin: "option" | "marker" | "project" | "setting" | "detection";
  /** Other CPUs that the text fits as well. */
  readonly alternatives: readonly Cpu[];
  readonly sources: Sources;
  readonly project: ProjectFile | undefined;
  /** Problems in the project file, the marker or the CPU's description. */
  readonly diagnostics: readonly Diagnostic[];
}

const MARKER_LINES = 10;

/** A comment such as `; wirewrap: cpu=ID` in a file's first lines. A path may be quoted. */
export function findMarker(file: SourceFile): Entry | undefined {
  const head = file.text.slice(0, file.lineEnd(Math.min(MARKER_LINES, file.lineCount) - 1));
  const match = /wirewrap:\s*cpu\s*=[^\S\r\n]*(?:"([^"\r\n]+)"|([^\r\n"]*?\.isa\b|[\w.-]*\w))/di.exec(head);
  const [start, end] = match?.indices?.[1] ?? match?.indices?.[2] ?? [];
  return start === undefined || end === undefined
    ? undefined
    : { text: head.slice(start, end), span: file.span(start, end) };
}

/** The whole program, if the project lists the one file given as part of one. */
function wholeProgram(
  catalog: Catalog,
  given: readonly SourceFile[],
  project: ProjectFile | undefined,
  diagnostics: Diagnostic[],
): readonly SourceFile[] {
  const listed =
    given.length === 1 ? project?.entries.find((parts) => parts.some(({ text }) => text === given[0].path)) : undefined;
  const read = ({ text, span }: Entry): SourceFile =>
    text === given[0].path
      ? given[0]
      : located(span, () => catalog.files.readText(text) ?? fail(span, "missing-file", `cannot find ${text}`));
  return listed?.flatMap((part) => attempt(diagnostics, () => read(part)) ?? []) ?? given;
}

function located<T>(span: Entry["span"], work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) fail(span, "unknown-cpu", error.message);
    throw error;
  }
}

/** Throws an `InputError` only if a CPU in `choices` cannot be found. */
export function resolveTarget(catalog: Catalog, given: readonly SourceFile[], choices: Choices = {}): Target {
  const project = findProjectFile(catalog.files, folderOf(given[0].path));
  const diagnostics = [...(project?.diagnostics ?? [])];
  const entries = wholeProgram(catalog, given, project, diagnostics);
  const workingFolder = choices.workingFolder ?? project?.folder ?? folderOf(entries[0].path);
  const sources: Sources = {
    entries,
    workingFolder,
    files: catalog.files,
    includeFolders: [...(choices.includeFolders ?? []), ...(project?.include ?? []).map(({ text }) => text)],
    defines: new Map([...(project?.defines ?? []), ...(choices.defines ?? [])]),
  };

  const written = ({ text, span }: Entry): Cpu[] =>
    attempt(diagnostics, () => [located(span, () => catalog.find(text, folderOf(span.file.path)))]) ?? [];
  const marker = entries.map(findMarker).find(Boolean);
  const choose = (): [Target["origin"], Cpu[]] => {
    if (choices.cpu) return ["option", [catalog.find(choices.cpu, workingFolder)]];
    if (marker) return ["marker", written(marker)];
    if (project?.cpu) return ["project", written(project.cpu)];
    if (choices.setting) return ["setting", [catalog.find(choices.setting, choices.settingFolder ?? workingFolder)]];
    if (bringsRules(sources)) return ["detection", detectCpusForRules(catalog, sources)];
    return ["detection", detectCpus(catalog, entries)];
  };
  const [origin, [cpu, ...alternatives]] = choose();
  if (cpu) diagnostics.push(...catalog.checkBeforeUse(cpu));
  return { cpu, origin, alternatives, sources, project, diagnostics };
}

export const NO_CPU_FITS = "this fits none of the bundled CPUs";

export interface Build {
  readonly cpu: Cpu;
  readonly target: Target;
  readonly program: Program;
  readonly warnings: readonly Diagnostic[];
}

/** Assembles a program that is to be used: any error throws a `Rejection`. */
export function build(catalog: Catalog, given: readonly SourceFile[], choices?: Choices): Build {
  const target = resolveTarget(catalog, given, choices);
  const { cpu, diagnostics } = target;
  if (diagnostics.some(isError)) throw new Rejection(diagnostics);
  if (!cpu) {
    const help = "name its CPU in a comment `wirewrap: cpu=ID` at the top, in wirewrap.json, or with --cpu";
    throw new Rejection([errorAt(given[0].span(0, 0), "no-cpu", NO_CPU_FITS, { help })]);
  }
  const program = assemble(cpu, target.sources, catalog.bundle.frontEnds);
  const warnings = [...diagnostics, ...program.diagnostics];
  if (warnings.some(isError)) throw new Rejection(warnings);
  return { cpu, target, program, warnings };
}
