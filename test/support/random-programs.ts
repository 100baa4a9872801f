import { createHash } from "node:crypto";
import { Decoder } from "../../core/isa/encoding/decoder";
import { type Cpu, addressOf, stepBitsOf } from "../../core/isa/model";
import { CallStack } from "../../core/machine/call-stack";
import { Machine } from "../../core/machine/machine";
import { bundled } from "./cpus";

export const RUNNABLE = bundled.ids.filter((id) => bundled.find(id, "").counter);

/** Gives whole numbers below a bound, the same for the same seed. */
export function seeded(seed: number) {
  let state = seed >>> 0;
  return (bound: number) => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * bound);
  };
}

/**
 * A machine with random registers and memory, and either random instructions or random bits as its code. Values lean
 * towards the code and the devices, so that jumps, stores into code and device accesses are common.
 */
export function randomMachine(cpu: Cpu, seed: number) {
  const below = seeded(seed);
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const machine = new Machine(cpu);
  const { state } = machine;
  state.calls = new CallStack(state.arena);
  machine.reset();
  const memory = cpu.codeMemory;
  const stepBits = stepBitsOf(cpu, memory);
  const base = memory.size > 0x8000 && below(2) ? 0x8000 : 0;
  const places = cpu.devices.flatMap(({ place }) => (place ? [place.addresses] : []));
  const value = (width: number) => {
    const { first = 0, last = 0 } = pick(places) ?? {};
    const choices = [
      below(2 ** width),
      below(2 ** width),
      base + below(64),
      below(16) - 8,
      first + below(Math.min(32, last - first + 1)),
    ];
    return (pick(choices) + 2 ** width) % 2 ** width;
  };

  for (const { memory: each } of state.storages.filter((storage) => !storage.memory.hidden)) {
    for (let address = 0; address < 128; address++)
      state.storages[each.index].write(address % each.size, value(each.unitBits));
  }
  const { signatures, layouts } = Decoder.of(cpu, memory);
  const byPattern = [...new Set(signatures.map(({ shape }) => shape.pattern))].map((pattern) =>
    signatures.filter(({ shape }) => shape.pattern === pattern),
  );
  const starts: number[] = [];
  const isNoise = below(5) === 0;
  let position = (base * memory.unitBits) / stepBits;
  for (let count = 0; count < 40; count++) {
    const { shape } = pick(pick(byPattern));
    const codes = shape.slots.map(({ type }) =>
      type.kind === "register file" ? pick(type.spellings).code : value(type.width),
    );
    starts.push(position);
    for (const piece of layouts.encode({ shape, codes })) {
      const address = addressOf(cpu, memory, position);
      const weight = 2 ** (memory.unitBits - stepBits - ((position++ * stepBits) % memory.unitBits));
      const unit = state.storages[memory.index].read(address);
      const bits = isNoise ? below(2 ** stepBits) : piece;
      state.storages[memory.index].write(address, unit + (bits - (Math.floor(unit / weight) % 2 ** stepBits)) * weight);
    }
  }
  for (const register of cpu.registers) {
    if (!register.hidden && !register.device && register.count === undefined)
      machine.write(register, value(register.width));
  }
  machine.write(machine.counter.register, starts[0]);
  return { machine, starts };
}

let zeros = Buffer.alloc(0);

function zerosOf(length: number) {
  if (zeros.length < length) zeros = Buffer.alloc(length);
  return zeros.subarray(0, length);
}

/** Everything that a machine's future depends on, in a form that compares quickly. */
export function stateOf({ state }: Machine) {
  const pages = state.storages.flatMap(({ memory, pages: all, pageIndexes }) =>
    pageIndexes
      .toSorted((a, b) => a - b)
      .flatMap((index) => {
        const page = all[index];
        const bytes = page && Buffer.from(page.units.buffer, page.units.byteOffset, page.units.byteLength);
        return bytes && !bytes.equals(zerosOf(bytes.length))
          ? [`${memory.name} ${index} ${createHash("md5").update(bytes).digest("hex")}`]
          : [];
      }),
  );
  const { steps, cycles, isHalted, console } = state;
  return {
    steps,
    cycles,
    isHalted,
    pages,
    cells: state.cells.join(),
    due: state.due.join(),
    console: [console.arrived, console.taken, console.printed],
    calls: JSON.stringify(state.calls?.list()),
  };
}
