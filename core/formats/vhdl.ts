import { fail } from "../text/diagnostic";
import type { Format, Input } from "./format";
import { romIdentifier } from "./identifier";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { Loader, declaredLayout } from "./loader";
import { forEachRepeat } from "./runs";
import { Scanner } from "./scanner";
import { TextOutput, radixOf } from "./text-output";

const SHORTEST_RANGE = 4;
const NEXT_AGGREGATE = /:=\s*\(\s*(?:\d+\s*(?:to\s+\d+\s*)?=>\s*)?\d*[bx]?"/iy;
const BIT_STRING = /\d*[bx]?"\w+"/iy;

interface ArrayType {
  layout: Layout;
  /** The first index, and the one behind the last. They are absent unless they are plain numbers. */
  first?: number;
  end?: number;
}

/** Skips to the first aggregate after an array type. */
function readDeclarations(scanner: Scanner, input: Input): ArrayType {
  const type: ArrayType = { layout: new Layout(input.memories, input.options) };
  for (let isArrayDeclared = false; !(isArrayDeclared && scanner.take(/:=\s*\(/y));) {
    if (scanner.take(/array\b/iy)) isArrayDeclared = true;
    else if (isArrayDeclared && scanner.take(/\)?\s*of\s+\w+\s*\((?=\s*\d+\s+downto\s+0\b)/iy)) {
      type.layout = declaredLayout(input, scanner.number(10) + 1, scanner.span);
    } else if (
      isArrayDeclared &&
      scanner.take(/\([^()]*downto[^()]*\)(?=\s*(?:of\b|:=\s*\(\s*(?:\d+\s*=>\s*)?[bx]?"))/iy)
    ) {
      fail(scanner.span, "unsupported", "only an array that counts up can be read");
    } else if (isArrayDeclared && scanner.take(/\((?=\s*\d+\s+to\b)/iy)) {
      type.first = scanner.number(10);
      scanner.take(/to/iy);
      type.end = scanner.sees(/\d+\s*\)/y) ? scanner.number(10) + 1 : undefined;
    } else scanner.expect(/\w+|[^/]|\/(?!\*)/y, "an array type and a constant of it");
  }
  return type;
}

function readWord(scanner: Scanner): number {
  if (scanner.take(/\(\s*others\s*=>\s*'0'\s*\)/iy)) return 0;
  const radix = /^\d*x/i.test(scanner.expect(BIT_STRING, 'a word such as `x"2A"` or `"101010"`')) ? 16 : 2;
  return scanner.digitsAt(scanner.text.indexOf('"', scanner.start) + 1, scanner.end - 1, radix);
}

/** `word`, `A => word` or `A to B => word`. */
function readElement(scanner: Scanner, loader: Loader): void {
  let count = 1;
  if (scanner.sees(/\d+\s*(?:=>|to\b)/iy)) {
    loader.address = scanner.number(10);
    if (scanner.take(/to\b/iy)) count = scanner.number(10) + 1 - loader.address;
    scanner.expect("=>");
  }
  loader.repeat([readWord(scanner)], count);
}

export const vhdl: Format = {
  name: "vhdl",
  summary: "VHDL package with the ROM as a constant",
  extension: ".vhd",
  options: [...LAYOUT_OPTIONS, "radix", "name"],
  signature: /^\s*(?:--.*[\r\n]\s*)*library\s+ieee\s*;/i,

  write({ image, memories, name }, options) {
    const layout = new Layout(memories, options);
    const words = layout.romWords(image);
    const rom = romIdentifier(options.name ?? name);
    // Before VHDL-2008, hex digits can only spell a multiple of four bits.
    const radix = layout.width % 4 === 0 ? radixOf(options) : 2;
    const output = new TextOutput().lines(
      "library ieee;",
      "use ieee.std_logic_1164.all;",
      "",
      `package ${rom}_pkg is`,
      `  type ${rom}_type is array (0 to ${words.length - 1}) of std_logic_vector(${layout.width - 1} downto 0);`,
      `  constant ${rom} : ${rom}_type := (`,
    );
    forEachRepeat(words, SHORTEST_RANGE, (word, address, count) => {
      output.text(`    ${address}${count > 1 ? ` to ${address + count - 1}` : ""} => ${radix === 16 ? "x" : ""}"`);
      output.digits(word, layout.width, radix).text(address + count < words.length ? '",\n' : '"\n');
    });
    return output.lines("  );", `end package ${rom}_pkg;`).toString();
  },

  read(input) {
    const scanner = new Scanner(input, /--.*|\/\*[^]*?\*\//y);
    const { layout, first = 0, end } = readDeclarations(scanner, input);
    const loader = new Loader(layout, scanner, input.diagnostics, { padded: true });
    loader.address = first;
    do {
      if (!scanner.take(/others\s*=>/iy)) readElement(scanner, loader);
      else if (end !== undefined) loader.putInGaps(readWord(scanner), first, end);
      else if (readWord(scanner) !== 0)
        scanner.warn("ignored-text", "the array's size is no plain number, so this value is not filled in");
    } while (scanner.take(","));
    scanner.expect(")", "`,` or `)`");
    while (!scanner.isDone && !scanner.take(NEXT_AGGREGATE)) scanner.take(/\w+|[^]/y);
    if (!scanner.isDone) scanner.warn("ignored-text", "only the first array of the file is read, and this one is not");
    return loader.finish();
  },
};
