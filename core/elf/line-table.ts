// Reads DWARF's table of source lines, in the versions 2 to 5. Throws an `InputError` for what it cannot read.
import { InputError } from "../text/diagnostic";
import { isAbsolute } from "../text/paths";
import type { ByteReader } from "./byte-reader";
import type { ElfFile } from "./elf-file";

/** The code of one line, or of one part of it. Addresses count bytes, and lines count from 1. */
export interface LineRange {
  readonly path: string;
  readonly line: number;
  readonly start: number;
  end: number;
}

const Opcode = {
  extended: 0,
  copy: 1,
  advanceAddress: 2,
  advanceLine: 3,
  setFile: 4,
  toggleStatement: 6,
  addConstant: 8,
  addFixed: 9,
} as const;
const Extended = { endSequence: 1, setAddress: 2 } as const;
const Content = { path: 1, folder: 2 } as const;
const Form = { string: 0x08, block: 0x09, stringOffset: 0x0e, leb128: 0x0f, lineStringOffset: 0x1f } as const;
const FIXED_FORM_BYTES = new Map([
  [0x0b, 1],
  [0x05, 2],
  [0x06, 4],
  [0x07, 8],
  [0x1e, 16],
]);

interface Header {
  readonly step: number;
  readonly startsAsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** By opcode, from 0. */
  readonly argumentCounts: readonly number[];
  /** By the number that the program uses. */
  readonly paths: readonly string[];
}

const joined = (folder: string | undefined, path: string): string =>
  !folder || isAbsolute(path) ? path : `${folder}/${path}`;

function readField(header: ByteReader, form: number, elf: ElfFile): string | number {
  if (form === Form.string) return header.string();
  if (form === Form.leb128) return header.leb128();
  if (form === Form.block) return header.take(header.leb128()).bytes.length;
  if (form === Form.stringOffset || form === Form.lineStringOffset)
    return (
      elf
        .section(form === Form.stringOffset ? ".debug_str" : ".debug_line_str")
        ?.part(header.unsigned(4))
        .string() ?? ""
    );
  const size = FIXED_FORM_BYTES.get(form);
  if (size === undefined) throw new InputError(`the line table has a field of the unknown form ${form}`);
  return header.unsigned(size);
}

/** From version 5 on, a list says which fields its entries have. */
function readEntries(header: ByteReader, elf: ElfFile): Map<number, string | number>[] {
  const fields = Array.from({ length: header.byte() }, () => ({ content: header.leb128(), form: header.leb128() }));
  const count = Math.min(header.leb128(), header.bytes.length);
  return Array.from(
    { length: count },
    () => new Map(fields.map(({ content, form }) => [content, readField(header, form, elf)])),
  );
}

function readPaths(header: ByteReader, elf: ElfFile): string[] {
  const folders = readEntries(header, elf).map((entry) => String(entry.get(Content.path)));
  const folderAt = (index: number): string | undefined =>
    index === 0 ? folders[0] : joined(folders[0], folders[index] ?? "");
  return readEntries(header, elf).map((entry) =>
    joined(folderAt(Number(entry.get(Content.folder))), String(entry.get(Content.path))),
  );
}

/** Before version 5 the compiler's own folder is not in the table, so paths may stay relative. */
function readOldPaths(header: ByteReader): string[] {
  const folders = [""];
  for (let folder; (folder = header.string());) folders.push(folder);
  const paths = [""];
  for (let name; (name = header.string());) {
    const folder = header.leb128();
    header.leb128(); // The time of the last change.
    header.leb128(); // The file's length.
    paths.push(joined(folders[folder], name));
  }
  return paths;
}

function readHeader(unit: ByteReader, elf: ElfFile): Header {
  const version = unit.unsigned(2);
  if (version < 2 || version > 5) throw new InputError(`the line table has the unknown version ${version}`);
  if (version === 5) unit.take(2);
  const header = unit.take(unit.unsigned(4));
  const step = header.byte();
  if (version >= 4) header.byte();
  const startsAsStatement = header.byte() !== 0;
  const lineBase = (header.byte() << 24) >> 24;
  const lineRange = header.byte() || 1;
  const argumentCounts = [0, ...header.take(Math.max(0, header.byte() - 1)).bytes];
  return {
    step,
    startsAsStatement,
    lineBase,
    lineRange,
    argumentCounts,
    paths: version === 5 ? readPaths(header, elf) : readOldPaths(header),
  };
}

/** Runs the table's program up to the end of one stretch of addresses. */
function readSequence(
  program: ByteReader,
  { step, startsAsStatement, lineBase, lineRange, argumentCounts, paths }: Header,
): LineRange[] {
  const ranges: LineRange[] = [];
  let address = 0;
  let file = 1;
  let line = 1;
  let isStatement = startsAsStatement;
  const addRow = (): void => {
    const last = ranges.at(-1);
    if (last) last.end = address;
    // Code that an optimizer has moved stays with the line before it.
    if (!isStatement || line === 0 || (last?.line === line && last.path === paths[file])) return;
    ranges.push({ path: paths[file] ?? "", line, start: address, end: address });
  };
  const advance = (opcode: number): void =>
    void (address += step * Math.floor((opcode - argumentCounts.length) / lineRange));
  while (!program.isAtEnd) {
    const opcode = program.byte();
    if (opcode >= argumentCounts.length) {
      advance(opcode);
      line += lineBase + ((opcode - argumentCounts.length) % lineRange);
      addRow();
    } else if (opcode === Opcode.extended) {
      const instruction = program.take(program.leb128());
      const kind = instruction.byte();
      if (kind === Extended.setAddress) address = instruction.unsigned(instruction.bytes.length - 1);
      if (kind !== Extended.endSequence) continue;
      isStatement = false;
      addRow();
      break;
    } else if (opcode === Opcode.copy) addRow();
    else if (opcode === Opcode.advanceAddress) address += step * program.leb128();
    else if (opcode === Opcode.advanceLine) line += program.leb128(true);
    else if (opcode === Opcode.setFile) file = program.leb128();
    else if (opcode === Opcode.toggleStatement) isStatement = !isStatement;
    else if (opcode === Opcode.addConstant) advance(255);
    else if (opcode === Opcode.addFixed) address += program.unsigned(2);
    else for (let count = argumentCounts[opcode]; count > 0; count--) program.leb128();
  }
  return ranges.filter(({ start, end }) => end > start);
}

/** Each list covers consecutive addresses. */
export function readLineTable(elf: ElfFile): LineRange[][] {
  const table = elf.section(".debug_line");
  const sequences: LineRange[][] = [];
  while (table && !table.isAtEnd) {
    const unit = table.take(table.unsigned(4));
    const header = readHeader(unit, elf);
    while (!unit.isAtEnd) sequences.push(readSequence(unit, header));
  }
  return sequences.filter(({ length }) => length > 0);
}
