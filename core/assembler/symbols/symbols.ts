import type { ValueKind } from "../../isa/model";
import type { Expansion } from "../../program/line";
import type { Occurrence, ProgramSymbol } from "../../program/program";
import type { Span } from "../../text/source-file";
import { type NameUse, type Operand, namesIn } from "../parse/operand";
import type { Item } from "../read/item";

export class SourceSymbol implements ProgramSymbol {
  value: number | undefined = undefined;
  space: string | undefined = undefined;
  exported = false;
  /** For a constant: what it is defined as, unless that has a mistake. */
  operand: Operand | undefined = undefined;
  valueKind: ValueKind = "labels";
  /** The pass in which `value` was last worked out. */
  pass = 0;
  /** For a constant: whether its value came from further down in that pass. */
  looksAhead = false;
  isBeingSettled = false;
  private found: Span[] | undefined = undefined;

  constructor(
    private readonly table: SymbolTable,
    readonly kind: ProgramSymbol["kind"],
    readonly name: string,
    readonly key: string,
    readonly parent: SourceSymbol | undefined,
    /** Where it is defined, and its name there. Absent if an option defines it. */
    readonly item?: Item,
    readonly use?: NameUse,
  ) {}

  get definition(): Span | undefined {
    const { item, use } = this;
    return item && use && (item.spellingOf(ownPart(use)) ?? item.siteOf(use));
  }

  get references(): readonly Span[] {
    this.table.findReferences();
    return this.found ?? [];
  }

  addReference(span: Span): void {
    (this.found ??= []).push(span);
  }

  /** Only asks those that have been added so far. */
  hasReference({ file, start }: Span): boolean {
    return this.found?.some((each) => each.file === file && each.start === start) ?? false;
  }
}

/** The columns of `local` in `.local` and `parent.local`. */
const ownPart = ({ name, start, end }: NameUse): { start: number; end: number } => ({
  start: start + name.indexOf(".") + 1,
  end,
});

/** The labels, constants and macros of a program. */
export class SymbolTable {
  readonly all: SourceSymbol[] = [];
  private readonly byKey = new Map<string, SourceSymbol>();
  /** A local label in a macro belongs to one use of the macro. */
  private readonly byExpansion = new Map<Expansion, Map<string, SourceSymbol>>();
  private unsearched: readonly Item[] = [];

  /** Fails if the name is taken. */
  define(kind: "label" | "constant", item: Item, use: NameUse): SourceSymbol {
    const parent = use.key.startsWith(".") ? item.parent : undefined;
    const { expansion } = item.line;
    const isPrivate = expansion && use.key.startsWith(".");
    const key = (parent?.key ?? "") + use.key;
    const names = isPrivate ? (this.byExpansion.get(expansion) ?? new Map<string, SourceSymbol>()) : this.byKey;
    if (isPrivate) this.byExpansion.set(expansion, names);
    const earlier = names.get(isPrivate ? use.key : key);
    if (earlier) {
      const span = earlier.definition;
      const details = span
        ? { notes: [{ span, message: "first defined here" }] }
        : { help: "it is also given as an option" };
      item.fail(use, "duplicate-name", `\`${use.name}\` is already defined`, details);
    }
    const symbol = new SourceSymbol(this, kind, (parent?.name ?? "") + use.name, key, parent, item, use);
    names.set(isPrivate ? use.key : key, symbol);
    this.all.push(symbol);
    return symbol;
  }

  /** Adds a symbol that no label in the source defines. A macro's name is apart from those of values. */
  add(kind: "constant" | "macro", name: string, key: string, item?: Item, use?: NameUse): SourceSymbol {
    const symbol = new SourceSymbol(this, kind, name, key, undefined, item, use);
    if (kind === "constant") this.byKey.set(key, symbol);
    this.all.push(symbol);
    return symbol;
  }

  find(item: Item, { key }: NameUse): SourceSymbol | undefined {
    if (!key.startsWith(".")) return this.byKey.get(key);
    for (let use = item.line.expansion; use; use = use.parent) {
      const own = this.byExpansion.get(use)?.get(key);
      if (own) return own;
    }
    return this.byKey.get((item.parent?.key ?? "") + key);
  }

  /** The names that can be written in an item. */
  namesFor(item: Item): string[] {
    return this.all
      .filter(({ kind }) => kind !== "macro")
      .map(({ name, parent }) => (parent && parent === item.parent ? name.slice(parent.name.length) : name));
  }

  /** Most runs never ask for references, so they are sought only when the first one does. */
  searchLater(items: readonly Item[]): void {
    this.unsearched = items;
  }

  findReferences(): void {
    const seen = new Set<string>();
    for (const item of this.unsearched) {
      const isRepeatable = item.line.expansion !== undefined || item.line.pieces !== undefined;
      this.visitUses(item, (symbol, span) => {
        const place = isRepeatable && `${symbol.key} ${span.file.path} ${span.start}`;
        if (place && seen.has(place)) return;
        if (place) seen.add(place);
        symbol.addReference(span);
      });
    }
    this.unsearched = [];
  }

  occurrencesIn(item: Item): Occurrence[] {
    const { body } = item.statement;
    const constant = body?.kind === "constant" ? this.find(item, body.name) : undefined;
    const found = [...(item.labels ?? []), ...(constant?.item === item ? [constant] : [])].flatMap(
      (symbol): Occurrence[] => (symbol.definition ? [{ span: symbol.definition, symbol, isDefinition: true }] : []),
    );
    this.visitUses(item, (symbol, span) => found.push({ span, symbol, isDefinition: false }));
    return found;
  }

  private visitUses(item: Item, visit: (symbol: SourceSymbol, span: Span) => void): void {
    for (const use of (item.isSpent ? [] : operandsOf(item)).flatMap(namesIn)) {
      const symbol = this.find(item, use);
      const dot = use.name.indexOf(".");
      const own = item.spellingOf(ownPart(use));
      const parent = dot > 0 && item.spellingOf({ start: use.start, end: use.start + dot });
      if (symbol && own) visit(symbol, own);
      if (symbol?.parent && parent) visit(symbol.parent, parent);
    }
  }
}

function operandsOf({ statement: { body } }: Item): readonly Operand[] {
  if (body?.kind === "instruction") return body.candidates[0].operands;
  if (body?.kind === "directive")
    return body.directive.action === "memory" ? [] : body.arguments.filter((each) => each.kind !== "string");
  return body?.kind === "constant" && "kind" in body.value ? [body.value] : [];
}
