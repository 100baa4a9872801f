// Reads a Value Change Dump in pieces. It keeps only the present values, so a file may have any length.
import { DamagedWaveform, type Header, HeaderParser, WIDEST_SIGNAL } from "./vcd-header";

/** The values of all signals at one time, by slot. */
export class Levels {
  /** Unknown bits are 0 here. */
  readonly bits: Float64Array;
  /** A 1 for each bit that is X, Z or U. */
  readonly unknown: Float64Array;

  constructor(slotCount: number) {
    this.bits = new Float64Array(slotCount);
    this.unknown = new Float64Array(slotCount).fill(ALL_UNKNOWN);
  }

  /** NaN if any bit is unknown. */
  at(slot: number): number {
    return this.unknown[slot] === 0 ? this.bits[slot] : NaN;
  }
}

export interface WaveformListener {
  /** The slots whose values it needs. */
  readonly slots: Iterable<number>;
  /** Called for each time at which one of them has changed. It returns false once it has seen enough. */
  onChange?(time: number, changed: readonly number[]): boolean;
}

/** `before` and `after` hold the values just before and just after each time at which the listener is called. */
export type ListenerFactory<Listener> = (header: Header, before: Levels, after: Levels) => Listener;

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A host's way to read a `.vcd` or `.vcd.gz` file. It reports the share that it has read, and throws an `InputError`. */
export type WaveformOpener = (path: string, onProgress?: (share: number) => void) => Chunks;

const ALL_UNKNOWN = 2 ** WIDEST_SIGNAL - 1;
const LONGEST_LINE = 2 ** 24;
/** Codes of up to three characters are looked up in a table. */
const SHORT_CODES = 95 ** 3;
const NEWLINE = 10;
const SPACE = 32;

const Digit = { invalid: 0, zero: 1, one: 2, unknown: 3 } as const;
const DIGITS = new Uint8Array(256);
for (const character of "0lL") DIGITS[character.charCodeAt(0)] = Digit.zero;
for (const character of "1hH") DIGITS[character.charCodeAt(0)] = Digit.one;
for (const character of "xXzZuUwW-") DIGITS[character.charCodeAt(0)] = Digit.unknown;

const decoder = new TextDecoder();

function wordEnd(bytes: Uint8Array, start: number): number {
  let end = start;
  while (bytes[end] > SPACE) end++;
  return end;
}

function shortCode(bytes: Uint8Array, start: number, end: number): number {
  let code = end - start > 3 ? SHORT_CODES : 0;
  for (let at = start; at < end && code < SHORT_CODES; at++)
    code = bytes[at] > 126 ? SHORT_CODES : code * 95 + bytes[at] - SPACE;
  return code;
}

/** The part of the file behind the header. It is given whole lines. */
class ChangeReader<Listener extends WaveformListener> {
  readonly listener: Listener;
  isWanted: boolean;
  private readonly before: Levels;
  private readonly after: Levels;
  private readonly shortSlots = new Int32Array(SHORT_CODES).fill(-1);
  private readonly isWatched: Uint8Array;
  private readonly isChanged: Uint8Array;
  private changed: number[] = [];
  private time = 0;
  private isInComment = false;

  constructor(
    header: Header,
    private readonly slots: ReadonlyMap<string, number>,
    listen: ListenerFactory<Listener>,
    public line: number,
  ) {
    this.before = new Levels(header.slotCount);
    this.after = new Levels(header.slotCount);
    this.isWatched = new Uint8Array(header.slotCount);
    this.isChanged = new Uint8Array(header.slotCount);
    const encoder = new TextEncoder();
    for (const [text, slot] of slots) {
      const bytes = encoder.encode(text);
      const code = shortCode(bytes, 0, bytes.length);
      if (code < SHORT_CODES) this.shortSlots[code] = slot;
    }
    this.listener = listen(header, this.before, this.after);
    this.isWanted = this.listener.onChange !== undefined;
    for (const slot of this.listener.slots) this.isWatched[slot] = 1;
  }

  read(bytes: Uint8Array, from: number): void {
    for (let at = from; at < bytes.length && this.isWanted;) {
      const first = bytes[at];
      if (first <= SPACE) {
        if (first === NEWLINE) this.line++;
        at++;
        continue;
      }
      const end = wordEnd(bytes, at);
      if (first === 0x24 || this.isInComment) this.readKeyword(decoder.decode(bytes.subarray(at, end)));
      else if (first === 0x23) this.readTime(bytes, at + 1, end);
      else if (DIGITS[first] !== Digit.invalid) this.assign(this.slotOf(bytes, at + 1, end), bytes, at, at + 1);
      else {
        at = this.readVector(bytes, at, end);
        continue;
      }
      at = end;
    }
  }

