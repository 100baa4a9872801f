// Finds a symbol's name where no assembler reads it: in a macro that nothing uses, or behind `.globl`.
import { closesBody, opensBody } from "../../../core/isa/directives";
import type { ProgramSymbol } from "../../../core/program/program";
import { nameOf } from "../../../core/text/paths";
import { type SourceFile, type Span, placeOf, textOf } from "../../../core/text/source-file";
import type { Analysis } from "../../analysis/analysis";
import { ownName } from "../../analysis/lines";
import type { Token } from "../../analysis/vocabulary";
import { refuse } from "../../context";

/** Whether some variant has read the text at a place, and so knows what it is. */
function isRead(variants: readonly Analysis[], { file, start }: Span): boolean {
  const covers = ({ span }: { span: Span }): boolean => span.start <= start && start < span.end;
  const { line } = file.positionAt(start);
  return variants.some(
    ({ occurrences, sites }) => occurrences.onLine(file, line).some(covers) || sites.onLine(file, line).some(covers),
  );
}

class UnreadSearch {
  private readonly analysis: Analysis;
  private readonly written: string;

  constructor(
    private readonly variants: readonly Analysis[],
    private readonly symbol: ProgramSymbol,
  ) {
    [this.analysis] = variants;
    this.written = ownName(symbol);
  }

  inFile(file: SourceFile): Span[] {
    const { vocabulary, program } = this.analysis;
    const spans: Span[] = [];
    // For each open body, whether the name is one of its parameters.
    const shadows: boolean[] = [];
    let isDefineShadowed = false;
    for (let line = 0; line < file.lineCount; line++) {
      const text = vocabulary.codeOf(file, line);
      const tokens = vocabulary.tokens(text).filter(({ kind }) => kind !== "comment");
      const opener = tokens.findIndex((token) => opensBody(vocabulary.actionOf(token.text)));
      const parameters = /^\s*#\s*define\s+[\w$]+\(([^)]*)/.exec(text)?.[1];
      if (parameters !== undefined) isDefineShadowed = parameters.split(",").some((each) => this.isName(each.trim()));
      if (opener >= 0)
        shadows.push(tokens.slice(opener + 1).some((token) => this.isName(token.text)) && this.symbol.kind !== "macro");
      else if (tokens.some((token) => closesBody(vocabulary.actionOf(token.text)))) shadows.pop();
      for (const token of isDefineShadowed || shadows.includes(true) ? [] : tokens) {
        const span = this.spanIn(token, file, file.lineStart(line));
        // Among rules, only a skipped branch is known to hold statements.
        const isAmongRules =
          span &&
          program.outputImage &&
          !program.inactive.some((each) => each.file === file && each.start <= span.start && span.start < each.end);
        if (span && !isAmongRules && !isRead(this.variants, span) && this.isMeant(text, token, span)) spans.push(span);
      }
      isDefineShadowed &&= text.endsWith("\\");
    }
    return spans;
  }

  private isName(text: string): boolean {
    const { symbol, analysis, written } = this;
    return analysis.cpu.dialect.namesIgnoreCase || symbol.kind === "macro"
      ? text.toLowerCase() === written.toLowerCase()
      : text === written;
  }

  /** The part of a token that a rename would replace, if it starts with the name. */
  private spanIn({ kind, text, start }: Token, file: SourceFile, lineStart: number): Span | undefined {
    const { written, symbol } = this;
    const isParent = text[written.length] === "." && !this.analysis.cpu.dialect.nameCharacters.includes(".");
    if (kind !== "name" || !this.isName(isParent ? text.slice(0, written.length) : text) || !symbol.definition)
      return undefined;
    const bare = textOf(symbol.definition);
    const from = lineStart + start + written.indexOf(bare);
    return file.span(from, from + bare.length);
  }

  /** Refuses the rename if it cannot tell. */
  private isMeant(line: string, { start, end, text }: Token, span: Span): boolean {
    const { vocabulary, cpu } = this.analysis;
    const before = line.slice(0, start);
    const isDefine = /^\s*#\s*define\s/.test(before);
    const isForPreprocessor = cpu.dialect.preprocessor !== undefined && /^\s*#/.test(before) && !isDefine;
    if (
      before.endsWith("\\") ||
      /^\s*#\s*(?:include\b.*)?$/.test(before) ||
      (isForPreprocessor && this.symbol.kind !== "define")
    )
      return false;
    const isHead =
      /^\s*(?:#\s*define\s+[\w$]+(?:\([^)]*\))?\s+)?(?:[\w.$]+\s*:\s*)*$/.test(before) &&
      !/^\s*[:=]/.test(line.slice(end));
    const isWord = vocabulary.formsOf(text).length > 0 || vocabulary.directive(text) !== undefined;
    if (isHead && isWord && this.symbol.kind !== "macro" && this.symbol.kind !== "define") return false;
    const isRegister = cpu.registerFiles.some(({ spellings }) =>
      spellings.some((each) => each.text.toLowerCase() === text.toLowerCase()),
    );
    if (this.symbol.parent || isRegister)
      refuse(
        `It is not certain what \`${text}\` means at ${placeOf(span, nameOf(span.file.path))}, which is never assembled.`,
      );
    return true;
  }
}

/** `variants` are those of one program, itself first. */
export function inUnreadCode(variants: readonly Analysis[], symbol: ProgramSymbol): Span[] {
  const files = new Map(variants.flatMap(({ program }) => program.files).map((file) => [file.path, file]));
  const search = new UnreadSearch(variants, symbol);
  const name = ownName(symbol).toLowerCase();
  return [...files.values()]
    .filter(({ text }) => text.toLowerCase().includes(name))
    .flatMap((file) => search.inFile(file));
}
