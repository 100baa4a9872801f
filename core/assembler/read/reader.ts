import type { Directive } from "../../isa/dialect";
import { LIMITS } from "../../limits";
import { Conditionals } from "../../program/conditionals";
import { Includes } from "../../program/includes";
import { type Line, linesOf } from "../../program/line";
import type { Sources } from "../../program/sources";
import { type Diagnostic, InputError, Problem, asWarning, attempt } from "../../text/diagnostic";
import { counted, parseInteger } from "../../text/numbers";
import { type SourceFile, type Span, lineOf } from "../../text/source-file";
import { closestName } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import { Mistake } from "../parse/operand";
import { LineParser, type ParsedStatement } from "../parse/parse-line";
import type { Evaluator } from "../symbols/evaluator";
import type { SourceSymbol, SymbolTable } from "../symbols/symbols";
import { argumentsOf, asName, asOperand, asString } from "./arguments";
import { Item } from "./item";
import { ExpandedLine, type Macro, splitArguments, stencilOf } from "./macros";

/** Ends the reading of the whole program. */
class TooLarge {
  constructor(readonly diagnostic: Diagnostic) {}
}

const directiveOf = ({ body }: ParsedStatement): Directive | undefined =>
  body?.kind === "directive" || body?.kind === "mistake" ? body.directive : undefined;

const fileLines = new WeakMap<SourceFile, Line[]>();

/** Follows includes, macros and conditionals, and leaves a flat list of items with their names defined. */
export class Reader {
  readonly items: Item[] = [];
  readonly inactive: Span[] = [];
  readonly includes: Includes;
  private readonly parser: LineParser;
  private readonly macros = new Map<string, Macro>();
  private parent: SourceSymbol | undefined;
  private lineCount = 0;
  private expandedCharacters = 0;
  private macroDepth = 0;
  private lineCountAtUse = 0;

  constructor(
    private readonly grammar: Grammar,
    private readonly sources: Sources,
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly diagnostics: Diagnostic[],
  ) {
    this.parser = LineParser.of(grammar);
    this.includes = new Includes(sources, diagnostics);
  }

  /** Reads the entry files, or what a preprocessor made of them. Returns whether it got to the end. */
  read(preprocessed: readonly Line[] | undefined): boolean {
    try {
      if (preprocessed) this.readLines(preprocessed);
      else {
        this.defineOptions();
        for (const file of this.sources.entries) this.readFile(file, undefined);
      }
      return true;
    } catch (thrown) {
      if (!(thrown instanceof TooLarge)) throw thrown;
      this.diagnostics.push(thrown.diagnostic);
      return false;
    }
  }

  private defineOptions(): void {
    for (const [name, text] of this.sources.defines) {
      const spelled = this.grammar.lexicon.numberAt(text, 0);
      const value = spelled?.end === text.length ? spelled.value : parseInteger(text || "1");
      if (value === undefined) throw new InputError(`the value given for ${name} must be a number, not \`${text}\``);
      const symbol = this.symbols.add(
        "constant",
        name,
        this.grammar.cpu.dialect.namesIgnoreCase ? foldCase(name) : name,
      );
      Object.assign(symbol, { value, valueKind: "constants" });
    }
  }

  private readFile(file: SourceFile, name: Span | undefined): void {
    const lines = fileLines.get(file) ?? linesOf(file);
    fileLines.set(file, lines);
    this.includes.within(file, name, () => this.readLines(lines), 1);
  }

