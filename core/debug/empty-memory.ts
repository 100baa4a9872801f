// Notices a program that arrives where nothing was loaded or written. Zeros often decode, so it would go on in silence.
import { type Image, unitAt } from "../image/image";
import { type Memory, addressOf } from "../isa/model";
import type { Machine } from "../machine/machine";
import { Mark, type Storage } from "../machine/storage";
import { hex } from "../text/numbers";

export interface Arrival {
  readonly memory: Memory;
  readonly address: number;
  /** If not, it has run off the end of what is there. */
  readonly isJump: boolean;
  readonly message: string;
}

/** Where writes are not tracked, this many zeros in a row are taken for units that were never written. */
const ZEROS_IN_A_ROW = 8;

const isLoaded = (images: readonly Image[], { name }: Memory, address: number): boolean =>
  images.some((image) => unitAt(image.get(name), address) !== undefined);

function isEmpty(storage: Storage, images: readonly Image[], address: number): boolean {
  const { memory } = storage;
  const marks = storage.marksAt(address);
  if (marks & Mark.device) return false;
  if (storage.lastingMarks & Mark.unwritten) return (marks & Mark.unwritten) !== 0;
  const end = Math.min(address + ZEROS_IN_A_ROW, memory.size);
  for (let ahead = address + 1; ahead < end; ahead++) if (storage.read(ahead) !== 0) return false;
  return !isLoaded(images, memory, address);
}

/** Nothing unless the instruction at `position` is empty memory. It is quick for any other. */
export function arrivalAt(
  machine: Machine,
  images: readonly Image[],
  memory: Memory,
  position: number,
): Arrival | undefined {
  const storage = machine.state.storages[memory.index];
  const address = addressOf(machine.cpu, memory, position);
  if (storage.read(address) !== 0 || !isEmpty(storage, images, address)) return undefined;
  const isJump = !isLoaded(images, memory, address - 1);
  const meaning = machine.fetcher.decode(memory, position)?.shape.pattern.body;
  // Where 0 halts, a program may leave its last instruction out. Where it is illegal, the fault says enough.
  if (!isJump && (!meaning || meaning.some(({ kind }) => kind === "halt"))) return undefined;
  const place = `${memory.name}[${hex(address, memory.addressBits)}]`;
  const message = `the program ${isJump ? "jumps" : "runs on"} to ${place}, where nothing was loaded or written`;
  return { memory, address, isJump, message };
}
