import { type Interval, type Memory, contains } from "../isa/memory";
import { type Arena, RESERVED_BYTES } from "./arena";

export const PAGE_BITS = 16;
export const PAGE_SIZE = 2 ** PAGE_BITS;
/** A sparse memory refuses to grow past this many pages. */
const MOST_PAGES = 1024;
/** Behind a page's marks lie this many that say `absent`. No access has more units. */
export const GUARD_MARKS = 32;

/** What is special about a unit. Compiled code has a quick way only to those without marks. */
export const Mark = {
  device: 1,
  readOnly: 2,
  /** Compiled code was made from it. */
  code: 4,
  watchedRead: 8,
  watchedWrite: 16,
  unwritten: 32,
  /** Seen only by compiled code: no unit is here, because the page has ended or is not in the arena. */
  absent: 64,
  /** It came with the program. This alone asks for no care. */
  loaded: 128,
} as const;

/** Entries of a page table that lead to nothing but `absent` marks. */
export const NO_PAGE = 0;
export const PAGE_OUTSIDE_ARENA = 1;

export type Units = Uint8Array | Uint16Array | Uint32Array;

export interface Page {
  readonly units: Units;
  readonly marks: Uint8Array;
}

export function unitBytesOf({ unitBits }: Memory): 1 | 2 | 4 {
  if (unitBits <= 8) return 1;
  return unitBits <= 16 ? 2 : 4;
}

const UNIT_ARRAYS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array } as const;

const pageCountOf = ({ size }: Memory): number => Math.ceil(size / PAGE_SIZE);

export const isPaged = ({ size }: Memory): boolean => size > PAGE_SIZE;

/** A page is one block: its marks, the guard, and from this offset its units. */
export const unitsOffsetOf = ({ size }: Memory): number => 8 * Math.ceil((Math.min(size, PAGE_SIZE) + GUARD_MARKS) / 8);

const pageBytesOf = (memory: Memory): number =>
  unitsOffsetOf(memory) + 8 * Math.ceil((Math.min(memory.size, PAGE_SIZE) * unitBytesOf(memory)) / 8);

/** What a memory takes of the arena at most. */
export const arenaBytesFor = (memory: Memory): number =>
  Math.min(pageCountOf(memory), MOST_PAGES) * pageBytesOf(memory) + 4 * pageCountOf(memory) + 8;

/** The contents of one memory. Pages come into being when they are first written, so 4 GiB cost nothing. */
export class Storage {
  readonly pages: (Page | undefined)[];
  /** For compiled code: the address in the arena of each page. */
  readonly pageTable: Uint32Array;
  /** Those that exist. */
  readonly pageIndexes: number[] = [];
  /** The marks that every unit starts with. */
  lastingMarks = 0;
  private readonly marked: { addresses: Interval; mark: number }[] = [];

  constructor(
    readonly memory: Memory,
    private readonly arena: Arena,
  ) {
    this.pages = new Array<Page | undefined>(pageCountOf(memory));
    this.pageTable = arena.allocate(Uint32Array, this.pages.length);
    if (isPaged(memory)) new Uint8Array(arena.buffer, 0, RESERVED_BYTES).fill(Mark.absent);
    for (const addresses of memory.readOnly) this.mark(addresses, Mark.readOnly);
    this.page(0);
  }

  read(address: number): number {
    return this.pages[address >>> PAGE_BITS]?.units[address & (PAGE_SIZE - 1)] ?? 0;
  }

  /** Stores whatever the marks say. */
  write(address: number, value: number): void {
    this.page(address >>> PAGE_BITS).units[address & (PAGE_SIZE - 1)] = value;
  }

