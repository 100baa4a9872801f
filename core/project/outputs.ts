// The files that a description says its hardware loads.
import type { Image } from "../image/image";
import type { Program } from "../program/program";
import { type FormatOptions, parseFormatOptions } from "../formats/options";
import { FORMATS, checkFormat, writeFormat } from "../formats/registry";
import { type Cpu, type Memory, type OutputFile, findNamed } from "../isa/model";
import { type Diagnostic, InputError, errorAt } from "../text/diagnostic";
import { extensionOf } from "../text/paths";
import { mayBeSource } from "./includers";
import { PROJECT_FILE_NAME } from "./project-file";

export interface Output {
  /** Without a folder. */
  readonly name: string;
  readonly format: string;
  readonly options: FormatOptions;
}

/** The memories that files can hold, the one for code first. */
export const memoriesOf = (cpu: Cpu): Memory[] => [
  cpu.codeMemory,
  ...cpu.memories.filter((memory) => !memory.hidden && memory !== cpu.codeMemory),
];

/** A description may come with someone else's project, so it must not name what people write by hand. */
export function checkOutputName(name: string): void {
  // Windows drops dots and blanks at the end of a name.
  const bare = name.replace(/[. ]+$/, "").toLowerCase();
  if (mayBeSource(bare) || extensionOf(bare) === ".isa" || bare === PROJECT_FILE_NAME)
    throw new InputError(`\`${name}\` is named like a source; an output file needs another ending`);
  if (name.startsWith(".")) throw new InputError(`\`${name}\` is a hidden file; an output file needs another name`);
}

export function readOutput({ name, options }: OutputFile, stem: string): Output {
  const format = options.get("format");
  if (format === undefined) throw new InputError("an output file needs a `format`");
  if (/[\\/:]|^\.*$/.test(name))
    throw new InputError("an output file has a name without a folder; it is written beside the program");
  checkOutputName(name);
  const rest = new Map([...options].filter(([option]) => option !== "format"));
  return { name: name.replaceAll("{name}", () => stem), format, options: parseFormatOptions(rest) };
}

/** For a program called `stem`. A description that names no file gets a binary for each memory that the program fills. */
export function outputsOf(cpu: Cpu, stem: string, program?: Program): Output[] {
  if (cpu.outputs.length > 0) return cpu.outputs.map((output) => readOutput(output, stem));
  const filled = memoriesOf(cpu).filter((memory) => memory === cpu.codeMemory || program?.image.has(memory.name));
  return filled.map(({ name }, index) => ({
    name: index === 0 ? `${stem}.bin` : `${stem}.${name}.bin`,
    format: "bin",
    options: { space: name },
  }));
}

/** Formats that leave gaps out unless they are told a fill. */
const SPARSE_FORMATS = ["ihex", "srec", "pairs", "readmemh", "readmemb"];

/** Where the options say nothing, the memory's own fill and byte order hold. */
export function withDefaults(cpu: Cpu, format: string, options: FormatOptions): FormatOptions {
  const memory = findNamed(cpu.memories, options.space ?? "") ?? cpu.codeMemory;
  const taken = FORMATS.find(({ name }) => name === format)?.options ?? [];
  const isFilled = taken.includes("fill") && !SPARSE_FORMATS.includes(format);
  const unitsPerWord = Math.ceil((options.width ?? 1) / memory.unitBits);
  const fill = Array.from({ length: unitsPerWord }).reduce<number>(
    (word) => word * 2 ** memory.unitBits + memory.fill,
    0,
  );
  let defaults: FormatOptions = {};
  if (fill > 0 && isFilled) defaults = { fill };
  if (memory.littleEndian && taken.includes("order")) defaults = { ...defaults, order: "little" };
  return { ...defaults, ...options };
}

const withoutPadding = (image: Image): Image =>
  new Map([...image].map(([name, { unitBits, segments }]) => [name, { unitBits, segments }]));

/** The contents of an output file. Throws an `InputError` if the program does not fit it. */
export function renderOutput(
  cpu: Cpu,
  program: Program,
  stem: string,
  { format, options }: Omit<Output, "name">,
): Uint8Array | string {
  const [code, ...others] = memoriesOf(cpu);
  const { width = code.unitBits } = options;
  // A stream of bits can be cut into words that have nothing to do with the memory's units.
  const isRecut = program.outputImage !== undefined && width % code.unitBits !== 0 && code.unitBits % width !== 0;
  const unitBits = isRecut ? width : code.unitBits;
  const laidOut = program.outputImage?.(unitBits) ?? program.image;
  // Only a fill that is asked for replaces the zeros that the source pads with, and not the memory's own.
  const image = options.fill === undefined ? withoutPadding(laidOut) : laidOut;
  const memories = [{ ...code, unitBits }, ...others];
  return writeFormat(format, { program, image, name: stem, memories }, withDefaults(cpu, format, options));
}

export function checkOutputs(cpu: Cpu): Diagnostic[] {
  return cpu.outputs.flatMap((output) => {
    try {
      const { format, options } = readOutput(output, "program");
      checkFormat(format, memoriesOf(cpu), options);
      return [];
    } catch (error) {
      if (error instanceof InputError) return errorAt(output.declaration, "invalid-output", error.message);
      throw error;
    }
  });
}
