import type { DebugProtocol } from "@vscode/debugprotocol";
import { type Disassembled, disassembleAt, textOfLine } from "../core/disassembler/disassemble";
import type { Labeller } from "../core/isa/encoding/render";
import { positionOf, stepBitsOf } from "../core/isa/model";
import { hexDigits } from "../core/text/numbers";
import type { Client } from "./client";
import type { Debuggee } from "./debuggee";

const MOST_INSTRUCTIONS = 4096;
/** In steps of the counter. */
const LONGEST_INSTRUCTION = 8;

export function disassemble(
  debuggee: Debuggee,
  client: Client,
  given: DebugProtocol.DisassembleArguments,
): DebugProtocol.DisassembledInstruction[] {
  const { machine, map, addresses } = debuggee;
  const { cpu } = machine;
  const { instructionOffset = 0, instructionCount } = given;
  const { memory: index, position: anchor } = addresses.parseCode(given.memoryReference, given.offset);
  const memory = cpu.memories[index];
  const end = positionOf(cpu, memory, memory.size);
  const at = (position: number): { memory: number; position: number } => ({ memory: index, position });

  /** Data stays data, and no instruction may run over the start of a statement or the anchor. */
  const lineAt = (position: number): Disassembled => {
    const line = disassembleAt(cpu, memory, position, (address) => machine.state.storages[index].read(address));
    const swallows = line.pieces.some(
      (_, step) => step > 0 && (position + step === anchor || map.isStatementStart(at(position + step))),
    );
    const isData =
      (map.statementAt(at(position))?.kind ?? "instruction") !== "instruction" && position !== machine.position;
    return swallows || isData ? { ...line, decoded: undefined, pieces: line.pieces.slice(0, 1) } : line;
  };
  const lengthAt = (position: number): number => (position < 0 || position >= end ? 1 : lineAt(position).pieces.length);
  const previous = (position: number): number => {
    const statement = position > 0 ? map.statementAt(at(position - 1)) : undefined;
    let start = statement?.kind === "instruction" ? map.locationOf(statement).position : position - 1;
    if (statement) while (start + lengthAt(start) < position) start += lengthAt(start);
    else
      for (let length = 2; length <= LONGEST_INSTRUCTION; length++)
        if (lengthAt(position - length) === length) start = position - length;
    return start;
  };
  const labelAt = (address: number): string | undefined => {
    const label = map.sources.labelBefore(memory, address);
    return label?.value === address ? label.name : undefined;
  };
  const labelFor: Labeller = (value, { anchor: relative, width }) =>
    relative || (width >= memory.addressBits && value > 255) ? labelAt(value) : undefined;

  let position = anchor;
  for (let count = 0; count < Math.min(Math.abs(instructionOffset), MOST_INSTRUCTIONS); count++) {
    position = instructionOffset < 0 ? previous(position) : position + lengthAt(position);
  }
  return Array.from({ length: Math.min(instructionCount, MOST_INSTRUCTIONS) }, () => {
    const here = position;
    position += lengthAt(here);
    if (here < 0 || here >= end)
      return {
        address: here < 0 ? "-1" : addresses.referenceToCode(at(here)),
        instruction: "",
        presentationHint: "invalid",
      };
    const line = lineAt(here);
    const span = map.statementAt(at(here))?.span;
    const bits = line.pieces.map((piece) => hexDigits(piece, stepBitsOf(cpu, memory))).join(" ");
    const { source: location, line: number } = span ? client.place(span) : {};
    return {
      address: addresses.referenceToCode(at(here)),
      // Where the protocol's address counts bytes, the CPU's own goes with the bits.
      instructionBytes: addresses.isCodeNative ? bits : `${hexDigits(line.address, memory.addressBits)}: ${bits}`,
      instruction: textOfLine(cpu, memory, line, labelFor),
      symbol: here === positionOf(cpu, memory, line.address) ? labelAt(line.address) : undefined,
      location,
      line: number,
    };
  });
}
