// Where an exercise puts its code, and where it may store.
import { contains } from "../isa/memory";
import { type Cpu, type Interval, type Memory, addressOf } from "../isa/model";
import { Machine } from "../machine/machine";
import { Mark } from "../machine/storage";
import { InputError } from "../text/diagnostic";
import { hex } from "../text/numbers";

export interface Regions {
  readonly code: Interval;
  /** By memory index. */
  readonly data: readonly (Interval | undefined)[];
  /** The units that reset takes the first address from, if it does. */
  readonly vector: ReadonlyMap<number, number>;
}

export interface RegionChoices {
  readonly code?: Interval;
  readonly data?: Interval;
}

const DATA_UNITS = 1024;
/** A CPU with a reset vector tends to have short addresses and its stack below this. */
const START_BEHIND_VECTOR = 0x400;

/** The addresses of the code's memory that reset takes the counter from, and where it starts with an empty memory. */
function probeReset(cpu: Cpu): { reads: number[]; start: number } {
  const machine = new Machine(cpu);
  machine.state.storages[cpu.codeMemory.index].trackWrites();
  machine.reset();
  const reads = machine.journal.marked.filter(({ isWrite }) => !isWrite).map(({ address }) => address);
  const { position } = machine;
  for (const address of reads) machine.state.storages[cpu.codeMemory.index].write(address, 1);
  machine.reset();
  const vector = machine.position === position ? [] : reads.sort((a, b) => a - b);
  return { reads: vector, start: addressOf(cpu, machine.codeMemory, position) };
}

/** The first stretch from an address on that is neither ROM nor a device. */
function writableFrom({ state }: Machine, memory: Memory, from: number, end: number): Interval | undefined {
  const isTaken = (address: number): boolean =>
    (state.storages[memory.index].marksAt(address) & (Mark.device | Mark.readOnly)) !== 0;
  let first = from;
  while (first < end && first < from + 2 ** 17 && isTaken(first)) first++;
  let last = first - 1;
  while (last + 1 < Math.min(end, first + DATA_UNITS) && !isTaken(last + 1)) last++;
  return last >= first ? { first, last } : undefined;
}

/** `units` is how many the code would like to have. */
export function chooseRegions(machine: Machine, units: number, choices: RegionChoices): Regions {
  const { cpu } = machine;
  const memory = machine.codeMemory;
  const { reads, start: resetAddress } = probeReset(cpu);
  const hasVector = reads.length > 0;
  const start = choices.code?.first ?? (hasVector ? Math.min(START_BEHIND_VECTOR, memory.size >> 1) : resetAddress);
  const devices = cpu.devices.flatMap(({ place }) => (place?.memory === memory ? place.addresses.first : []));
  const romEnds = memory.readOnly.filter((each) => contains(each, start)).map(({ last }) => last + 1);
  const isShared = cpu.memories.filter(({ hidden }) => !hidden).length === 1;
  const room = memory.size - start;
  const share = isShared && romEnds.length === 0 ? Math.ceil(0.8 * room) : room;
  const obstacles = [...devices, ...reads, ...romEnds, choices.data?.first ?? 0].filter((address) => address > start);
  const firstObstacle = isShared ? Math.min(...obstacles) : Infinity;
  const end = Math.min(start + Math.min(share, 2 ** Math.ceil(Math.log2(units))), firstObstacle);
  const code = choices.code ?? { first: start, last: end - 1 };
  if (code.last >= memory.size) throw new InputError(`\`${memory.name}\` ends at ${hex(memory.size - 1)}`);
  const overlaps = choices.data !== undefined && choices.data.first <= code.last && code.first <= choices.data.last;
  if (isShared && overlaps) throw new InputError("the addresses for code and for data overlap");

  const data = cpu.memories.map((each) => {
    if (each.hidden || (each === memory && overlaps)) return undefined;
    if (choices.data) return { first: choices.data.first, last: Math.min(choices.data.last, each.size - 1) };
    if (each !== memory) return writableFrom(machine, each, 0, each.size);
    // Low addresses are the easiest to load.
    const below = start > 0 ? writableFrom(machine, each, 0, start) : undefined;
    return below ?? writableFrom(machine, each, code.last + 1, each.size);
  });
  const ordered = memory.littleEndian ? reads : reads.toReversed();
  const unitOf = (index: number): number => Math.floor(start / 2 ** (index * memory.unitBits)) % 2 ** memory.unitBits;
  return { code, data, vector: new Map(ordered.map((address, index) => [address, unitOf(index)])) };
}
