import type { Image, SpaceImage } from "../image/image";
import { LIMITS } from "../limits";
import { InputError } from "../text/diagnostic";
import { counted, hex } from "../text/numbers";
import { didYouMean } from "../text/suggestion";
import type { Memory } from "./format";
import { type FormatOptions, OptionError, type OptionName, type Order } from "./options";
import type { WordRun } from "./runs";
import { bitsOf, closedUp, endOf, grouped, itemAt, mapped, moved, overlaid } from "./runs";
import { runsOf, segmentsOf, shiftOf, split, windowOf } from "./runs";

/** The options that every format of words takes. */
export const LAYOUT_OPTIONS: readonly OptionName[] = [
  ...(["space", "start", "end", "width", "order"] as const),
  ...(["lane", "lane-width", "stride", "depth", "fill", "gaps"] as const),
];

/** Up to this many words, a file that declares a ROM declares the whole memory. */
const LARGEST_WHOLE_ROM = 65_536;

export function chooseMemory(memories: readonly Memory[], name: string | undefined): Memory {
  const memory = memories.find((each) => each.name === (name ?? each.name));
  if (memory) return memory;
  if (name === undefined) throw new InputError("the CPU has no memory");
  const names = memories.map((each) => each.name);
  throw new OptionError(
    "space",
    `unknown memory \`${name}\`${didYouMean(name, names) || `; there is ${names.join(", ")}`}`,
  );
}

/**
 * How a memory's units become a file's words, and back, whatever the format: take a window of the memory, regroup its
 * units into words, keep some lanes of those, and fill the gaps.
 */
export class Layout {
  readonly memory: Memory;
  readonly order: Order;
  /** Bits in a word of the file. */
  readonly width: number;
  /** At least one of these two is 1. */
  readonly unitsPerWord: number;
  readonly wordsPerUnit: number;
  /** Bits in a word before lanes are taken from it. */
  private readonly wholeWidth: number;
  private readonly start: number;
  private readonly end: number;
  private readonly fill: number;
  /** The lowest bit of each lane, in the file's order. Without lanes, there is one that is the whole word. */
  private readonly laneShifts: readonly number[];
  private readonly stride: number;
  /** How many words of a lane lie in the memory. */
  private readonly capacity: number;

  constructor(
    memories: readonly Memory[],
    readonly options: FormatOptions,
  ) {
    this.memory = chooseMemory(memories, options.space);
    const { name, unitBits, size } = this.memory;
    const { width = unitBits, start = 0, end = size, fill = 0, lane, depth } = options;
    const fillBits = Math.max(width, unitBits);
    this.order = options.order ?? "big";
    this.wholeWidth = width;
    this.width = lane ? (options["lane-width"] ?? 8) : width;
    this.unitsPerWord = Math.ceil(width / unitBits);
    this.wordsPerUnit = Math.ceil(unitBits / width);
    this.start = start;
    this.end = Math.min(end, size);
    this.fill = bitsOf(fill, 0, fillBits);
    this.laneShifts = lane?.map((index) => index * this.width) ?? [0];
    const lanes = this.laneShifts.length;
    this.stride = lanes === 1 ? Infinity : (options.stride ?? Math.floor((depth ?? 0) / lanes));
    this.capacity = Math.ceil(((this.end - start) * this.wordsPerUnit) / this.unitsPerWord);

    const check = (option: OptionName, holds: boolean, message: string): void => {
      if (!holds) throw new OptionError(option, message);
    };
    const lastLane = Math.ceil(width / this.width) - 1;
    check("start", start < size, `\`start\` is ${hex(start)}, but \`${name}\` ends at ${hex(size - 1)}`);
    check("end", start < end, `\`end\` (${hex(end)}) must be above \`start\` (${hex(start)})`);
    check(
      "width",
      width < unitBits || width % unitBits === 0,
      `${width} bits are no whole number of ${unitBits}-bit units`,
    );
    check(
      "fill",
      fill < 2 ** fillBits && -fill <= 2 ** (fillBits - 1),
      `\`fill\` is ${hex(fill)}, which does not fit in ${fillBits} bits`,
    );
    check(
      "lane",
      Math.max(...this.laneShifts) < width,
      `the last lane of a ${width}-bit word is ${lastLane}; \`width\` makes words of several units`,
    );
    check("lane", new Set(this.laneShifts).size === lanes, "`lane` names a lane twice");
    check("lane-width", !options["lane-width"] || !!lane, "`lane-width` needs `lane`");
    check("stride", !options.stride || lanes > 1, "`stride` needs several lanes, such as `lane 0,1`");
    check("lane", this.stride > 0, "several lanes in one file need `stride`, or a `depth` to share");
  }

