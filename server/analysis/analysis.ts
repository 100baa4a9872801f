import { type FrontEnds, assemble } from "../../core/project/assemble";
import type { LineContents, Occurrence, Program, Statement } from "../../core/program/program";
import type { Cpu } from "../../core/isa/model";
import type { Target } from "../../core/project/target";
import type { SourceFile, Span } from "../../core/text/source-file";
import { type Edit, filesAfter } from "../edits";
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

  /** Apart from `occurrences`, since finding the references takes far longer. */
  get definitions(): SpanIndex<Occurrence> {
    return (this.madeDefinitions ??= indexSymbols(this.program, false));
  }

  get occurrences(): SpanIndex<Occurrence> {
    return (this.madeOccurrences ??= indexSymbols(this.program, true));
  }

  get sites(): SpanIndex<Site> {
    return (this.madeSites ??= indexSites(this.program));
  }

  /** Indexes that hold at least the line at an offset. Right after an edit, that saves indexing the whole program. */
  near(file: SourceFile, offset: number): Indexes {
    if (this.madeSites && this.madeOccurrences) return this;
    const { line } = file.positionAt(offset);
    if (this.lastLine?.file !== file || this.lastLine.line !== line) {
      const contents = this.shortCuts++ < MOST_SHORT_CUTS ? this.program.contentsOf?.(file, line) : undefined;
      this.lastLine = { file, line, indexes: contents ? indexLine(contents) : this };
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

function indexSymbols({ symbols }: Program, withReferences: boolean): SpanIndex<Occurrence> {
  const index = new SpanIndex<Occurrence>();
  for (const symbol of symbols) {
    const { definition } = symbol;
    if (definition) index.add({ span: definition, symbol, isDefinition: true });
    if (withReferences) for (const span of symbol.references) index.add({ span, symbol, isDefinition: false });
  }
  return index;
}

function indexLine(contents: LineContents): Indexes {
  const [definitions, occurrences] = [new SpanIndex<Occurrence>(), new SpanIndex<Occurrence>()];
  for (const occurrence of contents.occurrences) {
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
