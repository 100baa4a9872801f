// An instruction's meaning, or only its cycles, from what the control ROM holds.
import type { Shape } from "../encoding/shape";
import type { Emitter } from "../meaning/emitter";
import { ROUTINE_LABEL, type Value, someAction, someValue } from "../meaning/ir";
import { createEmitter } from "../meaning/lower-call";
import { lowerValue } from "../meaning/lower-expression";
import { binary, constant, extract } from "../meaning/values";
import type { Microcode } from "../model";
import { ControlStore, type Decision, type Sequence, variantsOf } from "./control-store";
import { WordLowering } from "./lower-word";
import type { MicroStep } from "./sequencer";
import type { AddressPin } from "./wiring";

export function lowerSteps(emitter: Emitter, microcode: Microcode, shape: Shape, firstPiece: Value): void {
  const lowering = new StepLowering(emitter, ControlStore.of(microcode));
  lowering.byOpcode(shape, firstPiece, (decision) => lowering.stepsFrom(decision, 0));
}

export function lowerCyclesOfSteps(emitter: Emitter, microcode: Microcode, shape: Shape, firstPiece: Value): void {
  const store = ControlStore.of(microcode);
  const lowering = new StepLowering(emitter, store);
  const cyclesOf = (sequence: Sequence): number => store.timedSteps(sequence).length;
  const count = (sequence: Sequence): void => emitter.emit({ op: "cycles", value: constant(cyclesOf(sequence)) });
  lowering.byOpcode(shape, firstPiece, (decision) => lowering.byInputs(decision, cyclesOf, count));
}

const sequencesOf = (decision: Decision): Sequence[] => variantsOf(decision).map(({ sequence }) => sequence);

class StepLowering {
  constructor(
    private readonly emitter: Emitter,
    private readonly store: ControlStore,
  ) {}

  byOpcode(shape: Shape, firstPiece: Value, lower: (decision: Decision) => void): void {
    const { emitter, store } = this;
    const opcode = emitter.hold(binary("&", firstPiece, constant(store.opcodes.mask)), shape.pattern.declaration);
    if (opcode.op === "constant") return lower(store.at(opcode.value));
    const groups = store.groupsOf(shape);
    // Halving keeps the tests few, and their nesting shallow.
    const choose = (among: typeof groups): void => {
      if (among.length <= 1) return among.forEach(({ decision }) => lower(decision));
      const half = among.slice(0, among.length >> 1);
      const tests = half.flatMap(({ opcodes }) => opcodes).map((each) => binary("==", opcode, constant(each)));
      this.branch(
        anyOf(tests),
        () => choose(half),
        () => choose(among.slice(half.length)),
      );
    };
    choose(groups);
  }

  /** Tests the inputs until all sequences that are left have the same key. */
  byInputs(decision: Decision, keyOf: (sequence: Sequence) => unknown, lower: (sequence: Sequence) => void): void {
    const sequences = sequencesOf(decision);
    if ("steps" in decision || new Set(sequences.map(keyOf)).size === 1) return lower(sequences[0]);
    const side = (next: Decision) => () => this.byInputs(next, keyOf, lower);
    this.branch(this.levelOf(decision.input, this.emitter), side(decision.high), side(decision.low));
  }

  /** As in the hardware, the inputs are read anew at each step, so flags that one step writes choose the next. */
  stepsFrom(decision: Decision, first: number): void {
    const { store } = this;
    const sequences = sequencesOf(decision);
    for (let index = first; index < store.wiring.length; index++) {
      const keyOf = (sequence: Sequence): string => {
        const { lines, mark = "" } = store.stepAt(sequence, index);
        return store.wordOf(lines) + mark;
      };
      if (new Set(sequences.map(keyOf)).size > 1 && !this.mayChangeInputs(decision, index))
        return this.byInputs(
          decision,
          (sequence) => sequence,
          (sequence) => this.stepsFrom(sequence, index),
        );
      this.byInputs(decision, keyOf, (sequence) => this.lowerStep(store.stepAt(sequence, index), index));
      if (sequences.every((sequence) => store.ends(store.stepAt(sequence, index).lines))) return;
    }
  }

  private lowerStep(step: MicroStep, index: number): void {
    const { emitter, store } = this;
    if (!store.isSkipped(step.lines)) new WordLowering(emitter, store.microcode, step).lower(index);
    if (step.mark) emitter.emit({ op: step.mark });
    if (store.ends(step.lines)) emitter.emit({ op: "leave", label: ROUTINE_LABEL });
  }

  /** Whether a step from this one on, other than the last, may change an input that the steps depend on. */
  private mayChangeInputs(decision: Decision, first: number): boolean {
    const { store } = this;
    const trial = createEmitter(this.emitter.counter);
    const variants = variantsOf(decision);
    const inputs = new Set(variants.flatMap(({ levels }) => [...levels.keys()]));
    const levels = [...inputs].map((input) => this.levelOf(input, trial));
    const reads = (test: (part: Value) => boolean): boolean => levels.some((level) => someValue(level, test));
    if (reads(({ op }) => ["local", "element", "clock", "keyWaiting"].includes(op))) return true;
    const steps = variants.flatMap(({ sequence }) => store.timedSteps(sequence).slice(first));
    return steps.some((step) => {
      if (store.ends(step.lines)) return false;
      const [actions] = trial.apart(() => new WordLowering(trial, store.microcode, step).lower(0));
      return someAction(actions, (action) => {
        if (action.op !== "setCell") return action.op === "setElement";
        return reads((part) => part.op === "cell" && part.cell === action.cell);
      });
    });
  }

  /** An instruction runs only while no interrupt is being entered. */
  private levelOf({ role, source, bit }: AddressPin, emitter: Emitter): Value {
    if (role === "interrupt") return constant(0);
    return extract(lowerValue({ emitter, scope: this.store.microcode.cpu().scope }, source), bit, 1);
  }

  private branch(condition: Value, lowerYes: () => void, lowerNo: () => void): void {
    const { emitter } = this;
    if (condition.op === "constant") return condition.value ? lowerYes() : lowerNo();
    emitter.emit({ op: "if", condition, yes: emitter.apart(lowerYes)[0], no: emitter.apart(lowerNo)[0] });
  }
}

function anyOf(tests: readonly Value[]): Value {
  const half = tests.length >> 1;
  return half === 0 ? tests[0] : binary("|", anyOf(tests.slice(0, half)), anyOf(tests.slice(half)));
}
