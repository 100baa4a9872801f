import { describe, expect, test } from "vitest";
import { mergeLanes, recognizeFormat } from "../../core/formats/registry";
import { bytesOf, contentsOf, load, memoryOf, problems, read } from "./subjects";

const bytes = memoryOf(8, 256);
const words = memoryOf(16);
const huge = memoryOf(8, 2 ** 32);
const END = ":00000001FF\n";

describe("Intel HEX", () => {
  test("a record wraps round in a segment, and runs on after a linear base", () => {
    expect(read("ihex", huge, `:020000021000EC\n:02FFFF000102FD\n${END}`)).toEqual({ 0x10000: [2], 0x1ffff: [1] });
    expect(read("ihex", huge, `:020000040001F9\n:02FFFF000102FD\n:0400000500000000F7\n${END}`)).toEqual({
      0x1ffff: [1, 2],
    });
  });

  test("records that would overlap count words", () => {
    expect(read("ihex", words, `:020000001234B8\n:0200010056782F\n${END}`)).toEqual({ 0: [0x1234, 0x5678] });
    expect(read("ihex", words, `:020000001234B8\n:0200020056782E\n${END}`)).toEqual({ 0: [0x1234, 0x5678] });
    expect(read("ihex", words, `:0200020056782E\n${END}`, "addressing word")).toEqual({ 2: [0x5678] });
  });
});

describe("MIF", () => {
  test("ranges, lists, comments, and later entries over earlier ones", () => {
    const file = `% two\nlines % depth = 8; width = 8; -- hex unless stated\ncontent\nbegin\n[0..6]: 5 A;\n2 : 1 2 3;\n0:F; end;`;
    expect(read("mif", bytes, file)).toEqual({ 0: [15, 10, 1, 2, 3, 10, 5] });
  });

  test("radixes", () => {
    const file = (radix: string, entry: string) =>
      `WIDTH=8; ADDRESS_RADIX=${radix}; DATA_RADIX=${radix}; CONTENT BEGIN ${entry}; END;`;
    expect(read("mif", bytes, file("DEC", "10 : -1 -128 10"))).toEqual({ 10: [255, 128, 10] });
    expect(read("mif", bytes, file("OCT", "10 : 377"))).toEqual({ 8: [255] });
    expect(read("mif", bytes, file("BIN", "10 : 101"))).toEqual({ 2: [5] });
  });

  test("a stated width groups units", () => {
    expect(read("mif", bytes, "WIDTH=16; CONTENT BEGIN 1 : 1234; END;")).toEqual({ 2: [0x12, 0x34] });
  });

  test("two pieces without headers merge as lanes", () => {
    const lanes = [load("mif", words, "10 : 12;\n11 : 56;", "lane 1"), load("mif", words, "10 : 34;", "lane 0")];
    expect(contentsOf(mergeLanes(lanes.map(({ image }) => image)))).toEqual({ 16: [0x1234, 0x5600] });
  });
});

test.each([
  ["readmemh", "/* a\nb */ 1_0 xx // c\n@0A ff", { 0: [16], 10: [255] }],
  ["words", "00000010\n00000011", { 0: [2, 3] }],
  ["words", "10 11", { 0: [16, 17] }],
  ["words", "0x10, 0xB1, 0b", { 0: [16, 0xb1, 11] }],
  ["pairs", "0x10 0x01\n20: 02 03", { 16: [1], 32: [2, 3] }],
  ["coe", "; c\nMEMORY_INITIALIZATION_RADIX = 10; d\nmemory_initialization_vector = 1 20,\n30; 40", { 0: [1, 20, 30] }],
  ["logisim", "v2.0 raw\n# c\n1 3*a 0x2", { 0: [1, 10, 10, 10, 2] }],
  ["logisim", "v3.0 hex words addressed\n00: 01 02  ..\n10: 03", { 0: [1, 2], 16: [3] }],
  ["logisim", "v3.0 hex bytes plain big-endian\r0102 03", { 0: [1, 2, 3] }],
  ["c", "// = { 9 }\nconst byte rom[] PROGMEM = { 010, 10u, 0x10, [8] = 0b11 };", { 0: [8, 10, 16], 8: [3] }],
  ["json", '{"spaces": {"mem": {"segments": [{"address": 1, "units": [2,],}], /* c */ "unitBits": 8}}}', { 1: [2] }],
  [
    "vhdl",
    'type t is array (0 to 3) of std_logic_vector(7 downto 0);\nconstant c : t := (x"01", "0000_0010", others => x"FF");',
    { 0: [1, 2, 255, 255] },
  ],
])("%s as people write it: %j", (format, file, contents) => {
  expect(read(format, bytes, file)).toEqual(contents);
});

