import { type FoldingRange, SymbolKind } from "vscode-languageserver";
import { patternText } from "../../core/isa/build/inheritance";
import { tokenize } from "../../core/isa/syntax/lexer";
import { parseIsa } from "../../core/isa/syntax/parse";
import type { Declaration, PatternNode } from "../../core/isa/syntax/tree";
import { type SourceFile, type Span, textOf } from "../../core/text/source-file";
import type { DescriptionContext } from "../context";
import type { Heading } from "../heading";

const KINDS: Partial<Record<Declaration["kind"], SymbolKind>> = {
  cpu: SymbolKind.Module,
  memory: SymbolKind.Array,
  register: SymbolKind.Variable,
  "register file": SymbolKind.Enum,
  let: SymbolKind.Constant,
  number: SymbolKind.TypeParameter,
  operand: SymbolKind.Enum,
  function: SymbolKind.Function,
  event: SymbolKind.Event,
  interrupt: SymbolKind.Event,
  "device type": SymbolKind.Class,
  device: SymbolKind.Object,
  "output file": SymbolKind.File,
};

function heading(
  name: string,
  kind: SymbolKind,
  detail: string | undefined,
  selection: Span,
  whole: Span,
  children: Heading[] = [],
): Heading {
  const extent = whole.file.span(Math.min(whole.start, selection.start), Math.max(whole.end, selection.end));
  // An editor refuses an empty name, and a row may have an empty syntax.
  return { name: name.trim() || '""', kind, detail, selection, extent, children };
}

const ofRow = (row: PatternNode): Heading =>
  heading(patternText(row), SymbolKind.EnumMember, undefined, row.head, row.span);

function ofDeclaration(node: Declaration): Heading[] {
  const { kind, span } = node;
  if ("pattern" in node)
    return [heading(patternText(node.pattern) || kind, SymbolKind.Method, kind, node.pattern.head, span)];
  if (kind === "dialect" || kind === "reset" || kind === "before")
    return [heading(kind, SymbolKind.Namespace, undefined, span.file.span(span.start, span.start + kind.length), span)];
  if (!("name" in node)) return [];
  const members = node.kind === "device" || node.kind === "device type" ? node.members?.flatMap(ofDeclaration) : [];
  const children = node.kind === "operand" ? node.rows.map(ofRow) : members;
  const detail = node.kind === "register" ? node.role : /^\w+( file| type)?/.exec(textOf(span))?.[0];
  return [heading(node.name.text, KINDS[kind] ?? SymbolKind.Struct, detail, node.name.span, span, children)];
}

export const declarationHeadings = (file: SourceFile): Heading[] => parseIsa(file).declarations.flatMap(ofDeclaration);

export function folding({ file }: DescriptionContext): FoldingRange[] {
  const ranges: FoldingRange[] = [];
  const open: number[] = [];
  for (const { text, start } of tokenize(file).filter(({ text }) => text === "{" || text === "}")) {
    const { line } = file.positionAt(start);
    const startLine = text === "{" ? void open.push(line) : open.pop();
    if (startLine !== undefined && line - 1 > startLine) ranges.push({ startLine, endLine: line - 1 });
  }
  return ranges;
}
