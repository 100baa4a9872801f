import type { Image } from "../image/image";
import { LIMITS } from "../limits";
import { type Diagnostic, fail, warningAt } from "../text/diagnostic";
import { counted, hex } from "../text/numbers";
import type { Span } from "../text/source-file";
import type { Input } from "./format";
import { Layout } from "./layout";
import type { Order } from "./options";
import { findOverlap } from "./overlaps";
import { type WordRun, bitsOf, endOf, grouped, overlaid, shiftOf } from "./runs";

export interface LoaderSettings {
  /** The format has no gaps, so the file may go on with fill past the memory's end: a chip can be larger. */
  readonly padded?: boolean;
  /** The file's values and addresses are those of bytes, not of words. */
  readonly byteOrder?: Order;
  /** The way out if two values have one address. */
  readonly helpForOverlap?: string;
}

/** Consecutive addresses. */
interface AddressRange {
  readonly address: number;
  /** Where it begins in `values`. */
  readonly index: number;
  /** Where its first value is written. */
  readonly span: Span;
  readonly isBackground: boolean;
}

/** Collects the values that a reader finds, checks each against the memory, and makes the image. Later values win. */
export class Loader {
  /** Where the next value goes. */
  address = 0;
  private readonly valuesPerWord: number;
  private readonly isPadded: boolean;
  private values = new Uint32Array(1024);
  private length = 0;
  /** Counts padding too, so that no short file can ask for endless work. */
  private budget: number;
  private readonly stretches: AddressRange[] = [];
  private isBackground = false;
  private expectedAddress = -1;

  /** `place.span` is where the value being put is written. */
  constructor(
    readonly layout: Layout,
    private readonly place: { readonly span: Span },
    private readonly diagnostics: Diagnostic[],
    private readonly settings: LoaderSettings = {},
  ) {
    this.valuesPerWord = settings.byteOrder ? layout.bytesPerWord : 1;
    this.isPadded = settings.padded || layout.isFilled;
    this.budget = Math.floor(LIMITS.imageUnits / layout.unitsPerWord) * this.valuesPerWord;
  }

  put(value: number): void {
    if (--this.budget < 0) fail(this.place.span, "limit", `the file holds more than ${LIMITS.imageUnits} units`);
    const { layout, valuesPerWord } = this;
    const address = this.address++;
    const word = Math.floor(address / valuesPerWord);
    const shift = valuesPerWord === 1 ? 0 : shiftOf(address % valuesPerWord, valuesPerWord, 8, this.byteOrder);
    const bits = layout.bitsAt(word);
    if (bits === undefined) {
      const fill = bitsOf(layout.fillAt(word), shift, valuesPerWord === 1 ? 32 : 8);
      if (!this.isPadded || value !== fill) this.refuseAddress(word);
      return;
    }
    if (value > 0 && (value > 0xffff_ffff || 32 - Math.clz32(value) + shift > bits)) {
      this.refuseValue(value * 2 ** shift, word, bits);
    }
    this.makeRoom(address, 1);
    this.values[this.length++] = value;
  }

  /** Like `put` for each, but copies those at once that can be neither too wide nor outside the memory. */
  putBytes(bytes: Uint8Array): void {
    const { address } = this;
    const room = this.settings.byteOrder ? this.layout.uncheckedBytes - address : 0;
    const count = Math.max(0, Math.min(bytes.length, room, this.budget));
    if (count > 0) {
      this.budget -= count;
      this.address += count;
      this.makeRoom(address, count);
      this.values.set(bytes.subarray(0, count), this.length);
      this.length += count;
    }
    for (let i = count; i < bytes.length; i++) this.put(bytes[i]);
  }

  /** The values that follow fill a range, which later entries are meant to cover in part; or they no longer do. */
  setBackground(isBackground: boolean): void {
    if (isBackground !== this.isBackground) this.expectedAddress = -1;
    this.isBackground = isBackground;
  }

  /** Puts `count` values, going round and round the pattern. */
  repeat(pattern: readonly number[], count: number): void {
    if (count > this.budget) fail(this.place.span, "limit", `the file holds more than ${LIMITS.imageUnits} units`);
    for (let i = 0; i < count; i++) this.put(pattern[i % pattern.length]);
  }

  /** Puts `value` at every address from `start` up to `end` that has none yet. */
  putInGaps(value: number, start: number, end: number): void {
    const taken = overlaid(this.layers);
    this.address = start;
    for (const run of taken) {
      this.repeat([value], Math.min(run.address, end) - this.address);
      this.address = Math.max(start, endOf(run));
    }
    this.repeat([value], end - this.address);
  }

