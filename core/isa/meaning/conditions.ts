// What a machine asks between two instructions.
import type { Counter, Cpu, Rule } from "../model";
import type { Expression } from "../syntax/tree";
import { isInDelaySlot } from "./delay-slot";
import type { Setup } from "./emitter";
import type { Routine } from "./ir";
import { lowerFormula } from "./routines";
import { constant, select, truthOf } from "./values";

/** The routine gives 1 if the rule applies. No interrupt is entered before a delay slot. */
export function lowerCondition(cpu: Cpu, rule: Rule, setup?: Setup): Routine {
  const { delaySlot } = cpu;
  const formula = lowerFormula(cpu, rule.scope, rule.condition, {}, setup);
  const holds = truthOf(formula.result ?? constant(0));
  const isHeldBack = delaySlot && rule.interrupt !== undefined;
  return { ...formula, result: isHeldBack ? select(isInDelaySlot(delaySlot), constant(0), holds) : holds };
}

/** The routine gives the index of the memory that the next instruction comes from. */
export function lowerCodeMemory(cpu: Cpu, counter: Counter, setup?: Setup): Routine {
  const span = counter.register.declaration;
  const choice = counter.sources.reduceRight<Expression | undefined>((others, { memory, condition }) => {
    const index: Expression = { kind: "number", value: memory.index, width: undefined, span };
    return condition && others ? { kind: "choice", condition, yes: index, no: others, span } : index;
  }, undefined);
  return lowerFormula(cpu, cpu.scope, choice as Expression, {}, setup);
}
