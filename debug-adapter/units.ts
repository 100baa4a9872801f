// Memory in the CPU's own units and addresses, for the memory panel.
import type { MemorySpan } from "../core/debug/watch";
import { contains } from "../core/isa/memory";
import { type Memory, findNamed } from "../core/isa/model";
import { unitIn } from "../core/machine/snapshot";
import { PAGE_SIZE } from "../core/machine/storage";
import { InputError } from "../core/text/diagnostic";
import type { Debuggee } from "./debuggee";
import type { MemoryPage, MemoryPlace, MemoryShape } from "./extensions";

const MOST_UNITS = 2 ** 14;

function memoryNamed({ machine }: Debuggee, name: string): Memory {
  const memory = findNamed(machine.cpu.memories, String(name));
  if (!memory) throw new InputError(`there is no memory \`${name}\``);
  return memory;
}

function checkAddress(memory: Memory, address: number): void {
  if (!(Number.isInteger(address) && address >= 0 && address < memory.size))
    throw new InputError(`${address} is no address of \`${memory.name}\`, which has ${memory.size} units`);
}

export const listMemories = ({ machine }: Debuggee): MemoryShape[] =>
  machine.cpu.memories.map(({ name, size, unitBits, addressBits }) => ({ name, size, unitBits, addressBits }));

/** What is worth seeing first: the program's data, or else its next instruction. */
export function firstPlace({ labels, map, location }: Debuggee): MemoryPlace {
  const isWritable = ({ memory, address }: MemorySpan): boolean =>
    !memory.readOnly.some((range) => contains(range, address));
  const data = [...labels.values()].filter(({ count }) => count > 0);
  const { memory, address } = data.find(isWritable) ??
    data.at(0) ?? { memory: map.cpu.memories[location.memory], address: map.addressOf(location) };
  return { memory: memory.name, address };
}

export function readUnits(debuggee: Debuggee, given: MemoryPlace & { count: number }): MemoryPage {
  const { machine, lastStop, labels } = debuggee;
  const memory = memoryNamed(debuggee, given.memory);
  checkAddress(memory, given.address);
  const length = Math.min(given.count, MOST_UNITS, memory.size - given.address);
  const addresses = Array.from({ length }, (_, index) => given.address + index);
  const storage = machine.state.storages[memory.index];
  return {
    units: addresses.map((address) => machine.peek(memory, address)),
    changed: addresses.filter((address) => storage.read(address) !== unitIn(lastStop, memory, address)),
    labels: [...labels]
      .filter(([, at]) => at.memory === memory && at.address >= given.address && at.address < given.address + length)
      .map(([{ name }, { address }]) => ({ name, address })),
  };
}

/** A label or a place such as `ram[5]` brings its own memory. Any other value is an address in the given one. */
export function locate(debuggee: Debuggee, given: { memory: string; expression: string }): MemoryPlace {
  const { machine, vocabulary, labels } = debuggee;
  const symbol = vocabulary.findSymbol(given.expression.trim());
  const { stretch = symbol && labels.get(symbol), values } = debuggee
    .watchParserAt()
    .watch(given.expression)
    .read(machine);
  const { memory, address } = stretch ?? { memory: memoryNamed(debuggee, given.memory), address: values[0] };
  checkAddress(memory, address);
  return { memory: memory.name, address };
}

/** The next place after the given one that holds these values. It goes round at the end, and passes over devices. */
export function search(debuggee: Debuggee, given: MemoryPlace & { values: string }): MemoryPlace {
  const { machine } = debuggee;
  const memory = memoryNamed(debuggee, given.memory);
  const storage = machine.state.storages[memory.index];
  const list = /^\s*["[]/.test(given.values) ? given.values : `[${given.values}]`;
  const wanted = debuggee
    .watchParserAt()
    .values(list)(machine)
    .map((value) => (value < 0 ? value + 2 ** memory.unitBits : value));
  if (wanted.length === 0) throw new InputError("there is nothing to search for");
  let first: number | undefined;
  // Pages that were never written hold nothing to find, and a sparse memory has billions of units in them.
  for (const page of storage.pageIndexes.toSorted((a, b) => a - b)) {
    const { units } = storage.page(page);
    for (let at = units.indexOf(wanted[0]); at >= 0; at = units.indexOf(wanted[0], at + 1)) {
      const address = page * PAGE_SIZE + at;
      if (!wanted.every((unit, index) => address + index < memory.size && storage.read(address + index) === unit))
        continue;
      if (address > given.address) return { memory: memory.name, address };
      first ??= address;
    }
  }
  if (first === undefined) throw new InputError(`\`${memory.name}\` does not hold ${given.values.trim()}`);
  return { memory: memory.name, address: first };
}
