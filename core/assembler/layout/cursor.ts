import { plainSection } from "../../isa/build/house-dialect";
import type { SectionForm } from "../../isa/dialect";
import type { Memory } from "../../isa/model";
import type { Item } from "../read/item";

export const roundUp = (value: number, multiple: number): number =>
  multiple ? Math.ceil(value / multiple) * multiple : value;

/** The place where the next item goes, in one pass of the layout. */
export class Cursor {
  /** In bits from the start of the memory. */
  position = 0;
  section: SectionForm = plainSection("");
  /** In bits. */
  sectionStart = 0;
  /** The largest that the section has asked for, in units. */
  alignment = 1;
  /** Where each other memory was left. */
  private readonly positions = new Map<Memory, number>();

  constructor(
    public memory: Memory,
    private readonly pass: number,
  ) {}

  get address(): number {
    return this.position / this.memory.unitBits;
  }

  alignTo(units: number): void {
    this.position = roundUp(this.position, units * this.memory.unitBits);
  }

  switchTo(memory: Memory): void {
    this.positions.set(this.memory, this.position);
    this.memory = memory;
    this.position = this.positions.get(memory) ?? 0;
  }

  /** Puts an item and its labels here, or at the same address of another memory. */
  pin(item: Item, memory: Memory = this.memory): void {
    const { pass } = this;
    item.memory = memory;
    item.section = this.section;
    item.position = memory === this.memory ? this.position : this.address * memory.unitBits;
    item.pass = pass;
    const { labels } = item;
    if (!labels) return;
    for (let index = 0; index < labels.length; index++) {
      const label = labels[index];
      label.value = this.address;
      label.space = memory.name;
      label.pass = pass;
    }
  }
}
