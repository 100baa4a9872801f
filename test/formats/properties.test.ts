import fc from "fast-check";
import { expect, test } from "vitest";
import { FORMATS, mergeLanes, recognizeFormat } from "../../core/formats/registry";
import { type Contents, bytesOf, contentsOf, load, memoryOf, read, unitsOf, write } from "./subjects";

const runs = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 200) };
const readable = FORMATS.filter((format) => format.readable);
const ofWords = readable.filter(({ options }) => options.includes("width")).map(({ name }) => name);

/** Units of `bits` in a few stretches with gaps between them. */
const contentsWith = (bits: number, widestGap = 40): fc.Arbitrary<Contents> =>
  fc
    .array(
      fc.tuple(
        fc.nat(widestGap),
        fc.array(fc.oneof(fc.constant(1), fc.integer({ min: 0, max: 2 ** bits - 1 })), { minLength: 1, maxLength: 20 }),
      ),
      { minLength: 1, maxLength: 4 },
    )
    .map((stretches) => {
      let end = -1;
      return Object.fromEntries(
        stretches.map(([gap, units]) => [(end += gap + 1 + units.length) - units.length, units]),
      );
    });

const programs = fc.integer({ min: 1, max: 32 }).chain((bits) =>
  fc.record({
    memory: fc.constant(memoryOf(bits, 256)),
    contents: contentsWith(bits),
    width: fc.oneof(
      fc.integer({ min: 1, max: bits }),
      fc.integer({ min: 1, max: Math.floor(32 / bits) }).map((units) => units * bits),
    ),
    order: fc.constantFrom("big", "little"),
  }),
);

const programsOf16Bits = fc.record({ memory: fc.constant(memoryOf(16, 256)), contents: contentsWith(16) });

/** A format without gaps reads back with zeros in them. */
const withoutZeros = (contents: Contents) => [...unitsOf(contents)].filter(([, unit]) => unit !== 0);

test.each(ofWords)("%s reads back at any width and in either order", (format) => {
  fc.assert(
    fc.property(programs, ({ memory, contents, width, order }) => {
      const options = `width ${width}; order ${order}`;
      const file = write(format, memory, contents, options);
      expect(withoutZeros(read(format, memory, file, `${options}; addressing byte`))).toEqual(withoutZeros(contents));
    }),
    runs,
  );
});

test.each(ofWords)("%s reads back from lanes, in one file or in several", (format) => {
  fc.assert(
    fc.property(programs, fc.integer({ min: 4, max: 16 }), ({ memory, contents, width, order }, laneWidth) => {
      const lanes = Array.from({ length: Math.ceil(width / laneWidth) }, (_, lane) => lane);
      const throughFile = (more: string) => {
        const options = `width ${width}; order ${order}; lane-width ${laneWidth}; ${more}`;
        return load(format, memory, write(format, memory, contents, options), options).image;
      };
      const merged = mergeLanes(lanes.map((lane) => throughFile(`lane ${lane}`)));
      expect(withoutZeros(contentsOf(merged))).toEqual(withoutZeros(contents));
      if (lanes.length === 1) return;
      const stride = 256 * Math.ceil(memory.unitBits / width);
      expect(withoutZeros(contentsOf(throughFile(`lane ${lanes}; stride ${stride}`)))).toEqual(withoutZeros(contents));
    }),
    runs,
  );
});

test.each([
  ["ihex", "addressing word"],
  ["srec", "addressing word"],
  ["readmemh", ""],
  ["readmemb", ""],
  ["pairs", ""],
  ["json", ""],
])("%s keeps the gaps of a 32-bit space", (format, options) => {
  const sparse = fc
    .integer({ min: 1, max: 32 })
    .chain((bits) => fc.tuple(fc.constant(bits), contentsWith(bits, 2 ** 30 - 32)));
  fc.assert(
    fc.property(sparse, ([bits, contents]) => {
      const memory = memoryOf(bits, 2 ** 32);
      expect(read(format, memory, write(format, memory, contents, options), options)).toEqual(contents);
    }),
    runs,
  );
});

test.each(readable.filter(({ name }) => name !== "bin" && name !== "obj"))(
  "$name is recognized by its name and content",
  ({ name, extension }) => {
    fc.assert(
      fc.property(programs, ({ memory, contents }) => {
        const file = bytesOf(write(name, memory, contents));
        const recognized = recognizeFormat(`demo${extension}`, file)!;
        expect(withoutZeros(read(recognized, memory, file, "addressing byte"))).toEqual(withoutZeros(contents));
      }),
      runs,
    );
  },
);

test.each(readable)("a damaged $name file gets a diagnostic, never an exception", ({ name, extension }) => {
  const scraps = fc.oneof(
    fc.string({ unit: "binary", maxLength: 3 }),
    fc.constantFrom(...'0 9 F _ - * @ : ; , % " [ ] .. /* => FFFFFFFFFFFFFFFF'.split(" ")),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), scraps), { maxLength: 4 });
  fc.assert(
    fc.property(name === "obj" ? programsOf16Bits : programs, edits, ({ memory, contents }, changes) => {
      const damaged = [...bytesOf(write(name, memory, contents))];
      for (const [at, removed, scrap] of changes) damaged.splice(at % (damaged.length + 1), removed, ...bytesOf(scrap));
      const file = Uint8Array.from(damaged);
      recognizeFormat(`demo${extension}`, file);
      const { image, diagnostics } = load(name, memory, file);
      const units = [...unitsOf(contentsOf(image))];
      expect(units.filter(([address, unit]) => !(address < memory.size && unit < 2 ** memory.unitBits))).toEqual([]);
      for (const { span } of diagnostics)
        expect(span.start <= span.end && span.end <= span.file.text.length).toBe(true);
    }),
    runs,
  );
});
