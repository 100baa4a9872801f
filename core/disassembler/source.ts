// Writes a whole image as a source in the CPU's dialect, which assembles to the same image.
import type { Image, Segment } from "../image/image";
import { type Labeller, spellNumber } from "../isa/encoding/render";
import { type Cpu, type Memory, addressOf, positionOf, stepBitsOf } from "../isa/model";
import { hexDigits } from "../text/numbers";
import { directiveFor, spellData, spellUnits } from "./data";
import { type Disassembled, targetsOf, textOfLine } from "./disassemble";
import type { Reach } from "./follow";

const INDENT = " ".repeat(8);
const TEXT_WIDTH = 32;
/** An address may be loaded this many instructions before the jump that uses it. */
const LONGEST_LEAD = 3;

export interface Listing {
  /** For each segment of the code's memory. */
  readonly lines: readonly (readonly Disassembled[])[];
  /** The instructions at these addresses are written as data. */
  readonly unfaithful: ReadonlySet<number>;
  /** Absent for a linear sweep. */
  readonly reach: Reach | undefined;
  /** Labels, by address. */
  readonly names: ReadonlyMap<number, string>;
  /** Without it, only distances become labels and data is only numbers, which changes no instruction's form. */
  readonly isReadable: boolean;
}

const indented = (lines: readonly string[]): string => lines.map((line) => INDENT + line).join("\n");

/** `marker` names the CPU at the top. */
export function writeSource(cpu: Cpu, image: Image, marker: string, listing: Listing): string {
  const { dialect, codeMemory } = cpu;
  const lines = [`${dialect.commentMarks[0]} wirewrap: cpu=${marker}`];
  const memories = cpu.memories
    .filter(({ name }) => image.has(name))
    .sort((a, b) => Number(b === codeMemory) - Number(a === codeMemory));
  // A section with a fill would be padded at its end.
  const [first] = dialect.sections;
  const last = image.get(codeMemory.name)?.segments.at(-1);
  const isPadded =
    first.fill.length > 0 &&
    (memories.length > 1 || (last !== undefined && (last.address + last.units.length) % first.alignment !== 0));
  if (isPadded) lines.push(`${INDENT}${directiveFor(cpu, "section")} .image`);
  const code = new CodeWriter(cpu, listing);
  for (const memory of memories) {
    if (memory !== codeMemory)
      lines.push("", `${INDENT}${directiveFor(cpu, "memory")} ${dialect.referencePrefix}${memory.name}`);
    image.get(memory.name)?.segments.forEach((segment, index) => {
      const origin = `${INDENT}${directiveFor(cpu, "org")} ${spellNumber(dialect, segment.address, memory.addressBits, true)}`;
      lines.push(
        "",
        origin,
        memory === codeMemory ? code.write(listing.lines[index], segment) : code.writeData(memory, segment.units),
      );
    });
  }
  return `${lines.join("\n")}\n`;
}

class CodeWriter {
  private readonly memory: Memory;
  private readonly stepBits: number;
  /** The addresses that can have a label. */
  private readonly starts: ReadonlySet<number>;
  private readonly labelled: ReadonlySet<number>;

  constructor(
    private readonly cpu: Cpu,
    private readonly listing: Listing,
  ) {
    const { reach, names } = listing;
    const lines = listing.lines.flat();
    this.memory = cpu.codeMemory;
    this.stepBits = stepBitsOf(cpu, this.memory);
    this.starts = new Set(lines.filter((line) => this.isUnitStart(line)).map(({ address }) => address));
    const named = lines.flatMap(({ decoded }) => (decoded ? targetsOf(decoded) : []));
    const reached = [...(reach?.targets ?? [])].map((position) => addressOf(cpu, this.memory, position));
    this.labelled = new Set([...named, ...reached, ...names.keys()]);
  }

  writeData(memory: Memory, units: readonly number[]): string {
    return indented((this.listing.isReadable ? spellData : spellUnits)(this.cpu, memory, units));
  }

  write(lines: readonly Disassembled[], segment: Segment): string {
    const { memory, stepBits, listing } = this;
    const groups: { lines: Disassembled[]; first: number }[] = [];
    lines.forEach((line, index) => {
      if (this.isUnitStart(line)) groups.push({ lines: [], first: index });
      groups[groups.length - 1].lines.push(line);
    });
    // Data is whole units, so a part of a unit that is no instruction takes its neighbours with it.
    const isData = (group: number): boolean =>
      (listing.reach !== undefined || stepBits !== memory.unitBits) &&
      groups[group].lines.some(({ decoded }) => !decoded);
    const addressOfGroup = (group: number): number =>
      groups.at(group)?.lines[0].address ?? segment.address + segment.units.length;
    const texts: string[] = [];
    for (let group = 0; group < groups.length;) {
      const { lines: own, first } = groups[group];
      const isCode = !isData(group++);
      while (
        !isCode &&
        listing.reach &&
        group < groups.length &&
        isData(group) &&
        !this.labelled.has(addressOfGroup(group))
      )
        group++;
      const units = isCode
        ? []
        : segment.units.slice(own[0].address - segment.address, addressOfGroup(group) - segment.address);
      const body = isCode
        ? own.map((_, index) => this.writeLine(lines, first + index)).join("\n")
        : this.writeData(memory, units);
      texts.push(this.labelLine(own[0].address) + body);
    }
    return texts.join("\n");
  }

  private isUnitStart({ position, address }: Disassembled): boolean {
    return position === positionOf(this.cpu, this.memory, address);
  }

  private nameOf(address: number): string {
    return this.listing.names.get(address) ?? `L_${hexDigits(address, this.memory.addressBits)}`;
  }

  private labelLine(address: number): string {
    const { labels } = this.cpu.dialect;
    const { prefix, suffix } = labels[labels.length - 1];
    return this.labelled.has(address) ? `${prefix}${this.nameOf(address)}${suffix}\n` : "";
  }

  private writeLine(lines: readonly Disassembled[], index: number): string {
    const { cpu, memory, starts, stepBits } = this;
    const { reach, unfaithful, isReadable } = this.listing;
    const line = lines[index];
    const { decoded, address, pieces } = line;
    const [comment] = cpu.dialect.commentMarks;
    const goesTo = (value: number): boolean => {
      const leadsThere = ({ position }: Disassembled): boolean =>
        reach?.targetsFrom.get(position)?.includes(positionOf(cpu, memory, value)) ?? false;
      // Small numbers are too often something else.
      return isReadable && lines.slice(index, index + 1 + (value > LONGEST_LEAD ? LONGEST_LEAD : 0)).some(leadsThere);
    };
    const labelFor: Labeller = (value, { anchor, only, raw }) =>
      (anchor || only === "labels" || (!raw && goesTo(value))) && starts.has(value) ? this.nameOf(value) : undefined;
    let text = textOfLine(cpu, memory, line, labelFor);
    const needsLabel = decoded?.shape.slots.some(({ type }) => "only" in type && type.only === "labels");
    const lacksLabel = decoded && needsLabel && !targetsOf(decoded).every((target) => starts.has(target));
    if (unfaithful.has(address) || lacksLabel)
      text = `${spellUnits(cpu, memory, pieces).join(`\n${INDENT}`)} ${comment} ${text}`;
    const bits = pieces.map((piece) => hexDigits(piece, stepBits)).join(" ");
    return `${INDENT}${text.padEnd(TEXT_WIDTH)} ${comment} ${hexDigits(address, memory.addressBits)}: ${bits}`;
  }
}
