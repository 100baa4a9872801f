import type { Memory } from "../isa/model";
import type { State } from "./state";

export type Change = { readonly before: number } & (
  | { readonly kind: "cell"; readonly cell: number }
  | { readonly kind: "unit"; readonly memory: Memory; readonly address: number; readonly marks: number }
  | { readonly kind: "event"; readonly event: number }
);

/** A read or a write by the program that met a mark. */
export interface MarkedAccess {
  readonly memory: Memory;
  readonly address: number;
  readonly isWrite: boolean;
  readonly marks: number;
}

/** What the current step has done. A fault, a trap or a look by the debugger takes it back. */
export class Journal {
  changes: Change[] = [];
  marked: MarkedAccess[] = [];
  /** The program's writes to memories and devices, as it made them. */
  stores: { memory: Memory; address: number; units: number; value: number }[] = [];
  /** Printed only once the step is sure to stand. */
  output: number[] = [];
  transfer: "called" | "returned" | "trapped" | undefined;
  /** The calling instruction, where a call takes effect in a later one. */
  callSite: number | undefined;
  /** The name of the interrupt that was entered after the instruction. */
  interrupt: string | undefined;
  private cycles = 0;
  private taken = 0;
  private memoryDigest = 0;

  constructor(private readonly state: State) {}

  begin(): void {
    this.changes = [];
    if (this.marked.length > 0) this.marked = [];
    if (this.stores.length > 0) this.stores = [];
    if (this.output.length > 0) this.output = [];
    this.transfer = undefined;
    this.callSite = undefined;
    this.interrupt = undefined;
    this.memoryDigest = this.state.memoryDigest;
    this.cycles = this.state.cycles;
    this.taken = this.state.console.taken;
  }

  undo(): void {
    const { state } = this;
    for (const change of this.changes.reverse()) {
      if (change.kind === "cell") state.cells[change.cell] = change.before;
      else if (change.kind === "event") state.due[change.event] = change.before;
      else {
        state.storages[change.memory.index].write(change.address, change.before);
        state.storages[change.memory.index].setMarks(change.address, change.marks);
      }
    }
    state.cycles = this.cycles;
    state.console.taken = this.taken;
    state.memoryDigest = this.memoryDigest;
    this.begin();
  }

  get hasTakenKey(): boolean {
    return this.state.console.taken !== this.taken;
  }

  /** Whether every register, unit and event is as it was at the beginning, whatever it has been in between. */
  get hasChangedNothing(): boolean {
    const { cells, due, storages } = this.state;
    const seen = new Set<string>();
    const isBack = (key: string, before: number, now: number): boolean => {
      const isFirst = !seen.has(key);
      seen.add(key);
      return !isFirst || before === now;
    };
    return this.changes.every((change) => {
      if (change.kind === "cell") return isBack(`cell ${change.cell}`, change.before, cells[change.cell]);
      if (change.kind === "event") return isBack(`event ${change.event}`, change.before, due[change.event]);
      const { memory, address, before } = change;
      return isBack(`${memory.index} ${address}`, before, storages[memory.index].read(address));
    });
  }
}
