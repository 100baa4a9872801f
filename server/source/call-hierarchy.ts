// Assembly has no routines, only labels. One starts a routine if it is called, or if no jump from its own file explains it.
import {
  type CallHierarchyIncomingCall,
  type CallHierarchyItem,
  type CallHierarchyOutgoingCall,
  SymbolKind,
} from "vscode-languageserver";
import type { Occurrence, ProgramSymbol } from "../../core/program/program";
import type { Span } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { flowOf } from "../analysis/flow";
import { type At, type SourceContext, locationOf, rangeOf } from "../context";
import { symbolsAt } from "./navigation";
import { detailOf, extentOf, symbolKindOf } from "./outline";

interface OfItem {
  readonly item: CallHierarchyItem;
}

/** What the instruction around a reference does with it. Without meanings, any mention may be a call. */
function useAt(analysis: Analysis, { file, start }: Span): "call" | "mention" | undefined {
  const statements = analysis.sites.at(file, start).map(({ statement }) => statement);
  const flows = statements.filter(({ kind }) => kind === "instruction").map((each) => flowOf(analysis, each));
  if (flows.length === 0) return undefined;
  return flows.some((flow) => flow?.calls ?? true) ? "call" : "mention";
}

const isCode = (analysis: Analysis, symbol: ProgramSymbol): boolean =>
  symbol.kind === "label" && symbolKindOf(analysis, symbol) === SymbolKind.Function;

function startsRoutine(analysis: Analysis, symbol: ProgramSymbol): boolean {
  const { definition, references, parent, exported } = symbol;
  if (!definition || !isCode(analysis, symbol)) return false;
  if (references.some((span) => useAt(analysis, span) === "call")) return !parent || analysis.cpu.counter !== undefined;
  if (parent) return false;
  const isFirst = !analysis.definitions.lastBefore(definition.file, definition.start, (each) =>
    isCode(analysis, each.symbol),
  );
  return isFirst || exported || references.some(({ file }) => file.path !== definition.file.path);
}

function bodyOf(analysis: Analysis, name: Span): Span {
  const { file } = name;
  const later = analysis.definitions.within(file.span(name.end, file.text.length));
  const next = later.find(({ symbol }) => startsRoutine(analysis, symbol));
  return extentOf(analysis, name, next?.span.start ?? file.text.length);
}

function itemOf({ workspace, analysis }: SourceContext, symbol: ProgramSymbol): CallHierarchyItem[] {
  const { name, definition } = symbol;
  if (!definition) return [];
  const { uri, range } = locationOf(workspace, bodyOf(analysis, definition));
  const detail = detailOf(analysis, symbol);
  return [{ name, kind: SymbolKind.Function, detail, uri, range, selectionRange: rangeOf(definition) }];
}

export const prepareCallHierarchy = (context: SourceContext, at: At): CallHierarchyItem[] =>
  symbolsAt(context, at)
    .slice(0, 1)
    .filter((symbol) => isCode(context.analysis, symbol))
    .flatMap((symbol) => itemOf(context, symbol));

const symbolOf = (context: SourceContext, { item }: OfItem): ProgramSymbol | undefined =>
  symbolsAt(context, { position: item.selectionRange.start }).at(0);

/** A jump to another routine counts, as a tail call; one to a routine's own start is a loop. */
function callsAmong(
  analysis: Analysis,
  uses: readonly Pick<Occurrence, "span" | "symbol">[],
  own: ProgramSymbol,
): Map<ProgramSymbol, Span[]> {
  const calls = new Map<ProgramSymbol, Span[]>();
  for (const { span, symbol } of uses) {
    const use = useAt(analysis, span);
    if (use === "call" || (use && symbol !== own)) calls.set(symbol, [...(calls.get(symbol) ?? []), span]);
  }
  return calls;
}

export function incomingCalls(context: SourceContext, params: OfItem): CallHierarchyIncomingCall[] {
  const { analysis } = context;
  const callee = symbolOf(context, params);
  if (!callee) return [];
  const uses = callee.references.flatMap((span) => {
    const caller = analysis.definitions.lastBefore(span.file, span.start, ({ symbol }) =>
      startsRoutine(analysis, symbol),
    );
    return caller ? { span, symbol: caller.symbol } : [];
  });
  return [...callsAmong(analysis, uses, callee)].flatMap(([caller, spans]) =>
    itemOf(context, caller).map((from) => ({ from, fromRanges: spans.map(rangeOf) })),
  );
}

export function outgoingCalls(context: SourceContext, params: OfItem): CallHierarchyOutgoingCall[] {
  const { analysis } = context;
  const caller = symbolOf(context, params);
  if (!caller?.definition) return [];
  const uses = analysis.occurrences
    .within(bodyOf(analysis, caller.definition))
    .filter(({ symbol, isDefinition }) => !isDefinition && startsRoutine(analysis, symbol));
  return [...callsAmong(analysis, uses, caller)].flatMap(([callee, spans]) =>
    itemOf(context, callee).map((to) => ({ to, fromRanges: spans.map(rangeOf) })),
  );
}
