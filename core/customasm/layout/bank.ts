import { counted } from "../../text/numbers";
import { type Failure, failure } from "../evaluation/failure";
import type { Frame } from "../evaluation/frame";
import type { NodeOf, Range } from "../syntax/tree";
import { type Integer, add } from "../values/integers";
import type { Struct, Value } from "../values/value";

/** A range of addresses, and its place in the output. Positions count bits from its start. */
export class Bank {
  start: Integer = 0;
  unitBits = 8;
  /** In bits. */
  capacity = Infinity;
  /** The position in the output. Without one, the bank only hands out addresses. */
  output: number | undefined = undefined;
  isFilled = false;
  labelAlignment = 1;
  data: Value = null;
  /** Whether its definition has an error. Nothing is checked against it then. */
  isBroken = false;

  /** What a pass has reached. The older `#bits` and `#labelalign` change the settings on the way. */
  readonly cursor = { position: 0, unitBits: 8, labelAlignment: 1 };
  private struct: Struct | undefined;

  /** The bank of a program that defines none has no `node`. */
  constructor(readonly node: NodeOf<"bankdef"> | undefined) {}

  /** What `$bankof` gives. */
  get asStruct(): Struct {
    const isBounded = this.capacity < Infinity;
    return (this.struct ??= new Map<string, Value>([
      ["bits", this.unitBits],
      ["addr", this.start],
      ["outp", this.output ?? null],
      ["size", isBounded ? this.capacity / this.unitBits : null],
      ["size_b", isBounded ? this.capacity : null],
      ["data", this.data],
    ]));
  }

  rewind(): void {
    Object.assign(this.cursor, { position: 0, unitBits: this.unitBits, labelAlignment: this.labelAlignment });
  }

  addressAt(position: number, unitBits: number, frame: Frame, range: Range): Integer | Failure {
    const excess = position % unitBits;
    if (excess === 0) return add(this.start, position / unitBits);
    return failure(
      frame,
      range,
      "misaligned",
      `this is between two addresses: the next is ${counted(unitBits - excess, "bit")} further on`,
    );
  }
}
