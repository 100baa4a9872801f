import { PENDING_BITS, isInDelaySlot } from "../meaning/delay-slot";
import { termOf } from "../meaning/term";
import type { Counter, DelaySlot, Pattern, Register } from "../model";
import type { Scope } from "../scope";
import type { StateBuilder } from "./state";

const IN_DELAY_SLOT = "in_delay_slot";

/** Adds the state that delay slots need, if an instruction or a row is `delayed`. */
export function buildDelaySlot(
  instructions: readonly Pattern[],
  counter: Counter | undefined,
  state: StateBuilder,
  scope: Scope,
): DelaySlot | undefined {
  const seen = new Set<Pattern>();
  const mayBeDelayed = (pattern: Pattern): boolean => {
    if (seen.has(pattern)) return false;
    seen.add(pattern);
    return (
      pattern.delayed || pattern.parameters.some(({ type }) => type.kind === "choice" && type.rows.some(mayBeDelayed))
    );
  };
  if (!counter || !instructions.some(mayBeDelayed)) return undefined;

  const add = (name: string, width: number, documentation: string): Register => {
    const cell = state.cellCount++;
    const register = { ...counter.register, name: `delayed.${name}`, hidden: true, width, cell, documentation };
    state.registers.push(register);
    return register;
  };
  const { width } = counter.register;
  const slot = {
    pending: add(
      "pending",
      PENDING_BITS,
      "In a delay slot: 1 if nothing follows, 2 for a jump, 3 for a call, 4 for a return.",
    ),
    target: add("target", width, "Where the last delayed instruction goes."),
    site: add("site", width, "Where the last delayed call is."),
  };
  if (!scope.own().has(IN_DELAY_SLOT)) scope.provide(IN_DELAY_SLOT, termOf(isInDelaySlot(slot), 1));
  return slot;
}
