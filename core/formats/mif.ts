import { fail } from "../text/diagnostic";
import { bitsFor, counted, hex } from "../text/numbers";
import { type Span, joinSpans } from "../text/source-file";
import { didYouMean } from "../text/suggestion";
import type { Format, Input } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { Loader, declaredLayout } from "./loader";
import { forEachRepeat } from "./runs";
import { Scanner } from "./scanner";
import { TextOutput, radixOf } from "./text-output";

const RADIXES = new Map(Object.entries({ BIN: 2, OCT: 8, DEC: 10, UNS: 10, HEX: 16 }));
const KEYWORDS = ["DEPTH", "WIDTH", "ADDRESS_RADIX", "DATA_RADIX"];
const SHORTEST_RANGE = 4;

interface Header {
  layout: Layout;
  depth: number;
  addressRadix: number;
  dataRadix: number;
}

function readRadix(scanner: Scanner): number {
  const name = scanner.expect(/\w+/y, "a radix");
  return (
    RADIXES.get(name.toUpperCase()) ??
    fail(scanner.span, "invalid-memory-file", `the radix must be one of ${[...RADIXES.keys()].join(", ")}`)
  );
}

/** All of it is optional, since people keep pieces of content, such as a font, in files of their own. */
function readHeader(scanner: Scanner, input: Input): Header {
  const header = {
    layout: new Layout(input.memories, input.options),
    depth: Infinity,
    addressRadix: 16,
    dataRadix: 16,
  };
  for (let keyword; (keyword = scanner.take(/\w+(?=\s*=)/y)?.toUpperCase()); scanner.expect(";")) {
    if (!KEYWORDS.includes(keyword))
      fail(scanner.span, "invalid-memory-file", `unknown keyword \`${keyword}\`${didYouMean(keyword, KEYWORDS)}`);
    scanner.expect("=");
    if (keyword === "DEPTH") header.depth = scanner.number(10);
    else if (keyword === "WIDTH") header.layout = declaredLayout(input, scanner.number(10), scanner.span);
    else header[keyword === "DATA_RADIX" ? "dataRadix" : "addressRadix"] = readRadix(scanner);
  }
  return header;
}

function readValue(scanner: Scanner, { layout, dataRadix }: Header): number {
  if (dataRadix !== 10 || !scanner.take("-")) return scanner.number(dataRadix);
  const size = scanner.number(10);
  if (size > 2 ** (layout.width - 1))
    fail(scanner.span, "word-width", `−${size} does not fit in ${counted(layout.width, "bit")}`);
  return size && 2 ** layout.width - size;
}

/** `A : D0 D1 …;` puts values one after another, and `[A0..A1] : D0 D1 …;` repeats them through the range. */
function readEntry(scanner: Scanner, header: Header, loader: Loader): void {
  const isRange = scanner.take("[");
  const first = scanner.number(header.addressRadix, "an address or `END`");
  loader.address = first;
  let span: Span = scanner.span;
  let last = first;
  if (isRange) {
    scanner.expect("..");
    last = scanner.number(header.addressRadix, "an address");
    span = joinSpans(span, scanner.span);
    if (last < first) fail(span, "invalid-memory-file", "this range ends before it starts");
    scanner.expect("]");
  }
  const checkDepth = (address: number): void => {
    if (address >= header.depth)
      fail(span, "invalid-memory-file", `address ${hex(address)} is beyond the file's DEPTH of ${header.depth}`);
  };
  checkDepth(last);
  scanner.expect(":");
  loader.setBackground(Boolean(isRange));
  const values: number[] = [];
  do {
    if (isRange && loader.address > last) scanner.unexpected("`;`, as the range is full");
    checkDepth(loader.address);
    const value = readValue(scanner, header);
    if (scanner.sees(":")) fail(scanner.span, "invalid-memory-file", "expected `;` before this address");
    loader.put(value);
    if (isRange) values.push(value);
  } while (scanner.sees(/(?!END\b)[\w-]/iy));
  if (isRange) loader.repeat(values, last + 1 - loader.address);
  scanner.expect(";");
}

export const mif: Format = {
  name: "mif",
  summary: "Quartus memory initialization file",
  extension: ".mif",
  options: [...LAYOUT_OPTIONS, "radix"],
  signature: /^\s*(?:(?:--.*[\r\n]|%[^%]*%)\s*)*(?:WIDTH|DEPTH)\s*=[^]*\bCONTENT\b/i,

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const words = layout.romWords(image);
    const addressBits = bitsFor(words.length);
    const radix = radixOf(options);
    const output = new TextOutput().lines(`WIDTH=${layout.width};`, `DEPTH=${words.length};`, "");
    output.lines("ADDRESS_RADIX=HEX;", `DATA_RADIX=${radix === 2 ? "BIN" : "HEX"};`, "", "CONTENT BEGIN");
    forEachRepeat(words, SHORTEST_RANGE, (word, address, count) => {
      if (count === 1) output.digits(address, addressBits);
      else
        output
          .text("[")
          .digits(address, addressBits)
          .text("..")
          .digits(address + count - 1, addressBits)
          .text("]");
      output.text(" : ").digits(word, layout.width, radix).text(";\n");
    });
    return output.lines("END;").toString();
  },

  read(input) {
    const scanner = new Scanner(input, /--.*|%[^%]*%/y);
    const header = readHeader(scanner, input);
    const loader = new Loader(header.layout, scanner, input.diagnostics, { padded: true });
    const isWhole = scanner.take(/CONTENT\b/iy) && scanner.expect(/BEGIN\b/iy, "`BEGIN`");
    while (!scanner.isDone && !scanner.sees(/END\b/iy)) readEntry(scanner, header, loader);
    if (isWhole && scanner.isDone) scanner.warn("truncated-file", "no `END;` follows; the file may be cut short");
    if (scanner.take(/END\s*;?/iy) && scanner.take(/.+/y))
      scanner.warn("ignored-text", "what follows `END;` is ignored");
    return loader.finish();
  },
};
