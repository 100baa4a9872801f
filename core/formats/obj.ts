import { InputError, fail } from "../text/diagnostic";
import { counted, hex } from "../text/numbers";
import { SourceFile } from "../text/source-file";
import type { Format, Memory } from "./format";
import { Layout } from "./layout";
import { Loader } from "./loader";
import type { FormatOptions } from "./options";

const WORD_BYTES = 2;

function layoutOf(memories: readonly Memory[], { space }: FormatOptions): Layout {
  const layout = new Layout(memories, { space });
  const { name, unitBits } = layout.memory;
  if (unitBits !== 8 * WORD_BYTES)
    throw new InputError(`obj holds words of 16 bits, but \`${name}\` has ${unitBits}-bit units`);
  return layout;
}

export const obj: Format = {
  name: "obj",
  summary: "an origin, then 16-bit words, each with its high byte first",
  extension: ".obj",
  options: ["space"],

  write({ image, memories }, options) {
    const { memory } = layoutOf(memories, options);
    const segments = image.get(memory.name)?.segments ?? [];
    const origin = segments.at(0)?.address ?? 0;
    const last = segments.at(-1);
    const end = last ? last.address + last.units.length : origin;
    if (end > 2 ** 16) throw new InputError(`obj has addresses of 16 bits, and the program reaches ${hex(end - 1)}`);
    const bytes = new Uint8Array(WORD_BYTES * (1 + end - origin));
    const view = new DataView(bytes.buffer);
    view.setUint16(0, origin);
    for (const { address, units } of segments)
      units.forEach((unit, index) => view.setUint16(WORD_BYTES * (1 + address - origin + index), unit));
    return bytes;
  },

  read({ path, bytes, memories, options, diagnostics }) {
    // There are no lines to point at.
    const span = new SourceFile(path, "").span(0, 0);
    if (bytes.length === 0 || bytes.length % WORD_BYTES !== 0)
      fail(span, "syntax", `an origin and whole words cannot be ${counted(bytes.length, "byte")} long`);
    const loader = new Loader(layoutOf(memories, options), { span }, diagnostics);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    // Newer tools keep the source's lines in their files, behind a mark that would pass for an origin.
    if (bytes.length > 4 && view.getUint32(0) === 0x1c3015c0)
      fail(span, "unsupported", "this is the object format that holds source lines; assemble its source instead");
    loader.address = view.getUint16(0);
    for (let at = WORD_BYTES; at < bytes.length; at += WORD_BYTES) loader.put(view.getUint16(at));
    return loader.finish();
  },
};
