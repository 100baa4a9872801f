import { CheckedAnnotations } from "../../core/debug/check-annotations";
import { CodeMap } from "../../core/debug/code-map";
import { type FrontEnds, assemble } from "../../core/project/assemble";
import type { LineContents, Occurrence, Program, ProgramSymbol, Statement } from "../../core/program/program";
import type { Cpu } from "../../core/isa/model";
import type { Target } from "../../core/project/target";
import type { SourceFile, Span } from "../../core/text/source-file";
import { type Edit, filesAfter } from "./edited-files";
import { MachineCode } from "./machine-code";
import { SpanIndex } from "./span-index";
import { Vocabulary } from "./vocabulary";

/** Text that brings a statement about: the statement itself, or the use of a macro that it is in. */
export interface Site {
  readonly span: Span;
  readonly statement: Statement;
  /** A site in a macro's body stands for a statement of each use, so it has no address of its own. */
  readonly isInMacro: boolean;
}

/** Each short cut goes through the whole program, so for many lines the indexes are quicker. */
const MOST_SHORT_CUTS = 16;

type Indexes = Pick<Analysis, "definitions" | "occurrences" | "sites">;

/** A program at one moment, with the indexes that features need. Each is made when it is first used. */
export class Analysis {
  readonly code: MachineCode;
  /** Whether there has been time for work that nobody is waiting for. */
  isPrepared = false;
  private madeVocabulary: Vocabulary | undefined;
  private madeAnnotations: CheckedAnnotations | undefined;
  private madeDefinitions: SpanIndex<Occurrence> | undefined;
  private madeOccurrences: SpanIndex<Occurrence> | undefined;
  private madeSites: SpanIndex<Site> | undefined;
  private shortCuts = 0;
  private lastLine: { file: SourceFile; line: number; indexes: Indexes } | undefined;

  constructor(
    readonly cpu: Cpu,
    readonly target: Target,
    readonly program: Program,
  ) {
    this.code = new MachineCode(cpu, program.image);
  }

  get vocabulary(): Vocabulary {
    return (this.madeVocabulary ??= Vocabulary.of(this.cpu, this.program.language));
  }

  /** Tests, assertions and watchpoints. */
  get annotations(): CheckedAnnotations {
    return (this.madeAnnotations ??= new CheckedAnnotations(new CodeMap(this.cpu, [this.program])));
  }

  /** Apart from `occurrences`, since finding the references takes far longer. */
  get definitions(): SpanIndex<Occurrence> {
    return (this.madeDefinitions ??= indexSymbols(this.program, () => [], []));
  }

  get occurrences(): SpanIndex<Occurrence> {
    return (this.madeOccurrences ??= indexSymbols(
      this.program,
      (symbol) => symbol.references,
      this.annotations.occurrences,
    ));
  }

  get sites(): SpanIndex<Site> {
    return (this.madeSites ??= indexSites(this.program));
  }

  /** In code and in test comments. */
  referencesOf(symbol: ProgramSymbol): Span[] {
    const inComments = this.annotations.occurrences.filter((each) => each.symbol === symbol);
    return [...symbol.references, ...inComments.map(({ span }) => span)];
  }

  /** Indexes that hold at least the line at an offset. Right after an edit, that saves indexing the whole program. */
  near(file: SourceFile, offset: number): Indexes {
    if (this.madeSites && this.madeOccurrences) return this;
    const { line } = file.positionAt(offset);
    if (this.lastLine?.file !== file || this.lastLine.line !== line) {
      const contents = this.shortCuts++ < MOST_SHORT_CUTS ? this.program.contentsOf?.(file, line) : undefined;
      this.lastLine = { file, line, indexes: contents ? indexLine(contents, this.annotations.occurrences) : this };
    }
    return this.lastLine.indexes;
  }

  /** For a pause in the typing, so that the next request finds its indexes made. */
  prepare(file: SourceFile): void {
    this.sites.in(file);
    this.occurrences.in(file);
    this.definitions.in(file);
    this.isPrepared = true;
  }

  /** The program that some edits would give. */
  after(edits: readonly Edit[], frontEnds: FrontEnds): Program {
    const { sources } = this.target;
    const files = filesAfter(sources.files, edits);
    const entries = sources.entries.map((entry) => files.readText(entry.path) ?? entry);
    return assemble(this.cpu, { ...sources, files, entries }, frontEnds);
  }
}

function indexSymbols(
  { symbols }: Program,
  referencesOf: (symbol: ProgramSymbol) => readonly Span[],
  inComments: readonly Occurrence[],
): SpanIndex<Occurrence> {
  const index = new SpanIndex<Occurrence>();
  for (const symbol of symbols) {
    const { definition } = symbol;
    if (definition && symbol.origin !== "predefined") index.add({ span: definition, symbol, isDefinition: true });
    for (const span of referencesOf(symbol)) index.add({ span, symbol, isDefinition: false });
  }
  for (const occurrence of inComments) index.add(occurrence);
  return index;
}

function indexLine(contents: LineContents, inComments: readonly Occurrence[]): Indexes {
  const definitions = new SpanIndex<Occurrence>();
  const occurrences = new SpanIndex<Occurrence>();
  for (const occurrence of [...contents.occurrences, ...inComments]) {
    occurrences.add(occurrence);
    if (occurrence.isDefinition) definitions.add(occurrence);
  }
  return { definitions, occurrences, sites: indexSites(contents) };
}

function indexSites({ statements }: Pick<Program, "statements">): SpanIndex<Site> {
  const index = new SpanIndex<Site>();
  for (const statement of statements) {
    index.add({ span: statement.span, statement, isInMacro: statement.expansion !== undefined });
    for (let use = statement.expansion; use; use = use.parent)
      index.add({ span: use.call, statement, isInMacro: use.parent !== undefined });
  }
  return index;
}

export function haveSameImage({ image: a }: Program, { image: b }: Program): boolean {
  return JSON.stringify([...a]) === JSON.stringify([...b]);
}
