import {
  type DocumentHighlight,
  DocumentHighlightKind,
  type DocumentLink,
  type Location,
  type ReferenceParams,
} from "vscode-languageserver";
import type { ProgramSymbol } from "../../core/program/program";
import { findMarker } from "../../core/project/target";
import { type Span, touches } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { distinct, keyOf } from "../analysis/span-index";
import { type At, type SourceContext, locationOf, offsetOf, rangeOf } from "../context";
import { keywordAt } from "./hover";

/** One written name can be several symbols: a macro's label is one for each use. */
export function symbolsAt({ analysis, file }: SourceContext, { position }: At): ProgramSymbol[] {
  const offset = offsetOf(file, position);
  return analysis
    .near(file, offset)
    .occurrences.at(file, offset)
    .map(({ symbol }) => symbol);
}

const definitionsOf = (symbols: readonly ProgramSymbol[]): Span[] =>
  distinct(symbols.flatMap(({ definition }) => definition ?? []));

/** The same symbols in each program that reads their definition, this one included. */
export function inEveryProgram(
  { workspace, analysis }: SourceContext,
  symbols: readonly ProgramSymbol[],
): Map<Analysis, ProgramSymbol[]> {
  const definitions = definitionsOf(symbols);
  const places = new Set(definitions.map(keyOf));
  const analyses = new Set([analysis, ...definitions.flatMap(({ file }) => workspace.analysesReading(file))]);
  const isSame = (each: ProgramSymbol): boolean =>
    symbols.includes(each) || (each.definition !== undefined && places.has(keyOf(each.definition)));
  return new Map([...analyses].map((each) => [each, each.program.symbols.filter(isSame)]));
}

/** The names of other files in this one. */
function linksIn({ analysis: { program, cpu, target }, file }: SourceContext): { span: Span; path: string }[] {
  const marker = target.origin === "marker" ? findMarker(file) : undefined;
  const includes = new Map(program.includes.map((include) => [keyOf(include.span), include]));
  const own = [...includes.values()].filter(({ span }) => span.file.path === file.path);
  return marker ? [{ span: marker.span, path: cpu.files[0].path }, ...own] : own;
}

export const links = (context: SourceContext): DocumentLink[] =>
  linksIn(context).map(({ span, path }) => ({ range: rangeOf(span), target: context.workspace.documents.uriOf(path) }));

export function definition(context: SourceContext, at: At): Location[] {
  const { workspace, analysis, file } = context;
  const offset = offsetOf(file, at.position);
  const definitions = definitionsOf(symbolsAt(context, at));
  if (definitions.length > 0) return definitions.map((span) => locationOf(workspace, span));
  const keyword = keywordAt(analysis, file, offset);
  if (keyword) return [locationOf(workspace, keyword.declaration)];
  const link = linksIn(context).find(({ span }) => touches(span, file.path, offset));
  const top = { line: 0, character: 0 };
  if (link) return [{ uri: workspace.documents.uriOf(link.path), range: { start: top, end: top } }];
  // An instruction with a mistake in it is when its declaration is wanted most.
  const { line, column } = file.positionAt(offset);
  const word = analysis.vocabulary
    .tokens(file.lineText(line))
    .find(({ start, end }) => start <= column && column <= end);
  const forms = analysis.vocabulary.formsOf(word?.kind === "name" ? word.text : " ");
  return distinct(forms.map(({ declaration }) => declaration)).map((span) => locationOf(workspace, span));
}

export function references(context: SourceContext, params: ReferenceParams): Location[] {
  const programs = [...inEveryProgram(context, symbolsAt(context, params))];
  const symbols = programs.flatMap(([, own]) => own);
  const definitions = params.context?.includeDeclaration ? definitionsOf(symbols) : [];
  const uses = programs.flatMap(([analysis, own]) => own.flatMap((symbol) => analysis.referencesOf(symbol)));
  return distinct([...definitions, ...uses]).map((span) => locationOf(context.workspace, span));
}

export function highlights(context: SourceContext, at: At): DocumentHighlight[] {
  const symbols = symbolsAt(context, at);
  const marked = (spans: readonly Span[], kind: DocumentHighlightKind): DocumentHighlight[] =>
    distinct(spans.filter(({ file }) => file.path === context.file.path)).map((span) => ({
      range: rangeOf(span),
      kind,
    }));
  return [
    ...marked(definitionsOf(symbols), DocumentHighlightKind.Write),
    ...marked(
      symbols.flatMap((symbol) => context.analysis.referencesOf(symbol)),
      DocumentHighlightKind.Read,
    ),
  ];
}
