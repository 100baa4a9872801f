import type { Span } from "../../text/source-file";
import type { Evaluated } from "../evaluation/failure";
import { Frame, frameOf } from "../evaluation/frame";
import type { Match } from "../matching/matcher";
import type { Node } from "../syntax/tree";
import { PENDING } from "../values/value";
import type { Bank } from "./bank";
import type { Definition } from "./symbols";

/** A statement at its place in the program, with what the latest pass made of it. */
export class Item {
  /** The node's. Most loops over a program need no more of it. */
  readonly kind: Node["kind"];
  /** In bits from the bank's start. */
  position = 0;
  size = 0;
  unitBits = 8;
  outcome: Evaluated = PENDING;
  /** Kept only for an instruction that uses a symbol or its address. */
  matches: readonly Match[] | undefined = undefined;

  // What `outcome` rests on. While none of it changes, later passes keep it.
  evaluatedAt = -1;
  reads: readonly Definition[] | undefined = undefined;
  readsPosition = false;

  constructor(
    readonly node: Node,
    /** The latest label or constant; for one of those, itself. */
    readonly scope: Definition | undefined,
    public bank: Bank,
  ) {
    this.kind = node.kind;
  }

  get isDefinition(): boolean {
    return this.kind === "label" || this.kind === "constant";
  }

  get span(): Span {
    const { node } = this;
    return node.text.site(node.start, "operand" in node ? Math.max(node.end, node.operand.end) : node.end);
  }

  newFrame(): Frame {
    const { node } = this;
    return node.kind === "instruction" ? new Frame(node.text, node.content, node.start, []) : frameOf(node.text);
  }
}
