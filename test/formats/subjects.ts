// The only callers of the formats' API in the tests. Options are written as in a `.isa` file: "width 16; lane 0,1".
import type { Program } from "../../core/program/program";
import { parseFormatOptions } from "../../core/formats/options";
import { type Memory, readFormat, writeFormat } from "../../core/formats/registry";
import type { Image, Segment } from "../../core/image/image";
import { placeOf, textOf } from "../../core/text/source-file";

/** Units by the address of the first. */
export type Contents = Record<number, readonly number[]>;

export const memoryOf = (unitBits: number, size = 65_536): Memory => ({ name: "mem", unitBits, size });

const optionsOf = (text: string) =>
  parseFormatOptions(new Map([...text.matchAll(/([\w-]+) ([^;]+)/g)].map(([, name, value]) => [name, value])));

export const bytesOf = (file: string | Uint8Array) =>
  typeof file === "string" ? new TextEncoder().encode(file) : file;

const segmentsOf = (contents: Contents): Segment[] =>
  Object.entries(contents)
    .map(([address, units]) => ({ address: Number(address), units }))
    .sort((a, b) => a.address - b.address);

export const contentsOf = (image: Image, space = "mem"): Contents =>
  Object.fromEntries(image.get(space)?.segments.map(({ address, units }) => [address, units]) ?? []);

export const programOf = (parts: Partial<Program>): Program => ({
  image: new Map(),
  statements: [],
  symbols: [],
  diagnostics: [],
  files: [],
  includes: [],
  inactive: [],
  language: {
    forms: [],
    directives: [],
    commentMarks: [";"],
    expectedAfter: () => [],
    defineConstant: (name, value) => `.equ ${name}, ${value}`,
  },
  ...parts,
});

export function write(format: string, memory: Memory, contents: Contents, options = "", name = "demo") {
  const image = new Map([[memory.name, { unitBits: memory.unitBits, segments: segmentsOf(contents) }]]);
  return writeFormat(format, { program: programOf({ image }), image, memories: [memory], name }, optionsOf(options));
}

export const load = (format: string, memory: Memory, file: string | Uint8Array, options = "") =>
  readFormat(format, "file", bytesOf(file), [memory], optionsOf(options));

/** Each problem as `line:column «marked text» severity: message`. */
export const problems = (...file: Parameters<typeof load>): string =>
  load(...file)
    .diagnostics.map(
      ({ span, severity, message }) => `${placeOf(span, "").slice(1)} «${textOf(span)}» ${severity}: ${message}`,
    )
    .join("\n");

/** The contents of a file that must have no problem. */
export function read(...file: Parameters<typeof load>): Contents {
  const { image, diagnostics } = load(...file);
  if (diagnostics.length > 0) throw new Error(problems(...file));
  return contentsOf(image);
}

/** Every unit by its address. */
export const unitsOf = (contents: Contents): Map<number, number> =>
  new Map(segmentsOf(contents).flatMap(({ address, units }) => units.map((unit, i) => [address + i, unit] as const)));
