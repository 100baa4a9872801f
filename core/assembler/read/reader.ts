import {
  type Directive,
  type DirectiveAction,
  closesBody,
  givesWay,
  isConditional,
  opensBody,
  opensConditional,
} from "../../isa/directives";
import { LIMITS } from "../../limits";
import { Conditionals, Inactive } from "../../program/conditionals";
import { Includes } from "../../program/includes";
import { type Line, linesOf } from "../../program/line";
import type { Sources } from "../../program/sources";
import { type Diagnostic, Problem, attempt } from "../../text/diagnostic";
import type { SourceFile, Span } from "../../text/source-file";
import type { Grammar } from "../parse/grammar";
import { Mistake } from "../parse/operand";
import { LineParser } from "../parse/parse-line";
import { type Label, type ParsedLine, type ParsedStatement, directiveOf } from "../parse/statement";
import { Evaluator } from "../symbols/evaluator";
import { SymbolTable } from "../symbols/table";
import { argumentsOf, asName, asOperand, asString, textsOf } from "./arguments";
import { blockCommentsOf, findUnclosedComment, withoutComments } from "./block-comments";
import { findBody } from "./bodies";
import { ItemBoundary, holds } from "./conditions";
import { Expander, TooLarge } from "./expander";
import { Item, type ItemContext, type SourceSymbol } from "./item";
import { explainStatement } from "./misspellings";
import { Passage, type TrackedLine } from "./passage";
import { type Section, Sections } from "./sections";

/** These change how the lines below them are read, wherever they stand. */
const STRUCTURAL: ReadonlySet<DirectiveAction> = new Set([
  "include",
  "incbin",
  "section",
  "endsection",
  "common",
  "scope",
  "endscope",
  "macro",
  "purge",
  "end",
]);

/** In the place of the next line's index: a directive has ended the file, or left the macro. */
const ENDED = -1;
const EXITED = -2;

/**
 * Plain lines in a row, with what is in force for all of them. A plain line only adds items, names and problems: it
 * neither asks what a name means, nor changes how later lines are read. So it can be exchanged for others.
 */
export interface Stretch {
  readonly passage: Passage;
  /** The indexes of its lines in the passage. */
  start: number;
  end: number;
  /** The indexes of the first item and problem that are its own, or come behind it. */
  firstItem: number;
  firstProblem: number;
  readonly isActive: boolean;
  readonly isBetweenBlocks: boolean;
  readonly scope: SourceSymbol | undefined;
  readonly section: Section;
  readonly piece: Item[];
  /** The length of the macros' history. */
  readonly macroSteps: number;
}

/** Follows includes, macros and conditionals, and leaves a flat list of items with their names defined. */
export class Reader implements ItemContext {
  readonly items: Item[] = [];
  readonly diagnostics: Diagnostic[] = [];
  readonly inactive = new Inactive();
  readonly passages: Passage[] = [];
  /** In the order in which they were read. */
  readonly stretches: Stretch[] = [];
  readonly symbols: SymbolTable;
  readonly includes: Includes;
  readonly sections: Sections;
  readonly expander: Expander;
  parent: SourceSymbol | undefined = undefined;
  scope: SourceSymbol | undefined = undefined;
  private readonly parser: LineParser;
  private readonly evaluator: Evaluator;
  /** Set behind the end of a block, where all is ignored up to the next origin. */
  private isBetweenBlocks = false;
  /** Whether the line at hand has changed how later ones are read. */
  private hasSteered = false;

  constructor(
    readonly grammar: Grammar,
    private readonly sources: Sources,
  ) {
    this.parser = LineParser.of(grammar);
    this.symbols = new SymbolTable(grammar);
    this.evaluator = new Evaluator(grammar, this.symbols);
    this.includes = new Includes(sources, this.diagnostics);
    this.sections = new Sections(grammar.cpu.dialect.sections);
    this.expander = new Expander(this.symbols, this.evaluator, (lines) => this.readLines(lines));
  }

  /** Reads the entry files, or what a preprocessor made of them. Returns whether it got to the end. */
  read(preprocessed: readonly Line[] | undefined): boolean {
    return this.unlessTooLarge(() => {
      if (preprocessed) this.readPassage(undefined, preprocessed);
      else {
        this.symbols.defineOptions(this.sources.defines);
        for (const file of this.sources.entries) this.readFile(file, undefined);
      }
      const opening = this.scope?.item;
      if (opening)
        this.diagnostics.push(
          opening.error(opening.statement, "unclosed", `this scope has no \`${this.grammar.spellingOf("endscope")}\``),
        );
      return true;
    });
  }

