// What Intel HEX and S-records share: lines of bytes in hex, each with an address and a checksum.
import type { Image } from "../image/image";
import { InputError, fail, warningAt } from "../text/diagnostic";
import { hex, hexDigits } from "../text/numbers";
import type { Input } from "./format";
import { Layout } from "./layout";
import { Loader } from "./loader";
import { type WordRun, endOf, split } from "./runs";
import type { Scanner } from "./scanner";
import type { TextOutput } from "./text-output";

const RECORD_BYTES = 16;

/** Neither format has comments, but people add them. */
export const RECORD_COMMENT = /(?:[;#]|\/\/).*/y;

/** The checksum that follows bytes with this sum. */
export type Checksum = (sum: number) => number;

export interface DataRecord {
  readonly address: number;
  /** In bytes. They stay in the text, since a file may have millions of records. */
  readonly length: number;
  /** Where the first digit of the data is in the text. */
  readonly offset: number;
}

export const bigEndianBytes = (value: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => (value >>> (8 * (count - 1 - i))) & 0xff);

export const bigEndianValue = (bytes: readonly number[]): number => bytes.reduce((sum, byte) => sum * 256 + byte, 0);

export function writeRecord(
  output: TextOutput,
  mark: string,
  head: number[],
  data: ArrayLike<number>,
  checksum: Checksum,
): void {
  let sum = 0;
  output.text(mark);
  for (const bytes of [head, data]) {
    for (let i = 0; i < bytes.length; i++) {
      output.digits(bytes[i], 8);
      sum += bytes[i];
    }
  }
  output.digits(checksum(sum), 8).text("\n");
}

/** A program as the data of records. `end` is the first address that no record reaches. */
export class RecordData {
  readonly end: number;
  private readonly runs: readonly WordRun[];
  private readonly longest: number;
  /** Bytes from one address to the next. */
  private readonly step: number;

  constructor(layout: Layout, image: Image) {
    this.runs = split(layout.sparseWords(image), layout.bytesPerWord, 8, layout.order);
    this.step = layout.options.addressing === "word" ? layout.bytesPerWord : 1;
    this.end = endOf(this.runs.at(-1)) / this.step;
    if (this.end > 2 ** 32) {
      throw new InputError(
        `the last address would be ${hex(this.end - 1)}, but a record has only 32 bits for it; set \`start\` or \`addressing word\``,
      );
    }
    // Quartus takes a record for one word.
    this.longest = layout.options.addressing === "word" ? this.step : RECORD_BYTES;
  }

  /** No record crosses a multiple of 64 Ki. */
  forEach(visit: (address: number, data: Uint32Array) => void): void {
    for (const { address, words } of this.runs) {
      for (let i = 0; i < words.length;) {
        const at = (address + i) / this.step;
        const length = Math.min(this.longest, (0x1_0000 - (at % 0x1_0000)) * this.step);
        visit(at, words.subarray(i, (i += length)));
      }
    }
  }
}

/**
 * The bytes of the record that the scanner has just taken, from its length byte on and without its checksum.
 * `uncounted` is how many bytes its length byte leaves out, itself included.
 */
export function recordBytes(scanner: Scanner, markLength: number, uncounted: number, checksum: Checksum): number[] {
  const { file, end } = scanner;
  const start = scanner.start + markLength;
  if (end - start < 2) fail(scanner.span, "invalid-memory-file", "this record has no length");
  const digits = (scanner.digitsAt(start, start + 2, 16) + uncounted) * 2;
  if (end - start !== digits) {
    fail(
      scanner.span,
      "invalid-memory-file",
      `this record has ${end - start} digits, but its length byte calls for ${digits}`,
    );
  }
  const bytes: number[] = [];
  for (let offset = start; offset < end - 2; offset += 2) bytes.push(scanner.digitsAt(offset, offset + 2, 16));
  const stated = scanner.digitsAt(end - 2, end, 16);
  const right = checksum(bytes.reduce((sum, byte) => sum + byte, 0));
  if (stated !== right) {
    fail(
      file.span(end - 2, end),
      "checksum",
      `the checksum is ${hexDigits(stated, 8)}, but the record's bytes give ${hexDigits(right, 8)}`,
    );
  }
  return bytes;
}

/** Whether records of whole words start inside a word, or overlap, if their addresses are taken to count bytes. */
const countsWords = (records: readonly DataRecord[], wordBytes: number): boolean =>
  records.every(({ length }) => length % wordBytes === 0) &&
  records.some(
    ({ address, length }, i) => address % wordBytes !== 0 || records[i + 1]?.address === address + length / wordBytes,
  );

/** Whether one record goes on where the one before it ends, if their addresses are taken to count bytes. */
const countsBytes = (records: readonly DataRecord[], wordBytes: number): boolean =>
  records.some(({ address, length }, i) => length % wordBytes !== 0 || records[i + 1]?.address === address + length);

/** The file does not say whether its addresses count bytes or words. Where its records do not show it, that is reported. */
function guessAddressing(
  { diagnostics }: Input,
  { file }: Scanner,
  layout: Layout,
  records: readonly DataRecord[],
): "byte" | "word" {
  const { bytesPerWord } = layout;
  if (bytesPerWord === 1) return "byte";
  if (countsWords(records, bytesPerWord)) return "word";
  const moved = records.find(({ address }) => address > 0);
  const fitsAsWords = records.every(({ address }) => layout.bitsAt(address) !== undefined);
  if (moved && fitsAsWords && !countsBytes(records, bytesPerWord)) {
    const { address, offset, length } = moved;
    const message = `the address ${hex(address)} could count bytes or words; as bytes, it puts this record at ${hex(layout.addressOf(address / bytesPerWord))}`;
    const help = "choose with `--addressing byte` or `--addressing word`";
    diagnostics.push(warningAt(file.span(offset, offset + 2 * length), "ambiguous-file", message, { help }));
  }
  return "byte";
}

export function loadRecords(input: Input, scanner: Scanner, allRecords: readonly DataRecord[]): Image {
  const layout = new Layout(input.memories, input.options);
  const records = allRecords.filter(({ length }) => length > 0);
  const addressing = input.options.addressing ?? guessAddressing(input, scanner, layout, records);
  let at = 0;
  const place = {
    get span() {
      return scanner.file.span(at, at + 2);
    },
  };
  const helpForOverlap = "if the addresses count words, give their size with `--width` and add `--addressing word`";
  const loader = new Loader(layout, place, input.diagnostics, { byteOrder: layout.order, helpForOverlap });
  for (const { address, length, offset } of records) {
    loader.address = addressing === "word" ? address * layout.bytesPerWord : address;
    for (at = offset; at < offset + 2 * length; at += 2) loader.put(scanner.digitsAt(at, at + 2, 16));
  }
  return loader.finish();
}
