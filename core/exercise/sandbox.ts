import type { Memory, Register } from "../isa/model";
import type { Fetched } from "../machine/fetcher";
import { Journal } from "../machine/journal";
import type { Machine } from "../machine/machine";
import { Abort } from "../machine/stop";

export const writtenCells = ({ changes }: Journal): Set<number> =>
  new Set(changes.flatMap((change) => (change.kind === "cell" ? change.cell : [])));

/** Runs an instruction where the machine stands. Gives why the machine stops, or `interrupt` if it would enter one. */
export function execute({ interpreter, boundary }: Machine, { routine }: Fetched): string | undefined {
  try {
    interpreter.run(routine);
    return boundary.applyRules() && "interrupt";
  } catch (thrown) {
    if (thrown instanceof Abort) return thrown.stop.reason;
    throw thrown;
  }
}

/** A machine whose changes can be rolled back, together with those of the lists that go with it. */
export class Sandbox {
  private readonly undos: (() => void)[] = [];

  constructor(readonly machine: Machine) {}

  /** Rolls back all that `work` has done, unless it succeeds. */
  transaction<T>(work: () => T | undefined | false): T | undefined {
    const { length } = this.undos;
    const result = work();
    if (result !== undefined && result !== false) return result;
    this.rollBack(length);
    return undefined;
  }

  /** Rolls back all that `work` has done. The bits of instructions that it has put stay. */
  tentatively<T>(work: () => T): T {
    const { length } = this.undos;
    const result = work();
    this.rollBack(length);
    return result;
  }

  append<T>(list: T[], items: readonly T[]): void {
    const { length } = list;
    list.push(...items);
    this.onRollback(() => (list.length = length));
  }

  /** Use it only within `tentatively`, since the program does not do it. So too `setUnit`. */
  setRegister(register: Register, value: number): void {
    const { interpreter, routines } = this.machine;
    this.change(() => interpreter.run(routines.writer(register), [0, value]));
  }

  setUnit(memory: Memory, address: number, value: number): void {
    this.change(() => this.machine.interpreter.bus.put(memory, address, value));
  }

  protected onRollback(undo: () => void): void {
    this.undos.push(undo);
  }

  /** Changes the machine under a journal of its own. */
  protected change(work: () => unknown): Journal {
    const { interpreter, state } = this.machine;
    const outer = interpreter.journal;
    const journal = new Journal(state);
    interpreter.journal = journal;
    journal.begin();
    work();
    interpreter.journal = outer;
    this.onRollback(() => journal.undo());
    return journal;
  }

  private rollBack(length: number): void {
    for (const undo of this.undos.splice(length).reverse()) undo();
  }
}
