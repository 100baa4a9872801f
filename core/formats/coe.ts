import { fail } from "../text/diagnostic";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { loaderFor } from "./loader";
import { Scanner } from "./scanner";
import { TextOutput, radixOf } from "./text-output";

const RADIX = "memory_initialization_radix";
const VECTOR = "memory_initialization_vector";

/** A semicolon ends a statement, and also starts a comment that runs to the end of the line. */
const SEMICOLON = /;.*/y;

/** Reads up to the first value, and gives the radix. */
function readHeader(scanner: Scanner): number {
  let radix: number | undefined;
  for (;;) {
    while (scanner.take(SEMICOLON));
    const keyword = scanner.expect(/\w+/y, `\`${VECTOR}\``).toLowerCase();
    if (keyword === VECTOR && !radix)
      fail(scanner.span, "invalid-memory-file", `\`${RADIX}\` must come before the values`);
    scanner.expect("=");
    if (keyword === VECTOR && radix) return radix;
    if (keyword !== RADIX) scanner.take(/[^;]*/y);
    else if (![2, 10, 16].includes((radix = scanner.number(10))))
      fail(scanner.span, "invalid-memory-file", "the radix must be 2, 10 or 16");
    // People do write the vector on the same line.
    scanner.expect(/;(?=\s*memory_initialization)|;.*/iy, "`;`");
  }
}

/** Whether the vector ends here. People put comments between its values, whose semicolons look like its end. */
function takeEnd(scanner: Scanner, radix: number): boolean {
  if (!scanner.sees(";")) return false;
  while (scanner.sees(";")) {
    const comment = scanner.take(SEMICOLON) ?? "";
    if (/^;\s*(?:[\da-f]+\s*[,;]\s*)+$/i.test(comment))
      scanner.warn("ignored-text", "these values stand behind a `;`, so they are a comment");
  }
  if (scanner.isDone) return true;
  if (scanner.sees(/\w+\s*=/y)) {
    if (scanner.take(/[^]*?memory_initialization_\w+/iy))
      scanner.warn("ignored-text", "this comes after the vector, and is ignored");
    return true;
  }
  if (!scanner.sees(radix === 16 ? /[\da-f]+\b/iy : /\d+\b/y)) {
    scanner.take(/.*/y);
    scanner.warn("ignored-text", "the vector has ended at the `;` above, so the rest of the file is ignored");
    return true;
  }
  scanner.warn(
    "ambiguous-file",
    "a `;` ends the vector, but more values follow; they are read too",
    "move the comment above the vector, since other tools may stop here",
  );
  return false;
}

export const coe: Format = {
  name: "coe",
  summary: "Xilinx coefficient file, for Vivado and ISE",
  extension: ".coe",
  options: [...LAYOUT_OPTIONS, "radix"],
  signature: /^\s*(?:;.*[\r\n]\s*)*memory_initialization_(?:radix|vector)\s*=/i,

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const words = layout.denseWords(image, 1);
    const radix = radixOf(options);
    const output = new TextOutput().lines(`${RADIX}=${radix};`, `${VECTOR}=`);
    words.forEach((word, i) => output.digits(word, layout.width, radix).text(i + 1 < words.length ? ",\n" : ";\n"));
    return output.toString();
  },

  read(input) {
    const scanner = new Scanner(input);
    const loader = loaderFor(input, scanner, { padded: true });
    const radix = readHeader(scanner);
    while (!scanner.isDone && !takeEnd(scanner, radix)) {
      loader.put(scanner.number(radix));
      scanner.take(",");
    }
    return loader.finish();
  },
};
