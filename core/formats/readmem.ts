import { hexDigits } from "../text/numbers";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { type Radix, TextOutput } from "./text-output";
import { readWords } from "./word-reader";

const readmem = (name: string, radix: Radix): Format => ({
  name,
  summary: `${radix === 2 ? "binary" : "hex"} words with \`@address\` at gaps, for Verilog's \`$${name}\``,
  extension: ".mem",
  options: [...LAYOUT_OPTIONS, "columns"],

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const output = new TextOutput();
    for (const { address, words } of layout.sparseWords(image)) {
      if (address > 0) output.lines(`@${hexDigits(address, 0)}`);
      output.table(words, layout.width, radix, options.columns ?? 1);
    }
    return output.toString();
  },

  read: (input) => readWords(input, { radix }),
});

export const readmemh = readmem("readmemh", 16);
export const readmemb = readmem("readmemb", 2);
