import { type ControlBlock, Word } from "../control-block";

/**
 * The first regions are made early, since many a program has one hot loop. One with more runs well enough in the switch, so
 * the threshold doubles with every so many instructions that are compiled, up to a multiple of the first.
 */
const INSTRUCTIONS_PER_DOUBLING = 64;
const HIGHEST_MULTIPLE = 16;

/** Past this much work, each further unit must be earned. So many scattered hot places cannot keep a run compiling. */
const FREE_WORK = 4000;

/** Says how hot a place must be for a region, and how much may be compiled. */
export class RegionBudget {
  /** Building an instruction's node is one unit, and so is translating it. */
  private work = 0;
  private translated = 0;

  constructor(
    private readonly control: ControlBlock,
    private readonly firstThreshold: number,
  ) {
    control.words[Word.threshold] = firstThreshold;
  }

  /** The number of runs that pay for compiling one instruction. */
  get cost(): number {
    return this.control.words[Word.threshold] / 2;
  }

  /** `steps` are all that compiled code has made. */
  isSpent(steps: number): boolean {
    return this.work > FREE_WORK + steps / this.cost;
  }

  noteNode(): void {
    this.work++;
  }

  noteRegion(instructions: number): void {
    this.work += instructions;
    this.translated += instructions;
    const multiple = Math.min(HIGHEST_MULTIPLE, 2 ** (this.translated / INSTRUCTIONS_PER_DOUBLING));
    this.control.words[Word.threshold] = multiple * this.firstThreshold;
  }
}
