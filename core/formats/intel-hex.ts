import { fail } from "../text/diagnostic";
import { counted, hexDigits } from "../text/numbers";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { type Checksum, type DataRecord, RECORD_COMMENT, RecordData } from "./records";
import { bigEndianBytes, bigEndianValue, loadRecords, recordBytes, writeRecord } from "./records";
import { Scanner } from "./scanner";
import { TextOutput } from "./text-output";

const DATA = 0;
const END = 1;
const SEGMENT_BASE = 2;
const SEGMENT_START = 3;
const LINEAR_BASE = 4;
const LINEAR_START = 5;
const FIXED_LENGTHS = new Map([
  [END, 0],
  [SEGMENT_BASE, 2],
  [SEGMENT_START, 4],
  [LINEAR_BASE, 2],
  [LINEAR_START, 4],
]);
const BANK = 0x1_0000;
/** `:`, length, address and type. */
const HEAD_CHARACTERS = 9;

const checksum: Checksum = (sum) => -sum & 0xff;

export const intelHex: Format = {
  name: "ihex",
  summary: "Intel HEX, for EPROM programmers and Quartus",
  extension: ".hex",
  options: [...LAYOUT_OPTIONS, "addressing"],
  signature: /^\s*(?:(?:[;#]|\/\/).*[\r\n]\s*)*:[\da-f]{8}/i,

  write({ image, memories }, options) {
    const output = new TextOutput();
    const record = (type: number, address: number, data: ArrayLike<number>): void =>
      writeRecord(output, ":", [data.length, address >> 8, address & 0xff, type], data, checksum);
    let bank = 0;
    new RecordData(new Layout(memories, options), image).forEach((address, data) => {
      if (address >>> 16 !== bank) record(LINEAR_BASE, 0, bigEndianBytes((bank = address >>> 16), 2));
      record(DATA, address % BANK, data);
    });
    record(END, 0, []);
    return output.toString();
  },

  read(input) {
    const scanner = new Scanner(input, RECORD_COMMENT);
    const records: DataRecord[] = [];
    let base = 0;
    let isSegmented = false;
    while (!scanner.isDone) {
      scanner.expect(/:\w*/y, "a record, which starts with `:`");
      const bytes = recordBytes(scanner, 1, 5, checksum);
      const [length, high, low, type] = bytes;
      const offset = scanner.start + HEAD_CHARACTERS;
      if (type === DATA) {
        // A record wraps round at the end of its segment, or of the 32-bit space.
        const address = base + high * 256 + low;
        const room = (isSegmented ? base + BANK : 2 ** 32) - address;
        records.push({ address, length: Math.min(length, room), offset });
        if (length > room)
          records.push({ address: isSegmented ? base : 0, length: length - room, offset: offset + 2 * room });
        continue;
      }
      const fixedLength =
        FIXED_LENGTHS.get(type) ??
        fail(scanner.file.span(offset - 2, offset), "invalid-memory-file", `unknown record type ${hexDigits(type, 8)}`);
      if (length !== fixedLength) {
        fail(
          scanner.span,
          "invalid-memory-file",
          `a record of type ${hexDigits(type, 8)} holds ${counted(fixedLength, "byte")}, not ${length}`,
        );
      }
      if (type === END) {
        if (scanner.take(/[^:]*:[\da-f]{10}\w*/iy))
          scanner.warn("ignored-text", "records after the end record are ignored");
        return loadRecords(input, scanner, records);
      }
      if (type === SEGMENT_BASE || type === LINEAR_BASE) {
        isSegmented = type === SEGMENT_BASE;
        base = bigEndianValue(bytes.slice(4)) * (isSegmented ? 16 : BANK);
      }
    }
    scanner.warn("truncated-file", "no end record (`:00000001FF`) follows; the file may be cut short");
    return loadRecords(input, scanner, records);
  },
};
