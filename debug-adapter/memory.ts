import type { DebugProtocol } from "@vscode/debugprotocol";
import { extractBits } from "../core/isa/meaning/arithmetic";
import { InputError } from "../core/text/diagnostic";
import type { Debuggee } from "./debuggee";
import type { Execution } from "./execution";

const MOST_BYTES = 2 ** 20;

export function readMemory(
  { addresses, machine }: Debuggee,
  { memoryReference, offset, count }: DebugProtocol.ReadMemoryArguments,
): DebugProtocol.ReadMemoryResponse["body"] {
  const { memory, byte } = addresses.parse(memoryReference, offset);
  const size = addresses.bytesPerUnit(memory);
  if (byte < 0) return { address: addresses.format({ memory, byte: 0 }), unreadableBytes: Math.min(count, -byte) };
  const available = Math.max(0, memory.size * size - byte);
  const length = Math.min(count, available, MOST_BYTES);
  let bytes = "";
  for (let at = byte, unit = 0; at < byte + length; at++) {
    if (at === byte || at % size === 0) unit = machine.peek(memory, Math.floor(at / size));
    bytes += String.fromCharCode(extractBits(unit, 8 * (size - 1 - (at % size)), 8));
  }
  return {
    address: addresses.format({ memory, byte }),
    data: btoa(bytes),
    unreadableBytes: count > available ? count - available : undefined,
  };
}

export function writeMemory(
  execution: Execution,
  { memoryReference, offset, data, allowPartial }: DebugProtocol.WriteMemoryArguments,
): DebugProtocol.WriteMemoryResponse["body"] {
  const { addresses, machine } = execution.debuggee;
  const { memory, byte } = addresses.parse(memoryReference, offset);
  const size = addresses.bytesPerUnit(memory);
  const given = atob(data);
  const length = byte < 0 ? 0 : Math.max(0, Math.min(given.length, memory.size * size - byte));
  if (length < given.length && !allowPartial) throw new InputError(`this reaches outside \`${memory.name}\``);
  const units = new Map<number, number>();
  for (let index = 0; index < length; index++) {
    const address = Math.floor((byte + index) / size);
    const shift = 8 * (size - 1 - ((byte + index) % size));
    const unit = units.get(address) ?? machine.peek(memory, address);
    units.set(address, unit + (given.charCodeAt(index) - extractBits(unit, shift, 8)) * 2 ** shift);
  }
  execution.edit(() =>
    units.forEach((unit, address) => machine.poke(memory, address, extractBits(unit, 0, memory.unitBits))),
  );
  return { bytesWritten: length };
}
