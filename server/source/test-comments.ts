// Tests, assertions and watchpoints are written in comments, but are code.
import { CompletionItemKind, type CompletionList } from "vscode-languageserver";
import { ANNOTATION_WORDS } from "../../core/program/annotations";
import type { PlacedPiece, ReadAnnotation } from "../../core/debug/check-annotations";
import { findProjectFile } from "../../core/project/project-file";
import { type Diagnostic, isError } from "../../core/text/diagnostic";
import { folderOf } from "../../core/text/paths";
import type { Span } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { ownName } from "../analysis/lines";
import { type Offer, completionList } from "../completion-list";
import { type At, type SourceContext, offsetOf } from "../context";
import type { Colour } from "../token-list";
import { describeRegister, describeSymbol } from "./hover";

/** Past this many, the list is narrowed here and asked for again with each letter. */
const MOST_SYMBOLS = 200;

const COLOURS: Partial<Record<PlacedPiece["kind"], Colour>> = {
  builtIn: ["variable", "defaultLibrary"],
  member: ["variable", "defaultLibrary"],
  number: ["number"],
  string: ["string"],
  mark: ["operator"],
};

const found = new WeakMap<Analysis, Diagnostic[]>();

export function testCommentProblems(analysis: Analysis): Diagnostic[] {
  const { program, target, annotations } = analysis;
  if (annotations.all.length === 0 || program.diagnostics.some(isError)) return [];
  const diagnostics = found.get(analysis) ?? annotations.diagnose();
  found.set(analysis, diagnostics);
  // Tests may also name the firmware's labels, which are not known here.
  const { files, entries } = target.sources;
  const hasFirmware = Boolean(findProjectFile(files, folderOf(entries[0].path))?.load.length);
  return diagnostics.filter(({ code }) => !hasFirmware || code !== "unknown-name");
}

/** All but the program's own symbols, which are among its occurrences. */
export function coloursOf({ annotation, pieces }: ReadAnnotation): { span: Span; colour: Colour }[] {
  const { word, span } = annotation;
  const { file, start, end } = span;
  const wordEnd = start + word.length + 1;
  const rest = file.span(wordEnd, pieces[0]?.span.start ?? end);
  const colours: { span: Span; colour: Colour }[] = [
    { span: file.span(start, wordEnd), colour: ["macro", "defaultLibrary"] },
  ];
  // A test's name, or the kind of access that is watched.
  if (/\S/.test(file.text.slice(rest.start, rest.end)))
    colours.push({ span: rest, colour: [word === "test" ? "string" : "keyword"] });
  for (const { kind, span: own } of pieces) if (COLOURS[kind]) colours.push({ span: own, colour: COLOURS[kind] });
  return colours;
}

function placeOffers({ cpu }: Analysis): Offer[] {
  return [
    ...cpu.registers
      .filter(({ name }) => !name.includes("."))
      .map((each) => ({ label: each.name, kind: CompletionItemKind.Variable, blocks: describeRegister(each) })),
    ...cpu.memories.map(({ name }) => ({
      label: name,
      kind: CompletionItemKind.Struct,
      operands: "[…]",
      snippet: `${name}[$1]`,
    })),
    ...cpu.devices.map(({ name }) => ({ label: name, kind: CompletionItemKind.Module })),
    ...["cycles", "steps"].map((label) => ({ label, kind: CompletionItemKind.Keyword, rank: 2 })),
  ];
}

function symbolOffers(analysis: Analysis, { annotation, parent }: ReadAnnotation, typed: string): Offer[] {
  const { program, cpu } = analysis;
  const routine = parent?.parent ?? parent;
  return program.symbols
    .filter(({ kind, space }) =>
      annotation.word === "call" ? kind === "label" && space === cpu.codeMemory.name : kind !== "macro",
    )
    .map((symbol) => ({ symbol, label: routine && symbol.parent === routine ? ownName(symbol) : symbol.name }))
    .filter(({ label }) => program.symbols.length <= MOST_SYMBOLS || label.toLowerCase().includes(typed.toLowerCase()))
    .slice(0, MOST_SYMBOLS)
    .map(({ symbol, label }) => ({
      label,
      kind: symbol.kind === "label" ? CompletionItemKind.Function : CompletionItemKind.Constant,
      blocks: describeSymbol(analysis, symbol),
      rank: 1,
    }));
}

/** Nothing outside such a comment. */
export function testCommentCompletion(context: SourceContext, { position }: At): CompletionList | undefined {
  const { analysis, file } = context;
  const offset = offsetOf(file, position);
  const before = file.text.slice(file.lineStart(file.positionAt(offset).line), offset);
  const comment = before.slice(analysis.vocabulary.endOfCode(before));
  const head = /^\s*[^\w\s@]+[ \t]*(@\w*)/.exec(comment);
  if (!head) return undefined;
  const list = (typed: string, offers: readonly Offer[], isIncomplete?: boolean): CompletionList =>
    completionList(context, file.span(offset - typed.length, offset), offers, isIncomplete);
  const rest = comment.slice(head[0].length);
  if (rest === "") {
    const offers = [...ANNOTATION_WORDS].map(([word, { takes, documentation }]) => ({
      label: `@${word}`,
      kind: CompletionItemKind.Keyword,
      operands: ` ${takes}`,
      text: `@${word} `,
      blocks: [documentation],
    }));
    return list(head[1], offers);
  }

  const read = analysis.annotations.at(file, offset - rest.length);
  if (!read) return undefined;
  const { word } = read.annotation;
  const typed = /\.?[\w$]*(?:\.[\w$]*)*$/.exec(rest.replace(/.*\.\./, ""))?.[0] ?? "";
  const isInString = rest.replace(/"(?:\\.|[^"\\])*"/g, "").includes('"');
  if (["test", "input", "output", "steps"].includes(word) || isInString || /^\d/.test(typed)) return list("", []);
  const accesses = word === "watch" && rest.trim() === typed ? ["read", "write", "access"] : [];
  const places = word === "call" ? [] : placeOffers(analysis);
  const offers = [
    ...accesses.map((label) => ({ label, kind: CompletionItemKind.Keyword })),
    ...places,
    ...symbolOffers(analysis, read, typed),
  ];
  return list(typed, offers, analysis.program.symbols.length > MOST_SYMBOLS);
}
