import { LIMITS } from "../../limits";
import type { Include, Preprocessed } from "../../program/program";
import type { Sources } from "../../program/sources";
import { Changes } from "../../text/changes";
import { FileLog } from "../../text/file-log";
import type { SourceFile } from "../../text/source-file";
import type { Grammar } from "../parse/grammar";
import { findUnclosedComment } from "./block-comments";
import type { Replacement } from "./passage";
import { Reader } from "./reader";
import { type Exchange, splice } from "./splice";

/** All that the reading depends on, but for the CPU and the files. */
const settingsOf = ({ includeFolders, defines }: Sources, preprocessed: Preprocessed | undefined): string =>
  JSON.stringify([includeFolders, [...defines], preprocessed !== undefined]);

/** A program that has been read. It follows most edits by reading only the lines that have changed. */
export class SourceProgram {
  readonly reader: Reader;
  /** False if it was too large to be read to its end. */
  readonly isWhole: boolean;
  /** Those that the reader has opened and followed itself. */
  files: readonly SourceFile[];
  includes: readonly Include[];
  private readonly log: FileLog;
  private readonly settings: string;
  private readonly isOverridden: boolean;
  /** The files that it was given, as against those that it has asked for. */
  private given: readonly SourceFile[];

  constructor(grammar: Grammar, sources: Sources, preprocessed: Preprocessed | undefined) {
    this.log = new FileLog(sources.files);
    this.settings = settingsOf(sources, preprocessed);
    this.isOverridden = sources.branchOverride !== undefined;
    this.given = preprocessed?.files ?? sources.entries;
    this.reader = new Reader(grammar, { ...sources, files: this.log });
    this.isWhole = this.reader.read(preprocessed?.lines);
    this.files = this.reader.includes.files;
    this.includes = this.reader.includes.links;
  }

  /** Becomes what reading these sources would give. If it cannot, it gives nothing, and is of no more use. */
  update(grammar: Grammar, sources: Sources, preprocessed: Preprocessed | undefined): Exchange[] | undefined {
    const { reader } = this;
    const isAlike = grammar === reader.grammar && settingsOf(sources, preprocessed) === this.settings;
    if (!isAlike || !this.isWhole || this.isOverridden || sources.branchOverride || !this.isWithinLimits)
      return undefined;
    const changes = this.findChanges(preprocessed?.files ?? sources.entries, sources);
    const replacements = changes && this.updatePassages(changes, preprocessed);
    if (!replacements) return undefined;
    reader.symbols.resumeReading();
    reader.expander.edition.number++;
    const exchanges: Exchange[] = [];
    for (const replacement of replacements) {
      const exchange = splice(reader, replacement);
      if (!exchange) return undefined;
      exchanges.push(exchange);
    }
    return this.isWithinLimits && this.moveSpans(changes) ? exchanges : undefined;
  }

  /** Past a limit, what is reported of a line depends on all those above it. */
  private get isWithinLimits(): boolean {
    return this.reader.diagnostics.length <= LIMITS.diagnostics && this.reader.expander.isWithinLimits;
  }

  private findChanges(given: readonly SourceFile[], { files }: Sources): Changes | undefined {
    const changes = new Changes();
    const before = this.given;
    this.given = given;
    const areVersions = given.length === before.length && before.every((file, at) => changes.add(file, given[at]));
    return areVersions && this.log.findChanges(files, changes) ? changes : undefined;
  }

  private updatePassages(changes: Changes, preprocessed: Preprocessed | undefined): Replacement[] | undefined {
    const { reader } = this;
    const replacements: Replacement[] = [];
    for (const passage of reader.passages) {
      const { file } = passage;
      const next = file && changes.versionOf(file);
      if (file && next === file) continue;
      if ([file, next].some((each) => each && findUnclosedComment(each, reader.grammar.lexicon))) return undefined;
      replacements.push(passage.update(next ? reader.linesOf(next) : (preprocessed?.lines ?? []), changes));
    }
    return replacements.filter(({ removed, added }) => removed.length + added.length > 0);
  }

  /** These are the only spans that are kept. All others are made from the lines when they are asked for. */
  private moveSpans(changes: Changes): boolean {
    const { diagnostics } = this.reader;
    const moved = diagnostics.flatMap((diagnostic) => changes.moveDiagnostic(diagnostic) ?? []);
    const includes = changes.moveAll(this.includes);
    if (!includes || moved.length < diagnostics.length) return false;
    diagnostics.splice(0, moved.length, ...moved);
    this.includes = includes;
    this.files = this.files.map((file) => changes.versionOf(file));
    return true;
  }
}