  /** Reads more lines as if they stood in a stretch, under the label `parent`. Gives whether they all are plain. */
  resume(stretch: Stretch, parent: SourceSymbol | undefined, lines: readonly TrackedLine[]): boolean {
    const conditionals = this.newConditionals();
    conditionals.isActive = stretch.isActive;
    this.isBetweenBlocks = stretch.isBetweenBlocks;
    this.parent = parent;
    this.scope = stretch.scope;
    this.sections.current = stretch.section;
    this.sections.piece = stretch.piece;
    this.expander.returnTo(stretch.macroSteps);
    const isPlain = (_: Line, index: number): boolean => {
      this.readTracked(lines, index, conditionals);
      return !this.hasSteered;
    };
    const arePlain = this.unlessTooLarge(() => lines.every(isPlain));
    this.expander.returnTo(this.expander.history.length);
    return arePlain;
  }

  linesOf(file: SourceFile): readonly Line[] {
    return withoutComments(linesOf(file), blockCommentsOf(file, this.grammar.lexicon));
  }

  private unlessTooLarge(work: () => boolean): boolean {
    try {
      return work();
    } catch (thrown) {
      if (!(thrown instanceof TooLarge)) throw thrown;
      this.diagnostics.push(thrown.diagnostic);
      return false;
    }
  }

  private newConditionals(): Conditionals {
    return new Conditionals(this.grammar.conditionalWords, this.inactive, this.sources.branchOverride);
  }

  private readFile(file: SourceFile, name: Span | undefined): void {
    const unclosed = findUnclosedComment(file, this.grammar.lexicon);
    if (unclosed) this.diagnostics.push(unclosed);
    this.includes.within(file, name, () => this.readPassage(file, this.linesOf(file)), 1);
    this.isBetweenBlocks = false;
    this.hasSteered = true;
  }

  private readPassage(file: SourceFile | undefined, lines: readonly Line[]): void {
    if (this.sources.isEdited) this.trackPassage(new Passage(file, lines));
    else this.readLines(lines);
  }

  private trackPassage(passage: Passage): void {
    const { lines } = passage;
    const conditionals = this.newConditionals();
    this.passages.push(passage);
    let stretch = this.openStretch(passage, 0, true);
    for (let index = 0; index < lines.length;) {
      index = this.readTracked(lines, index, conditionals);
      if (index === ENDED) return;
      if (this.hasSteered) stretch = this.openStretch(passage, index, conditionals.isActive);
      else stretch.end = index;
    }
    this.diagnostics.push(...conditionals.finish());
  }

  private openStretch(passage: Passage, start: number, isActive: boolean): Stretch {
    const stretch = {
      passage,
      start,
      end: start,
      firstItem: this.items.length,
      firstProblem: this.diagnostics.length,
      isActive,
      isBetweenBlocks: this.isBetweenBlocks,
      scope: this.scope,
      section: this.sections.current,
      piece: this.sections.piece,
      macroSteps: this.expander.history.length,
    };
    // A file that a macro includes counts towards the limits of that use.
    if (!this.expander.isExpanding) this.stretches.push(stretch);
    return stretch;
  }

  /** Like `readLine`, but it notes what the line adds, and whether it is plain. */
  private readTracked(lines: readonly TrackedLine[], index: number, conditionals: Conditionals): number {
    const { items, diagnostics } = this;
    const { dependencies } = this.symbols;
    const itemCount = items.length;
    const problemCount = diagnostics.length;
    const { lookUps } = dependencies;
    this.hasSteered = false;
    const next = this.readLine(lines, index, conditionals);
    if (dependencies.lookUps > lookUps) this.hasSteered = true;
    lines[index].itemCount = items.length - itemCount;
    lines[index].problemCount = diagnostics.length - problemCount;
    return next;
  }

  /** Gives whether a directive has left the macro that the lines are in. */
  private readLines(lines: readonly Line[]): boolean {
    const conditionals = this.newConditionals();
    for (let index = 0; index < lines.length;) {
      index = this.readLine(lines, index, conditionals);
      if (index < 0) return index === EXITED;
    }
    this.diagnostics.push(...conditionals.finish());
    return false;
  }

