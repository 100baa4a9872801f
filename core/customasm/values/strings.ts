import { Bits, type Integer, lowBits, narrowed } from "./integers";

const HEX_OF_BYTE = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

export function bitsOfBytes(bytes: Uint8Array | readonly number[]): Bits {
  const chunks: string[] = [];
  for (let start = 0; start < bytes.length; start += 4096) {
    const digits: string[] = [];
    for (let at = start; at < Math.min(start + 4096, bytes.length); at++) digits.push(HEX_OF_BYTE[bytes[at]]);
    chunks.push(digits.join(""));
  }
  return new Bits(narrowed(BigInt(`0x0${chunks.join("")}`)), bytes.length * 8);
}

/** The most significant first. Without a `count`, as few as hold the value. */
export function bytesOf(value: Integer, count?: number): Uint8Array {
  const digits = (count === undefined ? value : lowBits(value, count * 8)).toString(16).replace("-", "");
  const bytes = new Uint8Array(count ?? Math.ceil(digits.length / 2));
  const padded = digits.padStart(bytes.length * 2, "0");
  return bytes.map((_, index) => parseInt(padded.slice(2 * index, 2 * index + 2), 16));
}

const encoder = new TextEncoder();

export const encodeUtf8 = (text: string): Uint8Array => encoder.encode(text);

/** A string is only a number, so the NUL characters at its start are lost. */
export const textOfBits = ({ value, size }: Bits): string =>
  size === 0 ? "" : new TextDecoder().decode(bytesOf(value));

const codePoints = (text: string): number[] => Array.from(text, (character) => character.codePointAt(0) ?? 0);

const codeUnits = (text: string): number[] => Array.from({ length: text.length }, (_, at) => text.charCodeAt(at));

const littleEndian = (code: number, count: number): number[] =>
  Array.from({ length: count }, (_, at) => (code >> (8 * at)) & 255);

export const ENCODINGS: ReadonlyMap<string, (text: string) => Uint8Array | number[]> = new Map(
  Object.entries({
    utf8: encodeUtf8,
    ascii: (text: string) => codePoints(text).map((code) => (code < 256 ? code : 0)),
    utf16le: (text: string) => codeUnits(text).flatMap((code) => littleEndian(code, 2)),
    utf16be: (text: string) => codeUnits(text).flatMap((code) => littleEndian(code, 2).reverse()),
    utf32le: (text: string) => codePoints(text).flatMap((code) => littleEndian(code, 4)),
    utf32be: (text: string) => codePoints(text).flatMap((code) => littleEndian(code, 4).reverse()),
  }),
);
