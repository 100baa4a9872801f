import type { Cpu } from "../isa/model";
import { bitsFor } from "../text/numbers";
import { Arena } from "./arena";
import type { CallStack } from "./call-stack";
import { Console } from "./console";
import { Mark, PAGE_BITS, Storage, arenaBytesFor } from "./storage";

/** Room in the arena for the call stack, the profile and the compiler's tables: a fixed part, and one for each bucket. */
const TABLE_BYTES = 18 * 2 ** 20;
const BYTES_PER_BUCKET = 40;
const MOST_BUCKET_BITS = 20;
/** Past this, pages lie outside the arena, where only the reference interpreter reaches them. */
const MOST_MEMORY_BYTES = 2 ** 30;

/** Weighs a change to the unit at an address, for `State.memoryDigest`. */
export const DIGEST_FACTOR = 0x9e3779b1;

/** Everything that a machine's future depends on. It is all plain data, so a snapshot is a copy. */
export class State {
  readonly arena: Arena;
  readonly cells: Uint32Array;
  /** By memory index. */
  readonly storages: readonly Storage[];
  /** By event: the cycle at which it is due, or infinity. */
  readonly due: Float64Array;
  readonly console = new Console();
  steps = 0;
  cycles = 0;
  isHalted = false;
  /** Kept only for those who ask, since it costs time. */
  calls: CallStack | undefined;
  /** Follows the memories' contents while the loop watch is alert. It spares the search for idle loops most of its work. */
  memoryDigest = 0;

  constructor(readonly cpu: Cpu) {
    const bucketCount =
      2 ** Math.min(MOST_BUCKET_BITS, (cpu.counter?.register.width ?? 0) + bitsFor(cpu.memories.length));
    const memoryBytes = cpu.memories.reduce((sum, memory) => sum + arenaBytesFor(memory), 0);
    const registerBytes = 4 * cpu.cellCount + 8 * cpu.events.length;
    const tableBytes = TABLE_BYTES + BYTES_PER_BUCKET * bucketCount;
    this.arena = new Arena(Math.min(memoryBytes, MOST_MEMORY_BYTES) + registerBytes + tableBytes, bucketCount);
    this.cells = this.arena.allocate(Uint32Array, cpu.cellCount);
    this.due = this.arena.allocate(Float64Array, cpu.events.length).fill(Infinity);
    this.storages = cpu.memories.map((memory) => new Storage(memory, this.arena));
    for (const { place } of cpu.devices) {
      if (!place) continue;
      const storage = this.storages[place.memory.index];
      const { first, last } = place.addresses;
      storage.mark(place.addresses, Mark.device);
      // Compiled code finds a device by its marks, and those lie in pages.
      for (const address of [first, last]) if (!storage.isFullAt(address)) storage.page(address >>> PAGE_BITS);
    }
  }

  /** The cycle of the next event, or infinity. */
  get nextDue(): number {
    let first = Infinity;
    for (let event = 0; event < this.due.length; event++) first = Math.min(first, this.due[event]);
    return first;
  }
}
