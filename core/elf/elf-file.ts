// The parts of an ELF32 executable: segments, sections and symbols. Each function throws an `InputError` for a damaged one.
import { InputError } from "../text/diagnostic";
import { ByteReader } from "./byte-reader";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const RELOCATABLE = 1;
const LOADED_SEGMENT = 1;
const SYMBOL_TABLE = 2;
const COMPRESSED = 0x800;
const SYMBOL_BYTES = 16;
const ABSOLUTE_SECTION = 0xfff1;
const SYMBOL_TYPES = ["label", "object", "function"] as const;

export interface ElfSegment {
  /** Where it is loaded, and where the program expects it. Start-up code copies it if those differ. */
  readonly loadAddress: number;
  readonly address: number;
  readonly bytes: Uint8Array;
  /** With the zeros behind its bytes. */
  readonly size: number;
  readonly isCode: boolean;
}

export interface ElfSymbol {
  readonly name: string;
  readonly value: number;
  readonly size: number;
  readonly type: (typeof SYMBOL_TYPES)[number] | "constant";
  readonly isGlobal: boolean;
  readonly isInCode: boolean;
}

interface Section {
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

export const isElf = (bytes: Uint8Array): boolean => MAGIC.every((byte, index) => bytes[index] === byte);

export class ElfFile {
  readonly isLittleEndian: boolean;
  readonly machine: number;
  readonly entry: number;
  readonly segments: ElfSegment[];
  private readonly file: ByteReader;
  private readonly sections: Section[];
  private readonly namesIndex: number;

  constructor(bytes: Uint8Array) {
    if (bytes[4] === 2) throw new InputError("this is a 64-bit ELF file, and only 32-bit ones can be loaded");
    this.isLittleEndian = bytes[5] === 1;
    this.file = new ByteReader(bytes, this.isLittleEndian, "the ELF file");
    const header = this.file.part(16, 36, "the ELF header");
    if (header.unsigned(2) === RELOCATABLE)
      throw new InputError("this is an object file, which has no addresses yet; link it first");
    this.machine = header.unsigned(2);
    const [, entry, segmentsAt, sectionsAt] = [4, 4, 4, 4, 4, 2].map((size) => header.unsigned(size));
    const [segmentBytes, segmentCount, sectionBytes, sectionCount, namesIndex] = [2, 2, 2, 2, 2].map((size) =>
      header.unsigned(size),
    );
    this.entry = entry;
    this.namesIndex = namesIndex;
    this.segments = this.table(segmentsAt, segmentBytes, segmentCount, 7).flatMap(
      ([type, offset, address, loadAddress, length, size, flags]) =>
        type === LOADED_SEGMENT
          ? {
              loadAddress,
              address,
              size,
              bytes: this.file.part(offset, length, "a segment").bytes,
              isCode: (flags & 1) !== 0,
            }
          : [],
    );
    this.sections = this.table(sectionsAt, sectionBytes, sectionCount, 7).map(
      ([nameOffset, type, flags, , offset, size, link]) => ({ nameOffset, type, flags, offset, size, link }),
    );
  }

  get symbols(): ElfSymbol[] {
    const table = this.sections.find(({ type }) => type === SYMBOL_TABLE);
    if (!table) return [];
    const entries = this.contentsOf(table);
    const names = this.contentsOf(this.sections.at(table.link));
    return Array.from({ length: Math.floor(table.size / SYMBOL_BYTES) }).flatMap(() => {
      const [nameOffset, value, size, info, , index] = [4, 4, 4, 1, 1, 2].map((each) => entries.unsigned(each));
      const type = SYMBOL_TYPES.at(info & 15);
      const name = names.part(nameOffset).string();
      // Names with `$` mark where code and data begin.
      if (!type || index === 0 || name === "" || name.startsWith("$")) return [];
      const isInCode = ((this.sections.at(index)?.flags ?? 0) & 4) !== 0;
      return {
        name,
        value,
        size,
        type: index === ABSOLUTE_SECTION ? "constant" : type,
        isGlobal: info >> 4 !== 0,
        isInCode,
      };
    });
  }

  section(name: string): ByteReader | undefined {
    const section = this.sections.find(
      ({ nameOffset }) => this.contentsOf(this.sections.at(this.namesIndex)).part(nameOffset).string() === name,
    );
    if (section && section.flags & COMPRESSED) throw new InputError(`${name} is compressed`);
    return section && this.file.part(section.offset, section.size, name);
  }

  private contentsOf(section: Section | undefined): ByteReader {
    if (!section) throw new InputError("the ELF file lacks a table of names");
    return this.file.part(section.offset, section.size, "a section");
  }

  /** The first words of each entry. */
  private table(offset: number, entryBytes: number, count: number, words: number): number[][] {
    return Array.from({ length: count }, (_, index) => {
      const entry = this.file.part(offset + index * entryBytes, entryBytes, "a table of the ELF file");
      return Array.from({ length: words }, () => entry.unsigned(4));
    });
  }
}
