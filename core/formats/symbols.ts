import { isNamed } from "../program/program";
import { bitsFor, hex } from "../text/numbers";
import { nameOf } from "../text/paths";
import { lineOf } from "../text/source-file";
import type { Format } from "./format";

/** One very long name must not push every other row out. */
const WIDEST_COLUMN = 40;

export const symbolTable: Format = {
  name: "symbols",
  summary: "a table of the labels and constants, by name",
  extension: ".sym",
  options: [],

  write({ program, memories }) {
    const addressBits = new Map<string | undefined, number>(memories.map(({ name, size }) => [name, bitsFor(size)]));
    const rows = program.symbols
      .filter(isNamed)
      .toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap(({ name, value, space, kind, definition }) => {
        if (value === undefined) return [];
        const place = definition ? `${nameOf(definition.file.path)}:${lineOf(definition) + 1}` : "";
        return [[name, hex(value, addressBits.get(space)), space ?? kind, place]];
      });
    const widths = [0, 1, 2, 3].map((column) =>
      Math.min(
        WIDEST_COLUMN,
        rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
      ),
    );
    return rows
      .map(
        (row) =>
          `${row
            .map((cell, i) => cell.padEnd(widths[i]))
            .join("  ")
            .trimEnd()}\n`,
      )
      .join("");
  },
};
