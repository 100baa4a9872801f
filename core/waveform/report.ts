// Puts the outcome of a comparison into words.
import { type Retired, cellsOf, shownRegisters } from "../debug/retirement";
import { renderFetched } from "../isa/encoding/render";
import { OPERATIONS } from "../isa/meaning/arithmetic";
import { type Cpu, addressOf, stepBitsOf } from "../isa/model";
import type { Statement } from "../program/program";
import type { SourceMap } from "../project/source-map";
import { counted, hex } from "../text/numbers";
import type { Comparison, Outcome } from "./comparison";
import type { Difference } from "./difference";
import { isConstant, nameOfPlace, registersOf, widthOfPlace } from "./places";
import { describeTime } from "./vcd-header";

export function statementOf(cpu: Cpu, map: SourceMap, { memory, position }: Retired): Statement | undefined {
  const bitOffset = (position * stepBitsOf(cpu, memory)) % memory.unitBits;
  return map.statementAt(memory, addressOf(cpu, memory, position), bitOffset);
}

export function describeInstruction(cpu: Cpu, { step, memory, position, fetched }: Retired): string {
  const text = renderFetched(cpu.dialect, fetched?.decoded);
  return `step ${step}, \`${text}\` at ${hex(addressOf(cpu, memory, position), memory.addressBits)}`;
}

export function describeDifference({ header }: Comparison, difference: Difference): string {
  const { kind, place, expected, actual } = difference;
  const name = nameOfPlace(place);
  const width = widthOfPlace(place);
  const wanted = hex(expected, width);
  const time = describeTime(header, difference.time);
  if (kind === "hang") return `the hardware hangs: its clock runs until ${time}, but no further instruction starts`;
  if (kind === "lost")
    return `${name} should become ${wanted}, but by ${time} the hardware has left it at ${hex(actual, width)}`;
  if (Number.isNaN(actual)) return `${name} should be ${wanted}, but at ${time} it has unknown bits (X, Z or U)`;
  const bits = `the bits ${hex(OPERATIONS["^"](expected, actual), width)} differ`;
  if (kind === "stray")
    return `${name} should stay ${wanted}, but at ${time} the hardware writes ${hex(actual, width)} to it (${bits})`;
  return `${name} should be ${wanted}, but at ${time} the hardware has ${hex(actual, width)} (${bits})`;
}

export function describeAgreement({ steps, stop }: Outcome): string {
  const agreed = `the hardware agrees for ${counted(steps, "instruction")}`;
  if (!stop) return `${agreed}; then the waveform ends, before the program does`;
  if (stop.reason === "fault") return `${agreed}; then the emulator stops: ${stop.message}`;
  return stop.reason === "input" ? `${agreed}; then the program waits for a key` : `${agreed}, to the program's end`;
}

/** The cells of the registers that a mapping compares. */
export function watchedCells({ machine, mapping }: Comparison): Set<number> {
  const ported = mapping.ports.flatMap(({ target }) => registersOf(target));
  const carried = ported.filter((each) => !mapping.ignoredRegisters.has(each) && each !== machine.counter.register);
  const probed = [...mapping.probes, ...mapping.inputs].map(({ register }) => register);
  return new Set([...carried, ...probed].flatMap((register) => [...cellsOf(machine, register)]));
}

/** The names of the registers and memories that a mapping says nothing of. */
export function unwatchedPlaces(comparison: Comparison): string[] {
  const { machine, mapping } = comparison;
  const cells = watchedCells(comparison);
  const registers = shownRegisters(machine.cpu).filter(
    (each) => !isConstant(machine, each) && [...cellsOf(machine, each)].some((cell) => !cells.has(cell)),
  );
  const memories = machine.cpu.memories.filter((memory) => {
    const isRom = memory.readOnly.some(({ first, last }) => first === 0 && last === memory.size - 1);
    return !memory.hidden && !isRom && !mapping.ports.some(({ target }) => target === memory);
  });
  return [...registers, ...memories].map(({ name }) => name);
}
