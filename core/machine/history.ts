// Time travel. Execution is deterministic, so any moment is a snapshot plus a replay of what came from outside.
import type { Machine } from "./machine";
import { Profile } from "./profile";
import type { Observer, Runner } from "./runner";
import { type Snapshot, arraysOf, restoreSnapshot, takeSnapshot } from "./snapshot";
import type { Stop } from "./stop";
import type { Units } from "./storage";

const MOST_BYTES = 96 * 2 ** 20;
const MOST_CHECKPOINTS = 600;
/** What an array costs besides its contents. */
const ARRAY_OVERHEAD = 200;
/** A checkpoint is taken after this much running, which bounds the time to reach a moment near the present. */
const SPACING_MS = 6;
/** Where memories are large, checkpoints lie so far apart that running takes this many times as long as they do. */
const RUNNING_PER_CHECKPOINT = 12;
/** The most steps of one `advance`, and how many of them may be interpreted. */
const SLICE = { steps: 1_000_000, interpreted: 10_000 };
const LONGEST_SHORT_WAY = 500;

interface Checkpoint {
  readonly snapshot: Snapshot;
  /** How many interventions it includes. */
  readonly applied: number;
}

/** A key or an edit, and the step after which it came. */
interface Intervention {
  readonly step: number;
  readonly apply: () => void;
}

export class History {
  /** The furthest step that has been reached. Running up to it repeats the past. */
  present = 0;
  private checkpoints: Checkpoint[] = [];
  private interventions: Intervention[] = [];
  private applied = 0;
  private readonly users = new Map<Units, number>();
  private bytes = 0;
  /** A profile has counted the steps up to here, and must not count them again. */
  private countedUntil = 0;
  /** Milliseconds of running since the last checkpoint. */
  private work = 0;
  /** Milliseconds that the last checkpoint took. */
  private checkpointCost = 0;
  /** Kept when the machine gives it up, since the arena has room for only one. */
  private profile: Profile | undefined;
  private readonly machine: Machine;

  constructor(readonly runner: Runner) {
    this.machine = runner.machine;
    this.restart();
  }

  get step(): number {
    return this.machine.state.steps;
  }

  get start(): number {
    return this.checkpoints[0].snapshot.steps;
  }

  get size(): { bytes: number; checkpoints: number } {
    return { bytes: this.bytes, checkpoints: this.checkpoints.length };
  }

  /** Forgets everything, and begins at the machine's present state. */
  restart(): void {
    this.checkpoints.forEach((checkpoint) => this.account(checkpoint, -1));
    this.checkpoints = [];
    this.interventions = [];
    this.applied = 0;
    this.present = this.step;
    this.countedUntil = this.step;
    this.checkpoint();
  }

  /** Changes the machine from outside. In the past, that drops the future. If `apply` throws, nothing is changed. */
  intervene(apply: () => void): void {
    apply();
    const { step } = this;
    for (const later of this.checkpoints.splice(this.indexAt(step) + 1)) this.account(later, -1);
    this.interventions.length = this.applied;
    this.applied = this.interventions.push({ step, apply });
    this.present = step;
    this.countedUntil = step;
  }

  /** Runs for a few milliseconds at most, and not past `limit`. It gives `steps` if nothing stopped the machine. */
  advance<Reason = never>(limit: number, observer?: Observer<Reason>, cycleLimit?: number): Stop | Reason {
    const { runner, machine, step: from } = this;
    const began = performance.now();
    const { profile } = machine;
    const isReplay = from < this.present;
    const end = Math.min(
      limit,
      from + SLICE.steps,
      isReplay ? (this.interventions[this.applied]?.step ?? this.present) : Infinity,
    );
    const isCounted = from < this.countedUntil;
    if (profile) profile.isPaused = isCounted;
    const outcome = runner.run(
      isCounted ? Math.min(end, this.countedUntil) : end,
      observer,
      SLICE.interpreted,
      cycleLimit,
    );

    this.work += performance.now() - began;
    this.countedUntil = Math.max(this.countedUntil, this.step);
    const wasAtPresent = this.step >= this.present;
    this.present = Math.max(this.present, this.step);
    const wasFed = this.applyInterventions();
    if (this.work >= Math.max(SPACING_MS, RUNNING_PER_CHECKPOINT * this.checkpointCost)) this.checkpoint();
    const { reason } = outcome as Partial<Stop>;
    // In the past the machine went on from here, whatever it was waiting for.
    return (reason === "input" || reason === "idle") && (wasFed || !wasAtPresent) ? { reason: "steps" } : outcome;
  }

