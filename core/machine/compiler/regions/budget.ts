import { type ControlBlock, Word } from "../control-block";

/**
 * The first regions are made early, since many a program has one hot loop. One with more runs well enough in the switch, so
 * after the early work the threshold rises, up to a multiple of the first.
 */
const EARLY_WORK = 320;
const WORK_PER_DOUBLING = 32;
const HIGHEST_MULTIPLE = 16;

/** Past this much work, each further unit must be earned. So many scattered hot places cannot keep a run compiling. */
const FREE_WORK = 4000;

/** Says how hot a place must be for a region, and how much may be compiled. */
export class RegionBudget {
  private work = 0;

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

  /** Building an instruction's node is one unit of work, and so is translating it. */
  spend(work: number): void {
    this.work += work;
    const doublings = Math.max(0, this.work - EARLY_WORK) / WORK_PER_DOUBLING;
    this.control.words[Word.threshold] = this.firstThreshold * Math.min(HIGHEST_MULTIPLE, 2 ** doublings);
  }
}
