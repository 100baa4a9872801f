import { Grammar } from "../assembler/parse/grammar";
import { directiveFor } from "../disassembler/data";
import { type Disassembled, disassembleSegment, textOfLine } from "../disassembler/disassemble";
import { followCode } from "../disassembler/follow";
import { writeSource } from "../disassembler/source";
import type { Image } from "../image/image";
import { spellNumber } from "../isa/encoding/render";
import { type Cpu, addressOf, positionOf, stepBitsOf } from "../isa/model";
import type { Program } from "../program/program";
import { isError } from "../text/diagnostic";
import { SourceFile } from "../text/source-file";
import { assemble } from "./assemble";
import type { Catalog } from "./catalog";
import { spellInMarker } from "./target";

/** What helps to tell code from data, besides the CPU's own vectors. */
export interface FollowOptions {
  /** An executable's entry and symbols. */
  readonly known?: Pick<Program, "entry" | "symbols">;
  /** Values of the counter that a run has had. */
  readonly executed?: Iterable<number>;
}

export function assembleText({ files, bundle }: Catalog, cpu: Cpu, text: string): Program {
  const entries = [new SourceFile("disassembly", text)];
  return assemble(
    cpu,
    { entries, files, includeFolders: [], defines: new Map(), workingFolder: "/" },
    bundle.frontEnds,
  );
}

/** The addresses of the instructions whose text would give other bits, as when a shorter form fits too. */
function findUnfaithful(catalog: Catalog, cpu: Cpu, all: readonly Disassembled[]): Set<number> {
  const memory = cpu.codeMemory;
  const unfaithful = new Set<number>();
  if (stepBitsOf(cpu, memory) !== memory.unitBits) return unfaithful;
  const lines = all.filter(({ decoded }) => decoded);
  const origin = directiveFor(cpu, "org");
  // Each instruction is pinned to its address, so that one of another length does not move the rest.
  const pinned = lines.map(
    (line) => ` ${origin} ${spellNumber(cpu.dialect, line.address, 1)}\n ${textOfLine(cpu, memory, line)}\n`,
  );
  const program = assembleText(catalog, cpu, pinned.join(""));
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

/** The symbols that can be labels in this dialect, each name once. */
function namesOf(cpu: Cpu, symbols: Program["symbols"]): Map<number, string> {
  const grammar = Grammar.of(cpu);
  const isWritable = (name: string): boolean =>
    /^[A-Za-z_]\w*$/.test(name) && !grammar.isRegister(name) && !grammar.readsAsNumber(name);
  const labels = symbols.filter(({ name, space }) => space === cpu.codeMemory.name && isWritable(name));
  const distinct = new Map(labels.map((label) => [label.name.toLowerCase(), label]));
  return new Map([...distinct.values()].map(({ name, value }) => [Number(value), name]));
}

function givesImage({ image, diagnostics }: Program, wanted: Image): boolean {
  const contentsOf = (each: Image, name: string): string => JSON.stringify(each.get(name)?.segments ?? []);
  return (
    !diagnostics.some(isError) &&
    [...image.keys(), ...wanted.keys()].every((name) => contentsOf(image, name) === contentsOf(wanted, name))
  );
}

/**
 * A source that assembles to an image. What cannot be written as an instruction is written as data. With `following`, so
 * is what no jump leads to.
 */
export function reconstructSource(catalog: Catalog, cpu: Cpu, image: Image, following?: FollowOptions): string {
  const { codeMemory: memory } = cpu;
  const marker = spellInMarker(catalog.nameOf(cpu));
  const { entry, symbols = [] } = following?.known ?? {};
  const routines = symbols.filter(({ isRoutine }) => isRoutine).map(({ value }) => Number(value));
  const addresses = entry ? [entry.address, ...routines] : routines;
  const starts = addresses.map((address) => positionOf(cpu, memory, address));
  const reach = following && followCode(cpu, image, { starts, executed: following.executed });
  const reached = reach && new Set([...reach.instructions].map((position) => addressOf(cpu, memory, position)));
  const lines = (image.get(memory.name)?.segments ?? []).map((segment) =>
    disassembleSegment(cpu, memory, segment, reached),
  );
  const listing = { lines, reach, unfaithful: findUnfaithful(catalog, cpu, lines.flat()) };
  const readable =
    reach && writeSource(cpu, image, marker, { ...listing, names: namesOf(cpu, symbols), isReadable: true });
  if (readable && givesImage(assembleText(catalog, cpu, readable), image)) return readable;
  return writeSource(cpu, image, marker, { ...listing, names: new Map(), isReadable: false });
}
