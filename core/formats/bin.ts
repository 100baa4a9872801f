import { SourceFile } from "../text/source-file";
import type { Format } from "./format";
import { LAYOUT_OPTIONS, Layout } from "./layout";
import { Loader } from "./loader";
import { shiftOf } from "./runs";

export const bin: Format = {
  name: "bin",
  summary: "raw bytes",
  extension: ".bin",
  options: LAYOUT_OPTIONS,

  write({ image, memories }, options) {
    const layout = new Layout(memories, options);
    const { bytesPerWord, order } = layout;
    const words = layout.denseWords(image);
    if (bytesPerWord === 1) return new Uint8Array(words);
    const { length } = words;
    const bytes = new Uint8Array(length * bytesPerWord);
    for (let part = 0; part < bytesPerWord; part++) {
      const shift = shiftOf(part, bytesPerWord, 8, order);
      for (let i = 0; i < length; i++) bytes[i * bytesPerWord + part] = words[i] >>> shift;
    }
    return bytes;
  },

  read({ path, bytes, memories, options, diagnostics }) {
    const layout = new Layout(memories, options);
    // There are no lines to point at. The messages give addresses.
    const span = new SourceFile(path, "").span(0, 0);
    const loader = new Loader(layout, { span }, diagnostics, { padded: true, byteOrder: layout.order });
    loader.putBytes(bytes);
    return loader.finish();
  },
};
