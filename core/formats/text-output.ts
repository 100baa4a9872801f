import { LIMITS } from "../limits";
import { InputError } from "../text/diagnostic";
import type { FormatOptions } from "./options";

export type Radix = 2 | 16;

const encoder = new TextEncoder();
const LINE_FEED = 10;
/** What makes a character of a digit below 10, and of a higher one. Adding is quicker than a table. */
const TO_FIGURE = "0".charCodeAt(0);
const TO_LETTER = "A".charCodeAt(0) - 10;

export const radixOf = (options: FormatOptions): Radix => (options.radix === "2" ? 2 : 16);

export const digitCount = (bits: number, radix: Radix): number => (radix === 2 ? bits : Math.ceil(bits / 4));

/** A text of ASCII that may have millions of numbers in it: joining strings would take ten times the memory. */
export class TextOutput {
  private bytes = new Uint8Array(4096);
  private length = 0;

  text(ascii: string): this {
    const start = this.extend(ascii.length);
    for (let i = 0; i < ascii.length; i++) this.bytes[start + i] = ascii.charCodeAt(i);
    return this;
  }

  lines(...lines: string[]): this {
    return this.text(`${lines.join("\n")}\n`);
  }

  /** As many digits as a value of `bits` needs. */
  digits(value: number, bits: number, radix: Radix = 16): this {
    const start = this.extend(digitCount(bits, radix));
    const step = radix === 2 ? 1 : 4;
    for (let i = this.length - 1, rest = value; i >= start; i--, rest >>>= step) {
      const digit = rest & (radix - 1);
      this.bytes[i] = digit + (digit < 10 ? TO_FIGURE : TO_LETTER);
    }
    return this;
  }

  /** `columns` words on a line, with blanks between them; 0 puts all on one. */
  table(words: Uint32Array, bits: number, radix: Radix, columns: number): this {
    const { length } = words;
    const digits = digitCount(bits, radix);
    const start = this.repeat(" ".repeat(digits + 1), length);
    this.fillIn(start, digits + 1, words, digits, radix);
    const lineLength = (columns || length) * (digits + 1);
    for (let end = start + lineLength; end < this.length; end += lineLength) this.bytes[end - 1] = LINE_FEED;
    if (length > 0) this.bytes[this.length - 1] = LINE_FEED;
    return this;
  }

  /** Adds copies of a text, and says where the first starts. */
  repeat(ascii: string, count: number): number {
    const start = this.extend(ascii.length * count);
    const copies = this.bytes.subarray(start, this.length);
    encoder.encodeInto(ascii, copies);
    for (let done = ascii.length; done < copies.length; done *= 2) copies.copyWithin(done, 0, done);
    return start;
  }

  /** Writes numbers over the text that is there: the first at `start`, and the others `stride` apart. */
  fillIn(start: number, stride: number, values: Uint32Array, digits: number, radix: Radix = 16): void {
    const { bytes } = this;
    const { length } = values;
    const step = radix === 2 ? 1 : 4;
    const mask = radix - 1;
    for (let index = 0, first = start; index < length; index++, first += stride)
      for (let at = first + digits, rest = values[index]; at > first; rest >>>= step) {
        const digit = rest & mask;
        bytes[--at] = digit + (digit < 10 ? TO_FIGURE : TO_LETTER);
      }
  }

  toString(): string {
    return new TextDecoder().decode(this.bytes.subarray(0, this.length));
  }

  /** Makes room for `count` characters, and says where. */
  private extend(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length <= this.bytes.length) return start;
    if (this.length > LIMITS.fileBytes) throw tooLong();
    const larger = new Uint8Array(Math.min(this.length * 2, LIMITS.fileBytes));
    larger.set(this.bytes);
    this.bytes = larger;
    return start;
  }
}

const tooLong = (): InputError =>
  new InputError(
    `the file would be larger than ${LIMITS.fileBytes / 2 ** 20} MiB; write bin, or choose a part with \`start\` and \`end\``,
  );
