import type { Image, SpaceImage } from "../image/image";
import { fail } from "../text/diagnostic";
import { didYouMean } from "../text/suggestion";
import type { Format, Input } from "./format";
import { chooseMemory } from "./layout";
import { loaderFor } from "./loader";
import { Scanner } from "./scanner";

/** The `spaces` of `asm -f json` and `run --json`. */
export const spacesAsJson = (image: Image): Record<string, SpaceImage> =>
  Object.fromEntries(
    [...image].map(([name, { unitBits, segments }]) => [
      name,
      { unitBits, segments: segments.map(({ address, units }) => ({ address, units })) },
    ]),
  );

// `JSON.parse` would lose the places for errors, and refuse the comments and trailing commas that people add.
function readList(scanner: Scanner, [open, close]: string, readItem: () => void): void {
  scanner.expect(open);
  while (!scanner.take(close)) {
    readItem();
    if (!scanner.sees(close)) scanner.expect(",", `\`,\` or \`${close}\``);
  }
}

/** Reads an object whose keys are among those of `readers`. */
function readObject(scanner: Scanner, readers: Record<string, () => void>): void {
  const seen = new Set<string>();
  readList(scanner, "{}", () => {
    const key = scanner.expect(/"[^"\r\n]*"/y, "a name in quotes").slice(1, -1);
    const keys = Object.keys(readers);
    if (!keys.includes(key))
      fail(
        scanner.span,
        "invalid-memory-file",
        `unknown name \`${key}\`${didYouMean(key, keys) || `; expected ${keys.join(" or ")}`}`,
      );
    if (seen.has(key)) fail(scanner.span, "duplicate-name", `\`${key}\` is given twice`);
    seen.add(key);
    scanner.expect(":");
    readers[key]();
  });
}

function readSpace(scanner: Scanner, input: Input, space: string): Image {
  const loader = loaderFor({ ...input, options: { space } }, scanner);
  const { unitBits } = loader.layout.memory;
  const readSegment = (): void => {
    let hasUnits = false;
    loader.address = 0;
    readObject(scanner, {
      address() {
        loader.address = scanner.number(10);
        if (hasUnits) fail(scanner.span, "invalid-memory-file", "`address` must come before `units`");
      },
      units() {
        hasUnits = true;
        readList(scanner, "[]", () => loader.put(scanner.number(10)));
      },
    });
  };
  readObject(scanner, {
    unitBits() {
      const stated = scanner.number(10);
      if (stated !== unitBits)
        fail(
          scanner.span,
          "word-width",
          `the file has ${stated}-bit units, but \`${space}\` has ${unitBits}-bit units`,
        );
    },
    segments: () => readList(scanner, "[]", readSegment),
  });
  return loader.finish();
}

export const json: Format = {
  name: "json",
  summary: "every memory's segments as JSON, for scripts",
  extension: ".json",
  options: ["space"],
  signature: /^\s*\{\s*"spaces"\s*:/,

  write({ image, memories }, { space }) {
    const only = space && chooseMemory(memories, space).name;
    const chosen = new Map([...image].filter(([name]) => name === (only ?? name)));
    return `${JSON.stringify({ spaces: spacesAsJson(chosen) })}\n`;
  },

  read(input) {
    const scanner = new Scanner(input, /\/\/.*|\/\*[^]*?\*\//y);
    const spaces: [string, SpaceImage][] = [];
    const readers = input.memories.map(({ name }) => [name, () => spaces.push(...readSpace(scanner, input, name))]);
    readObject(scanner, { spaces: () => readObject(scanner, Object.fromEntries(readers)) });
    if (!scanner.isDone) scanner.unexpected("the end of the file");
    return new Map(spaces);
  },
};
