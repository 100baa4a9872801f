// Finds where the names of symbols are written.
import type { Occurrence } from "../../program/program";
import type { SourceFile, Span } from "../../text/source-file";
import { type NameUse, nameUse, namesIn } from "../parse/operand";
import { operandsOf } from "../parse/statement";
import type { Item, SourceSymbol } from "../read/item";

export interface Names {
  find(item: Item, use: NameUse): SourceSymbol | undefined;
}

type Visitor = (symbol: SourceSymbol, span: Span) => void;

/** All definitions of a constant that is set again are one symbol to an editor. */
const firstVersionOf = (symbol: SourceSymbol): SourceSymbol => symbol.versions?.[0] ?? symbol;

/** `main.loop` and `outer::inner` name two symbols each. */
function visitUse(item: Item, use: NameUse, found: SourceSymbol, visit: Visitor): void {
  const separator = item.parsed.grammar.cpu.dialect.scopeSeparator ?? "";
  let { end } = use;
  for (
    let symbol: SourceSymbol | undefined = firstVersionOf(found);
    symbol && end > use.start;
    symbol = symbol.parent
  ) {
    const span = item.spellingOf(use.distance === undefined ? symbol.withoutMarks(end) : use);
    if (span) visit(symbol, span);
    end -= symbol.ownName.length + (symbol.use?.isLocal ? 0 : separator.length);
  }
}

/** The names that an item uses, and those that it declares or sets again. */
function namesOf(item: Item): readonly NameUse[] {
  const { body } = item;
  const used = operandsOf(body).flatMap(namesIn);
  if (body?.kind === "constant") return body.isSettable ? [body.name, ...used] : used;
  if (body?.kind !== "directive" || body.directive.action !== "local") return used;
  return body.arguments.flatMap((each) =>
    each.kind === "raw" ? nameUse(item.parsed.grammar.lexicon, each.text, each.start) : [],
  );
}

function visitReferences(names: Names, item: Item, visit: Visitor): void {
  for (const use of namesOf(item)) {
    const symbol = names.find(item, use);
    if (!symbol) continue;
    const first = firstVersionOf(symbol);
    const isDefinition = first.item === item && first.use?.start === use.start;
    if (!isDefinition) visitUse(item, use, symbol, visit);
  }
}

/** The places where one symbol is named. One in a macro's body counts once, however often the macro is used. */
class Places {
  readonly spans: Span[] = [];
  private starts: Map<SourceFile, Set<number>> | undefined = undefined;

  add(span: Span): void {
    const last = this.spans.at(-1);
    const isInOrder = !this.starts && (!last || (last.file === span.file && last.start < span.start));
    if (isInOrder || this.noteStart(span)) this.spans.push(span);
  }

  /** Gives whether the place is new. */
  private noteStart({ file, start }: Span): boolean {
    if (!this.starts) {
      this.starts = new Map();
      for (const span of this.spans) this.noteStart(span);
    }
    const starts = this.starts.get(file) ?? new Set<number>();
    this.starts.set(file, starts);
    return starts.size < starts.add(start).size;
  }
}

export type References = ReadonlyMap<SourceSymbol, { readonly spans: readonly Span[] }>;

export function findReferences(names: Names, items: readonly Item[]): References {
  const references = new Map<SourceSymbol, Places>();
  const add = (symbol: SourceSymbol, span: Span | undefined): void => {
    if (!span) return;
    let places = references.get(symbol);
    if (!places) references.set(symbol, (places = new Places()));
    places.add(span);
  };
  for (const item of items) {
    item.macros?.forEach((mention) => add(mention.symbol, item.spellingOf(mention)));
    visitReferences(names, item, add);
  }
  return references;
}

export function occurrencesIn(names: Names, item: Item): Occurrence[] {
  const { body } = item;
  const uses = operandsOf(body).flatMap(namesIn);
  if (body?.kind === "constant") uses.unshift(body.name);
  const named = uses.flatMap((use) => names.find(item, use) ?? []);
  const defined = new Set([
    ...(item.labels ?? []),
    ...named.map(firstVersionOf).filter((symbol) => symbol.item === item),
  ]);
  const found = [...defined].flatMap((symbol): Occurrence[] =>
    symbol.definition ? [{ span: symbol.definition, symbol, isDefinition: true }] : [],
  );
  visitReferences(names, item, (symbol, span) => found.push({ span, symbol, isDefinition: false }));
  return found;
}
