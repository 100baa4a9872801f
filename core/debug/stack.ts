import { representativeShapes } from "../isa/check/meanings";
import { type Action, type Value, operandsOf, visitActions } from "../isa/meaning/ir";
import { lowerAnyInstance } from "../isa/meaning/lower-instruction";
import { type Cpu, type Memory, type Register, findNamed } from "../isa/model";
import { attempt } from "../text/diagnostic";

export interface StackLayout {
  readonly pointer: Register;
  readonly memory: Memory;
  /** The units of one entry. */
  readonly units: number;
  readonly growsUp: boolean;
}

const subtracts = (value: Value): boolean =>
  (value.op === "binary" && value.operator === "-") || operandsOf(value).some(subtracts);

/** Finds the program's stack: a register that a call, or else any instruction named by `SP`, moves while it stores. */
export function findStack(cpu: Cpu): StackLayout | undefined {
  const named = findNamed(cpu.registers, "sp");
  for (const shape of cpu.instructions.flatMap((pattern) => representativeShapes(pattern).slice(0, 1))) {
    const actions: Action[] = [];
    visitActions(attempt([], () => lowerAnyInstance(cpu, shape).actions) ?? [], (action) => actions.push(action));
    const store = actions.find((action) => action.op === "store");
    const isCall = actions.some(({ op }) => op === "called");
    for (const action of store ? actions : []) {
      const pointer =
        action.op === "setCell"
          ? cpu.registers.find(({ cell, width }) => cell === action.cell && width > 1)
          : undefined;
      if (
        !store ||
        !pointer ||
        pointer === cpu.counter?.register ||
        !(named ? pointer === named : isCall) ||
        action.op !== "setCell"
      )
        continue;
      return { pointer, memory: store.memory, units: store.units, growsUp: !subtracts(action.value) };
    }
  }
  const memory = cpu.memories.find((each) => !each.hidden && each !== cpu.codeMemory) ?? cpu.codeMemory;
  return named && { pointer: named, memory, units: 1, growsUp: true };
}