  get bytesPerWord(): number {
    return Math.ceil(this.width / 8);
  }

  /** How many of a binary file's first bytes reach the memory with all their bits. */
  get uncheckedBytes(): number {
    const isWhole = !this.options.lane && this.wordsPerUnit === 1 && this.width % 8 === 0;
    return isWhole ? this.capacity * this.bytesPerWord : 0;
  }

  /** Whether the options ask for gaps to be filled, even in a format that could leave them out. */
  get isFilled(): boolean {
    return this.options.fill !== undefined || this.options.depth !== undefined;
  }

  /** The words for a format that can leave gaps out. */
  sparseWords(image: Image): readonly WordRun[] {
    return this.isFilled ? overlaid([{ address: 0, words: this.denseWords(image) }]) : this.wordsOf(image);
  }

  /** Every word from address 0 to the program's end, and at least `fewest`. */
  denseWords(image: Image, fewest = 0): Uint32Array {
    return this.filled(this.wordsOf(image), (end) => Math.max(end, fewest));
  }

  /** Every word of a ROM, whose size a file declares. */
  romWords(image: Image): Uint32Array {
    const whole = this.capacity <= LARGEST_WHOLE_ROM ? this.capacity : 1;
    return this.filled(this.wordsOf(image), (end) => (end <= whole ? whole : 2 ** Math.ceil(Math.log2(end))));
  }

  /** What stands in a gap at this address of the file. */
  fillAt(address: number): number {
    const { wordsPerUnit, wholeWidth } = this;
    const shift = shiftOf((address % this.stride) % wordsPerUnit, wordsPerUnit, wholeWidth, this.order);
    const lane = this.laneShifts[Math.floor(address / this.stride)] ?? this.laneShifts.at(-1);
    return bitsOf(bitsOf(this.fill, shift, wholeWidth), lane, this.width);
  }

  /** How many bits of the word at this address of the file reach the memory; nothing if it lies outside. */
  bitsAt(address: number): number | undefined {
    const { wordsPerUnit, wholeWidth, stride } = this;
    const lane = address < stride ? 0 : Math.floor(address / stride);
    const offset = lane === 0 ? address : address - lane * stride;
    if (lane >= this.laneShifts.length || offset >= this.capacity) return undefined;
    const shift = wordsPerUnit === 1 ? 0 : shiftOf(offset % wordsPerUnit, wordsPerUnit, wholeWidth, this.order);
    const wholeBits = Math.min(wholeWidth, this.memory.unitBits * this.unitsPerWord - shift);
    return Math.max(0, Math.min(this.width, wholeBits - this.laneShifts[lane]));
  }

  /** The address in memory of a word of the file. */
  addressOf(address: number): number {
    const lane = Math.min(Math.floor(address / this.stride), this.laneShifts.length - 1);
    const offset = lane === 0 ? address : address - lane * this.stride;
    return this.start + Math.floor((offset * this.unitsPerWord) / this.wordsPerUnit);
  }

  /** What a file's words put into memory. Bits of lanes that the file lacks are 0. */
  imageOf(runs: readonly WordRun[]): Image {
    const { name, unitBits } = this.memory;
    const words = this.options.lane ? this.withLanesJoined(runs) : runs;
    const units = grouped(
      split(words, this.unitsPerWord, unitBits, this.order),
      this.wordsPerUnit,
      this.wholeWidth,
      this.order,
    );
    const segments = segmentsOf(moved(windowOf(units, 0, this.end - this.start), this.start));
    return new Map(segments.length ? [[name, { unitBits, segments }]] : []);
  }

