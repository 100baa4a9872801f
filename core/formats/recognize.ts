import { decodeText, isBinary } from "../text/decode";
import { extensionOf, normalizePath } from "../text/paths";
import type { Format } from "./format";

/** Enough to get past any heading of comments. */
const HEAD_BYTES = 16_384;

const SOURCE_EXTENSIONS = new Set([".asm", ".s", ".inc", ".isa"]);
const C_EXTENSIONS = new Set([".h", ".c", ".hpp", ".cpp", ".ino"]);
const RAW_EXTENSIONS = new Set([".bin", ".rom", ".img", ".raw", ".dat", ".out"]);

/** What a text is taken for when its content does not show it, so that a damaged file gets an error from its reader. */
const BY_EXTENSION = new Map(
  Object.entries({
    ihex: [".ihex", ".ihx", ".mcs"],
    srec: [".srec", ".s19", ".s28", ".s37", ".mot"],
    mif: [".mif"],
    coe: [".coe"],
    vhdl: [".vhd", ".vhdl"],
    words: [".hex", ".mem", ".vmem", ".hack"],
  }).flatMap(([format, extensions]) => extensions.map((extension) => [extension, format])),
);

/** In digits. Longer ones are several words. */
const LONGEST_WORD = 32;

const COMMENTS = /(?:\/\/|[;#]|--).*|\/\*[^]*?(?:\*\/|$)/g;
const WORD = /^(?:@|0x)?[\da-f_]+$|^[\da-fxz_]+$/i;
const PAIR = /^0x[\da-f]+[ \t]+0x[\da-f]+$|^(?:0x)?[\da-f]+:(?:[ \t]*(?:0x)?[\da-f]+\b)+$/i;

const shareOf = (items: readonly string[], pattern: RegExp): number =>
  items.filter((item) => pattern.test(item)).length / items.length;

/** Raw words such as 0041 0042 look like UTF-16, so without a byte-order mark a zero byte means raw. */
function isText(head: Uint8Array, text: string): boolean {
  const hasMark = (head[0] === 0xff && head[1] === 0xfe) || (head[0] === 0xfe && head[1] === 0xff);
  const hasBreaks = /\s/.test(text) || /^[01]{8,}$/.test(text);
  return (hasMark || !head.includes(0)) && hasBreaks && !/[^\P{Cc}\s]/u.test(text);
}

/** The format of a text that is only numbers, which has no signature. */
function formatOfNumbers(text: string, isCut: boolean, isPromised: boolean): "pairs" | "words" | undefined {
  const code = text.replace(COMMENTS, " ").trim();
  const pieces = (separator: RegExp): string[] =>
    code
      .split(separator)
      .slice(0, isCut ? -1 : undefined)
      .map((piece) => piece.trim())
      .filter(Boolean);
  // A name that promises a memory file excuses a few slips. Any other could be a source's, with lines like `ADD 1 2`.
  const enough = isPromised ? 0.6 : 1;
  if (shareOf(pieces(/[\r\n]+/), PAIR) >= enough) return "pairs";
  const words = pieces(/[\s,]+/);
  const values = words.filter((word) => !word.startsWith("@"));
  // The last line of a dump may be shorter.
  const regular = values[0]?.length > LONGEST_WORD ? values.slice(0, -1) : values;
  const isRegular =
    regular.every(({ length }) => length === values[0].length) && values.some((word) => /\d/.test(word));
  return shareOf(words, WORD) >= enough && (isPromised || isRegular) ? "words" : undefined;
}

/** Whether a file is raw bytes only for want of another reading: its name does not say so. */
export const isRawByDefault = (path: string): boolean => !RAW_EXTENSIONS.has(extensionOf(normalizePath(path)));

export function recognize(formats: readonly Format[], path: string, bytes: Uint8Array): string | undefined {
  const extension = extensionOf(normalizePath(path));
  if (SOURCE_EXTENSIONS.has(extension)) return undefined;
  const head = bytes.subarray(0, HEAD_BYTES);
  const text = decodeText(head);
  const isCut = bytes.length > HEAD_BYTES;
  const signed = formats.find(({ signature }) => signature?.test(text));
  if (signed) return signed.name;
  if (C_EXTENSIONS.has(extension)) return /\][\w\s]*=\s*\{/.test(text) ? "c" : undefined;
  if (extension === ".obj" && !isText(head, text)) return "obj";
  if (RAW_EXTENSIONS.has(extension)) return (isText(head, text) && formatOfNumbers(text, isCut, true)) || "bin";
  if (isBinary(text)) return "bin";
  const named = BY_EXTENSION.get(extension);
  // Bare words go by other formats' extensions too, as in the `.mif` files that Vivado generates.
  if (named && named !== "words" && /[:=]/.test(text)) return named;
  return formatOfNumbers(text, isCut, named !== undefined) ?? named;
}
