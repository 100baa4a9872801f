import type { Field } from "../../core/program/program";
import { binaryDigits, hex } from "../../core/text/numbers";

const WIDEST_ROW = 66;
const WIDEST_BINARY = 48;
const LONGEST_CAPTION = 18;

interface Cell {
  readonly high: string;
  readonly low: string;
  readonly lines: readonly [bits: string, name: string, meaning: string];
  readonly width: number;
}

const clip = (text: string): string =>
  text.length > LONGEST_CAPTION ? `${text.slice(0, LONGEST_CAPTION - 1)}…` : text;

const centre = (text: string, width: number): string => text.padStart((width + text.length) >> 1).padEnd(width);

/** Fixed bits that stand side by side and belong to the same operand are one field to the reader. */
function joined(fields: readonly Field[], wordBits: number): Field[] {
  const result: Field[] = [];
  let position = 0;
  for (const field of fields) {
    const last = result.at(-1);
    if (last && last.name === field.name && last.meaning === field.meaning && position % wordBits !== 0) {
      const bits = (last.bits << BigInt(field.width)) | field.bits;
      result[result.length - 1] = { ...last, width: last.width + field.width, bits };
    } else result.push(field);
    position += field.width;
  }
  return result;
}

/** Bits are numbered from 0 in each stretch of fields that ends with a whole word. */
function cellsOf(fields: readonly Field[], wordBits: number): Cell[] {
  const stretches: Field[][] = [];
  let position = 0;
  for (const field of fields) {
    if (position % wordBits === 0) stretches.push([]);
    stretches[stretches.length - 1].push(field);
    position += field.width;
  }
  const opcode = fields.find(({ name }) => name === "");
  return stretches.flatMap((stretch) => {
    let top = stretch.reduce((sum, { width }) => sum + width, 0);
    return stretch.map((field): Cell => {
      const { name, width, bits, meaning = "" } = field;
      const high = String(top - 1);
      const low = width > 1 ? String(top - width) : "";
      top -= width;
      const digits = width > WIDEST_BINARY ? clip(hex(bits)) : binaryDigits(bits, width);
      const lines = [digits, field === opcode ? "opcode" : clip(name), clip(meaning)] as const;
      return {
        high,
        low,
        lines,
        width: Math.max(high.length + low.length - 1, ...lines.map(({ length }) => length)) + 2,
      };
    });
  });
}

function drawRow(cells: readonly Cell[]): string {
  const across = (left: string, between: string, right: string, fill: (cell: Cell) => string): string =>
    (left + cells.map(fill).join(between) + right).trimEnd();
  const rule = ({ width }: Cell): string => "─".repeat(width);
  const line = (index: number) => (cell: Cell) => centre(cell.lines[index], cell.width);
  return [
    across(" ", " ", "", ({ high, low, width }) =>
      low ? high + low.padStart(width - high.length) : centre(high, width),
    ),
    across("┌", "┬", "┐", rule),
    across("│", "│", "│", line(0)),
    across("└", "┴", "┘", rule),
    across(" ", " ", "", line(1)),
    across(" ", " ", "", line(2)),
  ]
    .filter(Boolean)
    .join("\n");
}

/** An instruction's bits in boxes, with bit numbers above and each field's name and value below. */
export function bitDiagram(fields: readonly Field[], wordBits: number): string {
  const rows: Cell[][] = [];
  let room = 0;
  for (const cell of cellsOf(joined(fields, wordBits), wordBits)) {
    if (cell.width >= room) {
      rows.push([]);
      room = WIDEST_ROW;
    }
    rows[rows.length - 1].push(cell);
    room -= cell.width + 1;
  }
  return rows.map(drawRow).join("\n");
}
