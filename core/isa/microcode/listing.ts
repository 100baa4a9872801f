// Micro-steps and pins as people read them, for hover and for the reference.
import { attempt } from "../../text/diagnostic";
import { spellField, fillSyntax } from "../encoding/render";
import { anchorsOf } from "../encoding/instance";
import { extractBits } from "../meaning/arithmetic";
import type { Microcode, Pattern } from "../model";
import { ControlStore, type Decision, variantsOf } from "./control-store";
import { spellLines } from "./model";
import type { OpcodeUse } from "./opcodes";
import { labelOfPin, pinsOf } from "./wiring";

export interface StepRow {
  /** In binary, as the ROM's address lines have it. */
  readonly opcode: string;
  readonly instruction: string;
  /** The inputs that choose these steps. */
  readonly condition: string;
  readonly fetch: readonly string[];
  readonly steps: readonly string[];
}

function rowsOf(store: ControlStore, decision: Decision, opcode: string, instruction: string): StepRow[] {
  const rows = new Map<string, StepRow>();
  for (const { levels, sequence } of variantsOf(decision)) {
    const all = sequence.steps.map(({ lines }) => spellLines(store.microcode, lines));
    const own = [...levels].map(([pin, level]) => `${labelOfPin({ ...pin, isInverted: false })}=${level}`).join(" ");
    const earlier = rows.get(all.join());
    const condition = earlier ? `${earlier.condition}, or ${own}` : own;
    const { fetchLength } = sequence;
    rows.set(all.join(), {
      opcode,
      instruction,
      condition,
      fetch: all.slice(0, fetchLength),
      steps: all.slice(fetchLength),
    });
  }
  return [...rows.values()];
}

/** Operands that lie in the opcode are spelled out. */
function nameOf({ microcode }: ControlStore, { shape, codes, isSeen }: OpcodeUse): string {
  const { dialect, codeMemory } = microcode.cpu();
  const anchors = anchorsOf(codeMemory, 0, 0, shape.bitLength);
  return fillSyntax(shape, (slot) => {
    const { type, parameter } = shape.slots[slot];
    return isSeen[slot] ? spellField(dialect, type, codes[slot], anchors) : `{${parameter.name}}`;
  });
}

/** For all instructions and interrupts, or for one instruction. What has a mistake is left out. */
export function stepRowsOf(microcode: Microcode, only?: Pattern): StepRow[] {
  const store = attempt([], () => ControlStore.of(microcode));
  if (!store) return [];
  const bits = pinsOf(store.wiring, "opcode")
    .map(({ bit }) => bit)
    .sort((a, b) => b - a);
  const rows = store.opcodes.all.flatMap((opcode) => {
    const claim = store.opcodes.claimsOf(opcode).find(({ shape }) => !only || shape.pattern === only);
    if (!claim?.shape.pattern.steps) return [];
    const digits = bits.map((bit) => extractBits(opcode, bit, 1)).join("");
    return attempt([], () => rowsOf(store, store.ofClaim(claim), digits, nameOf(store, claim))) ?? [];
  });
  const interrupts = (only ? [] : [...microcode.interrupts]).flatMap(
    ([name, block]) =>
      attempt([], () => rowsOf(store, store.ofInterrupt(0, name, block), "", `interrupt ${name}`)) ?? [],
  );
  return [...rows, ...interrupts];
}
