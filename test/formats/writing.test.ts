import { describe, expect, test } from "vitest";
import { memoryOf, write } from "./subjects";

const bytes = memoryOf(8);
const words = memoryOf(16);
const longs = memoryOf(32);
const huge = memoryOf(8, 2 ** 32);
const hello = [...new TextEncoder().encode("Hello, World\n")];
const raw = (...what: [Parameters<typeof write>[1], Parameters<typeof write>[2], string?]) => [
  ...write("bin", ...what),
];

describe("each format", () => {
  // The first two are the examples in srec_intel(5) and srec_motorola(5).
  test("Intel HEX", () => {
    expect(write("ihex", bytes, { 0: hello })).toBe(":0D00000048656C6C6F2C20576F726C640AA1\n:00000001FF\n");
  });

  test("S-records", () => {
    expect(write("srec", bytes, { 0: hello }, "name HDR")).toBe(
      "S00600004844521B\nS110000048656C6C6F2C20576F726C640A9D\nS5030001FB\nS9030000FC\n",
    );
  });

  test("Intel HEX breaks a record where the upper address changes", () => {
    expect(write("ihex", huge, { 0xffff: [1, 2] })).toBe(
      ":01FFFF000100\n:020000040001F9\n:0100000002FD\n:00000001FF\n",
    );
  });

  test("Intel HEX for Quartus has a word in each record", () => {
    expect(write("ihex", words, { 1: [0x1234, 0x5678] }, "addressing word")).toBe(
      ":020001001234B7\n:0200020056782E\n:00000001FF\n",
    );
  });

  test("$readmem has addresses at gaps, unless they are filled", () => {
    expect(write("readmemh", memoryOf(18), { 0: [0x3ffff], 26: [1] })).toBe("3FFFF\n@1A\n00001\n");
    expect(write("readmemb", memoryOf(4), { 1: [5] }, "fill 9")).toBe("1001\n0101\n");
  });

  test("MIF declares the whole of a small memory", () => {
    expect(write("mif", memoryOf(12, 32), { 0: [0xabc, 1] })).toBe(
      "WIDTH=12;\nDEPTH=32;\n\nADDRESS_RADIX=HEX;\nDATA_RADIX=HEX;\n\nCONTENT BEGIN\n00 : ABC;\n01 : 001;\n[02..1F] : 000;\nEND;\n",
    );
    expect(write("mif", huge, { 99: [1] })).toContain("DEPTH=128;");
  });

  test("COE", () => {
    expect(write("coe", bytes, { 0: [1, 0x82] }, "radix 2")).toBe(
      "memory_initialization_radix=2;\nmemory_initialization_vector=\n00000001,\n10000010;\n",
    );
  });

  test.each(["logisim", "digital"])("%s counts repeats in decimal", (format) => {
    expect(write(format, bytes, { 0: [2, 3], 18: [0x14] })).toBe("v2.0 raw\n\n02 03 16*00 14\n");
  });

  test("JSON", () => {
    expect(JSON.parse(write("json", words, { 4: [1, 2] }) as string)).toEqual({
      spaces: { mem: { unitBits: 16, segments: [{ address: 4, units: [1, 2] }] } },
    });
  });

  test.each(["c", "vhdl"])("%s makes one identifier of any name", (format) => {
    expect(write(format, bytes, { 0: [1] }, "", '9 é*/;"\n--x')).toMatch(/ program_9_e_x_rom[ []/);
  });
});

describe("layouts", () => {
  test("either byte order, in whole bytes", () => {
    expect(raw(memoryOf(18), { 0: [0x31234] })).toEqual([0x03, 0x12, 0x34]);
    expect(raw(words, { 1: [0x1234] }, "order little; fill 0xABCD")).toEqual([0xcd, 0xab, 0x34, 0x12]);
  });

  test("addresses and words, or words without their addresses", () => {
    const contents = { 0x8000: [0x0f80], 0xa000: [1] };
    expect(write("pairs", words, contents)).toBe("0x8000 0x0F80\n0xA000 0x0001\n");
    expect(write("words", words, contents, "radix 2; gaps close")).toBe("0000111110000000\n0000000000000001\n");
  });

  test("units split into words", () => {
    expect(write("words", longs, { 1: [0x89abcdef] }, "width 16; columns 0; fill 0x11112222")).toBe(
      "1111 2222 89AB CDEF\n",
    );
  });

  test("units grouped into words, of which the last is completed from the fill", () => {
    expect(write("words", huge, { 0: [1, 2, 3, 4, 5] }, "width 32; fill 0xA0B0C0D0")).toBe("01020304\n05B0C0D0\n");
    expect(raw(memoryOf(4), { 0: [1, 2, 3, 4] }, "width 8; order little")).toEqual([0x21, 0x43]);
  });

  test("one lane", () => {
    expect(raw(words, { 0: [0x1234] }, "lane 1; depth 3; fill 0xEA00")).toEqual([0x12, 0xea, 0xea]);
    expect(raw(huge, { 0: [1, 2, 3, 4, 5, 6, 7, 8] }, "width 32; lane 3")).toEqual([1, 5]);
    expect(write("words", memoryOf(12), { 0: [0xabc] }, "lane 1; lane-width 4")).toBe("B\n");
  });

  test("one lane after the other", () => {
    expect(raw(longs, { 0: [0x11223344] }, "width 16; lane 0,1; stride 4; fill -1")).toEqual([
      0x22, 0x44, 255, 255, 0x11, 0x33,
    ]);
    expect(raw(words, { 0: [0x1122] }, "lane 1,0; depth 4")).toEqual([0x11, 0, 0x22, 0]);
  });

  test("a part of a memory", () => {
    expect(raw(huge, { 0: [9], 0xffff_0001: [1, 2, 3] }, "start 0xFFFF0000; end 0xFFFF0003")).toEqual([0, 1, 2]);
  });
});

describe("refusals", () => {
  test.each(["bin", "words", "mif", "coe", "logisim", "vhdl", "c"])("%s of a sparse 4 GiB", (format) => {
    expect(() => write(format, huge, { 0: [1], 0xffff_fff0: [2] })).toThrow(
      /limit is 16777216.*`start` and `end`.*ihex/,
    );
  });

  test.each([
    ["bim", "", "did you mean `bin`?"],
    ["bin", "fil 1", "did you mean `fill`?"],
    ["bin", "constructor 1", "unknown option"],
    ["bin", "order middle", "`order` takes big or little, not `middle`"],
    ["bin", "width 0", "`width` takes a number from 1 to 32"],
    ["bin", "radix 2", "`radix` is not an option of bin"],
    ["bin", "space men", "did you mean `mem`?"],
    ["bin", "fill 0x10000", "does not fit in 16 bits"],
    ["bin", "width 24", "no whole number of 16-bit units"],
    ["bin", "lane 2", "the last lane of a 16-bit word is 1"],
    ["bin", "lane 0,1", "need `stride`"],
    ["bin", "lane 0,1; stride 2", "needs 3 words a lane"],
    ["bin", "depth 2", "needs 3 words, but `depth` is 2"],
    ["bin", "start 0x10000", "ends at 0xFFFF"],
    ["words", "radix 2; depth 0x1000000", "larger than 64 MiB"],
  ])("%s with %j", (format, options, message) => {
    expect(() => write(format, words, { 0: [1, 2, 3] }, options)).toThrow(message);
  });

  test("a byte address past 32 bits", () => {
    expect(() => write("ihex", memoryOf(16, 2 ** 32), { 0x8000_0000: [1] })).toThrow("`addressing word`");
  });
});