  private readLines(lines: readonly Line[]): void {
    const conditionals = new Conditionals({ if: ".if", endif: ".endif" }, this.inactive);
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index];
      const parsed = this.parser.parseLine(line);
      this.lineCount++;
      for (const statement of parsed.statements) {
        const action = directiveOf(statement)?.action;
        const isBranch = action !== undefined && /^(if|ifdef|ifndef|elif|else|endif)$/.test(action);
        if (!conditionals.isActive && !isBranch) continue;
        const item = new Item(line, parsed, statement, this.parent, this.grammar.cpu.codeMemory);
        if (conditionals.isActive) this.items.push(item);
        if (conditionals.isActive && statement.labels.length > 0) this.defineLabels(item);
        if (action === "end") return;
        try {
          if (isBranch) this.nest(conditionals, item, action);
          else if (action === "macro")
            this.defineMacro(
              item,
              lines.slice(index + 1, (index = this.findMacroEnd(lines, index))),
              index < lines.length,
            );
          else this.readStatement(item);
        } catch (thrown) {
          if (!(thrown instanceof Problem)) throw thrown;
          this.diagnostics.push(thrown.diagnostic);
        }
      }
    }
    this.diagnostics.push(...conditionals.finish());
  }

  private nest(conditionals: Conditionals, item: Item, action: string): void {
    const { statement, line } = item;
    const span = item.siteOf(statement);
    const after = line.expansion ? undefined : line.file.lineStart(lineOf(span) + 1);
    const boundary = { word: statement.word, span, after, locate: (diagnostic: Diagnostic) => item.locate(diagnostic) };
    if (action === "endif") conditionals.close(boundary);
    else if (action === "else") conditionals.branch(boundary);
    else if (action === "elif") conditionals.branch(boundary, () => this.holds(item));
    else conditionals.open(boundary, () => this.holds(item));
  }

  private defineLabels(item: Item): void {
    for (const label of item.statement.labels) {
      const symbol = attempt(this.diagnostics, () => this.symbols.define("label", item, label));
      if (!symbol) continue;
      symbol.exported = label.exported;
      item.labels = item.labels ? [...item.labels, symbol] : [symbol];
      if (!label.key.startsWith(".")) item.parent = this.parent = symbol;
    }
  }

  private readStatement(item: Item): void {
    const { body, word } = item.statement;
    if (!body) return;
    const macro = this.macros.size > 0 && body.kind !== "constant" ? this.macros.get(foldCase(word)) : undefined;
    if (macro) return this.useMacro(item, macro);
    if (body.kind === "instruction") {
      const message = "the instruction is complete before this text, which is ignored";
      if (body.ignored) this.diagnostics.push(asWarning(item.error(body.ignored, "ignored-text", message)));
      return;
    }
    if (body.kind === "directive") return this.readDirective(item, body.directive);
    if (body.kind === "constant") {
      const symbol = this.symbols.define("constant", item, body.name);
      symbol.exported = body.name.exported;
      symbol.valueKind = "constants";
      if (body.value instanceof Mistake) this.diagnostics.push(item.report(body.value));
      else symbol.operand = body.value;
    } else if (this.diagnostics.length <= LIMITS.diagnostics) {
      this.diagnostics.push(item.report(body.kind === "mistake" ? body.mistake : this.unknownWord(item)));
    }
  }

  private unknownWord({ statement: { start, word, end }, parsed }: Item): Mistake {
    const { directives, labels, blanksIgnored } = this.grammar.cpu.dialect;
    const known = [
      ...this.grammar.allMnemonics(),
      ...directives.map(({ name }) => name),
      ...[...this.macros.values()].map(({ symbol }) => symbol.name),
    ];
    const columns = parsed.columns;
    const length =
      blanksIgnored && columns ? [...word].findIndex((_, at) => columns[start + at] !== columns[start] + at) : -1;
    const written = length > 0 ? word.slice(0, length) : word;
    const replacement = closestName(written, known);
    const { prefix, suffix } = labels[labels.length - 1];
    const advice =
      prefix || suffix ? `a label is written \`${prefix}${written}${suffix}\`` : "a label must start in column 1";
    const isLikeLabel =
      !replacement && /^[a-z_]\w*$/i.test(written) && (start + word.length === end || !(prefix || suffix));
    const message = `unknown ${written.startsWith(".") ? "directive" : "instruction"} \`${written}\`${replacement ? `; did you mean \`${replacement}\`?` : ""}`;
    return new Mistake({ start, end: start + written.length }, "unknown-instruction", message, {
      replacement,
      help: isLikeLabel ? advice : undefined,
    });
  }

  private readDirective(item: Item, { action, name }: Directive): void {
    if (action === "endmacro") item.fail(item.statement, "unmatched", `\`${name}\` has no \`.macro\` before it`);
    if (action === "error") item.fail(item.statement, "reported", asString(item, argumentsOf(item, 1)[0]));
    if (action !== "include" && action !== "incbin") return;
    const [argument] = argumentsOf(item, 1);
    const written = asString(item, argument);
    const isSystem = /^<.*>$/.test(written);
    const quote = Number(isSystem || item.textOf(argument).startsWith('"'));
    const span = item.siteOf({ start: argument.start + quote, end: argument.end - quote });
    if (action === "incbin") item.bytes = this.includes.findBytes(written, span);
    else {
      this.checkSize(item);
      this.readFile(this.includes.findText(isSystem ? written.slice(1, -1) : written, span, isSystem), span);
    }
  }

  private holds(item: Item): boolean {
    const { body } = item.statement;
    if (body?.kind === "mistake") throw new Problem(item.report(body.mistake));
    const [argument] = argumentsOf(item, 1);
    const action = directiveOf(item.statement)?.action;
    if (action === "ifdef" || action === "ifndef") {
      const name = asName(item, argument);
      return (
        (this.symbols.find(item, name) !== undefined || this.macros.has(foldCase(name.name))) === (action === "ifdef")
      );
    }
    this.evaluator.startPass();
    const value = this.evaluator.evaluate(item, asOperand(item, argument));
    if (Number.isNaN(value))
      item.fail(argument, "not-constant", "a condition can use only numbers and the constants defined above it");
    return value !== 0;
  }

  /** The index of the line that ends the macro which starts at `first`; past the last if there is none. */
  private findMacroEnd(lines: readonly Line[], first: number): number {
    let index = first + 1;
    for (let depth = 1; index < lines.length; index++) {
      for (const statement of this.parser.parseLine(lines[index]).statements) {
        const action = directiveOf(statement)?.action;
        depth += Number(action === "macro") - Number(action === "endmacro");
      }
      if (depth <= 0) break;
    }
    return index;
  }

  private defineMacro(item: Item, body: Line[], isClosed: boolean): void {
    item.isSpent = true;
    if (!isClosed) item.fail(item.statement, "unclosed", "this macro has no `.endmacro`");
    if (item.statement.body?.kind === "mistake") throw new Problem(item.report(item.statement.body.mistake));
    const [use, ...parameters] = argumentsOf(item, 1, Infinity).map((argument) => asName(item, argument));
    const key = foldCase(use.name);
    const earlier = this.macros.get(key)?.symbol.definition;
    if (earlier)
      item.fail(use, "duplicate-name", `\`${use.name}\` is already defined`, {
        notes: [{ span: earlier, message: "first defined here" }],
      });
    const symbol = this.symbols.add("macro", use.name, key, item, use);
    const names = parameters.map(({ name }) => name);
    this.macros.set(key, { symbol, parameters: names, body: body.map((line) => stencilOf(line, names)) });
  }

  private useMacro(item: Item, macro: Macro): void {
    const { statement, line } = item;
    const { symbol, parameters, body } = macro;
    item.isSpent = true;
    const name = item.spellingOf({ start: statement.start, end: statement.start + statement.word.length });
    if (name && !(line.expansion && symbol.hasReference(name))) symbol.addReference(name);
    const given = splitArguments(item, this.grammar.lexicon, statement.word.length);
    if (given.length !== parameters.length) {
      const notes = symbol.definition && [{ span: symbol.definition, message: "defined here" }];
      item.fail(
        statement,
        "argument-count",
        `\`${symbol.name}\` takes ${counted(parameters.length, "argument")}, not ${given.length}`,
        {
          notes,
        },
      );
    }
    if (this.macroDepth >= LIMITS.macroDepth)
      throw new TooLarge(item.error(statement, "limit", `macros are nested more than ${LIMITS.macroDepth} deep`));
    if (this.macroDepth === 0) this.lineCountAtUse = this.lineCount;
    if (this.lineCount - this.lineCountAtUse > LIMITS.linesOfOneUse)
      throw new TooLarge(
        item.error(statement, "limit", `one use of a macro makes more than ${LIMITS.linesOfOneUse} lines`),
      );
    this.checkSize(item);
    const expansion = { macro: symbol.name, call: item.siteOf(statement), parent: line.expansion };
    const lines = body.map((each) => {
      const expanded = new ExpandedLine(each, line, given, expansion);
      this.expandedCharacters += expanded.text.length;
      this.checkSize(item);
      return expanded;
    });
    this.macroDepth++;
    this.readLines(lines);
    this.macroDepth--;
  }

  private checkSize(item: Item): void {
    const excess =
      (this.lineCount > LIMITS.expandedLines && `${LIMITS.expandedLines} lines`) ||
      (this.expandedCharacters > LIMITS.expandedCharacters && `${LIMITS.expandedCharacters} characters`);
    if (excess)
      throw new TooLarge(item.error(item.statement, "limit", `includes and macros add up to more than ${excess}`));
  }
}
