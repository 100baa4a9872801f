// What `run` shows of a machine at the end.
import { spacesAsJson } from "../core/formats/registry";
import { type Image, type Segment, joinSegments } from "../core/image/image";
import { type Cpu, type Memory, type Register, findNamed } from "../core/isa/model";
import { LIMITS } from "../core/limits";
import type { Machine } from "../core/machine/machine";
import { counted, hex, hexDigits, parseInteger } from "../core/text/numbers";
import { didYouMean } from "../core/text/suggestion";
import { UsageError } from "./command";

const UNITS_PER_ROW = 8;

export interface Dump {
  readonly memory: Memory;
  readonly address: number;
  readonly count: number;
}

export function parseDump({ memories }: Cpu, text: string): Dump {
  const [name, ...numbers] = text.split(":");
  const [address = -1, count = -1] = numbers.map(parseInteger);
  if (numbers.length !== 2 || address < 0 || count < 0)
    throw new UsageError(`--dump takes SPACE:ADDRESS:COUNT, not \`${text}\``);
  const names = memories.map((each) => each.name);
  const memory = findNamed(memories, name);
  if (!memory)
    throw new UsageError(
      `there is no memory \`${name}\`${didYouMean(name, names) || `; there is ${names.join(", ")}`}`,
    );
  if (address + count > memory.size)
    throw new UsageError(`--dump ${text} goes past the end of \`${memory.name}\` at ${hex(memory.size - 1)}`);
  if (count > LIMITS.imageUnits) throw new UsageError(`--dump shows at most ${LIMITS.imageUnits} units`);
  return { memory, address, count };
}

function takeDumps(machine: Machine, dumps: readonly Dump[]): Image {
  const segmentOf = ({ memory, address, count }: Dump): Segment => ({
    address,
    units: Array.from({ length: count }, (_, index) => machine.peek(memory, address + index)),
  });
  const segmentsIn = (memory: Memory): Segment[] =>
    joinSegments(dumps.filter((dump) => dump.memory === memory).map(segmentOf));
  return new Map(dumps.map(({ memory }) => [memory.name, { unitBits: memory.unitBits, segments: segmentsIn(memory) }]));
}

const shownRegisters = ({ registers }: Cpu): Register[] =>
  registers.filter(
    ({ hidden, device, role, count }) => !hidden && count === undefined && (!device || role === "output"),
  );

export function stateAsJson(machine: Machine, stop: string, output: string, dumps: readonly Dump[]): string {
  const { steps, cycles } = machine.state;
  const registers = Object.fromEntries(shownRegisters(machine.cpu).map((each) => [each.name, machine.read(each)]));
  return `${JSON.stringify({ stop, steps, cycles, registers, output, spaces: spacesAsJson(takeDumps(machine, dumps)) })}\n`;
}

export function summarize(machine: Machine, stop: string): string {
  const { steps, cycles } = machine.state;
  const values = shownRegisters(machine.cpu).map(
    (each) => `${each.name}=${each.width === 1 ? machine.read(each) : hex(machine.read(each), each.width)}`,
  );
  return `${stop} after ${counted(steps, "step")}, ${counted(cycles, "cycle")}\n${values.join(" ").replace(/(.{1,100})(?: |$)/g, "$1\n")}`;
}

export function formatDumps(machine: Machine, dumps: readonly Dump[]): string {
  const rows: string[] = [];
  for (const { memory, address, count } of dumps) {
    for (let start = address; start < address + count; start += UNITS_PER_ROW) {
      const units = Array.from({ length: Math.min(UNITS_PER_ROW, address + count - start) }, (_, index) =>
        machine.peek(memory, start + index),
      );
      rows.push(
        `${memory.name}[${hex(start, memory.addressBits)}]: ${units.map((unit) => hexDigits(unit, memory.unitBits)).join(" ")}\n`,
      );
    }
  }
  return rows.join("");
}
