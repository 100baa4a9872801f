import type { Memory } from "../isa/model";
import { Engine, type Lookout, type Watches } from "./compiler/engine";
import type { Machine } from "./machine";
import type { Stop } from "./stop";
import { type Tiering, USUAL_TIERING } from "./tiering";

export type { Watches };

/** Sees every instruction that the interpreter runs. What it must see, it names in `Watches`. */
export interface Observer<Reason> {
  before(memory: Memory, position: number): Reason | undefined;
  after(memory: Memory, position: number): Reason | undefined;
}

/** Both see every step. If both want to stop, the first says why. */
export function combine<A, B>(
  first: Observer<A> | undefined,
  second: Observer<B> | undefined,
): Observer<A | B> | undefined {
  if (!first || !second) return first ?? second;
  const both = (hook: "before" | "after") => (memory: Memory, position: number) => {
    const a = first[hook](memory, position);
    const b = second[hook](memory, position);
    return a ?? b;
  };
  return { before: both("before"), after: both("after") };
}

/** Runs a machine as fast as it can, with exactly the reference interpreter's results. */
export class Runner implements Lookout {
  watchedDepth = -1;
  watchesEmptyMemory = false;
  private engine: Engine | undefined;
  private stepsUntilEngine: number;
  private watches: Watches = { locations: [], marks: 0, interrupts: false, touchesRegisters: undefined };

  constructor(
    readonly machine: Machine,
    private readonly tiering: Tiering = USUAL_TIERING,
  ) {
    this.stepsUntilEngine = tiering.referenceSteps;
  }

  /** How many steps compiled code has made. */
  get compiledSteps(): number {
    return this.engine?.steps ?? 0;
  }

  /** How many of the compiled steps the switch has made. */
  get switchSteps(): number {
    return this.engine?.switchSteps ?? 0;
  }

  /** How many of the compiled steps regions have made. */
  get regionSteps(): number {
    return this.engine?.regionSteps ?? 0;
  }

  watch(watches: Watches): void {
    this.watches = watches;
    this.invalidate();
  }

  /** Drops compiled code. Call it after replacing the machine's memories or its profile. */
  invalidate(): void {
    this.engine?.reset(this.watches);
  }

  /**
   * Runs until the machine or the observer stops it, or it has made `limit` steps since reset. It also gives `steps` once
   * it has come back from compiled code, or interpreted a step or an event, `patience` times. So a caller can bound the time.
   */
  run<Reason = never>(
    limit: number,
    observer?: Observer<Reason>,
    patience = Infinity,
    cycleLimit = Infinity,
  ): Stop | Reason {
    const { machine } = this;
    const { state, boundary } = machine;
    // The first step is the reference's: the machine may have been changed, and an observer sees where a run starts.
    let isCompiled = false;
    for (let effort = 0; state.steps < limit && state.cycles < cycleLimit && effort < patience; effort++) {
      const { engine } = this;
      if (!isCompiled || !engine) {
        const { eventCount } = boundary;
        const stop = this.interpret(observer);
        if (stop) return stop;
        effort += boundary.eventCount - eventCount;
        isCompiled = true;
        continue;
      }
      const end = engine.burst(limit, cycleLimit, this);
      isCompiled = end !== "bailed";
      const stop = end === "jumpedBack" ? machine.loopWatch.afterJumpBack(engine.jumpedFrom) : undefined;
      if (stop) return stop;
    }
    return { reason: "steps" };
  }

  private interpret<Reason>(observer: Observer<Reason> | undefined): Stop | Reason | undefined {
    const { machine } = this;
    const { position, codeMemory: memory, state } = machine;
    const { steps } = state;
    const early = observer?.before(memory, position);
    if (early) return early;
    const stop = machine.step();
    if (state.steps === steps) return stop;
    if (machine.journal.interrupt === undefined) this.engine?.noteStep(memory, position, machine.position);
    if (--this.stepsUntilEngine === 0) {
      this.engine = Engine.of(machine, this.tiering);
      this.invalidate();
    }
    return observer?.after(memory, position) ?? stop;
  }
}
