// The C preprocessor, as `gcc -E -x assembler-with-cpp -fdollars-in-identifiers -undef` runs it.
import { LIMITS } from "../limits";
import { type Boundary, Conditionals, Inactive } from "../program/conditionals";
import { Includes } from "../program/includes";
import { type Line, linesOf, siteOf } from "../program/line";
import type { Preprocessed } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, attempt, errorAt, fail, warningAt } from "../text/diagnostic";
import { replaceRange } from "../text/lists";
import { parseInteger } from "../text/numbers";
import { SourceFile, type Span, lineOf } from "../text/source-file";
import { holds } from "./condition";
import { BUILT_IN_NAMES, Expander } from "./expander";
import { endOfBlanks, endOfName } from "./lexemes";
import { type LogicalLine, type LogicalLines, directiveMark, logicalLinesOf } from "./logical-lines";
import { MacroNames } from "./macro-names";
import { Macros } from "./macros";
import { rewrittenLine } from "./rewritten-line";
import { type Token, joinTokens, placeOfToken, tokensOf, withoutComments } from "./tokens";
import { type Trail, trails } from "./trail";

/** `commentMarks` start the assembly dialect's own comments, in which names are left alone. */
export function preprocess(sources: Sources, commentMarks: readonly string[] = []): Preprocessed {
  return new Preprocessor(sources, commentMarks).run();
}

/** Finding a file takes about as long as passing on this many lines. */
const LINES_PER_INCLUDE = 20;

/** Its span runs from the `#` to the end of the name. */
interface Directive extends Boundary {
  readonly name: string;
  readonly operands: readonly Token[];
}

const definitionsOf = trails();

const DIRECTIVES = new Set(
  "if ifdef ifndef elif elifdef elifndef else endif define undef include pragma error warning line ident".split(" "),
);

const nameIn = ({ name, span, operands: [first] }: Directive): Token =>
  first?.kind === "name" ? first : fail(first?.spelling ?? span, "syntax", `\`#${name}\` needs a macro's name`);

