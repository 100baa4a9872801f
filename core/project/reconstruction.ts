import { assemble } from "./assemble";
import { disassembleSegment, textOfLine } from "../disassembler/disassemble";
import { writeSource } from "../disassembler/source";
import type { Image } from "../image/image";
import { spellNumber } from "../isa/encoding/render";
import { type Cpu, stepBitsOf } from "../isa/model";
import { isInside } from "../text/paths";
import { SourceFile } from "../text/source-file";
import type { Catalog } from "./catalog";

/** The addresses of the instructions whose text would give other bits, as when a shorter form fits too. */
function findUnfaithful({ files, bundle }: Catalog, cpu: Cpu, image: Image): Set<number> {
  const memory = cpu.codeMemory;
  const unfaithful = new Set<number>();
  if (stepBitsOf(cpu, memory) !== memory.unitBits) return unfaithful;
  const lines = (image.get(memory.name)?.segments ?? [])
    .flatMap((segment) => disassembleSegment(cpu, memory, segment))
    .filter(({ decoded }) => decoded);
  // Each instruction is pinned to its address, so that one of another length does not move the rest.
  const text = lines
    .map((line) => ` .org ${spellNumber(cpu.dialect, line.address, 1)}\n ${textOfLine(cpu, memory, line)}\n`)
    .join("");
  const entries = [new SourceFile("disassembly", text)];
  const program = assemble(
    cpu,
    { entries, files, includeFolders: [], defines: new Map(), workingFolder: "/" },
    bundle.frontEnds,
  );
  const lengths = new Map(program.statements.map(({ address, bitLength }) => [address, bitLength / memory.unitBits]));
  const written = new Map(
    program.image
      .get(memory.name)
      ?.segments.flatMap(({ address, units }) => units.map((unit, index) => [address + index, unit])),
  );
  for (const { address, pieces, decoded } of lines) {
    const needsLabel = decoded?.shape.slots.some(({ type }) => type.kind === "number" && type.only === "labels");
    const isSame =
      lengths.get(address) === pieces.length && pieces.every((piece, index) => written.get(address + index) === piece);
    if (!isSame && !needsLabel) unfaithful.add(address);
  }
  return unfaithful;
}

/** A source that assembles to an image. What cannot be written as an instruction is written as data. */
export function reconstructSource(catalog: Catalog, cpu: Cpu, image: Image): string {
  const { path } = cpu.files[0];
  const quoted = /\s/.test(path) ? `"${path}"` : path;
  const marker = isInside(catalog.bundle.folder, path) ? cpu.id : quoted;
  return writeSource(cpu, image, marker, findUnfaithful(catalog, cpu, image));
}
