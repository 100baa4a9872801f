// What an exercise may take for granted before its first instruction.
import type { Instance } from "../isa/encoding/instance";
import { effectsOf } from "../isa/meaning/effects";
import { contains } from "../isa/memory";
import { isPlain, strayOf } from "./trial";
import type { Workbench } from "./workbench";

/** With fewer, the one register that is always 0 might never be among the operands. */
const FIRST_INSTRUCTION_TRIES = 1500;
const MODE_SAMPLES = 80;
/** A stack that only reset can place gets this many words on either side. */
const STACK_WORDS = 32;

/** A register that no instruction can set, such as some stack pointers, is taken as reset leaves it. */
function trustFixedRegisters(bench: Workbench, instances: readonly Instance[]): void {
  const { cpu, data, code, regions } = bench;
  const uses = instances.flatMap((instance) => {
    const fetched = bench.put(instance);
    return fetched ? { instance, ...effectsOf(cpu, fetched.routine) } : [];
  });
  const inFiles = cpu.registerFiles.flatMap(({ members }) => members);
  for (const register of bench.resetRegisters.filter((each) => each.role === "register" && !inFiles.includes(each))) {
    const readers = uses.filter(({ reads }) => reads.includes(register));
    const canBeSet = uses.some(({ reads, writes }) => writes.includes(register) && !reads.includes(register));
    if (register.view || canBeSet || readers.length === 0) continue;
    bench.unwritten.trust(register);
    const steppers = readers.filter(({ writes }) => writes.includes(register));
    const trials = steppers.flatMap(({ instance }) => bench.attempt(instance) ?? []);
    const top = trials.flatMap((trial) => strayOf(trial) ?? []).at(0);
    if (!top || data.isChosen) continue;
    const { memory, address, units } = top;
    const addresses = { first: address - STACK_WORDS * units, last: address + STACK_WORDS * units };
    const meetsCode = contains(regions.code, addresses.first) || contains(addresses, regions.code.first);
    if (memory !== code.memory || !meetsCode) data.extras.push({ memory, addresses });
  }
}

/** Hardware may start with anything in its registers, so reset is trusted only where nothing can be done otherwise. */
export function trustResetWhereNeeded(bench: Workbench, instances: readonly Instance[], draw: () => Instance): void {
  const canRun = (instance: Instance): boolean => {
    const trial = bench.attempt(instance);
    return trial !== undefined && !trial.obstacle && trial.results.length > 0;
  };
  for (let tries = 0; tries < FIRST_INSTRUCTION_TRIES; tries++)
    if (canRun(draw())) return trustFixedRegisters(bench, instances);
  bench.trustReset(Array.from({ length: MODE_SAMPLES }, draw));
}

/** An instruction that is safe in any delay slot, and if possible does nothing. */
export function findSlotFiller(bench: Workbench, instances: readonly Instance[]): Instance | undefined {
  const zeroed = instances.map(({ shape, codes }) => ({ shape, codes: codes.map(() => 0) }));
  const straight = [...zeroed, ...instances].filter((instance) => !bench.mayJump(instance));
  const trials = straight.flatMap((instance) => bench.attempt(instance) ?? []).filter(isPlain);
  return trials.sort((a, b) => a.results.length - b.results.length).at(0)?.instance;
}
