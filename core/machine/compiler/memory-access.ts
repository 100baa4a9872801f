// The way from an address to a unit and its marks, as `Storage` lays them out.
import type { Access } from "../../isa/meaning/ir";
import { shiftOf } from "../../isa/memory";
import type { Device } from "../../isa/model";
import {
  Mark,
  PAGE_BITS,
  PAGE_OUTSIDE_ARENA,
  PAGE_SIZE,
  type Storage,
  isPaged,
  unitBytesOf,
  unitsOffsetOf,
} from "../storage";
import type { Assembly, Width } from "./wasm";

/** A store to a unit with one of these marks takes the slow way. */
export const SLOW_TO_WRITE = 0xff & ~Mark.loaded;

export const mayReachDevice = (devices: readonly Device[], { memory, address }: Access): boolean =>
  devices.some(
    ({ place }) =>
      place?.memory === memory && place.addresses.first <= address.max && address.min <= place.addresses.last,
  );

/** Emits the base of an address in the arena, and returns the offset that completes it. */
export type Pointer = () => number;

export interface Reach {
  readonly marks: Pointer;
  readonly units: Pointer;
}

/** Where a unit lies if its page exists and is in the arena. Pages never move. */
export function fixedReach(code: Assembly, { memory, pageTable }: Storage, address: number): Reach | undefined {
  const page = pageTable[address >>> PAGE_BITS];
  if (page <= PAGE_OUTSIDE_ARENA) return undefined;
  const at =
    (offset: number): Pointer =>
    () => {
      code.constant(0);
      return page + offset;
    };
  const index = address % PAGE_SIZE;
  return { marks: at(index), units: at(unitsOffsetOf(memory) + index * unitBytesOf(memory)) };
}

/** Takes an address from the stack. Uses two locals. Where no page is, the marks say `absent`. */
export function emitReach(code: Assembly, { memory, pageTable }: Storage, index: number, marks: number): Reach {
  const shift = Math.log2(unitBytesOf(memory));
  if (!isPaged(memory)) {
    code.set(index);
    return {
      marks() {
        code.get(index);
        return pageTable[0];
      },
      units() {
        code.get(index);
        if (shift > 0) code.with("shl", shift);
        return pageTable[0] + unitsOffsetOf(memory);
      },
    };
  }
  code.tee(index).with("shr_u", PAGE_BITS).with("shl", 2).load(4, pageTable.byteOffset);
  code
    .get(index)
    .with("and", PAGE_SIZE - 1)
    .tee(index)
    .op("add")
    .set(marks);
  return {
    marks() {
      code.get(marks);
      return 0;
    },
    units() {
      code.get(marks);
      if (shift > 0)
        code
          .get(index)
          .with("mul", 2 ** shift - 1)
          .op("add");
      return unitsOffsetOf(memory);
    },
  };
}

function widestWithin(bytes: number): 1 | 2 | 4 {
  if (bytes >= 4) return 4;
  return bytes >= 2 ? 2 : 1;
}

/** Leaves a value that is not 0 if any of so many units has one of these marks. */
export function emitMarkTest(code: Assembly, { marks }: Reach, units: number, mask: number): void {
  for (let done = 0; done < units;) {
    const width = widestWithin(units - done);
    code.load(width, marks() + done).with("and", mask * 0x01010101);
    if (done > 0) code.op("or");
    done += width;
  }
}

/** The loads or stores that make up an access: one, where the host's byte order serves. */
export function partsOf({
  memory,
  units,
}: Access): { width: Width & number; offset: number; low: number; bits: number }[] {
  const size = unitBytesOf(memory);
  const bytes = units * size;
  const isWhole = memory.littleEndian && memory.unitBits === 8 * size && (bytes === 2 || bytes === 4);
  if (units === 1) return [{ width: size, offset: 0, low: 0, bits: memory.unitBits }];
  if (isWhole) return [{ width: bytes, offset: 0, low: 0, bits: 8 * bytes }];
  return Array.from({ length: units }, (_, index) => ({
    width: size,
    offset: index * size,
    low: shiftOf(memory, units, index),
    bits: memory.unitBits,
  }));
}

export function emitLoad(code: Assembly, reach: Reach, access: Access): void {
  partsOf(access).forEach(({ width, offset, low }, index) => {
    code.load(width, reach.units() + offset);
    if (low > 0) code.with("shl", low);
    if (index > 0) code.op("or");
  });
}
