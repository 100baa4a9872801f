import { fail } from "../text/diagnostic";
import { counted } from "../text/numbers";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { type Checksum, type DataRecord, RECORD_COMMENT, RecordData } from "./records";
import { bigEndianBytes, bigEndianValue, loadRecords, recordBytes, writeRecord } from "./records";
import { Scanner } from "./scanner";
import { TextOutput } from "./text-output";

/** By type: S0 is the header, S1 to S3 are data, S4 is reserved, S5 and S6 count the data records, S7 to S9 end the file. */
const ADDRESS_BYTES = [2, 2, 3, 4, 0, 2, 3, 4, 3, 2];
const LONGEST_HEADER = 20;

const checksum: Checksum = (sum) => ~sum & 0xff;

export const sRecords: Format = {
  name: "srec",
  summary: "Motorola S-records",
  extension: ".srec",
  options: [...LAYOUT_OPTIONS, "addressing", "name"],
  signature: /^\s*(?:(?:[;#]|\/\/).*[\r\n]\s*)*S\d[\da-f]{8}/i,

  write({ image, memories, name }, options) {
    const output = new TextOutput();
    const record = (type: number, address: number, data: ArrayLike<number> = []): void => {
      const head = [ADDRESS_BYTES[type] + data.length + 1, ...bigEndianBytes(address, ADDRESS_BYTES[type])];
      writeRecord(output, `S${type}`, head, data, checksum);
    };
    const records = new RecordData(new Layout(memories, options), image);
    // S1, S2 and S3 have addresses of two, three and four bytes.
    let dataType = 1;
    if (records.end > 2 ** 16) dataType = 2;
    if (records.end > 2 ** 24) dataType = 3;
    let count = 0;
    record(0, 0, new TextEncoder().encode(options.name ?? name).subarray(0, LONGEST_HEADER));
    records.forEach((address, data) => {
      record(dataType, address, data);
      count++;
    });
    record(count < 2 ** 16 ? 5 : 6, count);
    record(10 - dataType, 0);
    return output.toString();
  },

  read(input) {
    const scanner = new Scanner(input, RECORD_COMMENT);
    const records: DataRecord[] = [];
    let headerAt = 0;
    let isEnded = false;
    while (!scanner.isDone) {
      const type = Number(scanner.expect(/S\d\w*/iy, "a record, which starts with `S` and a digit")[1]);
      const addressBytes =
        ADDRESS_BYTES[type] || fail(scanner.span, "invalid-memory-file", `unknown record type S${type}`);
      const bytes = recordBytes(scanner, 2, 1, checksum);
      if (bytes.length <= addressBytes)
        fail(scanner.span, "invalid-memory-file", `this record is too short for the address of an S${type}`);
      const address = bigEndianValue(bytes.slice(1, 1 + addressBytes));
      const count = records.length - headerAt;
      isEnded = type > 3;
      if (type === 0) headerAt = records.length;
      else if (type <= 3)
        records.push({
          address,
          length: bytes.length - 1 - addressBytes,
          offset: scanner.start + 4 + 2 * addressBytes,
        });
      else if (type <= 6 && address !== count % 256 ** addressBytes) {
        fail(
          scanner.span,
          "invalid-memory-file",
          `this record counts ${counted(address, "data record")}, but the file has ${count}`,
        );
      }
    }
    if (!isEnded) scanner.warn("truncated-file", "no count and no end record follow; the file may be cut short");
    return loadRecords(input, scanner, records);
  },
};
