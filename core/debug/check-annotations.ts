// What can be said about tests, assertions and watchpoints without running them.
import { type Annotation, annotationsOf } from "../program/annotations";
import type { Occurrence, ProgramSymbol } from "../program/program";
import { type Diagnostic, attempt, fail } from "../text/diagnostic";
import { type SourceFile, type Span, lineOf, textOf, touches } from "../text/source-file";
import { unknownName } from "../text/suggestion";
import { placeOfWatchpoint, watchedBy, within } from "./annotations";
import type { CodeMap } from "./code-map";
import { WatchParser } from "./watch-parser";
import { assignmentOf, emptyTestOf, groupTests, limitOf, stringOf } from "./tests";
import { type WatchToken, Vocabulary } from "./vocabulary";

export interface PlacedPiece extends WatchToken {
  readonly span: Span;
}

export interface ReadAnnotation {
  readonly annotation: Annotation;
  /** The label whose local names it may use. */
  readonly parent: ProgramSymbol | undefined;
  /** Of its expression. */
  readonly pieces: readonly PlacedPiece[];
}

function parentOf({ word, span }: Annotation, map: CodeMap): ProgramSymbol | undefined {
  const site = word === "assert" ? map.sitesFrom(span.file.path, lineOf(span))?.sites[0] : undefined;
  return site && map.sources.labelBefore(map.cpu.memories[site.memory], map.addressOf(site));
}

/** `parent.local` names two symbols. As in code, a span covers just what a rename replaces. */
function occurrencesIn({ symbol: named, span }: PlacedPiece): Occurrence[] {
  const occurrences: Occurrence[] = [];
  let rest = textOf(span).toLowerCase();
  for (let symbol = named; symbol; symbol = symbol.parent) {
    const own = (symbol.definition ? textOf(symbol.definition) : symbol.name).toLowerCase();
    if (!rest.endsWith(own)) break;
    const end = span.start + rest.length;
    occurrences.unshift({ symbol, span: span.file.span(end - own.length, end), isDefinition: false });
    rest = rest.slice(0, -own.length).replace(/\W+$/, "");
  }
  return occurrences;
}

/** The comments of a map's first program that count: a test's line above the first `@test` is a plain comment. */
export class CheckedAnnotations {
  readonly all: readonly ReadAnnotation[];
  readonly occurrences: readonly Occurrence[];
  private madeVocabulary: Vocabulary | undefined;

  constructor(private readonly map: CodeMap) {
    const written = annotationsOf(map.programs[0]);
    const inTests = new Set(groupTests(written).flatMap(({ lines }) => lines));
    this.all = written
      .filter((each) => inTests.has(each) || ["test", "assert", "watch"].includes(each.word))
      .map((annotation) => this.read(annotation));
    this.occurrences = this.all.flatMap(({ pieces }) => pieces.flatMap(occurrencesIn));
  }

  get vocabulary(): Vocabulary {
    return (this.madeVocabulary ??= new Vocabulary(this.map));
  }

  at(file: SourceFile, offset: number): ReadAnnotation | undefined {
    return this.all.find(({ annotation }) => touches(annotation.span, file.path, offset));
  }

  /** The program must have no errors, since a symbol without a value is not known. */
  diagnose(): Diagnostic[] {
    const diagnostics: Diagnostic[] = [];
    const annotations = this.all.map(({ annotation }) => annotation);
    for (const test of groupTests(annotations, diagnostics)) {
      const emptiness = emptyTestOf(test);
      // Every test is like that when its first line has just been typed.
      if (emptiness) diagnostics.push({ ...emptiness, severity: "warning" });
    }
    for (const each of this.all) {
      const found: Diagnostic[] = [];
      attempt(found, () => within(each.annotation, () => this.check(each)));
      diagnostics.push(...found.map((diagnostic) => this.narrowed(diagnostic, each)));
    }
    return diagnostics;
  }

  private read(annotation: Annotation): ReadAnnotation {
    const { word, text, span } = annotation;
    const parent = parentOf(annotation, this.map);
    const written = word === "watch" ? placeOfWatchpoint(text).place : text;
    const start = span.end - written.length;
    const pieces = word === "test" ? [] : this.vocabulary.piecesOf(written, parent);
    const placed = (piece: WatchToken): PlacedPiece => ({
      ...piece,
      span: span.file.span(start + piece.start, start + piece.start + piece.text.length),
    });
    return { annotation, parent, pieces: pieces.map(placed) };
  }

  private check({ annotation, parent }: ReadAnnotation): void {
    const { word, text, span } = annotation;
    const watchParser = new WatchParser(this.vocabulary, parent);
    if (word === "input" || word === "output") stringOf(annotation);
    if (word === "steps") limitOf(annotation);
    if (word === "call") watchParser.values(text);
    if (word === "set") assignmentOf(annotation, watchParser).place.checkAssignable();
    if (word === "expect" || word === "assert") watchParser.condition(text);
    if (word === "assert" && !this.map.sitesFrom(span.file.path, lineOf(span)))
      fail(span, "invalid-test", "no instruction follows this assertion");
    if (word === "watch") watchedBy(annotation, this.map, this.vocabulary);
  }

  private narrowed(diagnostic: Diagnostic, { annotation, pieces }: ReadAnnotation): Diagnostic {
    const unknown = pieces.find(({ kind, text }) => kind === "unknown" && text !== "@");
    if (!unknown || ["input", "output", "steps"].includes(annotation.word)) return diagnostic;
    const known = this.vocabulary.names().map(({ name }) => name);
    return unknownName(unknown.span, "unknown name", unknown.text, known);
  }
}
