// Writes units as data directives.
import type { Directive, DirectiveAction } from "../isa/directives";
import { spellNumber } from "../isa/encoding/render";
import type { Cpu, Memory } from "../isa/model";

const UNITS_PER_LINE = 8;
const SHORTEST_TEXT = 4;
const LONGEST_TEXT = 64;
const SHORTEST_BLANK = 16;

const isPlain = ({ options, conversion, fixedArgument }: Directive): boolean =>
  !conversion && fixedArgument === undefined && [...options].every((option) => option === "utf8");

export const directiveFor = ({ dialect }: Cpu, wanted: DirectiveAction): string =>
  dialect.directives.find((directive) => directive.action === wanted && isPlain(directive) && !directive.type)?.name ??
  `.${wanted}`;

export function spellUnits(cpu: Cpu, { unitBits }: Memory, units: readonly number[]): string[] {
  return Array.from({ length: Math.ceil(units.length / UNITS_PER_LINE) }, (_, row) => {
    const values = units.slice(row * UNITS_PER_LINE, (row + 1) * UNITS_PER_LINE);
    return `.unit ${values.map((unit) => spellNumber(cpu.dialect, unit, unitBits, true)).join(", ")}`;
  });
}

/** Dialects disagree on escapes, so a string holds no character that needs one. */
const isInText = (unit: number): boolean => unit >= 32 && unit < 127 && unit !== 34 && unit !== 92;

/** With text as strings, and long runs of zeros as their length. */
export function spellData(cpu: Cpu, memory: Memory, units: readonly number[]): string[] {
  const { dialect } = cpu;
  if (dialect.dataMemory || dialect.characterSet || memory.unitBits < 7) return spellUnits(cpu, memory, units);
  const lines: string[] = [];
  let written = 0;
  for (let start = 0; start < units.length;) {
    const isBlank = units[start] === 0;
    let end = start;
    while (isBlank ? units[end] === 0 : isInText(units[end]) && end - start < LONGEST_TEXT) end++;
    if (end - start >= (isBlank ? SHORTEST_BLANK : SHORTEST_TEXT)) {
      for (const line of spellUnits(cpu, memory, units.slice(written, start))) lines.push(line);
      const argument = isBlank
        ? spellNumber(dialect, end - start, 0)
        : `"${String.fromCharCode(...units.slice(start, end))}"`;
      lines.push(`${directiveFor(cpu, isBlank ? "space" : "text")} ${argument}`);
      written = end;
    }
    start = Math.max(end, start + 1);
  }
  return lines.concat(spellUnits(cpu, memory, units.slice(written)));
}
