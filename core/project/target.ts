// Decides what a file belongs to: its CPU, the rest of its program, and the options to assemble it with.
import { isSameFile } from "../text/files";
import { assemble } from "./assemble";
import { RULES_LANGUAGE, bringsRules } from "../customasm/own-rules";
import type { Program } from "../program/program";
import type { Sources } from "../program/sources";
import type { Cpu } from "../isa/model";
import { type Diagnostic, InputError, attempt, errorAt, fail, isError } from "../text/diagnostic";
import { folderOf } from "../text/paths";
import type { SourceFile } from "../text/source-file";
import type { Catalog } from "./catalog";
import type { Choices } from "./choices";
import { detectCpus, detectCpusForRules } from "./detection";
import { findCpu } from "./imported-cpu";
import { type Entry, type ProjectFile, findProjectFile } from "./project-file";
import { Rejection } from "./rejection";
import { checkRulesDrift } from "./rules-drift";

export type { Choices };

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
  const match =
    /wirewrap:\s*cpu\s*=[^\S\r\n]*(?:"([^"\r\n]+)"|([^\r\n"]*?\.isa\b|[^\s"]*\.(?:asm|inc|s|cpu)\b|[\w.-]*\w))/di.exec(
      head,
    );
  const [start, end] = match?.indices?.[1] ?? match?.indices?.[2] ?? [];
  return start === undefined || end === undefined
    ? undefined
    : { text: head.slice(start, end), span: file.span(start, end) };
}

/** A CPU's id or path, as such a comment has it. */
export const spellInMarker = (name: string): string => (/\s/.test(name) ? `"${name}"` : name);

/** The whole program, if the project lists the one file given as part of one. */
function wholeProgram(
  catalog: Catalog,
  given: readonly SourceFile[],
  project: ProjectFile | undefined,
  diagnostics: Diagnostic[],
): readonly SourceFile[] {
  const isGiven = ({ text }: Pick<Entry, "text">): boolean => isSameFile(catalog.files, text, given[0].path);
  const listed = given.length === 1 ? project?.entries.find((parts) => parts.some(isGiven)) : undefined;
  const read = ({ text, span }: Entry): SourceFile =>
    isGiven({ text })
      ? given[0]
      : located(span, () => catalog.files.readText(text) ?? fail(span, "missing-file", `cannot find ${text}`));
  return listed?.flatMap((part) => attempt(diagnostics, () => read(part)) ?? []) ?? given;
}

/** The project's rules are read before each program that brings none. */
function withProjectRules(sources: Sources, rules: Entry | undefined, diagnostics: Diagnostic[]): Sources {
  if (!rules || bringsRules(sources)) return sources;
  const { text, span } = rules;
  const read = (): SourceFile => sources.files.readText(text) ?? fail(span, "missing-file", `cannot find ${text}`);
  const file = attempt(diagnostics, () => located(span, read));
  return file ? { ...sources, entries: [file, ...sources.entries] } : sources;
}

function located<T>(span: Entry["span"], work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError || error instanceof Rejection) fail(span, "unknown-cpu", error.message);
    throw error;
  }
}

/** Throws an `InputError` only if a CPU in `choices` cannot be found. */
export function resolveTarget(catalog: Catalog, given: readonly SourceFile[], choices: Choices = {}): Target {
  const project = findProjectFile(catalog.files, folderOf(given[0].path));
  const diagnostics = [...(project?.diagnostics ?? [])];
  const entries = wholeProgram(catalog, given, project, diagnostics);
  const workingFolder = choices.workingFolder ?? project?.folder ?? folderOf(entries[0].path);
  const own: Sources = {
    entries,
    workingFolder,
    files: catalog.files,
    includeFolders: [...(choices.includeFolders ?? []), ...(project?.include ?? []).map(({ text }) => text)],
    defines: new Map([...(project?.defines ?? []), ...(choices.defines ?? [])]),
  };
  const withRules = withProjectRules(own, project?.rules, diagnostics);

  const marker = entries.map(findMarker).find(Boolean);
  const written = ({ text, span }: Entry): Cpu[] =>
    attempt(diagnostics, () => [located(span, () => findCpu(catalog, text, folderOf(span.file.path)))]) ?? [];
  const choose = (): [Target["origin"], Cpu[]] => {
    if (choices.cpu) return ["option", [findCpu(catalog, choices.cpu, workingFolder)]];
    if (marker) return ["marker", written(marker)];
    if (project?.cpu) return ["project", written(project.cpu)];
    if (choices.setting) return ["setting", [catalog.find(choices.setting, choices.settingFolder ?? workingFolder)]];
    if (bringsRules(withRules)) return ["detection", detectCpusForRules(catalog, withRules)];
    return ["detection", detectCpus(catalog, entries)];
  };
  const [origin, [cpu, ...alternatives]] = choose();
  const sources = cpu?.dialect.language?.text === RULES_LANGUAGE ? withRules : own;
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
export function build(catalog: Catalog, given: readonly SourceFile[], choices: Choices = {}): Build {
  const attempted = { paths: given.map(({ path }) => path), choices };
  const target = resolveTarget(catalog, given, choices);
  const { cpu, diagnostics } = target;
  if (diagnostics.some(isError)) throw new Rejection(diagnostics);
  if (!cpu) {
    const help = "name its CPU in a comment `wirewrap: cpu=ID` at the top, in wirewrap.json, or with --cpu";
    throw new Rejection([errorAt(given[0].span(0, 0), "no-cpu", NO_CPU_FITS, { help })], attempted);
  }
  const program = assemble(cpu, target.sources, catalog.bundle.frontEnds);
  const warnings = [...diagnostics, ...program.diagnostics, ...checkRulesDrift(catalog, cpu, target.sources, program)];
  if (warnings.some(isError)) throw new Rejection(warnings, attempted);
  return { cpu, target, program, warnings };
}
