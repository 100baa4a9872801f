import { addressOf, stepBitsOf } from "../isa/model";
import type { Machine } from "../machine/machine";
import type { Fault } from "../machine/stop";
import { type Diagnostic, type Note, errorAt } from "../text/diagnostic";
import { hex } from "../text/numbers";
import { placeOf } from "../text/source-file";
import type { SourceMap } from "./source-map";

/** Says what went wrong and where. There is a diagnostic if a source has the instruction. */
export function describeFault(
  machine: Machine,
  { message, cause, declaration }: Fault,
  map: SourceMap,
): { message: string; diagnostic?: Diagnostic } {
  const { cpu, codeMemory: memory, position } = machine;
  const address = addressOf(cpu, memory, position);
  const statement = map.statementAt(memory, address, (position * stepBitsOf(cpu, memory)) % memory.unitBits);
  const text = `${message} at ${memory.name}[${hex(address, memory.addressBits)}]`;
  if (statement) {
    const notes: Note[] = declaration
      ? [
          {
            span: declaration,
            message: cause === "fault" ? "the CPU's description stops here" : "in the CPU's description",
          },
        ]
      : [];
    const help =
      statement.kind === "instruction" ? undefined : "this is data; the program ran into it, or jumped to it";
    return { message: text, diagnostic: errorAt(statement.span, "fault", text, { notes, help }) };
  }
  const label = map.labelBefore(memory, address);
  const hints: string[] = [];
  if (map.programs.length > 0) hints.push("no source line is there");
  if (map.programs.length > 0 && label) hints.push(`the nearest label before it is \`${label.name}\``);
  if (declaration && cause === "description") hints.push(`see ${placeOf(declaration)}`);
  return { message: hints.length > 0 ? `${text} (${hints.join("; ")})` : text };
}
