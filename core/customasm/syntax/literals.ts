import { Bits, type Integer, LONGEST_OPERAND_BITS, narrowed } from "../values/integers";
import { bitsOfBytes, encodeUtf8 } from "../values/strings";
import { endOfString, endOfWord, isDigit, lowerCase } from "./characters";
import type { Scanner } from "./scanner";

const BASES = new Map([
  ["0x", { radix: 16, prefix: "0x" }],
  ["$", { radix: 16, prefix: "0x" }],
  ["0o", { radix: 8, prefix: "0o" }],
  ["0b", { radix: 2, prefix: "0b" }],
  ["%", { radix: 2, prefix: "0b" }],
]);

const DECIMAL = { radix: 10, prefix: "" };

/** Reads a number, if one comes next. Unless it is decimal, its digits give it a size. */
export function readNumber(scanner: Scanner): Integer | Bits | undefined {
  const { content, at: start } = scanner;
  const end = endOfWord(content, start + 1, scanner.limit);
  const mark = content[start] === "0" ? content.slice(start, Math.min(start + 2, end)) : content[start];
  const base = BASES.get(mark) ?? DECIMAL;
  const first = base === DECIMAL ? start : start + mark.length;
  let value = 0;
  let digitCount = 0;
  for (let at = first; at < end; at++) {
    if (content[at] === "_") continue;
    const code = content.charCodeAt(at);
    const digit = isDigit(code) ? code - 48 : lowerCase(code) - 87;
    if (digit >= base.radix) return undefined;
    value = value * base.radix + digit;
    digitCount++;
  }
  if (digitCount === 0 || digitCount > LONGEST_OPERAND_BITS) return undefined;
  scanner.at = end;
  const exact = Number.isSafeInteger(value)
    ? value
    : narrowed(BigInt(base.prefix + content.slice(first, end).replaceAll("_", "")));
  return base === DECIMAL ? exact : new Bits(exact, digitCount * Math.log2(base.radix));
}

const ESCAPES = new Map(Object.entries({ 0: "\0", t: "\t", r: "\r", n: "\n", "'": "'", '"': '"', "\\": "\\" }));

const ESCAPE_OR_PLAIN = /\\(?:x[\da-fA-F]{2}|u\{[\da-fA-F]{1,6}\}|.?)|[^"\\\r\n]+/y;

function unescape(sequence: string): string | undefined {
  if (sequence.length <= 2) return ESCAPES.get(sequence[1]);
  const code = parseInt(sequence.replace(/[\\xu{}]/g, ""), 16);
  return code <= (sequence[1] === "x" ? 0x7f : 0x10ffff) ? String.fromCodePoint(code) : undefined;
}

/** From an opening quote. */
export function readString(scanner: Scanner): string | undefined {
  const { content, at: start } = scanner;
  const end = Math.min(endOfString(content, start), scanner.limit);
  let result = "";
  for (let at = start + 1; at < end;) {
    if (content[at] === '"') {
      scanner.at = end;
      return result;
    }
    ESCAPE_OR_PLAIN.lastIndex = at;
    const [written] = ESCAPE_OR_PLAIN.exec(content) ?? [content[at]];
    const characters = written[0] === "\\" ? unescape(written) : written;
    if (characters === undefined)
      return scanner.refuse(at, at + written.length, `\`${written}\` is not an escape sequence`);
    result += characters;
    at += written.length;
  }
  return scanner.refuse(start, end, 'this string is never closed with `"`');
}

export const valueOfString = (text: string): Bits => bitsOfBytes(encodeUtf8(text));
