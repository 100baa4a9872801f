// The grammar cannot know a CPU's comment marks, numbers or words, so every part of a statement gets a token.
import type { Range, SemanticTokens } from "vscode-languageserver";
import type { ReadAnnotation } from "../../core/debug/check-annotations";
import type { Occurrence } from "../../core/program/program";
import { type SourceFile, lineOf } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import type { Token } from "../analysis/vocabulary";
import type { SourceContext } from "../context";
import { type Colour, TokenList } from "../token-list";
import { coloursOf } from "./test-comments";

export function semanticTokens({ analysis, file }: SourceContext, { range }: { range?: Range }): SemanticTokens {
  const skipped = new Set<number>();
  for (const span of analysis.program.inactive.filter((each) => each.file.path === file.path)) {
    for (let line = lineOf(span); line < file.lineCount && file.lineStart(line) < span.end; line++) {
      const outside =
        file.text.slice(file.lineStart(line), Math.max(span.start, file.lineStart(line))) +
        file.text.slice(span.end, Math.max(span.end, file.lineEnd(line)));
      if (outside.trim() === "") skipped.add(line);
    }
  }
  const list = new TokenList();
  const last = Math.min(range?.end.line ?? Infinity, file.lineCount - 1);
  const annotations = new Map(
    analysis.annotations.all.flatMap((each) => {
      const { span } = each.annotation;
      return span.file.path === file.path ? [[lineOf(span), each] as const] : [];
    }),
  );
  for (let line = range?.start.line ?? 0; line <= last; line++) {
    const text = file.lineText(line);
    if (skipped.has(line)) list.add(line, text.length - text.trimStart().length, text.length, ["comment", "inactive"]);
    else colourLine(list, analysis, file, line, annotations.get(line));
  }
  return list.finish();
}

function colourOfSymbol({ symbol: { kind, origin }, isDefinition }: Occurrence): Colour {
  if (origin === "automatic") return ["variable"];
  let colour: Colour = ["macro"];
  if (kind === "label" || kind === "scope") colour = ["function"];
  if (kind === "constant") colour = ["variable", "readonly"];
  return isDefinition ? [...colour, "declaration"] : colour;
}

function colourAnnotation(
  list: TokenList,
  read: ReadAnnotation,
  commentStart: number,
  names: readonly Occurrence[],
): void {
  const { span } = read.annotation;
  const line = lineOf(span);
  const offset = span.file.lineStart(line);
  list.add(line, commentStart, span.start - offset, ["comment"]);
  const parts = [...coloursOf(read), ...names.map((name) => ({ span: name.span, colour: colourOfSymbol(name) }))];
  for (const { span: own, colour } of parts.sort((a, b) => a.span.start - b.span.start))
    list.add(line, own.start - offset, own.end - offset, colour);
}

function colourLine(
  list: TokenList,
  analysis: Analysis,
  file: SourceFile,
  line: number,
  annotation?: ReadAnnotation,
): void {
  const { vocabulary, occurrences, sites } = analysis;
  const offset = file.lineStart(line);
  const names = occurrences.onLine(file, line);
  const statements = sites.onLine(file, line);
  const comments = vocabulary
    .blockCommentsOn(file, line)
    .map(([start, end]): Token => ({ kind: "comment", start, end, text: "" }));
  const code = vocabulary.tokens(vocabulary.codeOf(file, line));
  const tokens = [...code, ...comments].sort((a, b) => a.start - b.start);
  // Other lines may be in a block comment or among rules, which the grammar knows better.
  const isCode = names.length > 0 || statements.length > 0 || vocabulary.directive(code[0]?.text ?? "") !== undefined;

  const colourOfWord = ({ start, text }: Token): Colour | undefined => {
    if (vocabulary.directive(text)) return ["macro", "defaultLibrary"];
    const site = statements.findLast(({ span }) => span.start <= offset + start);
    if (site?.statement.kind !== "instruction")
      return vocabulary.formsOf(text).length > 0 && isCode ? ["keyword"] : undefined;
    const isMnemonic = !/\s/.test(file.text.slice(site.span.start, offset + start));
    if (isMnemonic) return ["keyword"];
    return site.isInMacro ? undefined : ["variable", "defaultLibrary"];
  };
  let next = 0;
  for (const token of tokens) {
    const { kind, start, end } = token;
    if (annotation && kind === "comment") return colourAnnotation(list, annotation, start, names.slice(next));
    const first = next;
    for (; next < names.length && names[next].span.start < offset + end; next++)
      list.add(line, names[next].span.start - offset, names[next].span.end - offset, colourOfSymbol(names[next]));
    if (next > first) continue;
    let colour: Colour | undefined;
    if (kind === "name") colour = colourOfWord(token);
    else colour = [kind === "mark" ? "operator" : kind];
    if (colour && (isCode || kind === "comment")) list.add(line, start, end, colour);
  }
}