test.each([
  ["CRLF and Ctrl-Z", bytesOf("01 // é\r\n02\r\n\x1a")],
  ["CR and a byte-order mark", bytesOf("\ufeff01 // é\r02")],
  ["UTF-16", Buffer.from("\ufeff01 // é\n02", "utf16le")],
  ["Windows-1252 and a non-breaking space", Buffer.from("01\xa002 // é", "latin1")],
])("a file saved with %s", (_, file) => {
  expect(recognizeFormat("a.hex", file)).toBe("words");
  expect(read("words", bytes, file)).toEqual({ 0: [1, 2] });
});

test("a chip may be larger than the memory, if the rest is fill", () => {
  expect(read("bin", memoryOf(8, 2), Uint8Array.of(1, 2, 255), "fill -1")).toEqual({ 0: [1, 2] });
  expect(problems("bin", memoryOf(8, 2), Uint8Array.of(1, 2, 3))).toContain("address 0x2 is outside `mem`");
});

test.each([
  ["ihex", `:0100000002FE\n${END}`, "1:12 «FE» error: the checksum is FE, but the record's bytes give FD"],
  ["ihex", `:010000000GFD\n${END}`, "1:11 «G» error: `G` is not a hex digit"],
  ["ihex", ":0200000002FC", "1:1 «:0200000002FC» error: this record has 12 digits, but its length byte calls for 14"],
  ["ihex", ":0200FF000102FC", "1:12 «02» error: address 0x100 is outside `mem`, which ends at 0xFF"],
  ["ihex", ":00000009F7", "1:8 «09» error: unknown record type 09"],
  ["ihex", ":0100000002FD", "warning: no end record"],
  ["srec", "S104000001FB", "1:11 «FB» error: the checksum is FB, but the record's bytes give FA"],
  ["srec", "S104000001FA\nS5030002FA", "2:1 «S5030002FA» error: this record counts 2 data records, but the file has 1"],
  ["readmemh", "00\n1FF", "2:1 «1FF» error: 0x1FF at address 0x1 does not fit in 8 bits"],
  ["readmemh", "@100 00", "1:6 «00» error: address 0x100 is outside"],
  ["readmemh", "00 “", "1:4 «“» error: `“` (U+201C) is a curly double quote"],
  ["words", "00000001\n00000201\n00000011", "2:6 «2» error: `2` is not a binary digit"],
  ["pairs", "0x01\n0x02 0x03", "1:1 «0x01» error: this address has no word after it"],
  ["mif", "WIDTH=12;", "1:7 «12» error: the file has 12-bit words, but `mem` has 8-bit units"],
  ["mif", "DEPHT=4;", "did you mean `DEPTH`?"],
  ["mif", "DEPTH=4; CONTENT BEGIN [0..4] : 1; END;", "«0..4» error: address 0x4 is beyond the file's DEPTH of 4"],
  ["mif", "0 : 1\n1 : 2;", "2:1 «1» error: expected `;` before this address"],
  ["mif", "[0..FFFFFFFFF] : 0;", "more than 16777216 units"],
  ["coe", "memory_initialization_radix=3;", "1:29 «3» error: the radix must be 2, 10 or 16"],
  ["logisim", "v2.0 raw\n99999999999*0", "more than 16777216 units"],
  ["c", "int a[] = { 1, 2", "1:17 «» error: expected `,` or `}`, but the file ends here"],
  ["json", '{"spaces": {"men": {}}}', "did you mean `mem`?"],
])("a problem in %s: %j", (format, file, expected) => {
  expect(problems(format, bytes, file)).toContain(expected);
});

test.each([
  ["a.hex", END, "ihex"],
  ["a.hex", "C0\n00\n", "words"],
  ["a.hex", "C0\n0G\n01\n", "words"],
  ["a.hex", "v2.0 raw\n1", "logisim"],
  ["a.bin", "11000000\n00000000\n", "words"],
  ["a.bin", "\x00A\x00B", "bin"],
  ["a.bin", "AB", "bin"],
  ["a.bin", "Hello, world\n", "bin"],
  ["a.out", "0x8000 0x0F80\n", "pairs"],
  ["a.mem", "@10\nAB\n", "words"],
  ["font.MIF", "1E80 : 00;\n", "mif"],
  ["vivado.mif", "00001111\n11110000\n", "words"],
  ["a.txt", "0000111100001111\n", "words"],
  ["a.txt", "ADD 1 2 3\n", undefined],
  ["a.txt", "loop: jmp loop\n", undefined],
  ["a.txt", "", undefined],
  ["a.asm", "DEAD\nBEEF\n", undefined],
  ["a.h", "#define A 1\n", undefined],
  ["wirewrap.json", '{"cpu": "x"}', undefined],
])("%s holding %j is %s", (path, file, format) => {
  expect(recognizeFormat(path, bytesOf(file))).toBe(format);
});
