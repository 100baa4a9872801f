import type { Statement } from "../program/program";
import { hexWords, shownAddress } from "../program/statement-bits";
import { bitsFor, hexDigits } from "../text/numbers";
import { nameOf } from "../text/paths";
import { type SourceFile, type Span, lineOf, textOf } from "../text/source-file";
import type { Format, Subject } from "./format";

/** Room for the units of one row. */
const UNITS_COLUMN = 14;
/** Rows for one statement. The rest of a long table or an included binary is only counted. */
const MOST_ROWS = 16;

/** Where the statement stands in the file: for one from a macro, at the outermost call. */
function siteOf({ span, expansion }: Statement): Span {
  let site = span;
  for (let use = expansion; use; use = use.parent) site = use.call;
  return site;
}

/** In groups of four from the lowest bit, as switches usually are. */
const inBinary = (value: bigint, width: number): string =>
  value
    .toString(2)
    .padStart(width, "0")
    .replace(/\B(?=(\d{4})+$)/g, " ");

const keyOf = (file: SourceFile, line: number): string => `${line}:${file.path}`;

function byLine<Item>(items: readonly Item[], spanOf: (item: Item) => Span): Map<string, Item[]> {
  const lines = new Map<string, Item[]>();
  for (const item of items) {
    const span = spanOf(item);
    const key = keyOf(span.file, lineOf(span));
    if (!lines.get(key)?.push(item)) lines.set(key, [item]);
  }
  return lines;
}

class Listing {
  private readonly rows: string[] = [];
  private readonly statements;
  private readonly includes;
  private readonly unlisted: Map<string, SourceFile>;
  private readonly addressBits: number;
  /** Addresses name their memory only if the program uses several. */
  private readonly spaceColumn: number;

  constructor(
    private readonly subject: Subject,
    private readonly isBinary: boolean,
  ) {
    const { statements, includes, files } = subject.program;
    this.statements = byLine(statements, siteOf);
    this.includes = byLine(includes, ({ span }) => span);
    this.unlisted = new Map(files.map((file) => [file.path, file]));
    const spaces = new Set(statements.map(({ space }) => space));
    const sizes = subject.memories.filter(({ name }) => spaces.has(name)).map(({ size }) => size);
    this.addressBits = bitsFor(Math.max(1, ...sizes));
    this.spaceColumn = spaces.size > 1 ? Math.max(...[...spaces].map((name) => name.length + 1)) : 0;
  }

  toString(): string {
    for (const file of this.unlisted.values()) this.listFile(file);
    return this.rows.join("");
  }

  private listFile(file: SourceFile): void {
    this.unlisted.delete(file.path);
    let isNamed = false;
    for (let line = 0; line < file.lineCount && file.lineStart(line) < file.text.length; line++) {
      if (!isNamed) this.rows.push(`${this.rows.length ? "\n" : ""}${nameOf(file.path)}:\n`);
      isNamed = true;
      this.listLine(file, line);
      for (const { path } of this.includes.get(keyOf(file, line)) ?? []) {
        const included = this.unlisted.get(path);
        if (!included) continue;
        this.listFile(included);
        isNamed = false;
      }
    }
  }

  private listLine(file: SourceFile, line: number): void {
    const statements = this.statements.get(keyOf(file, line)) ?? [];
    const source = `${String(line + 1).padStart(5)}  ${file.lineText(line)}`;
    if (statements.length === 0 || statements[0].expansion) this.addRow("", "", source);
    statements.forEach((statement, i) => {
      const expanded = `${"+".padStart(5)}  ${textOf(statement.span).replace(/\s*[\r\n]\s*/g, " ")}`;
      const written = i === 0 ? source : "";
      this.listStatement(statement, statement.expansion ? expanded : written);
    });
  }

  private listStatement(statement: Statement, text: string): void {
    const { kind, space, address, bitLength, view } = statement;
    const { image } = this.subject.program;
    const unitBits = view?.unitBits ?? image.get(space)?.unitBits ?? 8;
    const bitOffset = view?.bitOffset ?? statement.bitOffset;
    const count = Math.ceil((bitOffset + bitLength) / unitBits);
    const perRow = this.isBinary ? 1 : Math.max(1, Math.floor((UNITS_COLUMN + 1) / (Math.ceil(unitBits / 4) + 1)));
    // Statements that share a unit each show all of it.
    const whole = view ? statement : { kind, space, address, bitOffset: 0, bitLength: count * unitBits };
    // Whoever enters a program with switches needs every unit.
    const words = this.isBinary
      ? hexWords(image, whole, Infinity).map((word) => inBinary(BigInt(`0x${word}`), unitBits))
      : hexWords(image, whole, MOST_ROWS * perRow);
    const digitsOf = this.isBinary ? inBinary : hexDigits;
    const place = (distance: number): string =>
      (this.spaceColumn ? `${space}:`.padStart(this.spaceColumn) : "") +
      digitsOf(BigInt(shownAddress(statement)) + BigInt(distance), this.addressBits);
    this.addRow(place(0), words.slice(0, perRow).join(" "), text);
    for (let done = perRow; done < words.length; done += perRow)
      this.addRow(place(done), words.slice(done, done + perRow).join(" "), "");
    if (words.length > 0 && words.length < count)
      this.addRow(place(words.length), `(${count - words.length} more)`, "");
  }

  private addRow(address: string, units: string, text: string): void {
    const addressColumn =
      this.spaceColumn + (this.isBinary ? inBinary(0n, this.addressBits).length : Math.ceil(this.addressBits / 4));
    const unitsColumn = this.isBinary ? inBinary(0n, this.subject.memories[0].unitBits).length : UNITS_COLUMN;
    this.rows.push(`${`${address.padEnd(addressColumn)}  ${units.padEnd(unitsColumn)} ${text}`.trimEnd()}\n`);
  }
}

export const listing: Format = {
  name: "listing",
  summary: "the source with the address and units of each line",
  extension: ".lst",
  options: ["radix"],
  write: (subject, { radix }) => new Listing(subject, radix === "2").toString(),
};
