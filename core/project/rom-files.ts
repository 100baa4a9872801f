// The files for a description's control ROM and lookup ROMs.
import { FORMATS, type Memory, type Subject, checkFormat, writeFormat } from "../formats/registry";
import type { Cpu, OutputFile } from "../isa/model";
import { WIDEST_UNIT } from "../isa/number-types";
import { type Rom, romsOf } from "../microcode/rom-images";
import { type Diagnostic, InputError, attempt, errorAt } from "../text/diagnostic";
import { type Output, checkOutputName, readOutput } from "./outputs";
import { Rejection } from "./rejection";

export interface RomFile {
  /** Without a folder. */
  readonly name: string;
  readonly content: Uint8Array | string;
}

const CHIP_BITS = 8;

const declaredFor = ({ romOutputs }: Cpu, { name }: Rom): OutputFile[] =>
  romOutputs.filter(({ options }) => options.get("space") === name);

/** A ROM that no `output file` names gets a file for each chip of 8 bits. */
function outputsFor(cpu: Cpu, rom: Rom, format: string | undefined): Output[] {
  const declared = declaredFor(cpu, rom).map((output) => readOutput(output, cpu.id));
  const chips = Math.ceil(rom.unitBits / CHIP_BITS);
  const forChip = (_: unknown, chip: number): Output => ({
    name: chips === 1 ? `${rom.name}.bin` : `${rom.name}${chip}.bin`,
    format: "bin",
    options: chips === 1 ? {} : { lane: [chip] },
  });
  const outputs = declared.length > 0 ? declared : Array.from({ length: chips }, forChip);
  if (format === undefined) return outputs;
  const { extension = "", options: taken = [] } = FORMATS.find(({ name }) => name === format) ?? {};
  return outputs.map(({ name, options }) => ({
    name: name.replace(/(\.\w+)?$/, extension),
    format,
    options: Object.fromEntries(Object.entries(options).filter(([option]) => taken.some((each) => each === option))),
  }));
}

function refuseFormat(format: string): never {
  throw new InputError(`${format} is no format for the words of a ROM`);
}

/** Formats take units of up to 32 bits, so the lane of a wider word is cut out first. */
function narrow(rom: Rom, { format, options }: Output): { memory: Memory; low: number; options: Output["options"] } {
  const { name, size, unitBits } = rom;
  if (FORMATS.find((each) => each.name === format)?.options.includes("width") === false) refuseFormat(format);
  if (unitBits <= WIDEST_UNIT) return { memory: { name, size, unitBits }, low: 0, options };
  const { lane = [], "lane-width": width = CHIP_BITS, ...others } = options;
  if (lane.length !== 1)
    throw new InputError(`\`${name}\` has more than ${WIDEST_UNIT} bits, so a file holds one \`lane\` of it`);
  if (lane[0] * width >= unitBits)
    throw new InputError(`the last lane of a ${unitBits}-bit word is ${Math.ceil(unitBits / width) - 1}`);
  return { memory: { name, size, unitBits: width }, low: lane[0] * width, options: others };
}

function render(rom: Rom, output: Output): RomFile {
  checkOutputName(output.name);
  const { memory, low, options } = narrow(rom, output);
  checkFormat(output.format, [memory], options);
  const { name, unitBits } = memory;
  const subject: Subject = {
    get program(): never {
      return refuseFormat(output.format);
    },
    image: new Map([[name, { unitBits, segments: [{ address: 0, units: rom.read(low, unitBits) }] }]]),
    memories: [memory],
    name,
  };
  return { name: output.name, content: writeFormat(output.format, subject, options) };
}

/** `format` replaces the formats that the description names. Throws a `Rejection` or an `InputError`. */
export function romFilesOf(cpu: Cpu, format?: string): RomFile[] {
  const diagnostics: Diagnostic[] = [];
  const files = attempt(diagnostics, () =>
    romsOf(cpu).flatMap((rom) => outputsFor(cpu, rom, format).map((output) => render(rom, output))),
  );
  if (!files) throw new Rejection(diagnostics);
  const twice = files.find(({ name }, index) => files.findIndex((other) => other.name === name) < index);
  if (twice) throw new InputError(`two ROM files would be called ${twice.name}`);
  return files;
}

export function checkRomOutputs(cpu: Cpu): Diagnostic[] {
  const roms = cpu.romOutputs.length > 0 ? (attempt([], () => romsOf(cpu)) ?? []) : [];
  return roms.flatMap((rom) =>
    declaredFor(cpu, rom).flatMap((declared) => {
      try {
        const output = readOutput(declared, cpu.id);
        const { memory, options } = narrow(rom, output);
        checkFormat(output.format, [memory], options);
        return [];
      } catch (error) {
        if (error instanceof InputError) return errorAt(declared.declaration, "invalid-output", error.message);
        throw error;
      }
    }),
  );
}
