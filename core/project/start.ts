// Makes a machine that stands at a program's first instruction.
import type { Expansion } from "../program/line";
import type { Program } from "../program/program";
import { type Image, unitAt } from "../image/image";
import { type Cpu, addressOf, positionOf } from "../isa/model";
import { Machine } from "../machine/machine";
import { setPlace } from "./initial-values";

interface Cargo {
  readonly cpu: Cpu;
  /** In the order of loading. */
  readonly images: readonly Image[];
  readonly programs: readonly Program[];
  /** Absent if the program came from memory files. */
  readonly main: Program | undefined;
  readonly set: Iterable<readonly [name: string, value: string | number]>;
}

export function startMachine(
  { cpu, images, programs, main, set }: Cargo,
  prepare?: (machine: Machine) => void,
): Machine {
  const machine = new Machine(cpu);
  prepare?.(machine);
  for (const image of images) machine.load(image);
  for (const program of programs) noteMacros(machine, program);
  machine.reset();
  moveToStart(machine, images, main);
  for (const [name, value] of set) setPlace(machine, programs, name, value);
  return machine;
}

/** A run starts at the reset address if anything was loaded there, otherwise at the program's first instruction. */
function moveToStart(machine: Machine, images: readonly Image[], program: Program | undefined): void {
  const { cpu, codeMemory: memory } = machine;
  const resetAddress = addressOf(cpu, memory, machine.position);
  if (images.some((image) => unitAt(image.get(memory.name), resetAddress) !== undefined)) return;
  const first = program?.statements.find(({ kind, space }) => kind === "instruction" && space === memory.name);
  const address = first?.address ?? images.at(-1)?.get(memory.name)?.segments[0]?.address;
  if (address !== undefined)
    machine.write(machine.counter.register, positionOf(cpu, memory, address, first?.bitOffset));
}

/** A macro that starts with a label of its own is a loop, not a jump to itself. */
function noteMacros({ cpu, macroExtents }: Machine, { statements, symbols }: Program): void {
  const memory = cpu.codeMemory;
  const ownLabels = new Set(
    symbols.filter(({ kind, name }) => kind === "label" && name.includes(".")).map(({ value }) => value),
  );
  let [start, use] = [0, undefined as Expansion | undefined];
  for (const { kind, space, address, bitOffset, bitLength, expansion } of statements) {
    if (kind !== "instruction" || space !== memory.name) continue;
    let outermost = expansion;
    while (outermost?.parent) outermost = outermost.parent;
    const from = positionOf(cpu, memory, address, bitOffset);
    if (!outermost || outermost !== use || ownLabels.has(addressOf(cpu, memory, start))) start = from;
    use = outermost;
    macroExtents.add(start, from, positionOf(cpu, memory, address, bitOffset + bitLength));
  }
}
