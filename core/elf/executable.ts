// An ELF executable as a program, so that the debugger treats the lines of its sources like those of any other.
import type { Cpu } from "../isa/model";
import type { Language, Program, ProgramSymbol, Statement } from "../program/program";
import { type Diagnostic, InputError, errorAt, warningAt } from "../text/diagnostic";
import type { Files } from "../text/files";
import { folderOf, isAbsolute, normalizePath, resolvePath } from "../text/paths";
import { SourceFile } from "../text/source-file";
import { ElfFile } from "./elf-file";
import { type LineRange, readLineTable } from "./line-table";
import { Placement } from "./placement";

/** How many folders above the executable may hold its sources. */
const SEARCHED_PARENTS = 2;

const COMPILED: Language = {
  forms: [],
  directives: [],
  commentMarks: ["//"],
  expectedAfter: () => [],
  defineConstant: (name, value) => `#define ${name} ${value}`,
};

/** A program that was built elsewhere, or in a folder of which this is a copy, has its sources near it, under the ends of their old paths. */
function findSource(files: Files, path: string, folder: string): SourceFile | undefined {
  const parts = normalizePath(path).split("/");
  const homes = Array.from({ length: SEARCHED_PARENTS + 1 }, (_, count) =>
    resolvePath(folder, "../".repeat(count) || "."),
  );
  const near = parts.flatMap((part, index) =>
    part ? homes.map((home) => resolvePath(home, parts.slice(index).join("/"))) : [],
  );
  const original = isAbsolute(path) ? files.readText(normalizePath(path)) : undefined;
  for (const candidate of near) {
    const file = files.readText(candidate);
    if (file && (!original || file.text === original.text)) return file;
  }
  return original;
}

function symbolsOf(elf: ElfFile, placement: Placement): ProgramSymbol[] {
  // Of two at one address the last names it, and that should be a function.
  const sorted = elf.symbols.sort((a, b) => Number(a.type !== "label") - Number(b.type !== "label"));
  return sorted.map(({ name, value, size, type, isGlobal, isInCode }) => {
    const memory = placement.memoryOf(isInCode);
    const common = { name, parent: undefined, exported: isGlobal, definition: undefined, references: [] };
    if (type === "constant") return { ...common, kind: "constant", value, space: undefined };
    const dataSize = type === "object" ? Math.ceil(placement.unitsIn(memory, size)) : undefined;
    return {
      ...common,
      kind: "label",
      value: Math.floor(placement.unitsIn(memory, value)),
      space: memory.name,
      dataSize,
      isRoutine: type === "function",
    };
  });
}

/** The linker leaves the lines of a function that it drops, at address 0. */
function withoutDropped(sequences: readonly LineRange[][], elf: ElfFile): LineRange[] {
  const isLoaded = ([{ start }]: LineRange[]): boolean =>
    elf.segments.some(({ address, size, isCode }) => isCode && address <= start && start < address + size);
  const first = elf.symbols.find(({ type, value, size }) => type === "function" && value === 0 && size > 0);
  const isAmbiguous = sequences.filter(([{ start }]) => start === 0).length > 1;
  return sequences
    .filter((ranges) => isLoaded(ranges) && (ranges[0].start > 0 || !isAmbiguous || ranges.at(-1)?.end === first?.size))
    .flat();
}

function statementsOf(
  { codeMemory: memory }: Cpu,
  elf: ElfFile,
  placement: Placement,
  sourceOf: (path: string) => SourceFile | undefined,
): Statement[] {
  return withoutDropped(readLineTable(elf), elf).flatMap(({ path, line, start, end }): Statement[] => {
    const file = sourceOf(path);
    if (!file || line < 1 || line > file.lineCount) return [];
    const indent = Math.max(0, file.lineText(line - 1).search(/\S/));
    const span = file.span(file.lineStart(line - 1) + indent, file.lineEnd(line - 1));
    const address = Math.floor(placement.unitsIn(memory, start));
    const bitLength = Math.ceil(placement.unitsIn(memory, end - start)) * memory.unitBits;
    return [
      {
        kind: "instruction",
        span,
        expansion: undefined,
        space: memory.name,
        address,
        bitOffset: 0,
        bitLength,
        explain: () => undefined,
      },
    ];
  });
}

function checkFit({ id, dialect, codeMemory }: Cpu, { machine, isLittleEndian }: ElfFile): void {
  if (dialect.elfMachine !== undefined && dialect.elfMachine !== machine)
    throw new InputError(
      `this is for another processor: its ELF machine is ${machine}, and that of ${id} is ${dialect.elfMachine}`,
    );
  if (codeMemory.unitBits === 8 && codeMemory.littleEndian !== isLittleEndian)
    throw new InputError(
      `this is ${isLittleEndian ? "little" : "big"}-endian, and \`${codeMemory.name}\` of ${id} is not`,
    );
}

/** What is wrong with the file is in the program's diagnostics. Without `files`, no sources are sought. */
export function readExecutable(cpu: Cpu, path: string, bytes: Uint8Array, files?: Files): Program {
  const top = new SourceFile(path, "").span(0, 0);
  const diagnostics: Diagnostic[] = [];
  const empty: Program = {
    image: new Map(),
    statements: [],
    symbols: [],
    files: [],
    includes: [],
    inactive: [],
    language: COMPILED,
    diagnostics,
  };
  const attempt = <T>(work: () => T, report: (message: string) => Diagnostic): T | undefined => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      diagnostics.push(report(error.message));
      return undefined;
    }
  };
  const sources = new Map<string, SourceFile | undefined>();
  const sourceOf = (name: string): SourceFile | undefined => {
    if (!sources.has(name)) sources.set(name, files && findSource(files, name, folderOf(path)));
    return sources.get(name);
  };
  const read = (): Program => {
    const elf = new ElfFile(bytes);
    checkFit(cpu, elf);
    const placement = new Placement(cpu, elf);
    const entry = { space: cpu.codeMemory.name, address: Math.floor(placement.unitsIn(cpu.codeMemory, elf.entry)) };
    const withoutLines = (message: string): Diagnostic =>
      warningAt(top, "unsupported", `its source lines are left out: ${message}`);
    const statements = (files && attempt(() => statementsOf(cpu, elf, placement, sourceOf), withoutLines)) ?? [];
    return {
      ...empty,
      image: placement.image,
      entry,
      symbols: symbolsOf(elf, placement),
      statements,
      files: [...new Set(statements.map(({ span }) => span.file))],
    };
  };
  return attempt(read, (message) => errorAt(top, "unreadable-file", message)) ?? empty;
}
