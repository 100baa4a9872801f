import { SymbolKind } from "vscode-languageserver";
import type { ProgramSymbol } from "../../core/program/program";
import { hex } from "../../core/text/numbers";
import { type SourceFile, type Span, lineOf } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { ownName } from "../analysis/lines";
import type { Heading } from "../heading";

export function symbolKindOf({ sites }: Analysis, { kind, origin, definition }: ProgramSymbol): SymbolKind {
  if (origin === "automatic") return SymbolKind.Variable;
  if (kind === "scope") return SymbolKind.Namespace;
  if (kind !== "label" || !definition) return kind === "macro" ? SymbolKind.Operator : SymbolKind.Constant;
  const labelled = sites.firstAfter(definition.file, definition.end);
  return !labelled || labelled.statement.kind === "instruction" ? SymbolKind.Function : SymbolKind.Variable;
}

export function detailOf({ code }: Analysis, { kind, value, space, replacement }: ProgramSymbol): string | undefined {
  if (value === undefined || replacement) return replacement;
  if (kind === "label") return `0x${code.address(space, value)}`;
  return value > 9 ? hex(value) : String(value);
}

/** A label's text runs to its last statement before `limit`. */
export function extentOf({ sites }: Analysis, name: Span, limit: number): Span {
  const { file } = name;
  const last = sites.lastBefore(file, limit, () => true)?.span;
  const end = Math.max(name.end, last?.end ?? 0);
  return file.span(name.start, Math.max(name.end, Math.min(limit, file.lineEnd(lineOf(file.span(end, end))))));
}

/** The symbols that a file defines, with local labels under their parents. */
export function headings(analysis: Analysis, file: SourceFile): Heading[] {
  const written = analysis.definitions
    .in(file)
    .filter(({ symbol }) => symbol.origin === undefined)
    .filter(({ span }, index, all) => span.start !== all[index - 1]?.span.start);
  const top: Heading[] = [];
  const childrenOf = new Map<ProgramSymbol | undefined, Heading[]>();
  const isUnder = (symbol: ProgramSymbol, ancestor: ProgramSymbol): boolean =>
    symbol.parent !== undefined && (symbol.parent === ancestor || isUnder(symbol.parent, ancestor));
  written.forEach(({ span, symbol }, index) => {
    let next = index + 1;
    while (next < written.length && isUnder(written[next].symbol, symbol)) next++;
    const body = extentOf(
      analysis,
      span,
      symbol.kind === "label" || symbol.kind === "scope" ? (written[next]?.span.start ?? file.text.length) : span.end,
    );
    const children: Heading[] = [];
    childrenOf.set(symbol, children);
    const siblings = childrenOf.get(symbol.parent);
    (siblings ?? top).push({
      name: siblings ? ownName(symbol) : symbol.name,
      kind: symbolKindOf(analysis, symbol),
      detail: detailOf(analysis, symbol),
      selection: span,
      extent: file.span(body.start, Math.max(body.end, written[next - 1].span.end)),
      children,
    });
  });
  return top;
}
