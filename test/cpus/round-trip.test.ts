import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { disassembleSegment, textOfLine } from "../../core/disassembler/disassemble";
import { Decoder } from "../../core/isa/encoding/decoder";
import { anchorsOf } from "../../core/isa/encoding/instance";
import { type Labeller, renderInstance, spellNumber } from "../../core/isa/encoding/render";
import { shapesOf } from "../../core/isa/encoding/shape";
import { brokenRequirement } from "../../core/isa/meaning/requirements";
import type { FieldType } from "../../core/isa/model";
import { reconstructSource } from "../../core/project/reconstruction";
import { assembleFor, bundled, show } from "../support/cpus";
import { DESCRIBED } from "./support";

const SETTINGS = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 300) };

function codesOf(type: FieldType) {
  if (type.kind === "register file") return fc.constantFrom(...type.spellings.map(({ code }) => code));
  return fc.integer({ min: Number(type.kind === "register list"), max: 2 ** type.width - 1 });
}

describe.each(DESCRIBED)("%s", (id) => {
  const cpu = bundled.find(id, "");
  const { codeMemory: memory, dialect } = cpu;
  // Far enough into the memory for a short jump back.
  const ORIGIN = memory.size > 0x80 ? 0x80 : 0;
  const { name: org } = dialect.directives.find(({ action, options }) => action === "org" && options.size === 0)!;
  const labelFor: Labeller = (value, { only }) => (only === "labels" ? `$ + ${value - ORIGIN}` : undefined);

  function assemble(text: string) {
    const { image, diagnostics } = assembleFor(id, text);
    expect(diagnostics.map(show), text).toEqual([]);
    return image.get(memory.name)!.segments;
  }

  const atOrigin = (text: string) => assemble(` ${org} ${spellNumber(dialect, ORIGIN, 1)}\n ${text}`)[0];

  test("any instruction, assembled, disassembled and assembled again, gives the same units", () => {
    const instances = fc
      .constantFrom(...cpu.instructions.filter(({ syntax }) => syntax).map(shapesOf))
      .chain((shapes) => fc.constantFrom(...shapes))
      .chain((shape) => fc.tuple(...shape.slots.map(({ type }) => codesOf(type))).map((codes) => ({ shape, codes })))
      .filter(({ shape, codes }) => !brokenRequirement(cpu, shape, codes))
      .map((instance) =>
        renderInstance(dialect, instance, anchorsOf(memory, ORIGIN, 0, instance.shape.bitLength), labelFor),
      );
    fc.assert(
      fc.property(instances, (text) => {
        const first = atOrigin(text);
        const listing = disassembleSegment(cpu, memory, first);
        expect(listing[0].decoded, text).toBeDefined();
        const again = atOrigin(listing.map((line) => textOfLine(cpu, memory, line, labelFor)).join("\n "));
        expect(again.units, text).toEqual(first.units);
      }),
      SETTINGS,
    );
  });

  test("any units come back from their reconstructed source", () => {
    const { signatures, layouts } = Decoder.of(cpu, memory);
    const unit = fc.integer({ min: 0, max: 2 ** memory.unitBits - 1 });
    const noise = unit.map((each) => [each]);
    const opcode = fc.constantFrom(...signatures).map(({ values }) => [...values]);
    const pieces = layouts.stepBits === memory.unitBits ? fc.oneof(noise, opcode) : noise;
    fc.assert(
      fc.property(fc.array(pieces, { minLength: 1, maxLength: Math.min(40, memory.size), size: "max" }), (parts) => {
        const segments = [{ address: ORIGIN, units: parts.flat() }];
        const image = new Map([[memory.name, { unitBits: memory.unitBits, segments }]]);
        expect(assemble(reconstructSource(bundled, cpu, image))).toEqual(segments);
      }),
      { ...SETTINGS, numRuns: SETTINGS.numRuns / 10 },
    );
  });
});