  /** Reads a line, and the bodies that it opens. Gives the index of the next line. */
  private readLine(lines: readonly Line[], index: number, conditionals: Conditionals): number {
    const { expander } = this;
    // What is left of a line behind a body that closes on it.
    let rest: Line | undefined = lines[index];
    while (rest) {
      const line: Line = rest;
      const parsed = this.parser.parseLine(line);
      const { statements } = parsed;
      rest = undefined;
      expander.lineCount++;
      for (let at = 0; at < statements.length; at++) {
        const statement = expander.macros.size > 0 ? this.withMacroAsWord(parsed, statements[at]) : statements[at];
        const directive = this.activeDirectiveOf(statement);
        if (directive && this.steers(directive.action, line, conditionals.isActive)) this.hasSteered = true;
        const item = this.itemFor(line, parsed, statement, directive, conditionals.isActive);
        if (!item) continue;
        try {
          if (!directive) this.readStatement(item);
          else if (isConditional(directive.action)) this.nest(conditionals, item, directive);
          else if (directive.action === "end" && !directive.options.has("resumes")) return ENDED;
          else if (directive.action === "exitmacro" && line.expansion) return EXITED;
          else if (!opensBody(directive.action)) this.readDirective(item, directive);
          else {
            const body = findBody(this.parser, lines, index, item);
            index = body.last;
            rest = body.rest;
            at = statements.length;
            const hasExited = this.readBody(item, directive, index < lines.length ? body.lines : undefined);
            if (hasExited) return line.expansion ? EXITED : ENDED;
          }
        } catch (thrown) {
          if (!(thrown instanceof Problem)) throw thrown;
          this.diagnostics.push(thrown.diagnostic);
        }
      }
    }
    return index + 1;
  }

  /** A conditional or a repetition in a macro ends within that. */
  private steers(action: DirectiveAction, { expansion }: Line, isActive: boolean): boolean {
    if (isConditional(action)) return !expansion;
    if (action === "org") return this.isBetweenBlocks;
    return isActive && (STRUCTURAL.has(action) || (opensBody(action) && !expansion));
  }

  /** A line is parsed without knowing the macros, so the name of one may have been taken for a label. */
  private withMacroAsWord({ text }: ParsedLine, statement: ParsedStatement): ParsedStatement {
    const label = statement.labels.at(0);
    if (label?.form !== "bare" || !this.expander.find(label.name)) return statement;
    const isRightAsLabel = statement.body?.kind !== "unknown" || this.expander.find(statement.word) !== undefined;
    if (isRightAsLabel && !this.grammar.cpu.dialect.bareLabelsAnywhere) return statement;
    return this.parser.statements.parse(text.slice(0, statement.end), label.start, false) ?? statement;
  }

  /** A macro takes the place of a directive of its name, unless the lines could not be read without that. */
  private activeDirectiveOf(statement: ParsedStatement): Directive | undefined {
    const directive = directiveOf(statement);
    if (!directive || !this.expander.find(statement.word)) return directive;
    const isStructural = isConditional(directive.action) || directive.action === "macro" || directive.action === "end";
    return isStructural && !givesWay(directive) ? directive : undefined;
  }

  /** Nothing if the statement is skipped. A conditional is read even then, but stays out of the program. */
  private itemFor(
    line: Line,
    parsed: ParsedLine,
    statement: ParsedStatement,
    directive: Directive | undefined,
    isActive: boolean,
  ): Item | undefined {
    const action = directive?.action;
    if (action === "org" && isActive) this.isBetweenBlocks = false;
    const isDiscarded =
      this.sections.current.isDiscarded && action !== "section" && action !== "endsection" && !opensBody(action);
    const isRead = isActive && !isDiscarded && !this.isBetweenBlocks;
    if (!isRead && !isConditional(action)) return undefined;
    const item = new Item(line, parsed, statement, this.items.length, this);
    if (!isRead) return item;
    this.items.push(item);
    this.sections.add(item);
    for (let index = 0; index < statement.labels.length; index++) this.defineLabel(item, statement.labels[index]);
    return item;
  }

  private defineLabel(item: Item, label: Label): SourceSymbol | undefined {
    const symbol = attempt(this.diagnostics, () => this.symbols.defineLabel(item, label));
    if (!symbol) return undefined;
    item.labels = item.labels ? [...item.labels, symbol] : [symbol];
    if (symbol.opensLocals) {
      item.parent = symbol;
      this.parent = symbol;
    }
    return symbol;
  }

  private nest(conditionals: Conditionals, item: Item, directive: Directive): void {
    const { action } = directive;
    const boundary = new ItemBoundary(item);
    const test = (): boolean => {
      this.requireParsed(item);
      return holds(item, directive, this.symbols, this.evaluator, this.expander);
    };
    if (opensConditional(action)) conditionals.open(boundary, test);
    else if (action === "elif") conditionals.branch(boundary, test);
    else if (action === "else") conditionals.branch(boundary);
    else conditionals.close(boundary);
  }

  private requireParsed(item: Item): void {
    if (item.statement.body?.kind === "mistake") throw new Problem(explainStatement(item, this.expander.macros));
  }

  /** `lines` are absent if the body is never closed. Gives whether a directive has left the enclosing macro. */
  private readBody(item: Item, directive: Directive, lines: readonly Line[] | undefined): boolean {
    const isMacro = directive.action === "macro";
    const closer = this.grammar.spellingOf(isMacro ? "endmacro" : "endrepeat");
    if (!lines) item.fail(item.statement, "unclosed", `this ${isMacro ? "macro" : "repetition"} has no \`${closer}\``);
    this.requireParsed(item);
    if (!isMacro) return this.expander.repeat(item, directive, lines);
    item.body = undefined;
    this.expander.define(item, directive, lines);
    return false;
  }

