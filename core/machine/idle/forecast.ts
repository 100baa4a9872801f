// Whether anything could ever end a loop that only goes round, or print while it does: an event, the clock, a key, a switch.
// Events are taken to come at any time, so the answer holds however far off they are. In doubt, it is yes.
import type { Routine } from "../../isa/meaning/ir";
import type { Processor } from "../processor";
import { Abort } from "../stop";
import {
  AbstractInterpreter,
  type AbstractState,
  type Key,
  MAY_HAPPEN,
  eventKey,
  unitKey,
} from "./abstract-interpreter";
import { ANYTHING, exactly, mayBeTrue, mayBeZero, oneOf, valueOf } from "./possible";
import type { Round, RoundStep } from "./round";

export interface ForecastOptions {
  readonly mayGetKey?: boolean;
  /** What somebody may set to any value at any time. */
  readonly inputs?: readonly Key[];
  readonly ignoresInterrupts?: boolean;
  /** Looks only as far as this cycle, before which no event is due. */
  readonly lastCycle?: number;
}

export interface Forecast {
  readonly mayEnd: boolean;
  /** Whether what the loop's own instructions do may change. */
  readonly mayDiffer: boolean;
}

export function forecast(processor: Processor, { steps }: Round, options: ForecastOptions = {}): Forecast {
  const forecaster = new Forecaster(processor, options);
  const mayEnd = forecaster.mayEnd((start) =>
    steps.reduce((future, step) => forecaster.passBoundary(forecaster.execute(step, future)), start),
  );
  return { mayEnd, mayDiffer: forecaster.mayDiffer };
}

/** The same for a machine whose instruction has said `wait`, while no key comes. */
export function waitMayEnd(processor: Processor, routine: Routine, options: ForecastOptions = {}): boolean {
  const forecaster = new Forecaster(processor, options);
  return forecaster.mayEnd((start) => {
    forecaster.retry(routine, start);
    return forecaster.passBoundary(start);
  });
}

class Forecaster {
  mayDiffer = false;
  private readonly interpreter: AbstractInterpreter;

  constructor(
    private readonly processor: Processor,
    private readonly options: ForecastOptions,
  ) {
    const { cycles, console } = processor.state;
    this.interpreter = new AbstractInterpreter(processor, {
      clock: { min: cycles, max: options.lastCycle ?? Infinity },
      keyWaiting: options.mayGetKey || console.hasKey ? oneOf([0, 1]) : exactly(0),
    });
  }

  /** Goes round until nothing new turns out to be possible. */
  mayEnd(round: (start: AbstractState) => AbstractState): boolean {
    const future: AbstractState = new Map();
    try {
      while (this.interpreter.merge(future, round(new Map(future))));
      return false;
    } catch (thrown) {
      if (!(thrown === MAY_HAPPEN || thrown instanceof Abort)) throw thrown;
      // The machine has been seen to stay. It takes a cause to change that, however vague the analysis has become.
      const { mayGetKey = false, inputs = [], lastCycle } = this.options;
      const hasEvent = lastCycle === undefined && this.processor.state.nextDue < Infinity;
      return hasEvent || this.interpreter.hasReadTime || mayGetKey || inputs.length > 0;
    }
  }

  execute({ memory, position, fetched }: RoundStep, start: AbstractState): AbstractState {
    const { interpreter } = this;
    const { counter, routines } = this.processor;
    const { here } = fetched.decoded.anchors;
    const isSame = (key: Key, value: number): boolean => valueOf(interpreter.get(start, key)) === value;
    const source = interpreter.run(routines.codeMemory(counter), start)?.result ?? ANYTHING;
    const isThere =
      isSame(counter.register.cell, position) &&
      valueOf(source) === memory.index &&
      fetched.units.every((unit, index) => isSame(unitKey(memory, (here + index) % memory.size), unit));
    if (!isThere) throw MAY_HAPPEN;
    interpreter.hasUsedUncertain = false;
    try {
      return this.run(fetched.routine, start);
    } finally {
      this.mayDiffer ||= interpreter.hasUsedUncertain;
    }
  }

  retry(routine: Routine, start: AbstractState): void {
    const { interpreter } = this;
    const { counter, position } = this.processor;
    interpreter.isWaiting = true;
    const hasMoved = valueOf(interpreter.get(start, counter.register.cell)) !== position;
    if (hasMoved || interpreter.run(routine, start)) throw MAY_HAPPEN;
    interpreter.isWaiting = false;
  }

  passBoundary(start: AbstractState): AbstractState {
    const { interpreter, options } = this;
    const { boundary, routines } = this.processor;
    let future = start;
    for (const key of options.inputs ?? []) future.set(key, ANYTHING);
    if (options.lastCycle === undefined) while (this.addEvents(future));
    const interrupts = options.ignoresInterrupts ? [] : boundary.interrupts;
    for (const rule of [...boundary.rules, ...interrupts]) {
      const tested = interpreter.run(routines.condition(rule), future);
      if (!tested) throw MAY_HAPPEN;
      future = tested.future;
      if (!mayBeTrue(tested.result)) continue;
      if (rule.interrupt !== undefined) throw MAY_HAPPEN;
      const applied = this.run(routines.code(rule), future);
      if (mayBeZero(tested.result)) interpreter.merge(future, applied);
      else future = applied;
    }
    return future;
  }

  /** Adds what each scheduled event would bring about. Returns whether any of that is new. */
  private addEvents(future: AbstractState): boolean {
    const { interpreter } = this;
    const { cpu, routines } = this.processor;
    let hasGrown = false;
    for (const event of cpu.events) {
      if (!mayBeTrue(interpreter.get(future, eventKey(event.index)))) continue;
      const start = new Map(future).set(eventKey(event.index), exactly(0));
      if (interpreter.merge(future, this.run(routines.code(event), start))) hasGrown = true;
    }
    return hasGrown;
  }

  private run(routine: Routine, start: AbstractState): AbstractState {
    const end = this.interpreter.run(routine, start);
    if (!end) throw MAY_HAPPEN;
    return end.future;
  }
}
