import { cellsRead } from "../../isa/meaning/effects";
import type { Processor } from "../processor";
import { unlessAborted } from "../stop";
import { type Key, eventKey, unitKey } from "./abstract-interpreter";
import { forecast } from "./forecast";
import type { Round } from "./round";

/** How an idle machine notices changes from outside: its loop reads them, or they could end it in another way, or neither. */
export type Reaction = "polls" | "interrupts" | "none";

/** An input port counts as polled even without a control, since a person can set it in the debugger. */
export function reactionTo(processor: Processor, round: Round, changes: readonly (() => void)[]): Reaction {
  const { cpu, routines } = processor;
  const controls = [...new Set(changes.flatMap((change) => changedBy(processor, change)))];
  const ports = cpu.registers.flatMap((each) => (each.role === "input" ? [...cellsRead(routines.reader(each))] : []));
  const inputs = [...controls, ...ports];
  if (inputs.length === 0) return "none";
  if (forecast(processor, round, { inputs, ignoresInterrupts: true }).mayDiffer) return "polls";
  return forecast(processor, round, { inputs: controls }).mayEnd ? "interrupts" : "none";
}

function changedBy({ interpreter }: Processor, change: () => void): Key[] {
  const tryOut = (): Key[] => {
    change();
    return interpreter.journal.changes.flatMap((each) => {
      if (each.kind === "event") return eventKey(each.event);
      return each.kind === "cell" ? each.cell : unitKey(each.memory, each.address);
    });
  };
  return unlessAborted(() => interpreter.tentatively(tryOut)) ?? [];
}