  private withLanesJoined(runs: readonly WordRun[]): WordRun[] {
    const { laneShifts, stride } = this;
    if (stride === Infinity) return mapped(runs, (word) => word << laneShifts[0]);
    // Only the last lane is not padded up to the stride, so it shows where the program ends.
    const lastLane = endOf(runs.at(-1)) - (laneShifts.length - 1) * stride;
    const length = lastLane > 0 ? lastLane : stride;
    const layers = laneShifts.flatMap((shift, i) =>
      mapped(windowOf(runs, i * stride, i * stride + length), (word) => word << shift),
    );
    return overlaid(layers, (under, over) => under | over);
  }

  /** Padding is a gap that the source has filled with zeros, and `fill` says otherwise. */
  private unitsOf(space: SpaceImage | undefined): WordRun[] {
    const runs = runsOf(space?.segments ?? []);
    const { unitsPerWord, memory } = this;
    for (const { start, end } of this.fill === 0 ? [] : (space?.padding ?? [])) {
      const run = itemAt(runs, start);
      for (let address = Math.max(start, this.start); address < end; address++) {
        const shift = shiftOf((address - this.start) % unitsPerWord, unitsPerWord, memory.unitBits, this.order);
        run.words[address - run.address] = bitsOf(this.fill, shift, memory.unitBits);
      }
    }
    return runs;
  }

  private wordsOf(image: Image): readonly WordRun[] {
    const { name, unitBits } = this.memory;
    const window = windowOf(this.unitsOf(image.get(name)), this.start, this.end);
    const units = this.options.gaps === "close" ? closedUp(window) : window;
    const count = units.reduce((sum, run) => sum + run.words.length, 0) * this.wordsPerUnit * this.laneShifts.length;
    if (count > LIMITS.imageUnits * this.unitsPerWord) {
      throw new InputError(
        `the file would have more than ${LIMITS.imageUnits} words; choose a part of \`${name}\` with \`start\` and \`end\``,
      );
    }
    const words = split(
      grouped(units, this.unitsPerWord, unitBits, this.order, this.fill),
      this.wordsPerUnit,
      this.wholeWidth,
      this.order,
    );
    if (!this.options.lane) return words;
    const length = endOf(words.at(-1));
    if (length > this.stride) {
      throw new InputError(`the program needs ${counted(length, "word")} a lane, but lanes are ${this.stride} apart`);
    }
    const lanes = this.laneShifts.map((shift) => mapped(words, (word) => bitsOf(word, shift, this.width)));
    return lanes.flatMap((lane, i) => (i === 0 ? lane : moved(lane, i * this.stride)));
  }

  private filled(runs: readonly WordRun[], defaultDepth: (end: number) => number): Uint32Array {
    const end = endOf(runs.at(-1));
    const depth = this.options.depth ?? defaultDepth(end);
    if (end > depth) {
      throw new InputError(
        `the program needs ${counted(end, "word")}, but \`depth\` is ${depth}; \`start\` and \`end\` choose a part of \`${this.memory.name}\``,
      );
    }
    if (depth > LIMITS.imageUnits) {
      throw new InputError(
        `with its gaps filled, the file would have ${depth} words, and the limit is ${LIMITS.imageUnits}; choose a part of ` +
          `\`${this.memory.name}\` with \`start\` and \`end\`, or write ihex, srec or readmemh without \`fill\` and \`depth\``,
      );
    }
    const words = new Uint32Array(depth);
    if (this.wordsPerUnit === 1 && this.stride === Infinity) words.fill(this.fillAt(0));
    else if (this.fill !== 0) for (let address = 0; address < depth; address++) words[address] = this.fillAt(address);
    for (const run of runs) words.set(run.words, run.address);
    return words;
  }
}
