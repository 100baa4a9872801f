import { type Directive, closesBody, givesWay, isConditional, opensBody, opensConditional } from "../../isa/directives";
import { LIMITS } from "../../limits";
import { Conditionals } from "../../program/conditionals";
import { Includes } from "../../program/includes";
import { type Line, linesOf } from "../../program/line";
import type { Sources } from "../../program/sources";
import { type Diagnostic, Problem, attempt, errorAt } from "../../text/diagnostic";
import { type SourceFile, type Span, lineOf, textOf } from "../../text/source-file";
import type { Grammar } from "../parse/grammar";
import { Mistake } from "../parse/operand";
import { LineParser } from "../parse/parse-line";
import { type Label, type ParsedLine, type ParsedStatement, directiveOf } from "../parse/statement";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { argumentsOf, asName, asOperand, asString, textsOf } from "./arguments";
import { blockCommentsOf, withoutComments } from "./block-comments";
import { findBody } from "./bodies";
import { holds } from "./conditions";
import { Expander, TooLarge } from "./expander";
import type { Item, ItemContext, SourceSymbol } from "./item";
import { explainStatement } from "./misspellings";
import type { Pool } from "./pools";
import { Sections } from "./sections";

const fileLines = new WeakMap<SourceFile, Line[]>();

/** Follows includes, macros and conditionals, and leaves a flat list of items with their names defined. */
export class Reader implements ItemContext {
  readonly items: Item[] = [];
  readonly inactive: Span[] = [];
  readonly includes: Includes;
  readonly sections: Sections;
  readonly expander: Expander;
  parent: SourceSymbol | undefined = undefined;
  scope: SourceSymbol | undefined = undefined;
  private readonly parser: LineParser;
  /** Set behind the end of a block, where all is ignored up to the next origin. */
  private isBetweenBlocks = false;

  constructor(
    private readonly grammar: Grammar,
    private readonly sources: Sources,
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly diagnostics: Diagnostic[],
    private readonly pool: Pool<Item>,
  ) {
    this.parser = LineParser.of(grammar);
    this.includes = new Includes(sources, diagnostics);
    this.sections = new Sections(grammar.cpu.dialect.sections);
    this.expander = new Expander(symbols, evaluator, (lines) => this.readLines(lines));
  }

  /** Reads the entry files, or what a preprocessor made of them. Returns whether it got to the end. */
  read(preprocessed: readonly Line[] | undefined): boolean {
    try {
      if (preprocessed) this.readLines(preprocessed);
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
    } catch (thrown) {
      if (!(thrown instanceof TooLarge)) throw thrown;
      this.diagnostics.push(thrown.diagnostic);
      return false;
    }
  }

  private readFile(file: SourceFile, name: Span | undefined): void {
    const lines = fileLines.get(file) ?? linesOf(file);
    fileLines.set(file, lines);
    const comments = blockCommentsOf(file, this.grammar.lexicon);
    const last = comments.at(-1);
    const { prefix = "", suffix = "" } = this.grammar.cpu.dialect.blockComment ?? {};
    if (last && !textOf(last).slice(prefix.length).endsWith(suffix))
      this.diagnostics.push(
        errorAt(
          file.span(last.start, last.start + prefix.length),
          "unclosed",
          `this comment is never closed with \`${suffix}\``,
        ),
      );
    this.includes.within(file, name, () => this.readLines(withoutComments(lines, comments)), 1);
    this.isBetweenBlocks = false;
  }

  /** Gives whether a directive has left the macro that the lines are in. */
  private readLines(lines: readonly Line[]): boolean {
    const { expander } = this;
    const conditionals = new Conditionals(this.grammar.conditionalWords, this.inactive, this.sources.branchOverride);
    // What is left of a line behind a body that closes on it.
    let rest: Line | undefined;
    for (let index = 0; index < lines.length; index += rest ? 0 : 1) {
      const line: Line = rest ?? lines[index];
      const parsed = this.parser.parseLine(line);
      const { statements } = parsed;
      rest = undefined;
      expander.lineCount++;
      for (let at = 0; at < statements.length; at++) {
        const statement = expander.macros.size > 0 ? this.withMacroAsWord(parsed, statements[at]) : statements[at];
        const directive = this.activeDirectiveOf(statement);
        const item = this.itemFor(line, parsed, statement, directive, conditionals.isActive);
        if (!item) continue;
        try {
          if (!directive) this.readStatement(item);
          else if (isConditional(directive.action)) this.nest(conditionals, item, directive);
          else if (directive.action === "end" && !directive.options.has("resumes")) return false;
          else if (directive.action === "exitmacro" && line.expansion) return true;
          else if (!opensBody(directive.action)) this.readDirective(item, directive);
          else {
            const body = findBody(this.parser, lines, index, item);
            index = body.last;
            rest = body.rest;
            at = statements.length;
            if (this.readBody(item, directive, index < lines.length ? body.lines : undefined)) return true;
          }
        } catch (thrown) {
          if (!(thrown instanceof Problem)) throw thrown;
          this.diagnostics.push(thrown.diagnostic);
        }
      }
    }
    this.diagnostics.push(...conditionals.finish());
    return false;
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
    const item = this.pool.take().init(line, parsed, statement, this.items.length, this);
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
    const { statement, line } = item;
    const { action } = directive;
    const span = item.siteOf(statement);
    const after = line.expansion ? undefined : line.file.lineStart(lineOf(span) + 1);
    const boundary = { word: statement.word, span, after, locate: (diagnostic: Diagnostic) => item.locate(diagnostic) };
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
    item.isConsumed = true;
    this.expander.define(item, directive, lines);
    return false;
  }

  private readStatement(item: Item): void {
    const { body, word } = item.statement;
    if (!body) return;
    const macro = body.kind === "constant" ? undefined : this.expander.find(word);
    if (macro) {
      item.isConsumed = true;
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
      // Worked out in order, a long chain of these needs no deep recursion.
      if (body.isSettable) this.evaluator.settle(symbol);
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