class Preprocessor {
  private readonly lines: Line[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  /** From each file's first reading, so that an include guard does not grey it out. */
  private readonly inactive = new Map<SourceFile, Inactive>();
  private readonly names: MacroNames;
  /** The lines that have defined and removed macros. */
  private readonly definitions: Trail;
  private readonly macros: Macros;
  private readonly expander: Expander;
  private readonly includes: Includes;
  private readonly readOnce = new Set<string>();
  private readonly openFiles: SourceFile[] = [];
  private includedLines = 0;
  private circles = 0;

  constructor(
    private readonly sources: Sources,
    private readonly commentMarks: readonly string[],
  ) {
    const lineage = sources.entries[0]?.lineage ?? {};
    this.names = new MacroNames(lineage);
    this.definitions = definitionsOf(lineage);
    this.definitions.add(commentMarks.join(" "));
    for (const name of BUILT_IN_NAMES) this.names.add(name);
    this.macros = new Macros(this.diagnostics, this.names);
    this.expander = new Expander(this.macros);
    this.includes = new Includes(sources, this.diagnostics);
  }

  run(): Preprocessed {
    for (const [name, text] of this.sources.defines) this.defineFromOutside(name, text);
    for (const file of this.sources.entries) {
      if (!this.readOnce.has(file.path)) this.includes.within(file, undefined, () => this.read(file));
    }
    // A file that is read twice has the same problems twice.
    const keyOf = ({ span, message }: Diagnostic): string => `${span.file.path} ${span.start} ${message}`;
    return {
      lines: this.lines,
      diagnostics: [...new Map(this.diagnostics.map((each) => [keyOf(each), each])).values()],
      symbols: this.macros.symbols(),
      files: this.includes.files,
      includes: [
        ...new Map(this.includes.links.map((link) => [`${link.span.file.path} ${link.span.start}`, link])).values(),
      ],
      inactive: [...this.inactive.values()].flatMap(({ spans }) => spans),
    };
  }

  private defineFromOutside(name: string, text: string): void {
    const [line] = linesOf(new SourceFile("<defines>", `${name} ${text}`));
    this.definitions.add(line.text);
    const operands = tokensOf(line, this.commentMarks).map((token) => ({ ...token, verbatim: false }));
    this.attempt(() =>
      this.obey({ name: "define", word: "#define", span: siteOf(line, 0, name.length), after: 0, operands }),
    );
  }

  private read(file: SourceFile): void {
    const logical = logicalLinesOf(file);
    const { lines, diagnostics } = logical;
    const inactive = new Inactive();
    const conditionals = new Conditionals({ if: "#if", endif: "#endif" }, inactive, this.sources.branchOverride);
    if (!this.inactive.has(file)) this.inactive.set(file, inactive);
    this.diagnostics.push(...diagnostics);
    this.openFiles.push(file);
    for (let index = 0; index < lines.length;) {
      const line = lines[index];
      const directive = line.wording.isMarked && this.directiveAt(lines, index);
      if (directive) {
        if (directive.name === "define" || directive.name === "undef")
          this.definitions.add(conditionals.isActive && line);
        this.attempt(() => this.nest(directive, conditionals) || !conditionals.isActive || this.obey(directive));
      }
      index = directive || !conditionals.isActive ? index + 1 : this.readBlock(logical, index);
    }
    this.openFiles.pop();
    this.diagnostics.push(...conditionals.finish());
  }

  /** Gives the index of the next directive. */
  private readBlock(logical: LogicalLines, start: number): number {
    const { lines, diagnostics, expander } = this;
    const { mentions } = this.macros;
    const { mark } = this.definitions;
    const known = logical.blocks?.get(start);
    if (known?.macros === mark && known.cost <= expander.budget) {
      replaceRange(lines, lines.length, 0, known.lines);
      replaceRange(mentions, mentions.length, 0, known.mentions);
      expander.budget -= known.cost;
      return known.end;
    }
    const { budget, builtInUses } = expander;
    const counts = { lines: lines.length, mentions: mentions.length, diagnostics: diagnostics.length };
    const end = this.expandLines(logical.lines, start);
    if (expander.builtInUses === builtInUses && diagnostics.length === counts.diagnostics && budget >= 0)
      logical.blocks?.set(start, {
        macros: mark,
        end,
        lines: lines.slice(counts.lines),
        mentions: mentions.slice(counts.mentions),
        cost: budget - expander.budget,
      });
    return end;
  }

  private expandLines(lines: readonly LogicalLine[], start: number): number {
    let index = start;
    for (; index < lines.length; index++) {
      const { wording } = lines[index];
      if (wording.isMarked && this.directiveAt(lines, index)) break;
      if (this.names.mayBeIn(wording)) index = this.expandLine(lines, index);
      else this.lines.push(lines[index]);
    }
    return index;
  }

  /** Other lines that start with `#` belong to the assembler. */
  private directiveAt(lines: readonly Line[], index: number): Directive | undefined {
    const line = lines[index];
    const mark = directiveMark(line.text);
    if (mark < 0) return undefined;
    const start = endOfBlanks(line.text, mark + 1);
    const end = endOfName(line.text, start);
    const name = line.text.slice(start, end);
    if (!DIRECTIVES.has(name) && start < line.text.length) return undefined;
    const after = lines[index + 1]?.start ?? line.file.text.length;
    return {
      name,
      word: `#${name}`,
      span: siteOf(line, mark, end),
      after,
      operands: tokensOf(line, this.commentMarks, end),
    };
  }

  /** Gives the index of the last line that it used, since a call may run over several. */
  private expandLine(lines: readonly Line[], first: number): number {
    let last = first;
    const more = (ifOpening: boolean): Token[] | undefined => {
      let next = last + 1;
      while (next < lines.length && lines[next].text.trim() === "") next++;
      if (next === lines.length || this.directiveAt(lines, next)) return undefined;
      if (ifOpening && !lines[next].text.trimStart().startsWith("(")) return undefined;
      const tokens = tokensOf(lines[(last = next)], this.commentMarks);
      return tokens.with(0, { ...tokens[0], space: " " });
    };
    const tokens = tokensOf(lines[first], this.commentMarks);
    const expanded = this.attempt(() => this.expander.expandLine(tokens, more));
    // A call that is being typed must not swallow the lines below it.
    if (!expanded) return first;
    this.lines.push(expanded === tokens ? lines[first] : rewrittenLine(lines[first], expanded));
    return last;
  }

  /** False if the directive is no part of a conditional. */
  private nest(directive: Directive, conditionals: Conditionals): boolean {
    const test = (): boolean => this.attempt(() => this.test(directive)) ?? false;
    if (directive.name.startsWith("if")) conditionals.open(directive, test);
    else if (directive.name.startsWith("elif")) conditionals.branch(directive, test);
    else if (directive.name === "else") conditionals.branch(directive);
    else if (directive.name === "endif") conditionals.close(directive);
    else return false;
    return true;
  }

  private test(directive: Directive): boolean {
    const isDefined = (name: Token): boolean => {
      this.macros.mention(name);
      return (
        this.macros.get(name.text) !== undefined || BUILT_IN_NAMES.includes(name.text) || name.text === "__has_include"
      );
    };
    if (directive.name.endsWith("def")) return isDefined(nameIn(directive)) !== directive.name.endsWith("ndef");
    const tokens = this.expander.expandLine(directive.operands, undefined, true);
    const hasInclude = (operands: readonly Token[]): boolean => {
      const { name, span, system } = this.includedName({ ...directive, operands });
      return this.includes.exists(name, span, system);
    };
    return holds(withoutComments(tokens), directive.span, { isDefined, hasInclude });
  }

  private obey(directive: Directive): void {
    const { name, span, operands } = directive;
    if (name === "define" && nameIn(directive)) this.macros.define(operands);
    else if (name === "undef") this.macros.undefine(nameIn(directive));
    else if (name === "include") this.include(directive);
    else if (name === "pragma" && operands[0]?.text === "once") this.readOnce.add(span.file.path);
    else if (name === "pragma" && /^(push|pop)_macro$/.test(operands[0]?.text ?? ""))
      fail(
        operands[0].spelling,
        "unsupported",
        `\`#pragma ${operands[0].text}\` is not supported; use \`#undef\` and \`#define\``,
      );
    else if (name === "line") this.renumber(directive);
    else if (name === "error")
      this.diagnostics.push(errorAt(span, "reported", `#error ${joinTokens(operands)}`.trim()));
    else if (name === "warning")
      this.diagnostics.push(warningAt(span, "reported", `#warning ${joinTokens(operands)}`.trim()));
  }

  private renumber({ span, operands }: Directive): void {
    const number = parseInteger(this.expander.expandLine(operands).at(0)?.text ?? "");
    if (number === undefined) fail(span, "syntax", "`#line` needs the number of the next line");
    this.expander.lineOffsets.set(span.file, number - (lineOf(span) + 2));
  }

  private include(directive: Directive): void {
    if (this.includedLines > LIMITS.expandedLines) return;
    const { name, span, system } = this.includedName(directive);
    const file = this.includes.findText(name, span, system);
    if (this.readOnce.has(file.path)) return;
    this.includedLines += file.lineCount + LINES_PER_INCLUDE;
    if (this.includedLines > LIMITS.expandedLines)
      fail(span, "limit", `includes add up to more than ${LIMITS.expandedLines} lines`);
    const lineCount = this.lines.length;
    const { circles } = this;
    const timesOpen = this.openFiles.filter((open) => open === file).length;
    if (timesOpen > 1) this.circles++;
    this.includes.within(file, span, () => this.read(file), 1);
    // No guard stopped the second reading. Its lines would only add errors to the one about the circle.
    if (timesOpen > 0 && this.circles > circles) this.lines.length = lineCount;
  }

  private includedName({ span, operands }: Directive): { name: string; span: Span; system: boolean } {
    const tokens = withoutComments(operands[0]?.kind === "name" ? this.expander.expandLine(operands) : operands);
    const system = tokens[0]?.text === "<";
    const written = tokens.slice(0, system ? tokens.findIndex(({ text }) => text === ">") + 1 : 1);
    const text = joinTokens(written);
    if (!/^(".+"|<.+>)$/.test(text))
      fail(operands[0]?.spelling ?? span, "syntax", 'expected a file\'s name, as `"name"` or `<name>`');
    const first = written[0];
    const last = written[written.length - 1];
    const inside = first.site ? placeOfToken(first) : span.file.span(first.spelling.start + 1, last.spelling.end - 1);
    return { name: text.slice(1, -1), span: inside, system };
  }

  private attempt<T>(work: () => T): T | undefined {
    return attempt(this.diagnostics, work);
  }
}
