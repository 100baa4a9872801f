import { hexDigits } from "../../../core/text/numbers";
import type { MemoryPage, MemoryShape } from "../../../debug-adapter/extensions";
import { element } from "./dom";

/** In characters. Longer labels are cut off; a unit's tooltip has them whole. */
const LABELS_WIDTH = 5;

const charactersIn = ({ unitBits }: MemoryShape): number => Math.ceil(unitBits / 8);

/** The most units, as a power of two, that fit a row of this many characters. */
export function columnsFor(memory: MemoryShape, characters: number): number {
  const room = characters - Math.ceil(memory.addressBits / 4) - 4 - LABELS_WIDTH;
  const each = Math.ceil(memory.unitBits / 4) + 1 + charactersIn(memory);
  return [16, 8, 4, 2].find((columns) => columns * each <= room) ?? 1;
}

function textOf(memory: MemoryShape, unit: number): string {
  const bytes = hexDigits(unit, 8 * charactersIn(memory)).match(/../g) ?? [];
  const codes = bytes.map((byte) => parseInt(byte, 16));
  // A wide unit that holds one character has no dots before it, so that such a text can be read.
  const shown = unit < 256 ? [unit] : codes;
  const text = shown.map((code) => (code >= 32 && code < 127 ? String.fromCharCode(code) : "·")).join("");
  return text.padStart(codes.length);
}

/** Each row has an address, units, their text and their labels. */
export function rowsOf(
  memory: MemoryShape,
  { units, changed, labels }: MemoryPage,
  { first, columns, selected }: { first: number; columns: number; selected: number },
): HTMLElement[] {
  const namesAt = (from: number, count: number): string =>
    labels
      .filter(({ address }) => address >= from && address < from + count)
      .map(({ name }) => name)
      .join(" ");
  const cell = (unit: number, address: number): HTMLElement => {
    const names = namesAt(address, 1);
    const made = element(
      "td",
      { id: `unit-${address}`, "data-address": String(address) },
      hexDigits(unit, memory.unitBits),
    );
    made.title = `${names} ${memory.name}[0x${hexDigits(address, memory.addressBits)}] = ${unit}`.trim();
    made.ariaSelected = String(address === selected);
    made.classList.toggle("changed", changed.includes(address));
    made.classList.toggle("labelled", names !== "");
    made.classList.toggle("zero", unit === 0);
    return made;
  };
  return Array.from({ length: Math.ceil(units.length / columns) }, (_, row) => {
    const start = first + row * columns;
    const own = units.slice(row * columns, (row + 1) * columns);
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, hexDigits(start, memory.addressBits)),
      ...own.map((unit, column) => cell(unit, start + column)),
      element("td", { class: "text" }, own.map((unit) => textOf(memory, unit)).join("")),
      element("td", { class: "labels" }, namesAt(start, columns)),
    );
  });
}