  /** Goes to a step between `start` and `present`. */
  seek(target: number): void {
    const checkpoint = this.checkpoints[this.indexAt(target)];
    if (this.step > target || this.step < checkpoint.snapshot.steps) this.restore(checkpoint);
    // One step back is usually followed by more, which a checkpoint close by makes quick.
    if (target - this.step > LONGEST_SHORT_WAY) {
      this.replayTo(target - LONGEST_SHORT_WAY / 2);
      this.checkpoint();
    }
    this.replayTo(target);
  }

  /** Starts a profile that has counted everything since the start, by running it all again. Each `yield` is a pause. */
  *startProfile(): Generator<void> {
    const { machine, step, present } = this;
    this.seek(this.start);
    this.profile ??= machine.profile ?? new Profile(machine.state.arena);
    machine.profile = this.profile;
    machine.profile.clear();
    this.runner.invalidate();
    this.countedUntil = this.start;
    try {
      while (this.step < present) yield void this.advance(present);
    } finally {
      this.seek(step);
    }
  }

  /** The step of the last checkpoint before this one. Searching backwards replays from one to the next. */
  checkpointBefore(step: number): number {
    return this.checkpoints[this.indexAt(step - 1)].snapshot.steps;
  }

  private replayTo(target: number): void {
    while (this.step < target) {
      const { step } = this;
      this.advance(target);
      if (this.step === step) throw new Error(`the replay is stuck at step ${step}`);
    }
  }

  private applyInterventions(): boolean {
    const before = this.applied;
    while (this.interventions[this.applied]?.step <= this.step) this.interventions[this.applied++].apply();
    return this.applied > before;
  }

  private restore({ snapshot, applied }: Checkpoint): void {
    const { bus } = this.machine.interpreter;
    restoreSnapshot(this.machine.state, snapshot, (memory, address) => bus.onCodeChanged(memory, address));
    this.machine.loopWatch.wake();
    this.applied = applied;
    this.work = 0;
    this.applyInterventions();
  }

  private indexAt(step: number): number {
    return Math.max(
      0,
      this.checkpoints.findLastIndex(({ snapshot }) => snapshot.steps <= step),
    );
  }

  private checkpoint(): void {
    this.work = 0;
    const index = this.indexAt(this.step);
    const earlier = this.checkpoints.at(index)?.snapshot;
    if (earlier?.steps === this.step) return;
    const began = performance.now();
    const checkpoint = { snapshot: takeSnapshot(this.machine.state, earlier), applied: this.applied };
    this.checkpoints.splice(index + 1, 0, checkpoint);
    this.account(checkpoint, 1);
    // One slow checkpoint, on a busy computer, must not put off the next for long.
    this.checkpointCost = Math.min(performance.now() - began, 2 * this.checkpointCost + 0.1);
    while ((this.bytes > MOST_BYTES || this.checkpoints.length > MOST_CHECKPOINTS) && this.checkpoints.length > 3)
      this.thinOut();
  }

  /** Drops the checkpoint that leaves the smallest gap for its distance from now. The first and the last stay. */
  private thinOut(): void {
    const stepOf = (index: number): number => this.checkpoints[index].snapshot.steps;
    const loss = (index: number): number =>
      (stepOf(index + 1) - stepOf(index - 1)) / (Math.abs(this.step - stepOf(index)) + 1);
    let least = 1;
    for (let index = 2; index < this.checkpoints.length - 1; index++) if (loss(index) < loss(least)) least = index;
    this.account(this.checkpoints.splice(least, 1)[0], -1);
  }

  private account({ snapshot }: Checkpoint, change: 1 | -1): void {
    for (const array of arraysOf(snapshot)) {
      const users = (this.users.get(array) ?? 0) + change;
      if (users === Math.max(0, change)) this.bytes += change * (array.byteLength + ARRAY_OVERHEAD);
      if (users > 0) this.users.set(array, users);
      else this.users.delete(array);
    }
  }
}
