import { fail } from "../text/diagnostic";
import type { Format, Input } from "./format";
import { romIdentifier } from "./identifier";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { Loader, declaredLayout } from "./loader";
import { forEachRepeat } from "./runs";
import { Scanner } from "./scanner";
import { TextOutput, radixOf } from "./text-output";

const SHORTEST_RANGE = 4;
const BIT_STRING = /\d*[bx]?"\w+"/iy;

/** Skips to the first aggregate after an array type, and notes that type's size where it is in plain numbers. */
function readDeclarations(scanner: Scanner, input: Input): { layout: Layout; depth: number } {
  let layout = new Layout(input.memories, input.options);
  let depth = 0;
  for (let isArrayDeclared = false; !(isArrayDeclared && scanner.take(/:=\s*\(/y));) {
    if (scanner.take(/array\b/iy)) {
      isArrayDeclared = true;
      if (scanner.take(/\(\s*0\s+to(?=\s+\d+\s*\))/iy)) depth = scanner.number(10) + 1;
      else if (scanner.take(/\([^()]*downto/iy))
        fail(scanner.span, "unsupported", "only an array that counts up from 0 can be read");
    } else if (scanner.take(/\)\s*of\s+\w+\s*\((?=\s*\d+\s+downto\s+0\b)/iy)) {
      layout = declaredLayout(input, scanner.number(10) + 1, scanner.span);
    } else scanner.expect(/\w+|[^/]|\/(?!\*)/y, "an array type and a constant of it");
  }
  return { layout, depth };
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

  write({ program, memories, name }, options) {
    const layout = new Layout(memories, options);
    const words = layout.romWords(program.image);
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
    const { layout, depth } = readDeclarations(scanner, input);
    const loader = new Loader(layout, scanner, { padded: true });
    do {
      if (scanner.take(/others\s*=>/iy)) loader.putInGaps(readWord(scanner), depth);
      else readElement(scanner, loader);
    } while (scanner.take(","));
    scanner.expect(")", "`,` or `)`");
    return loader.finish();
  },
};
