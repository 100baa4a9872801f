// The registers and units of memory that a comparison is about, and the emulator's writes to them.
import type { Retired } from "../debug/retirement";
import type { Memory, Register, RegisterFile } from "../isa/model";
import type { Machine } from "../machine/machine";
import { hex } from "../text/numbers";
import type { Expected } from "./write-order";

/** What a write port leads to. */
export type Target = Register | RegisterFile | Memory;

export type Place = Register | { readonly kind: "unit"; readonly memory: Memory; readonly address: number };

export function nameOfPlace(place: Place): string {
  return place.kind === "unit" ? `${place.memory.name}[${hex(place.address)}]` : place.name;
}

export const widthOfPlace = (place: Place): number => (place.kind === "unit" ? place.memory.unitBits : place.width);

/** The bits that one address of a target holds. */
export function widthOf(target: Target): number {
  if (target.kind === "memory") return target.unitBits;
  return target.kind === "register" ? target.width : Math.max(...target.members.map((member) => member?.width ?? 0));
}

/** A register file may have no register at some numbers. */
export function placeAt(target: Target, address: number): Place | undefined {
  if (target.kind === "memory") return { kind: "unit", memory: target, address };
  return target.kind === "register" ? target : target.members[address];
}

export function registersOf(target: Target): Register[] {
  if (target.kind === "memory") return [];
  return target.kind === "register" ? [target] : target.members.filter((member) => member !== undefined);
}

export const isConstant = (machine: Machine, register: Register): boolean =>
  machine.routines.reader(register).result?.op === "constant";

/** What an instruction wrote to a register, a register file or a memory. */
export function expectedWrites({ step, registers, units }: Retired, target: Target): Expected[] {
  const writes: Expected[] = [];
  if (target.kind === "memory") {
    for (const { memory, address, value, before = value } of units)
      if (memory === target)
        writes.push({ step, address, before, value, kind: before === value ? "optional" : "required" });
    return writes;
  }
  const members = target.kind === "register" ? [target] : target.members;
  for (const { register, before, value, isImplied } of registers) {
    const address = members.indexOf(register);
    const kind = before === value ? "optional" : "required";
    if (address >= 0) writes.push({ step, address, before, value, kind: isImplied ? "implied" : kind });
  }
  return writes;
}
