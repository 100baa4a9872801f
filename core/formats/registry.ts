// The way into this folder, together with `options.ts`. To add a format, write its file and list it here.
import type { Image, SpaceImage } from "../image/image";
import { type Diagnostic, InputError, attempt } from "../text/diagnostic";
import { didYouMean } from "../text/suggestion";
import { bin } from "./bin";
import { cArray } from "./c-array";
import { coe } from "./coe";
import { exportedSymbols } from "./exports";
import type { Format, Memory, Subject } from "./format";
import { intelHex } from "./intel-hex";
import { json } from "./json";
import { Layout } from "./layout";
import { listing } from "./listing";
import { digital, logisim } from "./logisim";
import { mif } from "./mif";
import { obj } from "./obj";
import { type FormatOptions, OptionError, type OptionName } from "./options";
import { findOverlap } from "./overlaps";
import { pairs } from "./pairs";
import { readmemb, readmemh } from "./readmem";
import { recognize } from "./recognize";
import { overlaid, runsOf, segmentsOf } from "./runs";
import { sRecords } from "./s-records";
import { symbolTable } from "./symbols";
import { vhdl } from "./vhdl";
import { words } from "./words";

export type { Memory, Subject } from "./format";
export { spacesAsJson } from "./json";
export { isRawByDefault } from "./recognize";

const ALL: readonly Format[] = [
  ...[bin, intelHex, sRecords, words, pairs, readmemh, readmemb, mif, coe, logisim, digital, vhdl, cArray, obj],
  ...[json, exportedSymbols, listing, symbolTable],
];

export interface FormatInfo extends Pick<Format, "name" | "summary" | "extension" | "options"> {
  readonly readable: boolean;
}

export const FORMATS: readonly FormatInfo[] = ALL.map(({ name, summary, extension, options, read }) => ({
  name,
  summary,
  extension,
  options,
  readable: read !== undefined,
}));

function formatNamed(name: string): Format {
  const format = ALL.find((each) => each.name === name);
  if (format) return format;
  const names = ALL.map((each) => each.name);
  throw new InputError(
    `unknown format \`${name}\`${didYouMean(name, names) || `; the formats are ${names.join(", ")}`}`,
  );
}

/** Throws what `writeFormat` would throw for any program: an `OptionError`, or an `InputError` for an unknown format. */
export function checkFormat(name: string, memories: readonly Memory[], options: FormatOptions): void {
  const taken = formatNamed(name).options;
  for (const [option, value] of Object.entries(options) as [OptionName, unknown][]) {
    if (value === undefined || taken.includes(option)) continue;
    const takers = ALL.filter((format) => format.options.includes(option)).map((format) => format.name);
    throw new OptionError(option, `\`${option}\` is not an option of ${name}, but of ${takers.join(", ")}`);
  }
  if (taken.includes("width") || options.space) new Layout(memories, options);
}

/** Throws an `InputError` if the options are wrong, or the program does not fit them. */
export function writeFormat(name: string, subject: Subject, options: FormatOptions = {}): Uint8Array | string {
  checkFormat(name, subject.memories, options);
  return formatNamed(name).write(subject, options);
}

/** The format to read a file in, or nothing if it is no memory file. All files of bare or `@` words are `words`. */
export const recognizeFormat = (path: string, bytes: Uint8Array): string | undefined => recognize(ALL, path, bytes);

/**
 * Takes the options that the file was written with, and ignores those that reading does not need. What is wrong in the
 * file is in the diagnostics, and after an error the image is empty. Wrong options throw an `InputError`.
 */
export function readFormat(
  name: string,
  path: string,
  bytes: Uint8Array,
  memories: readonly Memory[],
  options: FormatOptions = {},
  isGuessed = false,
): { image: Image; diagnostics: Diagnostic[] } {
  const { read } = formatNamed(name);
  if (!read) throw new InputError(`${name} is no memory file, so it can only be written`);
  const diagnostics: Diagnostic[] = [];
  const image = attempt(diagnostics, () => read({ path, bytes, memories, options, isGuessed, diagnostics }));
  return { image: image ?? new Map(), diagnostics };
}

/** One image from files that were each read with their own `lane`. */
export function mergeLanes(images: readonly Image[]): Image {
  const merged = new Map<string, SpaceImage>();
  for (const [name, { unitBits, segments }] of images.flatMap((image) => [...image])) {
    const layers = runsOf([...(merged.get(name)?.segments ?? []), ...segments]);
    merged.set(name, { unitBits, segments: segmentsOf(overlaid(layers, (under, over) => under | over)) });
  }
  return merged;
}

/** One image from several, of which a later one covers an earlier one. `onOverlap` hears where that changes a unit. */
export function overlayImages(
  images: readonly Image[],
  onOverlap: (later: number, earlier: number, space: string, address: number) => void,
): Image {
  if (images.length === 1) return images[0];
  const merged = new Map<string, SpaceImage>();
  for (const [name, { unitBits }] of new Map(images.flatMap((image) => [...image]))) {
    const layers = images.flatMap((image, index) =>
      runsOf(image.get(name)?.segments ?? []).map((run) => ({ ...run, index })),
    );
    const overlap = findOverlap(layers);
    if (overlap) onOverlap(overlap.later.index, overlap.earlier.index, name, overlap.address);
    merged.set(name, { unitBits, segments: segmentsOf(overlaid(layers)) });
  }
  return merged;
}
