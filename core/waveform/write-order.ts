// Compares the order of the hardware's writes to one register file or memory with the emulator's.
// That needs no alignment in time, so it holds for any pipeline.

/** A write by the emulator. */
export interface Expected {
  readonly step: number;
  readonly address: number;
  readonly before: number;
  readonly value: number;
  /** Hardware may leave out an `optional` write, which changes nothing. An `implied` one is only a change of view. */
  readonly kind: "required" | "optional" | "implied";
}

/** A write by the hardware. NaN stands for unknown bits. */
export interface Observed {
  readonly address: number;
  readonly value: number;
  readonly time: number;
  /** How many instructions had begun, if the mapping has a step. */
  readonly begun?: number;
}

export interface Mismatch {
  /** A `stray` write goes to a place that the next instructions do not write. */
  readonly kind: "value" | "lost" | "stray";
  /** Absent for a stray write behind all expected ones. */
  readonly step: number | undefined;
  readonly address: number;
  readonly expected: number;
  readonly actual: number;
  readonly time: number;
}

interface Suspect {
  readonly write: Observed;
  readonly mismatch: Mismatch;
  /** The step whose write was due. */
  readonly during: number;
}

/** An instruction may put this many values on their way into places. */
const MOST_PASSING_VALUES = 8;
/** From this width on, one place may get a value for each bit, as from a serial shifter. Below it, chance would soon give the right one. */
const NARROWEST_SERIAL_PLACE = 16;

export class WriteOrder {
  /** How many changes have agreed, and the step of the last. */
  agreedCount = 0;
  agreedStep = -1;
  mismatch: Mismatch | undefined;
  private readonly queue: Expected[] = [];
  private requiredCount = 0;
  /** Wrong values, which the same instruction may still put right. */
  private suspects: Suspect[] = [];
  /** Whether a wrong value has ever been put right. */
  private hasPassingValues = false;
  /** A write to the place that was due, which left it as it was. It explains what goes wrong behind it. */
  private idleWrite: Mismatch | undefined;

  /** `latest` gives what a place holds behind all writes that were expected so far. */
  constructor(
    private readonly width: number,
    private readonly latest: (address: number) => number,
  ) {}

  /** The next write that the hardware must make. */
  get next(): Expected | undefined {
    return this.requiredCount > 0 ? this.queue.find(({ kind }) => kind === "required") : undefined;
  }

  get hasUnmatchedWrites(): boolean {
    return this.suspects.length > 0;
  }

  expect(write: Expected): void {
    // A few more writes tell a lost write from a stray one.
    if (this.mismatch && this.queue.length > 1000) return;
    this.queue.push(write);
    if (write.kind === "required") this.requiredCount++;
    // A loop that changes nothing must not fill the memory.
    else if (this.requiredCount === 0 && this.queue.length > 1000) this.queue.shift();
  }

  /** What a place should hold in the hardware now. */
  held(address: number): number {
    return this.queue.find((each) => each.address === address)?.before ?? this.latest(address);
  }

  /** Whether this is one of the writes that are due. */
  expects({ address, value }: Observed): boolean {
    return this.dueUpTo(this.next?.step ?? Infinity).some((each) => each.address === address && each.value === value);
  }

  /** Forgets the writes before a step that change nothing, for a signal on which they cannot be seen. */
  passOverUntil(step: number): void {
    const { queue } = this;
    while (queue.length > 0 && queue[0].kind !== "required" && queue[0].step < step) queue.shift();
  }

  /** Gives the emulator's write that this one is, if there is one. */
  observe(write: Observed): Expected | undefined {
    if (this.mismatch) return undefined;
    const { address, value } = write;
    const during = this.next?.step ?? Infinity;
    const due = this.dueUpTo(during);
    const match = due.find((each) => each.address === address && each.value === value);
    if (!match && value !== this.held(address)) {
      this.suspects.push({ write, mismatch: this.explain(write, due), during });
      const isSerial =
        this.width >= NARROWEST_SERIAL_PLACE && this.suspects.every((each) => each.write.address === address);
      if (this.suspects.length > MOST_PASSING_VALUES + (isSerial ? this.width : 0)) this.settle();
      return undefined;
    }
    if (!match && address === this.next?.address) this.idleWrite = this.explain(write, [this.next]);
    const isRight = match !== undefined || !due.some((each) => each.address === address && each.kind === "required");
    const isBehind = ({ mismatch, during: then }: Suspect): boolean =>
      then < during || (mismatch.kind === "value" && (mismatch.step ?? during) < during);
    const isOverdue = match?.kind === "required" && this.suspects.some(isBehind);
    if (isOverdue) {
      this.settle();
      return undefined;
    }
    this.hasPassingValues ||= isRight && this.suspects.some((suspect) => suspect.write.address === address);
    if (isRight) this.suspects = this.suspects.filter((suspect) => suspect.write.address !== address);
    if (match) this.accept(match);
    return match;
  }

  /** No more time is given to put wrong values right. */
  settle(): void {
    const { suspects } = this;
    const first = suspects.at(0)?.write;
    const elsewhere = suspects.findIndex(
      ({ write }) => write.address !== first?.address || write.begun !== first.begun,
    );
    const firstRun = elsewhere < 0 ? suspects : suspects.slice(0, elsewhere);
    // On hardware that writes values on the way, the result is the last of them.
    this.mismatch ??= firstRun.at(this.hasPassingValues ? -1 : 0)?.mismatch;
  }

  /** No more time is given for the next write. */
  giveUp(time: number): void {
    this.settle();
    const { next } = this;
    if (next) this.mismatch ??= this.idleWrite ?? lost(next, time);
  }

  private dueUpTo(step: number): Expected[] {
    const end = this.queue.findIndex((each) => each.step > step);
    return this.queue.slice(0, end < 0 ? undefined : end);
  }

  private accept(match: Expected): void {
    const { queue } = this;
    queue.splice(queue.indexOf(match), 1);
    while (queue.length > 0 && queue[0].step < match.step) queue.shift();
    if (match.kind !== "required") return;
    this.idleWrite = undefined;
    this.requiredCount--;
    this.agreedCount++;
    this.agreedStep = match.step;
  }

  private explain({ address, value: actual, time }: Observed, due: readonly Expected[]): Mismatch {
    const { next } = this;
    const meant = due.find((each) => each.address === address && each.kind !== "implied");
    if (meant) return { kind: "value", step: meant.step, address, expected: meant.value, actual, time };
    if (this.idleWrite) return this.idleWrite;
    return { kind: "stray", step: next?.step, address, expected: this.held(address), actual, time };
  }

  /** A stray write that a following instruction should make shows that the write before it was lost. */
  get diagnosis(): Mismatch | undefined {
    const { mismatch, queue } = this;
    if (mismatch?.kind !== "stray" || mismatch.step === undefined) return mismatch;
    const { step, address, actual, time } = mismatch;
    const skipped = queue.find((each) => each.step === step && each.kind === "required");
    const following = queue.find((each) => each.step > step && each.kind === "required")?.step ?? Infinity;
    const isLater = (each: Expected): boolean =>
      each.step > step && each.step <= following && each.address === address && each.value === actual;
    return skipped && queue.some(isLater) ? lost(skipped, time) : mismatch;
  }
}

function lost({ step, address, value, before }: Expected, time: number): Mismatch {
  return { kind: "lost", step, address, expected: value, actual: before, time };
}
