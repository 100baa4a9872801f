// Rewrites the source syntax that only ANC216's assembler has into statements of the house dialect.
import type { Preprocessed } from "../../core/program/program";
import type { Preprocessor } from "../../core/project/assemble";
import { Inactive } from "../../core/program/conditionals";
import { Includes } from "../../core/program/includes";
import { type Line, linesOf } from "../../core/program/line";
import { Grammar } from "../../core/assembler/parse/grammar";
import type { Sources } from "../../core/program/sources";
import { LIMITS } from "../../core/limits";
import { type Diagnostic, attempt, fail } from "../../core/text/diagnostic";
import { SourceFile, type Span } from "../../core/text/source-file";
import { Conditions } from "./conditions";
import { dataStatements, isDataKeyword } from "./data";
import { Names } from "./names";
import { type Token, extentOf, isName, keywordOf, lineOf, madeUp, placeOf, spaced, tokensOf } from "./tokens";

export const rewriteAnc216: Preprocessor = (sources, cpu) => new Rewriter(sources, Grammar.of(cpu)).run();

/** Defined only if `sizeof` is asked about the last label. */
const END_LABEL = "__end";

interface Statement {
  readonly line: Line;
  /** Absent if the line goes on as it is. */
  readonly tokens: readonly Token[] | undefined;
}

class Rewriter {
  private readonly statements: Statement[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  private readonly inactive = new Inactive();
  private readonly includes: Includes;
  private readonly names: Names;
  private readonly labels: string[] = [];
  private readonly macros = new Set<string>();

  constructor(
    private readonly sources: Sources,
    private readonly grammar: Grammar,
  ) {
    this.includes = new Includes(sources, this.diagnostics);
    this.names = new Names(grammar.lexicon);
  }

  run(): Preprocessed {
    for (const [name, text] of this.sources.defines)
      this.names.define(name, undefined, tokensOf(linesOf(new SourceFile(name, text || "1"))[0]));
    for (const file of this.sources.entries) this.readFile(file, undefined);
    const { diagnostics, includes, names } = this;
    const inactive = this.inactive.spans;
    const lines = this.withSizesResolved();
    return { lines, diagnostics, inactive, symbols: names.symbols, files: includes.files, includes: includes.links };
  }

  private readFile(file: SourceFile, name: Span | undefined): void {
    if (this.includes.hasRead(file)) return;
    this.includes.within(file, name, () => {
      const conditions = new Conditions(
        (token) => this.names.isDefined(token),
        this.inactive,
        this.sources.branchOverride,
      );
      for (const line of linesOf(file)) {
        // The assembler reports a line that is too long.
        if (line.text.length > LIMITS.lineLength) this.statements.push({ line, tokens: undefined });
        else attempt(this.diagnostics, () => this.readLine(line, conditions));
      }
      this.diagnostics.push(...conditions.unclosed());
    });
  }

  private readLine(line: Line, conditions: Conditions): void {
    const written = tokensOf(line);
    if (written.length === 0 || conditions.handle(written) || !conditions.isActive) return;
    const body = this.readLabels(line, written);
    const rewritten = body.length > 0 ? this.rewrite(body) : [];
    const isUntouched =
      body === written &&
      rewritten[0]?.length === body.length &&
      rewritten[0].every((token, index) => token === body[index] && keywordOf(token) !== "sizeof");
    for (const tokens of rewritten) this.statements.push({ line, tokens: isUntouched ? undefined : tokens });
  }

  /** Gives what follows them. */
  private readLabels(line: Line, written: readonly Token[]): readonly Token[] {
    let rest = written;
    for (;;) {
      const scope = /^(global|local)$/.test(keywordOf(rest[0])) && rest[2]?.text === ":" ? rest[0] : undefined;
      const [name, colon] = scope ? rest.slice(1, 3) : rest;
      if (colon?.text !== ":") return rest;
      this.statements.push({ line, tokens: [name, { ...colon, isSpaced: false }] });
      if (scope && keywordOf(scope) === "global")
        this.statements.push({ line, tokens: [madeUp(`.export ${name.text}`, placeOf(scope))] });
      if (isName(name)) {
        this.labels.push(name.text);
        this.names.frameSize = 0;
      }
      rest = rest.slice(scope ? 3 : 2);
    }
  }

  private rewrite(body: readonly Token[]): Token[][] {
    const [, first, second, ...rest] = body;
    const expected = (form: string): never => fail(extentOf(body), "syntax", `expected ${form}`);
    switch (keywordOf(body[0])) {
      case "section":
        return first && !second ? [] : expected("`section .NAME`");
      case "import": {
        if (!/^".+"$/.test(first?.text ?? "") || second) expected('`import "FILE"`');
        const { file, start, end } = first.spelling;
        const span = file.span(start + 1, end - 1);
        this.readFile(this.includes.findText(first.text.slice(1, -1), span), span);
        return [];
      }
      case "use":
        if (!isName(first) || (second && (keywordOf(second) !== "as" || rest.length === 0)))
          expected("`use NAME` or `use NAME as VALUE`");
        this.names.define(first.text, first.spelling, this.names.substitute(rest));
        return [];
      case "var":
        return this.names.declareVariable(body);
      case "structure":
        return fail(
          placeOf(body[0]),
          "unsupported",
          "`structure` is not supported: the author's assembler leaves it unfinished",
        );
      case ".macro":
        this.macros.add(keywordOf(first));
    }
    const tokens = this.names.substitute(body);
    if (tokens.length === 0) return [];
    return this.isData(tokens) ? dataStatements(this.grammar.lexicon, tokens) : [tokens];
  }

  /** An unknown word with an operand behind it is more likely a misspelt instruction than a list of values. */
  private isData([first, second]: readonly Token[]): boolean {
    const word = keywordOf(first);
    if (isDataKeyword(first) || word === "sizeof") return true;
    if (!isName(first)) return !word.startsWith(".");
    const isKnown = word === "org" || this.macros.has(word) || this.grammar.named(word, 0).length > 0;
    return !isKnown && /^[-+*/,]?$/.test(second?.text ?? "");
  }

  /** `sizeof name` is the distance to the next label, which is known only once all lines are read. */
  private withSizesResolved(): Line[] {
    const following = new Map(this.labels.map((label, index) => [label, this.labels[index + 1] ?? END_LABEL]));
    let end: Line | undefined;
    const resolve = (line: Line, tokens: readonly Token[]): Token[] =>
      tokens.flatMap((token, index) => {
        const site = placeOf(token);
        if (keywordOf(tokens[index - 1]) === "sizeof") return [...spaced([token]), madeUp(")", site)];
        if (keywordOf(token) !== "sizeof") return token;
        const name = tokens[index + 1] ?? token;
        const next = following.get(name.text) ?? fail(placeOf(name), "syntax", "a label must follow `sizeof`");
        if (next === END_LABEL) end ??= lineOf(line, [madeUp(`${END_LABEL}:`, site)]);
        return madeUp(`(${next} -`, site);
      });
    const lines = this.statements.flatMap(({ line, tokens }) =>
      tokens ? (attempt(this.diagnostics, () => lineOf(line, resolve(line, tokens))) ?? []) : line,
    );
    return end ? [...lines, end] : lines;
  }
}
