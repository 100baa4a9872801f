// What `--set` and a launch's `set` store before a run.
import type { Program } from "../program/program";
import { findNamed } from "../isa/model";
import type { Machine } from "../machine/machine";
import { InputError } from "../text/diagnostic";
import { decimal, hex, parseInteger } from "../text/numbers";
import { didYouMean } from "../text/suggestion";

/** A number, or the name of a label or a constant. */
function valueOf(programs: readonly Program[], given: string | number, purpose: string): number {
  const named = (): number =>
    Number(programs.flatMap(({ symbols }) => symbols).find(({ name }) => name === given)?.value);
  const value = typeof given === "number" ? given : (parseInteger(given) ?? named());
  if (Number.isInteger(value)) return value;
  throw new InputError(`${purpose} must be a whole number or a label, not \`${given}\``);
}

function bitsOf(value: number, width: number, place: string): number {
  const min = -(2 ** (width - 1));
  const max = 2 ** width - 1;
  if (value < min || value > max)
    throw new InputError(`${decimal(value)} does not fit in ${place} (${decimal(min)}…${max})`);
  return value < 0 ? value + max + 1 : value;
}

function setElement(machine: Machine, name: string, index: number, value: number): void {
  const { id, memories, registers } = machine.cpu;
  const places = [...memories, ...registers.filter(({ count }) => count !== undefined)];
  const place = findNamed(places, name);
  const names = places.map((each) => each.name);
  if (!place)
    throw new InputError(
      `${id} has no memory or array \`${name}\`${didYouMean(name, names) || `; it has ${names.join(", ")}`}`,
    );
  const size = place.kind === "memory" ? place.size : (place.count ?? 0);
  if (index < 0 || index >= size)
    throw new InputError(`${hex(index)} is outside \`${place.name}\`, which ends at ${hex(size - 1)}`);
  if (place.kind === "register") return machine.write(place, bitsOf(value, place.width, place.name), index);
  const segments = [{ address: index, units: [bitsOf(value, place.unitBits, `a unit of ${place.name}`)] }];
  machine.load(new Map([[place.name, { unitBits: place.unitBits, segments }]]));
}

function setRegister(machine: Machine, name: string, value: number): void {
  const registers = machine.cpu.registers.filter(({ count }) => count === undefined);
  const register = findNamed(registers, name);
  const names = registers.filter(({ hidden }) => !hidden).map((each) => each.name);
  if (!register)
    throw new InputError(
      `${machine.cpu.id} has no register or port \`${name}\`${didYouMean(name, names) || `; it has ${names.join(", ")}`}`,
    );
  machine.write(register, bitsOf(value, register.width, register.name));
}

/** `place` is a register, a port, or an element such as `mem[9]` or `mem[label]`. */
export function setPlace(machine: Machine, programs: readonly Program[], place: string, given: string | number): void {
  const value = valueOf(programs, given, `the value for ${place}`);
  const element = /^([\w.]+)\[(.*)\]$/.exec(place.trim());
  if (element) setElement(machine, element[1], valueOf(programs, element[2].trim(), `the index in ${place}`), value);
  else setRegister(machine, place, value);
}
