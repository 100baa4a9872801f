import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { TextOutput, radixOf } from "./text-output";
import { readWords } from "./word-reader";

export const words: Format = {
  name: "words",
  summary: "bare words in hex or binary digits, from address 0",
  extension: ".hex",
  options: [...LAYOUT_OPTIONS, "radix", "columns"],

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const all = layout.denseWords(image);
    return new TextOutput().table(all, layout.width, radixOf(options), options.columns ?? 1).toString();
  },

  read: (input) => readWords(input, { radix: input.options.radix && radixOf(input.options), padded: true }),
};
