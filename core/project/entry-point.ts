// Decides where a run starts.
import { type Image, unitAt } from "../image/image";
import { type Cpu, type Memory, addressOf, positionOf } from "../isa/model";
import { Machine } from "../machine/machine";
import type { Program } from "../program/program";
import { type Diagnostic, InputError, warningAt } from "../text/diagnostic";
import { counted, hex, parseInteger } from "../text/numbers";
import { didYouMean } from "../text/suggestion";

export interface EntryPoint {
  /** `reset`, `program`, a label or an address. By default it is where the program says, or else the reset address. */
  readonly start?: string;
  /** Whether the firmware first runs until it waits for a key. */
  readonly boots?: boolean;
}

export interface Loaded {
  /** In the order of loading. */
  readonly images: readonly Image[];
  readonly programs: readonly Program[];
  /** Absent if the program came from memory files. */
  readonly main: Program | undefined;
}

/** A run does not start where the hardware would, since nothing is loaded at this address. */
export interface EmptyReset {
  readonly memory: Memory;
  readonly address: number;
  readonly message: string;
  /** Absent if the program has no source. */
  readonly diagnostic: Diagnostic | undefined;
}

export type StartListener = (reset: EmptyReset) => void;

const MOST_BOOT_STEPS = 2_000_000;

function hasCodeHere({ cpu, codeMemory: memory, position }: Machine, images: readonly Image[]): boolean {
  return images.some((image) => unitAt(image.get(memory.name), addressOf(cpu, memory, position)) !== undefined);
}

/** Whether firmware, left to itself, sets the machine up and then waits for a key. */
export function waitsAfterBoot(cpu: Cpu, firmware: Program): boolean {
  const machine = new Machine(cpu);
  machine.load(firmware.image);
  machine.reset();
  return hasCodeHere(machine, [firmware.image]) && machine.run(MOST_BOOT_STEPS).reason === "input";
}

function boot(machine: Machine): void {
  const stop = machine.run(MOST_BOOT_STEPS);
  // The program is not called by whatever routine the firmware waits in.
  machine.state.calls?.counts.fill(0);
  if (stop.reason === "input") return;
  const ending = stop.reason === "fault" ? stop.message : `it ended as \`${stop.reason}\``;
  const reason = stop.reason === "steps" ? `it still ran after ${counted(MOST_BOOT_STEPS, "instruction")}` : ending;
  throw new InputError(`\`boot\` is set, but the firmware did not come to wait for a key: ${reason}`);
}

function addressNamed(start: string, { codeMemory: memory }: Machine, programs: readonly Program[]): number {
  const labels = programs.flatMap(({ symbols }) => symbols.filter(({ kind }) => kind === "label"));
  const address = Number(labels.find(({ name }) => name === start)?.value ?? parseInteger(start));
  if (address >= 0 && address < memory.size) return address;
  const names = ["reset", "program", ...labels.map(({ name }) => name)];
  throw new InputError(
    `\`start\` is \`${start}\`, which is no label or address of \`${memory.name}\`${didYouMean(start, names)}`,
  );
}

/** The machine has been reset. */
export function moveToStart(
  machine: Machine,
  { images, programs, main }: Loaded,
  { start, boots }: EntryPoint,
  listener?: StartListener,
): void {
  const { cpu, codeMemory: memory } = machine;
  const resetAddress = addressOf(cpu, memory, machine.position);
  const hasResetCode = hasCodeHere(machine, images);
  const entry = main?.entry?.space === memory.name ? main.entry.address : undefined;
  if (start === "reset" || (start === undefined && entry === undefined && hasResetCode && !boots)) return;
  const moveTo = (address: number, bitOffset?: number): void => {
    if (boots && hasResetCode) boot(machine);
    machine.write(machine.counter.register, positionOf(cpu, memory, address, bitOffset));
  };
  if (start !== undefined && start !== "program") return moveTo(addressNamed(start, machine, programs));
  if (entry !== undefined) return moveTo(entry);
  const first = main?.statements.find(({ kind, space }) => kind === "instruction" && space === memory.name);
  const address = first?.address ?? images.at(-1)?.get(memory.name)?.segments[0]?.address;
  if (address === undefined) return;
  moveTo(address, first?.bitOffset);
  if (start !== undefined || hasResetCode) return;
  const spell = (each: number): string => hex(each, memory.addressBits);
  const message = `nothing is loaded at the reset address ${spell(resetAddress)}, so the run starts at ${spell(address)}, as the hardware would not`;
  const help = 'put code or firmware there; if this start is meant, set `"start": "program"` in wirewrap.json';
  const diagnostic = first && warningAt(first.span, "not-from-reset", message, { help });
  listener?.({ memory, address: resetAddress, message, diagnostic });
}