  private readStatement(item: Item): void {
    const { body, word } = item.statement;
    if (!body) return;
    const macro = body.kind === "constant" ? undefined : this.expander.find(word);
    if (macro) {
      item.body = undefined;
      this.expander.use(item, macro);
    } else if (body.kind === "instruction") {
      if (body.ignored)
        this.diagnostics.push(
          item.warning(body.ignored, "ignored-text", "the instruction is complete before this text, which is ignored"),
        );
    } else if (body.kind === "constant") {
      const symbol = this.symbols.defineConstant(item, body.name, body.isSettable);
      if (body.value instanceof Mistake) this.diagnostics.push(explainStatement(item, this.expander.macros));
      else symbol.operand = body.value;
    } else if (this.diagnostics.length <= LIMITS.diagnostics)
      this.diagnostics.push(explainStatement(item, this.expander.macros));
  }

  private readDirective(item: Item, directive: Directive): void {
    const { action, name } = directive;
    if (action !== "error") this.requireParsed(item);
    if (closesBody(action)) this.refuseUnmatched(item, action === "endmacro" ? "macro" : "repeat");
    switch (action) {
      case "error":
      case "warning":
        return this.report(item, directive);
      case "include":
      case "incbin":
        return this.include(item, action);
      case "section":
        return this.sections.choose(item, directive);
      case "endsection":
        return this.sections.pop(item);
      case "common":
        return this.defineCommon(item);
      case "scope":
        return this.openScope(item, directive);
      case "endscope":
        return this.closeScope(item);
      case "purge":
        return this.expander.purge(item);
      case "local":
      case "exitmacro":
        if (!item.line.expansion) item.fail(item.statement, "unmatched", `\`${name}\` can stand only in a macro`);
        return textsOf(item, 1, Infinity).forEach((text) => this.symbols.makePrivate(item, asName(item, text)));
      case "end":
        this.isBetweenBlocks = true;
    }
  }

  private refuseUnmatched(item: Item, opener: Directive["action"]): never {
    return item.fail(
      item.statement,
      "unmatched",
      `\`${item.statement.word}\` has no \`${this.grammar.spellingOf(opener)}\` before it`,
    );
  }

  private report(item: Item, { action, fixedArgument }: Directive): void {
    const first = argumentsOf(item, 0, Infinity).at(0);
    const written = first?.kind === "string" ? first.text : item.textOf(item.statement);
    const error = item.error(item.statement, "reported", typeof fixedArgument === "string" ? fixedArgument : written);
    this.diagnostics.push(action === "error" ? error : { ...error, severity: "warning" });
  }

  /** `SECTION, NAME, SIZE[, ALIGNMENT]`, of which a directive fixes the first. */
  private defineCommon(item: Item): void {
    const [section, name] = argumentsOf(item, 3, 4);
    this.sections.moveToEnd(item, asString(item, section));
    const symbol = this.symbols.defineLabel(item, { ...asName(item, name), exported: false, form: "marked" });
    item.labels = [...(item.labels ?? []), symbol];
  }

  private openScope(item: Item, { options }: Directive): void {
    const written = textsOf(item, Number(options.has("label")), 1).at(0);
    const name = written && asName(item, written);
    const label =
      name && options.has("label") ? this.defineLabel(item, { ...name, exported: false, form: "marked" }) : undefined;
    this.scope = label ?? this.symbols.defineScope(item, options.has("label") ? undefined : name);
  }

  private closeScope(item: Item): void {
    const scope = this.scope ?? this.refuseUnmatched(item, "scope");
    this.scope = scope.item?.scope;
    this.parent = scope.item?.parent;
  }

  private include(item: Item, action: "include" | "incbin"): void {
    const [argument, ...part] = argumentsOf(item, 1, action === "incbin" ? 3 : 1);
    const written = asString(item, argument);
    const isSystem = /^<.*>$/.test(written);
    const quote = Number(isSystem || /^["']/.test(item.textOf(argument)));
    const span = item.siteOf({ start: argument.start + quote, end: argument.end - quote });
    if (action === "include") {
      this.expander.checkSize(item);
      return this.readFile(this.includes.findText(isSystem ? written.slice(1, -1) : written, span, isSystem), span);
    }
    const bytes = this.includes.findBytes(written, span);
    const [skip = 0, count = bytes.length - skip] = part.map((each) =>
      this.evaluator.evaluateNow(item, asOperand(item, each), "a part of a file"),
    );
    if (skip < 0 || count < 0 || skip + count > bytes.length)
      item.fail(item.statement, "out-of-range", `the file has ${bytes.length} bytes`);
    item.bytes = bytes.subarray(skip, skip + count);
  }
}