  /** Stores a part of a program, and marks it as loaded. Gives false if that needs more pages than the limit allows. */
  load(address: number, units: readonly number[]): boolean {
    for (let done = 0; done < units.length;) {
      if (this.isFullAt(address + done)) return false;
      const page = this.page((address + done) >>> PAGE_BITS);
      const start = (address + done) % PAGE_SIZE;
      const count = Math.min(units.length - done, PAGE_SIZE - start);
      const marks = page.marks.subarray(start, start + count);
      page.units.set(units.slice(done, done + marks.length), start);
      changeMarks(marks, Mark.loaded, Mark.unwritten);
      done += count;
    }
    return true;
  }

  marksAt(address: number): number {
    const page = this.pages[address >>> PAGE_BITS];
    if (page) return page.marks[address & (PAGE_SIZE - 1)];
    return this.marked.reduce((marks, { addresses, mark }) => (contains(addresses, address) ? marks | mark : marks), 0);
  }

  setMarks(address: number, marks: number): void {
    this.page(address >>> PAGE_BITS).marks[address & (PAGE_SIZE - 1)] = marks;
  }

  /** Marks a range, also in pages that do not exist yet. */
  mark(addresses: Interval, mark: number): void {
    this.marked.push({ addresses, mark });
    for (const index of this.pageIndexes) paint(this.page(index), index, addresses, mark);
  }

  /** From now on, a unit is marked until it is first written. */
  trackWrites(): void {
    this.lastingMarks = Mark.unwritten;
    this.mark({ first: 0, last: this.memory.size - 1 }, Mark.unwritten);
  }

  clear(): void {
    for (const index of this.pageIndexes) {
      const { units, marks } = this.page(index);
      units.fill(0);
      changeMarks(marks, this.lastingMarks);
    }
  }

  unmarkAll(mark: number): void {
    if (!this.marked.some((each) => each.mark & mark)) return;
    this.marked.splice(0, Infinity, ...this.marked.filter((each) => each.mark !== mark));
    for (const index of this.pageIndexes) changeMarks(this.page(index).marks, 0, mark);
  }

  /** Whether writing here would need a page more than the limit allows. */
  isFullAt(address: number): boolean {
    return this.pageIndexes.length >= MOST_PAGES && !this.pages[address >>> PAGE_BITS];
  }

  page(index: number): Page {
    return this.pages[index] ?? this.createPage(index);
  }

  private createPage(index: number): Page {
    const { memory, arena } = this;
    const length = Math.min(PAGE_SIZE, memory.size - index * PAGE_SIZE);
    const block = arena.allocate(Uint8Array, pageBytesOf(memory)).fill(Mark.absent, length, unitsOffsetOf(memory));
    const units = new UNIT_ARRAYS[unitBytesOf(memory)](block.buffer, block.byteOffset + unitsOffsetOf(memory), length);
    const page = { units, marks: block.subarray(0, length) };
    this.pages[index] = page;
    this.pageIndexes.push(index);
    this.pageTable[index] = arena.holds(block) ? block.byteOffset : PAGE_OUTSIDE_ARENA;
    for (const { addresses, mark } of this.marked) paint(page, index, addresses, mark);
    return page;
  }
}

function paint({ marks }: Page, index: number, { first, last }: Interval, mark: number): void {
  const start = index * PAGE_SIZE;
  if (last >= start) changeMarks(marks.subarray(Math.max(0, first - start), last - start + 1), mark);
}

function changeMarks(marks: Uint8Array, added: number, removed = 0): void {
  const kept = ~removed & 0xff;
  // Four at a time, since this runs before the engine has optimized anything.
  const head = Math.min(marks.length, -marks.byteOffset & 3);
  const count = (marks.length - head) >> 2;
  const words = count > 0 ? new Int32Array(marks.buffer, marks.byteOffset + head, count) : [];
  const keptOfFour = (kept * 0x01010101) | 0;
  const addedToFour = (added * 0x01010101) | 0;
  for (let at = 0; at < count; at++) words[at] = (words[at] & keptOfFour) | addedToFour;
  for (let at = 0; at < head; at++) marks[at] = (marks[at] & kept) | added;
  for (let at = head + 4 * count; at < marks.length; at++) marks[at] = (marks[at] & kept) | added;
}
