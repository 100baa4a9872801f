import { fail } from "../text/diagnostic";
import { bitsFor, hex } from "../text/numbers";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { loaderFor } from "./loader";
import { Scanner } from "./scanner";
import { TextOutput, digitCount } from "./text-output";
import { WORDS_COMMENT } from "./word-reader";

export const pairs: Format = {
  name: "pairs",
  summary: "an address and its word on each line, such as `0x8000 0x0F80`",
  extension: ".out",
  options: LAYOUT_OPTIONS,

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const addressBits = bitsFor(layout.memory.size);
    const addressDigits = digitCount(addressBits, 16);
    const wordDigits = digitCount(layout.width, 16);
    const beforeWord = `0x${"0".repeat(addressDigits)} 0x`;
    const line = `${beforeWord}${"0".repeat(wordDigits)}\n`;
    const output = new TextOutput();
    for (const { address, words } of layout.sparseWords(image)) {
      // With lanes or narrow words, a file has more addresses than the memory. Those may need more digits.
      const inside = words.subarray(0, Math.max(0, layout.memory.size - address));
      const addresses = inside.map((_, i) => address + i);
      const start = output.repeat(line, inside.length);
      output.fillIn(start + "0x".length, line.length, addresses, addressDigits);
      output.fillIn(start + beforeWord.length, line.length, inside, wordDigits);
      for (let i = inside.length; i < words.length; i++)
        output
          .text(`${hex(address + i, addressBits)} 0x`)
          .digits(words[i], layout.width)
          .text("\n");
    }
    return output.toString();
  },

  read(input) {
    const scanner = new Scanner(input, WORDS_COMMENT);
    const loader = loaderFor(input, scanner);
    while (!scanner.isDone) {
      const address = scanner.number(16, "an address in hex");
      const goesBack = address < loader.address;
      if (goesBack && !scanner.sees(":") && input.isGuessed)
        scanner.warn(
          "ambiguous-file",
          "the first number of each line is taken as an address, but here it goes back",
          "`-f words` reads every number as a value, and `-f pairs` keeps this reading",
        );
      loader.address = address;
      scanner.take(":");
      if (scanner.isAtLineEnd) fail(scanner.span, "invalid-memory-file", "this address has no word after it");
      do loader.put(scanner.number(16, "a word in hex"));
      while (!scanner.isAtLineEnd);
    }
    return loader.finish();
  },
};