  /** Tells the listener of the changes at the present time. */
  flush(): void {
    const { before, after, changed } = this;
    if (changed.length === 0) return;
    this.isWanted = this.listener.onChange?.(this.time, changed) ?? false;
    for (const slot of changed) {
      before.bits[slot] = after.bits[slot];
      before.unknown[slot] = after.unknown[slot];
      this.isChanged[slot] = 0;
    }
    this.changed = [];
  }

  private readKeyword(word: string): void {
    if (word === "$comment") this.isInComment = true;
    if (word === "$end") this.isInComment = false;
  }

  private readTime(bytes: Uint8Array, start: number, end: number): void {
    let time = start < end ? 0 : NaN;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - 0x30;
      time = digit >= 0 && digit <= 9 ? time * 10 + digit : NaN;
    }
    if (Number.isNaN(time)) throw new DamagedWaveform("expected a time behind `#`", this.line);
    if (time < this.time) throw new DamagedWaveform(`the time goes back from ${this.time} to ${time}`, this.line);
    if (time > this.time) this.flush();
    this.time = time;
  }

  /** A value in binary, a real number or a string, and then a code. Returns where that ends. */
  private readVector(bytes: Uint8Array, start: number, end: number): number {
    const letter = bytes[start] | 0x20;
    const isBinary = letter === 0x62;
    if (!isBinary && letter !== 0x72 && letter !== 0x73)
      throw new DamagedWaveform("expected a time or a change of a value", this.line);
    let codeStart = end;
    while (bytes[codeStart] === SPACE || bytes[codeStart] === 9) codeStart++;
    const codeEnd = wordEnd(bytes, codeStart);
    const slot = this.slotOf(bytes, codeStart, codeEnd);
    if (isBinary) this.assign(slot, bytes, start + 1, end);
    return codeEnd;
  }

  private slotOf(bytes: Uint8Array, start: number, end: number): number {
    const code = shortCode(bytes, start, end);
    const slot =
      code < SHORT_CODES ? this.shortSlots[code] : this.slots.get(decoder.decode(bytes.subarray(start, end)));
    if (slot !== undefined && slot >= 0) return slot;
    if (start === end) throw new DamagedWaveform("this value names no signal", this.line);
    const text = decoder.decode(bytes.subarray(start, Math.min(end, start + 20)));
    throw new DamagedWaveform(`no signal is declared with the code \`${text}\``, this.line);
  }

  private assign(slot: number, bytes: Uint8Array, start: number, end: number): void {
    if (this.isWatched[slot] === 0) return;
    let bits = 0;
    let unknown = 0;
    for (let at = start; at < end; at++) {
      const digit = DIGITS[bytes[at]];
      if (digit === Digit.invalid) throw new DamagedWaveform("this value has a character that is no bit", this.line);
      bits = 2 * bits + Number(digit === Digit.one);
      unknown = 2 * unknown + Number(digit === Digit.unknown);
    }
    // The bits that are left out are 0, or unknown if the first one is.
    const isUnknownAbove = DIGITS[bytes[start]] === Digit.unknown && end - start < WIDEST_SIGNAL;
    this.after.bits[slot] = bits;
    this.after.unknown[slot] = isUnknownAbove ? unknown + (2 ** WIDEST_SIGNAL - 2 ** (end - start)) : unknown;
    if (this.isChanged[slot] === 0) this.changed.push(slot);
    this.isChanged[slot] = 1;
  }
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** Reads until the file ends or the listener has seen enough. Throws a `DamagedWaveform`. */
export async function readWaveform<Listener extends WaveformListener>(
  chunks: Chunks,
  listen: ListenerFactory<Listener>,
): Promise<Listener> {
  const parser = new HeaderParser();
  let changes: ChangeReader<Listener> | undefined;
  let headerLine = 1;
  let rest: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    const bytes = joined(rest, chunk);
    const lines = bytes.subarray(0, bytes.lastIndexOf(NEWLINE) + 1);
    rest = bytes.subarray(lines.length);
    let at = 0;
    while (!changes && at < lines.length) {
      const end = wordEnd(lines, at);
      const header = end > at ? parser.take(decoder.decode(lines.subarray(at, end)), headerLine) : undefined;
      if (lines[end] === NEWLINE) headerLine++;
      if (header) changes = new ChangeReader(header, parser.slots, listen, headerLine);
      at = end + 1;
    }
    changes?.read(lines, at);
    if (changes && !changes.isWanted) return changes.listener;
    if (rest.length > LONGEST_LINE) throw new DamagedWaveform("this line is too long", changes?.line ?? headerLine);
  }
  if (!changes) throw new DamagedWaveform("the file ends before `$enddefinitions`: it is cut, or no VCD", headerLine);
  if (rest.some((byte) => byte > SPACE))
    throw new DamagedWaveform("the file is cut in the middle of this line", changes.line);
  changes.flush();
  return changes.listener;
}

/** Reads no further than the declarations. */
export async function readHeader(chunks: Chunks): Promise<Header> {
  return (await readWaveform(chunks, (header) => ({ header, slots: [] }))).header;
}
