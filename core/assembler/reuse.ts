// Most edits move no address. The layout and the image are then those of the last assembly, but for the edited instructions.
import type { Image } from "../image/image";
import type { Memory } from "../isa/model";
import type { ProgramSection } from "../program/program";
import type { Grammar } from "./parse/grammar";
import { type Operand, partsOf } from "./parse/operand";
import { type ParsedStatement, operandsOf } from "./parse/statement";
import type { Item, SourceSymbol } from "./read/item";

/** What the layout and the emitter make of a program. */
export interface Output {
  readonly image: Image;
  readonly sections: readonly ProgramSection[];
}

/** What the output depends on, beyond the items. */
export interface ReuseInputs {
  readonly grammar: Grammar;
  /** The names that no item defines, as one text: those from outside, and the variables in their order. */
  readonly names: string;
}

/** Another instruction may be paired with one that has a formula. */
const hasFormula = (operand: Operand): boolean => operand.kind === "formula" || partsOf(operand).some(hasFormula);

/** The bits of a statement that nothing else can depend on; NaN for any other. */
function plainLength({ labels, body }: ParsedStatement): number {
  const isDirective = body?.kind === "directive" || (body?.kind === "mistake" && body.directive !== undefined);
  if (labels.length > 0 || isDirective || body?.kind === "constant") return NaN;
  if (body?.kind !== "instruction") return 0;
  return body.align > 0 || operandsOf(body).some(hasFormula) ? NaN : (body.rigidLength ?? NaN);
}

/** What an item has become by being read, beyond its statement. An included binary may have changed, so it equals nothing. */
const roleOf = ({ isConsumed, labels, bytes }: Item): number =>
  bytes ? NaN : 2 * (labels?.length ?? 0) + Number(isConsumed);

/** The numbers that are kept for each item. */
const Field = { role: 0, position: 1, bitLength: 2, firstCandidate: 3, kind: 4 } as const;
const FIELDS = 5;
const KINDS = [undefined, "instruction", "data", "reserved"] as const;

/** An assembly whose layout and emission found no problem. It copies what it needs, since items and symbols are used again. */
export class Settled {
  private readonly statements: readonly ParsedStatement[];
  private readonly memories: readonly Memory[];
  private readonly fields: Float64Array;
  private readonly values: readonly SourceSymbol["value"][];
  private readonly spaces: readonly SourceSymbol["space"][];
  private readonly exported: readonly boolean[];

  constructor(
    private readonly inputs: ReuseInputs,
    items: readonly Item[],
    symbols: readonly SourceSymbol[],
    private readonly output: Output,
  ) {
    this.statements = items.map(({ statement }) => statement);
    this.memories = items.map(({ memory }) => memory);
    this.fields = new Float64Array(FIELDS * items.length);
    items.forEach((item, index) => this.keep(item, FIELDS * index));
    this.values = symbols.map(({ value }) => value);
    this.spaces = symbols.map(({ space }) => space);
    this.exported = symbols.map(({ exported }) => exported);
  }

  /** Places all items as they were, and gives those that are new. Gives nothing, and changes nothing, if an address may move. */
  place(
    inputs: ReuseInputs,
    items: readonly Item[],
    symbols: readonly SourceSymbol[],
    pass: number,
  ): Item[] | undefined {
    const { grammar, names } = this.inputs;
    const count = this.statements.length;
    if (inputs.grammar !== grammar || inputs.names !== names) return undefined;
    if (count === 0 || symbols.length !== this.values.length) return undefined;
    const shift = count - items.length;
    const shorter = Math.min(items.length, count);
    let head = 0;
    while (head < shorter && this.isAt(items[head], head)) head++;
    let end = items.length;
    while (items.length - end < shorter - head && this.isAt(items[end - 1], end - 1 + shift)) end--;

    const added = items.slice(head, end);
    const length = added.reduce((sum, item) => sum + (roleOf(item) === 0 ? plainLength(item.statement) : NaN), 0);
    const first = end + shift > head ? head : Math.max(0, head - 1);
    const memory = this.memories[first];
    let position = this.fields[FIELDS * first + Field.position];
    if (length !== this.plainLengthOf(head, end + shift)) return undefined;
    if (length > 0 && (position % memory.unitBits !== 0 || length % memory.unitBits !== 0)) return undefined;

    for (let index = 0; index < head; index++) this.restore(items[index], index, pass);
    for (let index = end; index < items.length; index++) this.restore(items[index], index + shift, pass);
    for (const item of added) {
      item.memory = memory;
      item.position = position;
      item.bitLength = plainLength(item.statement);
      item.pass = pass;
      position += item.bitLength;
    }
    symbols.forEach((symbol, index) => this.restoreSymbol(symbol, index, pass));
    return added;
  }

  /** `changes` are what the new items store. */
  outputWith(changes: Image): Output {
    return { image: patched(this.output.image, changes), sections: this.output.sections };
  }

  private isAt(item: Item, index: number): boolean {
    return item.statement === this.statements[index] && roleOf(item) === this.fields[FIELDS * index + Field.role];
  }

  private plainLengthOf(start: number, end: number): number {
    let length = 0;
    for (let index = start; index < end; index++)
      length += this.fields[FIELDS * index + Field.role] === 0 ? plainLength(this.statements[index]) : NaN;
    return length;
  }

  private keep(item: Item, at: number): void {
    const { fields } = this;
    fields[at + Field.role] = roleOf(item);
    fields[at + Field.position] = item.position;
    fields[at + Field.bitLength] = item.bitLength;
    fields[at + Field.firstCandidate] = item.firstCandidate;
    fields[at + Field.kind] = KINDS.indexOf(item.kind);
  }

  private restore(item: Item, index: number, pass: number): void {
    const { fields } = this;
    const at = FIELDS * index;
    item.memory = this.memories[index];
    item.position = fields[at + Field.position];
    item.bitLength = fields[at + Field.bitLength];
    item.firstCandidate = fields[at + Field.firstCandidate] | 0;
    item.kind = KINDS[fields[at + Field.kind]];
    item.pass = pass;
  }

  private restoreSymbol(symbol: SourceSymbol, index: number, pass: number): void {
    symbol.exported = this.exported[index];
    if (symbol.kind !== "label" || symbol.origin === "automatic") return;
    symbol.value = this.values[index];
    symbol.space = this.spaces[index];
    symbol.pass = pass;
  }
}

/** `changes` lie inside the image's segments. */
function patched(image: Image, changes: Image): Image {
  const result = new Map(image);
  for (const [name, { unitBits, segments: pieces }] of changes) {
    const segments = (image.get(name)?.segments ?? []).map((segment) => {
      const inside = pieces.filter(
        ({ address }) => address >= segment.address && address < segment.address + segment.units.length,
      );
      if (inside.length === 0) return segment;
      const units = segment.units.slice();
      for (const piece of inside)
        piece.units.forEach((unit, index) => (units[piece.address - segment.address + index] = unit));
      return { address: segment.address, units };
    });
    result.set(name, { unitBits, segments });
  }
  return result;
}
