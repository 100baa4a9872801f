import type { Memory } from "../isa/model";
import { FRAME_SIZE } from "./call-stack";
import type { State } from "./state";
import { Mark, PAGE_SIZE, type Units } from "./storage";

/** Memory is copied in pieces of this many units. A piece that has not changed is shared with the snapshot before. */
const CHUNK = 2048;

interface PageCopy {
  readonly units: readonly Units[];
  readonly marks: readonly Uint8Array[];
}

export interface Snapshot {
  readonly steps: number;
  readonly cycles: number;
  readonly isHalted: boolean;
  readonly console: { readonly arrived: number; readonly taken: number; readonly printed: number };
  readonly cells: readonly Uint32Array[];
  readonly due: Float64Array;
  readonly calls: { readonly counts: Uint32Array; readonly frames: Uint32Array } | undefined;
  /** By memory index, then by page. */
  readonly pages: readonly ReadonlyMap<number, PageCopy>[];
}

function isSame(a: Units, b: Units): boolean {
  const isAligned = a.byteLength % 4 === 0;
  const [x, y] = isAligned
    ? [a, b].map(({ buffer, byteOffset }) => new Int32Array(buffer, byteOffset, a.byteLength / 4))
    : [a, b];
  for (let index = 0; index < x.length; index++) if (x[index] !== y[index]) return false;
  return true;
}

function chunksOf<T extends Units>(array: T, earlier: readonly T[] | undefined): T[] {
  const chunks: T[] = [];
  for (let start = 0; start < array.length; start += CHUNK) {
    const live = array.subarray(start, start + CHUNK);
    const twin = [earlier?.[chunks.length], earlier ? undefined : chunks.at(-1)].find(
      (each) => each?.length === live.length && isSame(live, each),
    );
    chunks.push(twin ?? (live.slice() as T));
  }
  return chunks;
}

export function takeSnapshot(state: State, earlier?: Snapshot): Snapshot {
  const { steps, cycles, isHalted, calls } = state;
  const { arrived, taken, printed } = state.console;
  const pages = state.storages.map((storage, memory) => {
    const copies = new Map<number, PageCopy>();
    for (const index of storage.pageIndexes) {
      const { units, marks } = storage.page(index);
      const before = earlier?.pages[memory].get(index);
      copies.set(index, { units: chunksOf(units, before?.units), marks: chunksOf(marks, before?.marks) });
    }
    return copies;
  });
  return {
    steps,
    cycles,
    isHalted,
    pages,
    console: { arrived, taken, printed },
    cells: chunksOf(state.cells, earlier?.cells),
    due: state.due.slice(),
    calls: calls && { counts: calls.counts.slice(), frames: calls.frames.slice(0, calls.depth * FRAME_SIZE) },
  };
}

/** `onCodeChanged` is told of each unit that changes under compiled code. */
export function restoreSnapshot(
  state: State,
  snapshot: Snapshot,
  onCodeChanged: (memory: Memory, address: number) => void,
): void {
  const { steps, cycles, isHalted, calls } = snapshot;
  Object.assign(state, { steps, cycles, isHalted });
  Object.assign(state.console, snapshot.console);
  snapshot.cells.forEach((chunk, index) => state.cells.set(chunk, index * CHUNK));
  state.due.set(snapshot.due);
  if (calls) state.calls?.counts.set(calls.counts);
  if (calls) state.calls?.frames.set(calls.frames);

  for (const storage of state.storages) {
    for (const index of storage.pageIndexes) {
      const { units, marks } = storage.page(index);
      const copy = snapshot.pages[storage.memory.index].get(index);
      for (let start = 0; start < units.length; start += CHUNK) {
        const end = Math.min(start + CHUNK, units.length);
        const oldUnits = copy?.units[start / CHUNK];
        const oldMarks = copy?.marks[start / CHUNK];
        if (
          oldUnits &&
          oldMarks &&
          isSame(units.subarray(start, end), oldUnits) &&
          isSame(marks.subarray(start, end), oldMarks)
        )
          continue;
        // Of the marks, only `unwritten` belongs to the past. The others are the debugger's and the compiler's.
        const fresh = storage.lastingMarks & Mark.unwritten;
        for (let at = start; at < end; at++) {
          const unit = oldUnits?.[at - start] ?? 0;
          if (units[at] !== unit && marks[at] & Mark.code) onCodeChanged(storage.memory, index * PAGE_SIZE + at);
          units[at] = unit;
          marks[at] = (marks[at] & ~Mark.unwritten) | (oldMarks ? oldMarks[at - start] & Mark.unwritten : fresh);
        }
      }
    }
  }
}

export const unitIn = ({ pages }: Snapshot, { index }: Memory, address: number): number =>
  pages[index].get(Math.floor(address / PAGE_SIZE))?.units[Math.floor((address % PAGE_SIZE) / CHUNK)][
    address % CHUNK
  ] ?? 0;

/** The arrays that a snapshot holds, some of which it shares with others. */
export function arraysOf({ cells, pages, calls }: Snapshot): Units[] {
  const frames = calls ? [calls.frames] : [];
  const contents = pages.flatMap((copies) => [...copies.values()].flatMap(({ units, marks }) => [...units, ...marks]));
  return [...cells, ...frames, ...contents];
}
