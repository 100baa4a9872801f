import { InputError } from "../text/diagnostic";

/** Reads numbers and strings one after the other. Reading past the end throws an `InputError`. */
export class ByteReader {
  offset = 0;

  /** `subject` names the bytes in a message. */
  constructor(
    readonly bytes: Uint8Array,
    readonly isLittleEndian: boolean,
    private readonly subject: string,
  ) {}

  get isAtEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  /** A reader of its own for a part, which by default runs to the end. */
  part(
    start: number,
    length: number = Math.max(0, this.bytes.length - start),
    subject: string = this.subject,
  ): ByteReader {
    if (start + length > this.bytes.length) throw new InputError(`${subject} is cut off`);
    return new ByteReader(this.bytes.subarray(start, start + length), this.isLittleEndian, subject);
  }

  take(length: number): ByteReader {
    this.offset += length;
    return this.part(this.offset - length, length);
  }

  byte(): number {
    if (this.isAtEnd) throw new InputError(`${this.subject} is cut off`);
    return this.bytes[this.offset++];
  }

  unsigned(size: number): number {
    let value = 0;
    for (let index = 0; index < size; index++)
      value += this.byte() * 256 ** (this.isLittleEndian ? index : size - 1 - index);
    return value;
  }

  /** Seven bits to a byte, the lowest first. */
  leb128(isSigned = false): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return isSigned && byte & 0x40 ? value - weight * 128 : value;
    }
  }

  /** Up to a 0. */
  string(): string {
    const start = this.offset;
    while (this.byte() !== 0);
    return new TextDecoder().decode(this.bytes.subarray(start, this.offset - 1));
  }
}
