// Makes a machine that stands at a program's first instruction.
import type { Program } from "../program/program";
import { type Image, unitAt } from "../image/image";
import { type Cpu, addressOf, positionOf } from "../isa/model";
import { Machine } from "../machine/machine";
import { setPlace } from "./initial-values";

interface StartOptions {
  readonly cpu: Cpu;
  /** In the order of loading. */
  readonly images: readonly Image[];
  readonly programs: readonly Program[];
  /** Absent if the program came from memory files. */
  readonly main: Program | undefined;
  readonly set: Iterable<readonly [name: string, value: string | number]>;
}

export function startMachine(
  { cpu, images, programs, main, set }: StartOptions,
  prepare?: (machine: Machine) => void,
): Machine {
  const machine = new Machine(cpu);
  prepare?.(machine);
  for (const image of images) machine.load(image);
  machine.reset();
  moveToStart(machine, images, main);
  for (const [name, value] of set) setPlace(machine, programs, name, value);
  return machine;
}

/** A run starts where the program says, else at the reset address if anything is there, else at the first instruction. */
function moveToStart(machine: Machine, images: readonly Image[], program: Program | undefined): void {
  const { cpu, codeMemory: memory } = machine;
  if (program?.entry?.space === memory.name)
    return machine.write(machine.counter.register, positionOf(cpu, memory, program.entry.address));
  const resetAddress = addressOf(cpu, memory, machine.position);
  if (images.some((image) => unitAt(image.get(memory.name), resetAddress) !== undefined)) return;
  const first = program?.statements.find(({ kind, space }) => kind === "instruction" && space === memory.name);
  const address = first?.address ?? images.at(-1)?.get(memory.name)?.segments[0]?.address;
  if (address !== undefined)
    machine.write(machine.counter.register, positionOf(cpu, memory, address, first?.bitOffset));
}
