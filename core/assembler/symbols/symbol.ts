import type { ValueKind } from "../../isa/model";
import type { ProgramSymbol } from "../../program/program";
import type { SourceFile, Span } from "../../text/source-file";
import type { Columns, NameUse, Operand } from "../parse/operand";
import type { Item } from "../read/item";

/** Where a symbol is defined, and its name there. */
export interface Definition {
  readonly item: Item;
  readonly use: NameUse;
}

export class SourceSymbol implements ProgramSymbol {
  /** A `bigint` only if a number cannot hold it. */
  value: number | bigint | undefined = undefined;
  space: string | undefined = undefined;
  exported = false;
  /** Whether it belongs to one use of a macro. */
  isPrivate = false;
  origin: ProgramSymbol["origin"] = undefined;
  /** For a constant: what it is defined as, unless that has a mistake. */
  operand: Operand | undefined = undefined;
  /** For a constant that can be set again: each of its definitions in order, itself first. */
  versions: SourceSymbol[] | undefined = undefined;
  /** For a predefined one: its place in the description. */
  declaration: Span | undefined = undefined;
  valueKind: ValueKind = "labels";
  /** The pass in which `value` was last worked out; infinite if no pass can change it. */
  pass = 0;
  /** For a constant: whether its value came from further down in that pass. */
  looksAhead = false;
  isBeingSettled = false;
  readonly item: Item | undefined;
  readonly use: NameUse | undefined;
  private found: Span[] | undefined = undefined;
  private foundStarts: Map<SourceFile, Set<number>> | undefined = undefined;

  /** `findReferences` adds them to all symbols at once. A symbol has no `definition` if it comes from outside the source. */
  constructor(
    private readonly findReferences: () => void,
    readonly kind: ProgramSymbol["kind"],
    readonly name: string,
    readonly key: string,
    readonly parent: SourceSymbol | undefined,
    definition?: Definition,
  ) {
    this.item = definition?.item;
    this.use = definition?.use;
  }

  get definition(): Span | undefined {
    const { item, use } = this;
    return item && use ? (item.spellingOf(this.withoutMarks(use.end)) ?? item.siteOf(use)) : this.declaration;
  }

  get references(): readonly Span[] {
    this.findReferences();
    return this.found ?? [];
  }

  /** As it is written where it is defined: `.loop`, and not `main.loop`. */
  get ownName(): string {
    return this.use?.name ?? this.name;
  }

  /** Whether the local names below it are its own. A label that starts with a dot never counts as a routine's. */
  get opensLocals(): boolean {
    return this.origin === undefined && !this.use?.isLocal && !this.ownName.startsWith(".") && !this.isPrivate;
  }

  /** The columns of its own name, less the marks of a local one, in a use that ends at a column. */
  withoutMarks(end: number): Columns {
    const { ownName } = this;
    const marks = this.use?.isLocal ? this.item?.parsed.grammar.lexicon.localMarksOf(ownName) : undefined;
    return { start: end - ownName.length + (marks?.prefix.length ?? 0), end: end - (marks?.suffix.length ?? 0) };
  }

  /** A place in a macro's body counts once, however often the macro is used. */
  addReference(span: Span | undefined): void {
    if (!span) return;
    const last = this.found?.at(-1);
    const isInOrder = !this.foundStarts && (!last || (last.file === span.file && last.start < span.start));
    if (isInOrder || this.noteStart(span)) (this.found ??= []).push(span);
  }

  /** Gives whether the place is new. */
  private noteStart({ file, start }: Span): boolean {
    if (!this.foundStarts) {
      this.foundStarts = new Map();
      for (const span of this.found ?? []) this.noteStart(span);
    }
    const starts = this.foundStarts.get(file) ?? new Set<number>();
    this.foundStarts.set(file, starts);
    return starts.size < starts.add(start).size;
  }
}
