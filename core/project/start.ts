// Makes a machine that stands at a program's first instruction.
import type { Cpu } from "../isa/model";
import { Machine } from "../machine/machine";
import { type EntryPoint, type Loaded, type StartListener, moveToStart } from "./entry-point";
import { setPlace } from "./initial-values";

interface StartOptions extends Loaded {
  readonly cpu: Cpu;
  readonly entryPoint?: EntryPoint;
  readonly set: Iterable<readonly [name: string, value: string | number]>;
}

/** `prepare` runs before anything is loaded. */
export function startMachine(
  options: StartOptions,
  prepare?: (machine: Machine) => void,
  listener?: StartListener,
): Machine {
  const { cpu, images, programs, entryPoint = {}, set } = options;
  const machine = new Machine(cpu);
  prepare?.(machine);
  for (const image of images) machine.load(image);
  machine.reset();
  moveToStart(machine, options, entryPoint, listener);
  for (const [name, value] of set) setPlace(machine, programs, name, value);
  return machine;
}
