import { fail } from "../text/diagnostic";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { Loader } from "./loader";
import { forEachRepeat } from "./runs";
import { Scanner } from "./scanner";
import { TextOutput } from "./text-output";

const SHORTEST_REPEAT = 4;
const COLUMNS = 8;
const HEADER = /v2\.0 raw|v3\.0 hex (?:words|bytes)(?: (?:plain|addressed))?(?: (?:big|little)-endian)?/y;

/** A hex word, or a decimal count, `*` and a hex word. */
function readWord(scanner: Scanner, loader: Loader): void {
  const count = scanner.sees(/\w+[ \t]*\*/y) ? scanner.number(10) : 1;
  scanner.take("*");
  loader.repeat([scanner.number(16)], count);
}

function readByte(scanner: Scanner, loader: Loader): void {
  scanner.take(/0x(?=\w\w)/iy);
  scanner.expect(/\w\w/y, "two hex digits");
  loader.put(scanner.digitsAt(scanner.start, scanner.end, 16));
}

function skipCharacters(scanner: Scanner): void {
  if (/^(?:[\da-f]{2,}\s*)+$/i.test(scanner.take(/.*/y) ?? ""))
    scanner.warn("ignored-text", "two blanks end the values of a line, as in Logisim, so these are ignored");
}

/** Logisim, Logisim-evolution and Digital all load version 2. Logisim-evolution saves version 3. */
export const logisim: Format = {
  name: "logisim",
  summary: "memory image for Logisim and Logisim-evolution",
  extension: ".hex",
  options: LAYOUT_OPTIONS,
  signature: /^\s*v(?:2\.0 raw|3\.0 hex)/,

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const words = layout.denseWords(image);
    // SRecord wants the second line empty.
    const output = new TextOutput().lines("v2.0 raw", "");
    let items = 0;
    forEachRepeat(words, SHORTEST_REPEAT, (word, address, count) => {
      if (count > 1) output.text(`${count}*`);
      output.digits(word, layout.width).text(++items % COLUMNS === 0 || address + count === words.length ? "\n" : " ");
    });
    return output.toString();
  },

  read(input) {
    const scanner = new Scanner(input, /#.*/y);
    const layout = new Layout(input.memories, input.options);
    const header = scanner.expect(HEADER, "`v2.0 raw` or `v3.0 hex words`");
    const statedOrder = header.includes("little") ? "little" : "big";
    const byteOrder = header.includes("bytes") ? statedOrder : undefined;
    if (byteOrder && layout.width % 8 !== 0) {
      fail(
        scanner.span,
        "unsupported",
        `${layout.width}-bit words cannot be read from bytes; save the image as \`v3.0 hex words\``,
      );
    }
    const loader = new Loader(layout, scanner, input.diagnostics, { padded: true, byteOrder });
    const isAddressed = header.includes("addressed") || (header.startsWith("v3") && scanner.sees(/\w+:/y));
    const readValue = byteOrder ? readByte : readWord;
    while (!scanner.isDone) {
      if (!isAddressed) {
        readValue(scanner, loader);
        continue;
      }
      loader.address = scanner.number(16, "an address in hex");
      scanner.take(":");
      // Two blanks after a value end the data, as before the characters in a hex dump.
      for (let isFirst = true; !scanner.isAtLineEnd; isFirst = false) {
        if (!isFirst && scanner.text.startsWith("  ", scanner.end)) skipCharacters(scanner);
        else readValue(scanner, loader);
      }
    }
    return loader.finish();
  },
};

export const digital: Format = {
  ...logisim,
  name: "digital",
  summary: "memory image for the simulator Digital (the same file as logisim)",
  signature: undefined,
};
