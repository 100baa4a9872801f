// Reads files of bare words, which say nothing of their radix or of how wide a word is.
import type { Image } from "../image/image";
import { fail, warningAt } from "../text/diagnostic";
import type { Span } from "../text/source-file";
import type { Input } from "./format";
import { Layout } from "./layout";
import { Loader } from "./loader";
import { Scanner } from "./scanner";
import { type Radix, digitCount } from "./text-output";

/** Verilog's comments, and those that people's own loaders take. */
export const WORDS_COMMENT = /(?:\/\/|[;#]|--).*|\/\*[^]*?\*\//y;

/** A simulator dumps a word that was never written like this. */
const UNKNOWN_WORD = /[xz][xz_]*(?!\w)/iy;
const PARTLY_UNKNOWN_WORD = /(?!0x[\da-f_]+\b)[\da-f_]*[xz][\da-fxz_]*(?!\w)/iy;

const SAMPLE_SIZE = 4096;
const WIDEST_WORD = 32;

/** The first words of a file. */
interface Sample {
  /** Without `_` and prefixes. */
  readonly words: readonly string[];
  readonly first: Span;
}

function sampleOf(scanner: Scanner): Sample {
  const words: string[] = [];
  let first = scanner.span;
  for (let piece; words.length < SAMPLE_SIZE && (piece = scanner.take(/@?\w+|,/y));) {
    if (/^[@,xz]/i.test(piece)) continue;
    if (words.length === 0) first = scanner.span;
    words.push(piece.replace(/^0x|^0b(?=[01_]{3,}$)|_/gi, ""));
  }
  scanner.rewind();
  return { words, first };
}

/** `0010` could be either. A file is binary if most of its words could be, and one of those is too long for hex. */
function guessRadix({ words }: Sample, width: number): Radix {
  const binary = words.filter((word) => /^[01]+$/.test(word));
  const isTooLong = binary.some(({ length }) => length > digitCount(width, 16));
  return 2 * binary.length >= words.length && isTooLong ? 2 : 16;
}

const bitsIn = (digits: string, radix: Radix): number => digits.length * Math.log2(radix);
const fits = (digits: string, radix: Radix, width: number): boolean => !(parseInt(digits, radix) >= 2 ** width);

/** Whether the digits run on with no blank between the words, as `xxd -p` writes them. */
function isUnbroken({ words }: Sample, radix: Radix, width: number): boolean {
  const [first = ""] = words;
  if (bitsIn(first, radix) > WIDEST_WORD) return words.some((word) => !fits(word, radix, width));
  return words.length === 1 && !fits(first, radix, width) && first.length % digitCount(width, radix) === 0;
}

/** Words that all have the same number of digits show their width, which need not be that of the memory. */
function layoutFor(input: Input, { words, first }: Sample, radix: Radix): Layout {
  const { memories, options, diagnostics } = input;
  const layout = new Layout(memories, options);
  const isRegular = words.length > 1 && words.every(({ length }) => length === words[0].length);
  if (options.width || options.lane || !isRegular) return layout;
  const width = bitsIn(words[0], radix);
  const { name, unitBits } = layout.memory;
  const warn = (message: string, help: string): void => {
    diagnostics.push(warningAt(first, "ambiguous-file", `these words have ${width} bits, ${message}`, { help }));
  };
  if (width % unitBits === 0 && width <= WIDEST_WORD && !words.every((word) => fits(word, radix, unitBits))) {
    warn(
      `so each is taken as ${width / unitBits} units of \`${name}\`, ${layout.order}-endian`,
      `say so with \`--width ${width}\`; \`--order\` chooses which unit comes first`,
    );
    return new Layout(memories, { ...options, width });
  }
  if (width % 8 === 0 && width < unitBits && unitBits % width === 0)
    warn(
      `and each is taken as a whole ${unitBits}-bit unit of \`${name}\``,
      `\`--width ${width}\` joins them into units, and \`--width ${unitBits}\` keeps this reading`,
    );
  return layout;
}

/** In hex, a word of whole bytes is stored byte by byte, as in a `bin` file. */
function readUnbroken(input: Input, scanner: Scanner, radix: Radix): Image {
  const layout = new Layout(input.memories, input.options);
  const byteOrder = radix === 16 && layout.width % 8 === 0 ? layout.order : undefined;
  const loader = new Loader(layout, scanner, input.diagnostics, { padded: true, byteOrder });
  const length = digitCount(byteOrder ? 8 : layout.width, radix);
  while (!scanner.isDone) {
    const digits = scanner.expect(/\w+/y, "digits");
    const start = scanner.start + (/^0x/i.test(digits) ? 2 : 0);
    if ((scanner.end - start) % length !== 0)
      fail(
        scanner.span,
        "word-width",
        `these ${scanner.end - start} digits are no whole number of values with ${length} digits each`,
        { help: "`--width` says how many bits a word has" },
      );
    if (layout.order === "little" && [16, 32].includes(digits.length) && !input.options.width)
      scanner.warn(
        "ambiguous-file",
        "these digits are taken as bytes from left to right, not as one wide number",
        "`--width 8` keeps this reading; a word can have at most 32 bits",
      );
    for (let at = start; at < scanner.end; at += length) loader.put(scanner.digitsAt(at, at + length, radix));
  }
  return loader.finish();
}

function readPartlyUnknown(scanner: Scanner, radix: Radix): number | undefined {
  const digits = scanner.take(PARTLY_UNKNOWN_WORD)?.replace(/[xz]/gi, "0").replaceAll("_", "");
  if (digits === undefined) return undefined;
  if (radix === 2 && /[^01]/.test(digits)) scanner.digitsAt(scanner.start, scanner.end, radix);
  scanner.warn("unknown-bits", "some digits of this word are unknown; they are taken as 0");
  return parseInt(digits, radix);
}

/** Words between blanks or commas, where `@` and a hex number sets the address. */
export function readWords(input: Input, settings: { radix?: Radix; padded?: boolean }): Image {
  const scanner = new Scanner(input, WORDS_COMMENT);
  const sample = sampleOf(scanner);
  const { width } = new Layout(input.memories, input.options);
  const radix = settings.radix ?? guessRadix(sample, width);
  if (isUnbroken(sample, radix, width)) return readUnbroken(input, scanner, radix);
  const loader = new Loader(layoutFor(input, sample, radix), scanner, input.diagnostics, { padded: settings.padded });
  while (!scanner.isDone) {
    const word = scanner.plainNumber(radix);
    if (word >= 0) loader.put(word);
    else if (scanner.take("@")) loader.address = scanner.number(16, "an address in hex");
    else if (scanner.take(UNKNOWN_WORD)) loader.address++;
    else loader.put(readPartlyUnknown(scanner, radix) ?? scanner.number(radix));
    scanner.take(",");
  }
  return loader.finish();
}
