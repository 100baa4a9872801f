import { fail } from "../text/diagnostic";
import type { Format } from "./format";
import { romIdentifier } from "./identifier";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { loaderFor } from "./loader";
import { Scanner } from "./scanner";
import { TextOutput } from "./text-output";

const COLUMNS = 8;

const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const BYTE_TYPES = /^(?:u?int8_t|char|byte|u8)$/;

function readInteger(scanner: Scanner): number {
  const literal = scanner.expect(/\d\w*/y, "a number or `}`").toLowerCase();
  const prefix = /^0[xb](?=[\da-f])/.exec(literal)?.[0] ?? "";
  let radix = literal.startsWith("0") ? 8 : 10;
  if (prefix) radix = prefix === "0x" ? 16 : 2;
  const suffix = /[ul]{0,3}$/.exec(literal.slice(-3))?.[0] ?? "";
  return scanner.digitsAt(scanner.start + prefix.length, scanner.end - suffix.length, radix);
}

/** Skips to the next initializer. Gives the words of its declaration, or nothing at the end of the file. */
function findInitializer(scanner: Scanner): string[] | undefined {
  let words: string[] = [];
  while (!scanner.isDone) {
    if (scanner.take(/#(?:\\\r?\n|.)*/y)) continue;
    if (scanner.take("=")) {
      if (scanner.take("{")) return words;
    } else if (scanner.take(";")) words = [];
    else words.push(scanner.expect(/\w+|[^/]|\/(?!\*)/y, "an array with `= {`"));
  }
  return undefined;
}

export const cArray: Format = {
  name: "c",
  summary: "C array, for an emulator or an Arduino programmer",
  extension: ".h",
  options: [...LAYOUT_OPTIONS, "name"],

  write({ image, memories, name }, options) {
    const layout = new Layout(memories, options);
    const words = layout.denseWords(image, 1);
    const type = `uint${[8, 16, 32].find((bits) => layout.width <= bits)}_t`;
    const declaration = `static const ${type} ${romIdentifier(options.name ?? name)}[${words.length}] = {`;
    const output = new TextOutput().lines("#include <stdint.h>", "").text(declaration);
    words.forEach((word, i) =>
      output
        .text(i % COLUMNS === 0 ? "\n  0x" : " 0x")
        .digits(word, layout.width)
        .text(","),
    );
    return output.lines("", "};").toString();
  },

  read(input) {
    const scanner = new Scanner(input, COMMENT);
    const loader = loaderFor(input, scanner, { padded: true });
    const declaration = findInitializer(scanner) ?? scanner.unexpected("an array with `= {`");
    const { width } = loader.layout;
    if (width > 8 && declaration.some((word) => BYTE_TYPES.test(word)))
      scanner.warn(
        "ambiguous-file",
        `this array holds bytes, and each is taken as a ${width}-bit word`,
        "`--width 8` joins them into words, and `--lane` takes them as one byte of each",
      );
    while (!scanner.take("}")) {
      if (scanner.take(/#.*/y))
        fail(scanner.span, "unsupported", "the preprocessor is not run, so it cannot choose among an array's values");
      if (scanner.take("[")) {
        loader.address = readInteger(scanner);
        scanner.expect("]");
        scanner.expect("=");
      }
      loader.put(readInteger(scanner));
      if (!scanner.sees("}")) scanner.expect(",", "`,` or `}`");
    }
    if (findInitializer(scanner))
      scanner.warn("ignored-text", "only the first array of the file is read, and this one is not");
    return loader.finish();
  },
};
