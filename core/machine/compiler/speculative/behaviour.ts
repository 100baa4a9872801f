import type { Memory } from "../../../isa/model";
import type { Form } from "../baseline/forms";
import type { Condition } from "../condition";
import { type Footprint, isInArrays } from "../footprint";
import type { Target } from "../target";
import { type Path, type Template, templateOf } from "./specialize";
import { Survey } from "./survey";

/** Larger or slower instructions gain nothing from a region or the switch. */
const LARGEST_SIZE = 4000;
const MOST_CYCLES = 2 ** 12;

/** What an instruction does, with as much of its bits and its place put in as is known. */
export interface Behaviour {
  readonly memory: Memory;
  readonly path: Path;
  readonly footprint: Footprint;
  /** Where its paths are known to lead. */
  readonly targets: readonly number[];
  /** Those of them that it only ever calls. */
  readonly callees: readonly number[];
  /** Whether some path leads to a place that is computed, and the constants that this may well be. */
  readonly isComputed: boolean;
  readonly guesses: readonly number[];
  readonly mostCycles: number;
  /** The conditions that it may change. */
  readonly checks: readonly Condition[];
}

const templates = new WeakMap<Form, Template>();

export function templateFor(form: Form): Template {
  let template = templates.get(form);
  if (!template) {
    template = templateOf(form.routine);
    templates.set(form, template);
  }
  return template;
}

/** Nothing if only a handler could finish it. */
export function behaviourOf(target: Target, memory: Memory, path: Path): Behaviour | undefined {
  const { footprint, targets, callees, isComputed, guesses, mostCycles } = new Survey(target, path);
  const isTooMuch = footprint.size > LARGEST_SIZE || mostCycles > MOST_CYCLES;
  const mayEnd = isComputed || targets.length > 0;
  if (!mayEnd || isTooMuch || isInArrays(footprint.arrays, target.counterCell)) return undefined;
  const checks = target.conditions.filter((condition) => footprint.affects(condition.footprint));
  return { memory, path, footprint, targets, callees, isComputed, guesses, mostCycles, checks };
}
