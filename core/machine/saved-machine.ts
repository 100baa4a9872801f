// A whole machine as JSON. Everything goes by name, so the file outlives changes to the order of declarations.
import { extractBits } from "../isa/meaning/arithmetic";
import type { Register } from "../isa/model";
import { InputError } from "../text/diagnostic";
import type { CallFrame } from "./call-stack";
import type { Machine } from "./machine";
import { Mark, PAGE_SIZE, type Storage } from "./storage";

const FORMAT = "wirewrap-machine";
const VERSION = 1;

interface Saved {
  readonly format: string;
  readonly version: number;
  readonly cpu: string;
  readonly steps: number;
  readonly cycles: number;
  readonly halted: boolean;
  /** A number for each element. Views are left out. */
  readonly registers: Record<string, number[]>;
  /** Each stretch is its address, then its units. */
  readonly memories: Record<string, number[][]>;
  /** In the order of declaration: the cycle at which each is due. */
  readonly events: (number | null)[];
  /** Keys that have arrived and are not yet taken. */
  readonly input: number[];
  readonly calls: CallFrame[];
}

const storedRegisters = ({ cpu }: Machine): Register[] => cpu.registers.filter(({ view }) => !view);

function stretchesOf(storage: Storage): number[][] {
  const stretches: number[][] = [];
  const isTracked = storage.lastingMarks & Mark.unwritten;
  for (const index of storage.pageIndexes) {
    const { units, marks } = storage.page(index);
    let current: number[] | undefined;
    units.forEach((unit, at) => {
      if (isTracked ? marks[at] & Mark.unwritten : unit === 0) current = undefined;
      else if (current) current.push(unit);
      else stretches.push((current = [index * PAGE_SIZE + at, unit]));
    });
  }
  return stretches;
}

export function saveMachine(machine: Machine): string {
  const { cpu, steps, cycles, isHalted: halted, storages, due, console, calls } = machine.state;
  const valuesOf = (register: Register): number[] =>
    Array.from({ length: register.count ?? 1 }, (_, index) => machine.read(register, index));
  const saved: Saved = {
    format: FORMAT,
    version: VERSION,
    cpu: cpu.id,
    steps,
    cycles,
    halted,
    registers: Object.fromEntries(storedRegisters(machine).map((register) => [register.name, valuesOf(register)])),
    memories: Object.fromEntries(storages.map((storage) => [storage.memory.name, stretchesOf(storage)])),
    events: Array.from(due, (cycle) => (cycle < Infinity ? cycle : null)),
    input: console.log.slice(console.taken, console.arrived),
    calls: calls?.list() ?? [],
  };
  return `${JSON.stringify(saved)}\n`;
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;
const isListOf = (value: unknown, test: (item: never) => boolean): boolean =>
  Array.isArray(value) && value.every((item) => test(item as never));

function parse(machine: Machine, text: string): Saved {
  const { cpu } = machine;
  let saved: Partial<Saved> | null;
  try {
    saved = JSON.parse(text) as Partial<Saved> | null;
  } catch {
    saved = null;
  }
  if (saved?.format !== FORMAT) throw new InputError("this file is no saved machine");
  if (saved.version !== VERSION)
    throw new InputError(
      `this machine was saved in version ${saved.version} of the format, and this Wirewrap reads ${VERSION}`,
    );
  if (saved.cpu !== cpu.id) throw new InputError(`this machine is a ${saved.cpu}, not a ${cpu.id}`);
  const { steps, cycles, registers, memories, events, input, calls } = saved;
  const isFrame = (frame: CallFrame | null): boolean =>
    [frame?.from?.position, frame?.returnsTo, frame?.entry].every(isCount) &&
    cpu.memories[frame?.from.memory ?? -1] !== undefined;
  const parts: [name: string, isSound: boolean][] = [
    ["its counts", isCount(steps) && isCount(cycles) && isListOf(input, isCount) && isListOf(calls, isFrame)],
    [
      "its events",
      isListOf(events, (cycle) => cycle === null || isCount(cycle)) && events?.length === cpu.events.length,
    ],
    ...storedRegisters(machine).map(({ name, count = 1 }): [string, boolean] => [
      `\`${name}\``,
      isListOf(registers?.[name], isCount) && registers?.[name].length === count,
    ]),
    ...cpu.memories.map(({ name, size }): [string, boolean] => [
      `\`${name}\``,
      isListOf(
        memories?.[name],
        (stretch: number[]) => isListOf(stretch, isCount) && stretch[0] + stretch.length - 1 <= size,
      ),
    ]),
  ];
  const broken = parts.find(([, isSound]) => !isSound);
  if (broken) throw new InputError(`the saved machine does not fit this description of ${cpu.id}: see ${broken[0]}`);
  return saved as Saved;
}

/** Throws an `InputError`, before changing anything, if the text is not a machine of this kind. Compiled code must be dropped. */
export function restoreMachine(machine: Machine, text: string): void {
  const { steps, cycles, halted, registers, memories, events, input, calls } = parse(machine, text);
  const { state } = machine;
  for (const register of storedRegisters(machine))
    registers[register.name].forEach((value, index) => machine.write(register, value, index));
  for (const storage of state.storages) {
    storage.clear();
    const { name, unitBits } = storage.memory;
    const segments = memories[name].map(([address, ...units]) => ({
      address,
      units: units.map((unit) => extractBits(unit, 0, unitBits)),
    }));
    machine.load(new Map([[name, { unitBits, segments }]]));
  }
  state.due.set(events.map((cycle) => cycle ?? Infinity));
  Object.assign(state, { steps, cycles, isHalted: halted === true });
  state.console.taken = state.console.arrived;
  machine.feed(input.map((byte) => byte & 0xff));
  state.calls?.counts.fill(0);
  for (const { from, returnsTo, entry, isInterrupt } of calls.toReversed())
    state.calls?.push(from.memory, from.position, returnsTo, entry, isInterrupt === true);
}
