// A program's statements and its symbols. Each statement knows the symbols that it defines, and each symbol its statement.
import type { SectionForm } from "../../isa/dialect";
import type { Memory, ValueKind } from "../../isa/model";
import { type Line, siteOf, spellingOf } from "../../program/line";
import type { ProgramSymbol, Statement } from "../../program/program";
import { findLookalike, strayCharacter } from "../../text/characters";
import type { Code } from "../../text/codes";
import { type Details, type Diagnostic, Problem, asWarning, errorAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import type { Encoded, Measured } from "../parse/instruction";
import type { Columns, Mistake, NameUse, Operand } from "../parse/operand";
import type { Body, ParsedLine, ParsedStatement } from "../parse/statement";

/** What the lines above an item have left in force. */
export interface ItemContext {
  readonly parent: SourceSymbol | undefined;
  readonly scope: SourceSymbol | undefined;
  readonly sections: { readonly current: { readonly form: SectionForm } };
}

/** The name of a macro in a statement. */
export interface MacroMention extends Columns {
  readonly symbol: SourceSymbol;
}

/** What a data directive stores. */
export interface Data {
  readonly memory: Memory;
  readonly units: readonly number[];
  /** If not, they have values in them that must be worked out, and only their number is right. */
  readonly isFinal: boolean;
}

/** One statement at one place in the program. A statement in a macro is an item for each use. */
export class Item {
  /** The label that local names here belong to. */
  parent: SourceSymbol | undefined;
  /** The innermost scope that it stands in. */
  readonly scope: SourceSymbol | undefined;
  /** The labels that it defines. */
  labels: SourceSymbol[] | undefined = undefined;
  /** What is left of it to lay out: nothing but its labels, if it defines or uses a macro. */
  body: Body | undefined;
  /** The macros that it uses, tests for or purges. */
  macros: MacroMention[] | undefined = undefined;
  /** The contents of the file that it includes. */
  bytes: Uint8Array | undefined = undefined;

  // Set by the layout.
  memory: Memory;
  section: SectionForm;
  /** In bits from the start of the memory. */
  position = 0;
  bitLength = 0;
  /** While one of its values is worked out: the units between its start and what that value takes for the current address. */
  valueOffset = 0;
  /** The last pass that placed it. */
  pass = 0;
  /** The first of its candidates that may still be taken. */
  firstCandidate = 0;
  /** Set by the emitter, if it takes up memory. */
  kind: Statement["kind"] | undefined = undefined;

  // These outlive an edit.
  encoded: Encoded | undefined = undefined;
  /** The lengths that the passes of the layout have found for it. */
  measured: Measured[] | undefined = undefined;
  data: Data | undefined = undefined;
  /** What the one name in its instruction stood for, and the edition of the symbol table then. */
  named: SourceSymbol | undefined = undefined;
  editionOfNamed = -1;

  /** `order` is its position among the program's items. */
  constructor(
    readonly line: Line,
    readonly parsed: ParsedLine,
    readonly statement: ParsedStatement,
    public order: number,
    context: ItemContext,
  ) {
    this.body = statement.body;
    this.parent = context.parent;
    this.scope = context.scope;
    this.memory = parsed.grammar.cpu.codeMemory;
    this.section = context.sections.current.form;
  }

  /** Takes back what a layout and the emitter have found. */
  reset(): void {
    this.position = 0;
    this.bitLength = 0;
    this.valueOffset = 0;
    this.pass = 0;
    this.firstCandidate = 0;
    this.kind = undefined;
  }

  mention(symbol: SourceSymbol, { start, end }: Columns): void {
    const mention = { symbol, start, end };
    if (!this.macros?.push(mention)) this.macros = [mention];
  }

  get isConsumed(): boolean {
    return this.body !== this.statement.body;
  }

  textOf({ start, end }: Columns): string {
    return this.parsed.text.slice(start, end);
  }

  /** The columns in the line as it is written, blanks and all. */
  inLine({ start, end }: Columns): [start: number, end: number] {
    const { columns } = this.parsed;
    if (!columns) return [start, end];
    const after = (columns[end - 1] ?? -1) + 1;
    return [end > start ? columns[start] : after, after];
  }

  siteOf(columns: Columns): Span {
    return siteOf(this.line, ...this.inLine(columns));
  }

  spellingOf(columns: Columns): Span | undefined {
    return spellingOf(this.line, ...this.inLine(columns));
  }

  /** A problem in a macro is shown at the macro's use, with the way into its body as notes. */
  locate(diagnostic: Diagnostic): Diagnostic {
    let { span } = diagnostic;
    const notes = [...(diagnostic.notes ?? [])];
    for (let use = this.line.expansion; use; use = use.parent) {
      if (notes.length < 4) notes.push({ span, message: `in the macro \`${use.macro}\`` });
      span = use.call;
    }
    return this.line.expansion ? { ...diagnostic, span, notes } : diagnostic;
  }

  error(columns: Columns, code: Code, message: string, details?: Details): Diagnostic {
    return this.locate(errorAt(this.siteOf(columns), code, message, details));
  }

  warning(columns: Columns, code: Code, message: string, details?: Details): Diagnostic {
    return asWarning(this.error(columns, code, message, details));
  }

  fail(columns: Columns, code: Code, message: string, details?: Details): never {
    throw new Problem(this.error(columns, code, message, details));
  }

  /** A character that only looks like ASCII is the likeliest cause of any mistake in its statement. */
  report({ columns, code, message, details: { help, replacement } }: Mistake): Diagnostic {
    const { start } = this.statement;
    const lookalike = findLookalike(this.textOf(this.statement).replace(/"[^"]*"/g, (text) => " ".repeat(text.length)));
    const stray = lookalike < 0 ? undefined : this.spellingOf({ start: start + lookalike, end: start + lookalike + 1 });
    if (stray) return this.locate(strayCharacter(stray));
    const span = this.spellingOf(columns);
    const fixes = replacement && span ? [{ title: `Change to \`${replacement}\``, span, replacement }] : undefined;
    return this.error(columns, code, message, { help, fixes });
  }
}

/** Knows where the symbols of a program are named. */
export interface ReferenceIndex {
  referencesOf(symbol: SourceSymbol): readonly Span[];
}

/** A pass that never comes. With `Infinity`, the engine would rebuild every symbol to hold it. */
export const FINAL_PASS = 2 ** 30 - 1;

export class SourceSymbol implements ProgramSymbol {
  parent: SourceSymbol | undefined = undefined;
  /** Where it is defined, and its name there. A symbol from outside the source has neither. */
  item: Item | undefined = undefined;
  use: NameUse | undefined = undefined;
  /** A `bigint` only if a number cannot hold it. */
  value: number | bigint | undefined = undefined;
  space: string | undefined = undefined;
  isExportedByMark = false;
  isExportedByDirective = false;
  /** Whether it belongs to one use of a macro. */
  isPrivate = false;
  origin: ProgramSymbol["origin"] = undefined;
  /** For a constant: what it is defined as, unless that has a mistake. */
  operand: Operand | undefined = undefined;
  /** For a constant that can be set again: each of its definitions in order, itself first. */
  versions: SourceSymbol[] | undefined = undefined;
  /** For a predefined one: its place in the description. */
  declaration: Span | undefined = undefined;
  valueKind: ValueKind;
  /** The pass in which `value` was last worked out; `FINAL_PASS` if none can change it. */
  pass = 0;
  /** For a constant: whether its value came from further down in that pass. */
  looksAhead = false;
  isBeingSettled = false;
  /** Set once nothing has been found to speak against its name. */
  isInnocent = false;

  constructor(
    readonly kind: ProgramSymbol["kind"],
    public name: string,
    public key: string,
    private readonly index: ReferenceIndex,
  ) {
    this.valueKind = kind === "constant" ? "constants" : "labels";
  }

  /** Takes back what has been worked out for it. */
  reset(): void {
    this.isExportedByDirective = false;
    if (!this.item || this.origin === "automatic") return;
    this.value = undefined;
    this.space = undefined;
    this.pass = 0;
    this.looksAhead = false;
    if (this.kind === "constant") this.valueKind = "constants";
  }

  get exported(): boolean {
    return this.isExportedByMark || this.isExportedByDirective;
  }

  get definition(): Span | undefined {
    const { item, use } = this;
    return item && use ? (item.spellingOf(this.withoutMarks(use.end)) ?? item.siteOf(use)) : this.declaration;
  }

  get references(): readonly Span[] {
    return this.index.referencesOf(this);
  }

  /** As it is written where it is defined: `.loop`, and not `main.loop`. */
  get ownName(): string {
    return this.use?.name ?? this.name;
  }

  /** Whether the local names below it are its own. A label that starts with a dot never counts as a routine's. */
  get opensLocals(): boolean {
    return this.origin === undefined && !this.use?.isLocal && !this.ownName.startsWith(".") && !this.isPrivate;
  }

  /** The columns of its own name, less the marks of a local one, in a use that ends at a column. */
  withoutMarks(end: number): Columns {
    const { ownName } = this;
    const marks = this.use?.isLocal ? this.item?.parsed.grammar.lexicon.localMarksOf(ownName) : undefined;
    return { start: end - ownName.length + (marks?.prefix.length ?? 0), end: end - (marks?.suffix.length ?? 0) };
  }
}
