// What Build writes when no file is named, and what it must leave alone. The host does the writing.
import type { FormatOptions } from "../formats/options";
import type { Cpu } from "../isa/model";
import { checkMicrocode } from "../microcode/check";
import { type Diagnostic, InputError, isError, tidy } from "../text/diagnostic";
import { folderOf, resolvePath, stemOf } from "../text/paths";
import type { Catalog } from "./catalog";
import { checkOutputName, outputsOf, renderOutput } from "./outputs";
import { Rejection } from "./rejection";
import { romFilesOf } from "./rom-files";
import type { Build } from "./target";

export interface FileToWrite {
  readonly path: string;
  readonly content: Uint8Array | string;
}

export interface BuildPlan {
  readonly savings: readonly FileToWrite[];
  /** None of these may be overwritten. */
  readonly inputs: readonly string[];
  /** Holds the savings. It must lie in `projectFolder`, even once links are followed. */
  readonly folder: string;
  readonly projectFolder: string;
}

/** Rules and libraries come first, so the last file is the program proper. */
export const mainOf = ({ target: { sources } }: Build): string => sources.entries[sources.entries.length - 1].path;

/** The files that the program is made from, and those of the project's other programs. */
export const inputsOf = ({ cpu, program, target }: Build): string[] => [
  ...[...program.files, ...cpu.files, ...program.includes].map(({ path }) => path),
  ...(target.project?.entries.flat().map(({ text }) => text) ?? []),
];

export function planBuild(catalog: Catalog, built: Build, layout: FormatOptions = {}): BuildPlan {
  const { cpu, program, target } = built;
  const folder = folderOf(mainOf(built));
  const stem = stemOf(mainOf(built));
  const savings = outputsOf(cpu, stem, program).map(({ name, format, options }) => {
    // The program's own name may have made it that of a source.
    checkOutputName(name);
    const content = renderOutput(cpu, program, stem, { format, options: { ...options, ...layout } });
    return { path: resolvePath(folder, name), content };
  });
  // The ROMs of a bundled CPU, or those that a file only inherits, are nothing that its user has changed.
  const hasOwnRoms =
    cpu.microcode?.isOwn || cpu.lookupRoms.some(({ declaration }) => declaration.file === cpu.files[0]);
  const writesRoms = hasOwnRoms && !catalog.isBundled(cpu);
  if (writesRoms) checkBeforeWriting(catalog, cpu);
  for (const { name, content } of writesRoms ? romFilesOf(cpu) : []) {
    const path = resolvePath(folder, name);
    if (savings.some((saving) => saving.path === path))
      throw new InputError(`${name} is the name of both the program's file and a ROM's; rename one of them`);
    savings.push({ path, content });
  }
  return { savings, inputs: inputsOf(built), folder, projectFolder: target.project?.folder ?? folder };
}

export const leavesProject = (path: string): InputError =>
  new InputError(`will not write to ${path}: it leads out of the project; \`wirewrap asm -o\` writes anywhere`);

export const overwritesInput = (path: string): InputError =>
  new InputError(`will not overwrite ${path}: a program is made from it`);

/** Gives the warnings about a description whose ROMs are to be written, or throws a `Rejection`. */
export function checkBeforeWriting(catalog: Catalog, cpu: Cpu): Diagnostic[] {
  if (catalog.isBundled(cpu)) return [];
  const { microcode } = cpu;
  const inherited = microcode && !microcode.isOwn ? checkMicrocode(microcode, true) : [];
  const problems = tidy([...catalog.check(cpu), ...inherited]);
  if (problems.some(isError)) throw new Rejection(problems);
  return problems;
}
