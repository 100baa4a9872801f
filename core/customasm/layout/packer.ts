import type { Segment } from "../../image/image";
import { type Bits, POWERS, lowBits } from "../values/integers";

/** A long value is packed this many bits at a time: whole hexadecimal digits that fit a number. */
const CHUNK_BITS = 48;

/** Packs bits into the units of one memory. They must come in order. */
export class Packer {
  readonly segments: { address: number; units: number[] }[] = [];
  private units: number[] = [];
  private position = -Infinity;
  /** The bits of the unfinished unit. */
  private held = 0;
  private heldCount = 0;

  constructor(readonly unitBits: number) {}

  write(position: number, { value, size }: Bits): void {
    if (position !== this.position) this.moveTo(position);
    this.position += size;
    const unsigned = lowBits(value, size);
    if (typeof unsigned === "number" && size <= CHUNK_BITS) return this.push(unsigned, size);
    const digits = unsigned.toString(16).padStart(Math.ceil(size / 4), "0");
    for (let at = 0, count = size % CHUNK_BITS || CHUNK_BITS; at < digits.length; count = CHUNK_BITS) {
      this.push(parseInt(digits.slice(at, (at += Math.ceil(count / 4))), 16), count);
    }
  }

  finish(): Segment[] {
    if (this.heldCount > 0) this.push(0, this.unitBits - this.heldCount);
    return this.segments;
  }

  private moveTo(position: number): void {
    const gap = position - this.position;
    if (gap > 0 && this.heldCount + gap < this.unitBits) {
      this.push(0, gap);
    } else {
      this.finish();
      this.segments.push({ address: Math.floor(position / this.unitBits), units: (this.units = []) });
      this.heldCount = position % this.unitBits;
    }
    this.position = position;
  }

  private push(value: number, count: number): void {
    while (count > 0) {
      const taken = Math.min(count, this.unitBits - this.heldCount);
      const weight = POWERS[(count -= taken)];
      const top = Math.floor(value / weight);
      value -= top * weight;
      this.held = this.held * POWERS[taken] + top;
      if ((this.heldCount += taken) < this.unitBits) return;
      this.units.push(this.held);
      this.held = 0;
      this.heldCount = 0;
    }
  }
}
