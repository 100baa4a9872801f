// The baseline writes straight to the arena, and logs what was there, so that a step that bails can be taken back whole.
import { type ControlBlock, LOG_ENTRY_BYTES, LOG_LIMIT_BYTES, Status } from "../control-block";
import type { Assembly } from "../wasm";

export class UndoLog {
  private readonly top: number;

  constructor(
    private readonly code: Assembly,
    private readonly control: ControlBlock,
  ) {
    this.top = code.local();
  }

  /** Logs the words at these addresses. */
  saveFixed(addresses: readonly number[]): void {
    this.save(addresses.map((address) => () => this.code.constant(address)));
  }

  /** Logs the word at the address in a local. */
  saveAt(local: number): void {
    this.save([() => this.code.get(local)]);
  }

  bailIfFull(): void {
    const { code, control } = this;
    code.loadAt(control.at.logTop).with("gt_u", control.log.byteOffset + LOG_LIMIT_BYTES);
    code.if(() => code.return(Status.bailed));
  }

  private save(addresses: readonly (() => Assembly)[]): void {
    const { code, control, top } = this;
    if (addresses.length === 0) return;
    code.loadAt(control.at.logTop).set(top);
    addresses.forEach((emitAddress, index) => {
      code.get(top);
      emitAddress()
        .store(4, index * LOG_ENTRY_BYTES)
        .get(top);
      emitAddress()
        .load(4, 0)
        .store(4, index * LOG_ENTRY_BYTES + 4);
    });
    code.storeAt(control.at.logTop, () => code.get(top).with("add", addresses.length * LOG_ENTRY_BYTES));
  }
}
