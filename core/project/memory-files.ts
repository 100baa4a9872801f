// Reads memory files for a CPU, with the options that its description writes them with.
import { isElf } from "../elf/elf-file";
import { readExecutable } from "../elf/executable";
import type { FormatOptions } from "../formats/options";
import { isRawByDefault, mergeLanes, overlayImages, readFormat, recognizeFormat } from "../formats/registry";
import type { Image } from "../image/image";
import type { Cpu } from "../isa/model";
import type { Program } from "../program/program";
import { type Diagnostic, InputError, isError, warningAt } from "../text/diagnostic";
import type { Files } from "../text/files";
import { hex } from "../text/numbers";
import { extensionOf, nameOf } from "../text/paths";
import { SourceFile, type Span } from "../text/source-file";
import { type Output, memoriesOf, outputsOf, withDefaults } from "./outputs";
import { Rejection } from "./rejection";

const readBytes = (files: Files, path: string): Uint8Array => {
  const bytes = files.readBytes(path);
  if (!bytes) throw new InputError(`cannot find ${path}`);
  return bytes;
};

export const isMemoryFile = (files: Files, path: string): boolean =>
  recognizeFormat(path, readBytes(files, path)) !== undefined;

/** The output that a file's name says it is. `{name}` stands for any text, and the most exact name wins. */
function declaredAs(cpu: Cpu, path: string, format: string): Output | undefined {
  const name = nameOf(path).toLowerCase();
  const fits = (output: Output): boolean => {
    const [before, after] = output.name.toLowerCase().split("\0");
    return after === undefined ? name === before : name.startsWith(before) && name.endsWith(after);
  };
  const isSameKind = (output: Output): boolean =>
    output.format === format || (format === "words" && output.format.startsWith("readmem"));
  const spaces = memoriesOf(cpu).map(({ name: space }): Output => ({
    name: `\0.${space}${extensionOf(path)}`,
    format,
    options: { space },
  }));
  return [...outputsOf(cpu, "\0"), ...spaces]
    .filter((output) => isSameKind(output) && fits(output))
    .sort((a, b) => b.name.length - a.name.length)[0];
}

interface MemoryFile {
  readonly path: string;
  readonly image: Image;
  readonly isLane: boolean;
  readonly executable?: Program;
}

export interface ReadOptions {
  readonly format?: string;
  readonly options?: FormatOptions;
}

/** Nothing unless the file is an ELF executable. Throws a `Rejection` if it cannot be loaded. */
export function executableIn(
  files: Files,
  cpu: Cpu,
  path: string,
  { format = "elf" }: ReadOptions,
  withSources: boolean,
): Program | undefined {
  const bytes = readBytes(files, path);
  const program =
    format === "elf" && isElf(bytes) ? readExecutable(cpu, path, bytes, withSources ? files : undefined) : undefined;
  if (program?.diagnostics.some(isError)) throw new Rejection(program.diagnostics);
  return program;
}

const topOf = (path: string): Span => new SourceFile(path, "").span(0, 0);

function readMemoryFile(files: Files, cpu: Cpu, path: string, given: ReadOptions, warnings: Diagnostic[]): MemoryFile {
  const bytes = readBytes(files, path);
  const executable = executableIn(files, cpu, path, given, false);
  if (executable) return { path, image: executable.image, isLane: false, executable };
  const format = given.format ?? recognizeFormat(path, bytes);
  if (!format) throw new InputError(`${path} does not look like a memory file; name its format with -f`);
  const declared = declaredAs(cpu, path, format);
  const isGuessed = !given.format && !declared;
  const options = withDefaults(cpu, format, { ...declared?.options, ...given.options });
  const { image, diagnostics } = readFormat(
    declared?.format ?? format,
    path,
    bytes,
    memoriesOf(cpu),
    options,
    isGuessed,
  );
  if (diagnostics.some(isError)) throw new Rejection(diagnostics);
  if (isGuessed && format === "bin" && isRawByDefault(path)) {
    const message = `this is no text, so it is taken as raw bytes from address ${hex(options.start ?? 0)}`;
    warnings.push(
      warningAt(topOf(path), "ambiguous-file", message, { help: "`-f bin` says so, and `--start` gives the address" }),
    );
  }
  warnings.push(...diagnostics);
  return { path, image, isLane: options.lane !== undefined };
}

/**
 * Files that hold lanes of one memory are put together. `executable` is set if the first file is one. Throws a `Rejection` or
 * an `InputError`.
 */
export function readMemoryFiles(
  files: Files,
  cpu: Cpu,
  paths: readonly string[],
  warnings: Diagnostic[],
  given: ReadOptions = {},
): { image: Image; executable: Program | undefined } {
  const all = paths.map((path) => readMemoryFile(files, cpu, path, given, warnings));
  const lanes = all.filter(({ isLane }) => isLane);
  const joined = { ...lanes[0], image: mergeLanes(lanes.map(({ image }) => image)) };
  const layers = all.filter((file) => !file.isLane || file === lanes[0]).map((file) => (file.isLane ? joined : file));
  const overlaid = overlayImages(
    layers.map(({ image }) => image),
    (later, earlier, space, address) => {
      const message = `this replaces what ${nameOf(layers[earlier].path)} puts at ${space}[${hex(address)}]`;
      const help = "if the files are the bytes of one word, declare each as an `output file` with its `lane`";
      warnings.push(warningAt(topOf(layers[later].path), "overlap", message, { help }));
    },
  );
  return { image: overlaid, executable: all.at(0)?.executable };
}
