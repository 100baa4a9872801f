import { contains } from "../isa/memory";
import type { Interval, Memory } from "../isa/model";
import type { MarkedAccess } from "../machine/journal";
import { Mark } from "../machine/storage";
import type { Regions } from "./regions";
import type { Access } from "./trial";

export interface Area {
  readonly memory: Memory;
  readonly addresses: Interval;
}

/** A description may allow more, but where a memory has words of several units, much hardware needs this. */
function isAligned({ memory, address, units }: Access): boolean {
  const size = Math.min(units, memory.wordBits / memory.unitBits);
  return size <= 1 || !Number.isInteger(Math.log2(size)) || address % size === 0;
}

/** Says where an exercise may load and store. */
export class DataAreas {
  /** Besides the regions: a stack that only reset can place, and gaps in the code for addresses near the counter. */
  readonly extras: Area[] = [];
  /** For a CPU that relies on its whole reset state: any address outside the code's memory will do. */
  isUnbounded = false;

  constructor(
    private readonly regions: Regions,
    private readonly codeMemory: Memory,
    /** If the user has chosen the addresses, no others are added. */
    readonly isChosen: boolean,
  ) {}

  /** Joins the accesses to single units that lie side by side. */
  judge(marked: readonly MarkedAccess[]): Access[] {
    const accesses: Access[] = [];
    for (const unit of marked) {
      const { memory, address, isWrite } = unit;
      const flaw = this.flawOf(unit);
      const last = accesses.at(-1);
      const isAlike = last?.memory === memory && last.isWrite === isWrite;
      if (!isAlike || (address !== last.address - 1 && address !== last.address + last.units)) {
        accesses.push({ memory, address, units: 1, isWrite, flaw });
        continue;
      }
      const worst = flaw === "outside" ? flaw : (last.flaw ?? flaw);
      const first = Math.min(address, last.address);
      accesses[accesses.length - 1] = { memory, address: first, units: last.units + 1, isWrite, flaw: worst };
    }
    return accesses.map((access) => (isAligned(access) ? access : { ...access, flaw: "outside" }));
  }

  private flawOf({ memory, address, isWrite, marks }: MarkedAccess): Access["flaw"] {
    if (memory.hidden) return undefined;
    if (marks & (Mark.device | Mark.readOnly) || !this.includes(memory, address)) return "outside";
    return !isWrite && marks & Mark.unwritten ? "unwritten" : undefined;
  }

  private includes(memory: Memory, address: number): boolean {
    const region = this.regions.data[memory.index];
    if (region && contains(region, address)) return true;
    if (region && this.isUnbounded && !this.isChosen && memory !== this.codeMemory) return true;
    return this.extras.some((area) => area.memory === memory && contains(area.addresses, address));
  }
}