  finish(): Image {
    const { layers } = this;
    const runs = overlaid(layers);
    this.reportOverlap(layers);
    this.reportPartialUnit(runs, layers);
    return this.layout.imageOf(grouped(runs, this.valuesPerWord, 8, this.byteOrder));
  }

  private get layers(): (AddressRange & WordRun)[] {
    return this.stretches.map(({ address, index, span, isBackground }, i) => {
      const words = this.values.subarray(index, this.stretches[i + 1]?.index ?? this.length);
      return { address, index, span, isBackground, words };
    });
  }

  private addressInMemory(address: number): string {
    return hex(this.layout.addressOf(Math.floor(address / this.valuesPerWord)));
  }

  private reportOverlap(layers: readonly (AddressRange & WordRun)[]): void {
    const overlap = findOverlap(layers, ({ isBackground }) => isBackground);
    if (!overlap) return;
    const message = `this replaces the value that the file has already given for address ${this.addressInMemory(overlap.address)}`;
    const notes = [{ span: overlap.earlier.span, message: "the earlier values start here" }];
    this.diagnostics.push(
      warningAt(overlap.later.span, "overlap", message, { notes, help: this.settings.helpForOverlap }),
    );
  }

  private reportPartialUnit(runs: readonly WordRun[], layers: readonly (AddressRange & WordRun)[]): void {
    const valuesPerUnit = this.valuesPerWord * this.layout.wordsPerUnit;
    const edge = runs.flatMap((run) => [run.address, endOf(run)]).find((address) => address % valuesPerUnit !== 0);
    const layer = layers.find((each) => each.address === edge || endOf(each) === edge);
    if (edge === undefined || !layer) return;
    const bits = Math.max(this.layout.width, this.layout.memory.unitBits);
    const message = `the file has only a part of the ${bits}-bit word at address ${this.addressInMemory(edge)}; the rest is taken as 0`;
    this.diagnostics.push(warningAt(layer.span, "unknown-bits", message));
  }

  private get byteOrder(): Order {
    return this.settings.byteOrder ?? "big";
  }

  private makeRoom(address: number, count: number): void {
    if (address !== this.expectedAddress) this.startStretch(address);
    this.expectedAddress = address + count;
    if (this.length + count <= this.values.length) return;
    const larger = new Uint32Array(Math.max(this.length * 2, this.length + count));
    larger.set(this.values);
    this.values = larger;
  }

  private startStretch(address: number): void {
    if (
      this.stretches.push({ address, index: this.length, span: this.place.span, isBackground: this.isBackground }) <=
      LIMITS.fileStretches
    )
      return;
    fail(this.place.span, "limit", `the file jumps to another address more than ${LIMITS.fileStretches} times`);
  }

  private refuseAddress(word: number): never {
    const { memory, options } = this.layout;
    const address = this.layout.addressOf(word);
    const limit = Math.min(memory.size, options.end ?? Infinity);
    if (address < limit)
      fail(this.place.span, "outside-memory", `word ${hex(word)} of the file is beyond its last lane`);
    fail(
      this.place.span,
      "outside-memory",
      `address ${hex(address)} is outside \`${memory.name}\`, which ends at ${hex(limit - 1)}`,
    );
  }

  private refuseValue(value: number, word: number, bits: number): never {
    const where = `at address ${hex(this.layout.addressOf(word))}`;
    const help = this.settings.byteOrder
      ? "if the bytes of a word come the other way round, set `order`"
      : "if a word of the file holds several units, set `width`; if it is for another memory, set `space`";
    fail(this.place.span, "word-width", `${hex(value)} ${where} does not fit in ${counted(bits, "bit")}`, { help });
  }
}

/** The layout of a file that states the `width` of its words, at `span`. */
export function declaredLayout({ memories, options }: Input, width: number, span: Span): Layout {
  const layout = new Layout(memories, options);
  if (width === layout.width) return layout;
  const { name, unitBits } = layout.memory;
  if (options.width || options.lane)
    fail(span, "word-width", `the file has ${width}-bit words, but the options say ${layout.width}`);
  if (width > 0 && width <= 32 && width % unitBits === 0) return new Layout(memories, { ...options, width });
  return fail(span, "word-width", `the file has ${width}-bit words, but \`${name}\` has ${unitBits}-bit units`, {
    help: "set `lane` if the file holds one byte of each word, `width` if it holds every part in turn, or `space`",
  });
}

/** For formats that do not state a width. */
export const loaderFor = (input: Input, place: { readonly span: Span }, settings?: LoaderSettings): Loader =>
  new Loader(new Layout(input.memories, input.options), place, input.diagnostics, settings);
