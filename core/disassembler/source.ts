// Writes a whole image as a source in the CPU's dialect, which assembles to the same image.
import type { Image, Segment } from "../image/image";
import type { DirectiveAction } from "../isa/directives";
import { type Labeller, spellNumber } from "../isa/encoding/render";
import { type Cpu, type Memory, positionOf, stepBitsOf } from "../isa/model";
import { hexDigits } from "../text/numbers";
import { type Disassembled, disassembleSegment, targetsOf, textOfLine } from "./disassemble";

const INDENT = " ".repeat(8);
const TEXT_WIDTH = 32;
const UNITS_PER_LINE = 8;

/** `marker` names the CPU at the top. The instructions at the `unfaithful` addresses are written as data. */
export function writeSource(cpu: Cpu, image: Image, marker: string, unfaithful: ReadonlySet<number>): string {
  const lines = [`${cpu.dialect.commentMarks[0]} wirewrap: cpu=${marker}`];
  const isCode = (memory: Memory): boolean => memory === cpu.codeMemory;
  const memories = cpu.memories
    .filter(({ name }) => image.has(name))
    .sort((a, b) => Number(isCode(b)) - Number(isCode(a)));
  // A section with a fill would be padded at its end.
  const [first] = cpu.dialect.sections;
  const last = image.get(cpu.codeMemory.name)?.segments.at(-1);
  const isPadded =
    first.fill.length > 0 && last !== undefined && (last.address + last.units.length) % first.alignment !== 0;
  if (isPadded) lines.push(`${INDENT}${directiveFor(cpu, "section")} .image`);
  for (const memory of memories) {
    const { segments = [] } = image.get(memory.name) ?? {};
    if (!isCode(memory)) lines.push("", `${INDENT}${directiveFor(cpu, "memory")} ${memory.name}`);
    const bodies = isCode(memory)
      ? writeCode(cpu, memory, segments, unfaithful)
      : segments.map((segment) => writeData(cpu, memory, segment));
    segments.forEach(({ address }, index) => {
      lines.push(
        "",
        `${INDENT}${directiveFor(cpu, "org")} ${spellNumber(cpu.dialect, address, memory.addressBits, true)}`,
        bodies[index],
      );
    });
  }
  return `${lines.join("\n")}\n`;
}

const directiveFor = ({ dialect }: Cpu, wanted: DirectiveAction): string =>
  dialect.directives.find(
    ({ action, options, conversion, fixedArgument }) =>
      action === wanted && options.size === 0 && !conversion && fixedArgument === undefined,
  )?.name ?? `.${wanted}`;

function writeData(cpu: Cpu, { unitBits }: Memory, { units }: Segment): string {
  const rows = Array.from({ length: Math.ceil(units.length / UNITS_PER_LINE) }, (_, row) =>
    units.slice(row * UNITS_PER_LINE, (row + 1) * UNITS_PER_LINE),
  );
  return rows
    .map((row) => `${INDENT}.unit ${row.map((unit) => spellNumber(cpu.dialect, unit, unitBits, true)).join(", ")}`)
    .join("\n");
}

function writeCode(cpu: Cpu, memory: Memory, segments: readonly Segment[], unfaithful: ReadonlySet<number>): string[] {
  const { labels, commentMarks } = cpu.dialect;
  const { prefix, suffix } = labels[labels.length - 1];
  const stepBits = stepBitsOf(cpu, memory);
  const listings = segments.map((segment) => disassembleSegment(cpu, memory, segment));
  const isUnitStart = ({ position, address }: Disassembled): boolean => position === positionOf(cpu, memory, address);
  const starts = new Set(
    listings
      .flat()
      .filter(isUnitStart)
      .map(({ address }) => address),
  );
  const targets = new Set(listings.flat().flatMap(({ decoded }) => (decoded ? targetsOf(decoded) : [])));
  const nameOf = (address: number): string => `L_${hexDigits(address, memory.addressBits)}`;
  const labelFor: Labeller = (value, { anchor, only }) =>
    (anchor || only === "labels") && starts.has(value) ? nameOf(value) : undefined;

  const labelLine = (line: Disassembled): string =>
    isUnitStart(line) && targets.has(line.address) ? `${prefix}${nameOf(line.address)}${suffix}\n` : "";

  const write = (line: Disassembled): string => {
    const { decoded, address, pieces } = line;
    let text = textOfLine(cpu, memory, line, labelFor);
    const lacksLabel =
      decoded?.shape.slots.some(({ type }) => "only" in type && type.only === "labels") &&
      !targetsOf(decoded).every((target) => starts.has(target));
    if (unfaithful.has(address) || lacksLabel) {
      text = `${writeData(cpu, memory, { address, units: pieces }).trim()} ${commentMarks[0]} ${text}`;
    }
    const bits = pieces.map((piece) => hexDigits(piece, stepBits)).join(" ");
    return `${labelLine(line)}${INDENT}${text.padEnd(TEXT_WIDTH)} ${commentMarks[0]} ${hexDigits(address, memory.addressBits)}: ${bits}`;
  };
  // Data is whole units, so a part of a unit that is no instruction takes its neighbours with it.
  const writeGroup = (group: readonly Disassembled[], segment: Segment): string => {
    if (stepBits === memory.unitBits || group.every(({ decoded }) => decoded)) return group.map(write).join("\n");
    const [{ address }] = group;
    const count = (group.flatMap(({ pieces }) => pieces).length * stepBits) / memory.unitBits;
    const start = address - segment.address;
    return labelLine(group[0]) + writeData(cpu, memory, { address, units: segment.units.slice(start, start + count) });
  };
  return listings.map((listing, index) => {
    const groups: Disassembled[][] = [];
    for (const line of listing) {
      if (isUnitStart(line)) groups.push([]);
      groups[groups.length - 1].push(line);
    }
    return groups.map((group) => writeGroup(group, segments[index])).join("\n");
  });
}
