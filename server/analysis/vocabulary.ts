// The words of a program's dialect, for the features that look at text which may not assemble yet.
import { primedWordsOf } from "../../core/assembler/parse/grammar";
import { blockCommentsOf } from "../../core/assembler/read/block-comments";
import type { DirectiveAction } from "../../core/isa/directives";
import type { SourceFile } from "../../core/text/source-file";
import { Lexicon } from "../../core/assembler/parse/lexicon";
import type { Form, Language } from "../../core/program/program";
import type { Cpu } from "../../core/isa/model";

export interface Token {
  readonly kind: "name" | "number" | "string" | "mark" | "comment";
  /** Columns of the line. */
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const vocabularies = new WeakMap<Language, Vocabulary>();

export class Vocabulary {
  readonly lexicon: Lexicon;
  private readonly forms = new Map<string, Form[]>();
  private readonly directives: ReadonlyMap<string, Language["directives"][number]>;
  private readonly actions: ReadonlyMap<string, DirectiveAction>;

  private constructor(cpu: Cpu, language: Language) {
    const { dialect } = cpu;
    this.lexicon = new Lexicon({ ...dialect, commentMarks: language.commentMarks }, primedWordsOf(cpu));
    this.actions = new Map(dialect.directives.map(({ name, action }) => [name.toLowerCase(), action]));
    for (const form of language.forms) {
      const mnemonic = form.mnemonic.toLowerCase();
      if (!this.forms.get(mnemonic)?.push(form)) this.forms.set(mnemonic, [form]);
    }
    this.directives = new Map(language.directives.map((directive) => [directive.name.toLowerCase(), directive]));
  }

  static of(cpu: Cpu, language: Language): Vocabulary {
    let vocabulary = vocabularies.get(language);
    if (!vocabulary) vocabularies.set(language, (vocabulary = new Vocabulary(cpu, language)));
    return vocabulary;
  }

  formsOf(mnemonic: string): readonly Form[] {
    return this.forms.get(mnemonic.toLowerCase()) ?? [];
  }

  directive(name: string): Language["directives"][number] | undefined {
    return this.directives.get(name.toLowerCase());
  }

  actionOf(name: string): DirectiveAction | undefined {
    return this.actions.get(name.toLowerCase());
  }

  /** The columns of a line that lie in block comments. */
  blockCommentsOn(file: SourceFile, line: number): [start: number, end: number][] {
    const from = file.lineStart(line);
    const to = file.lineEnd(line);
    return blockCommentsOf(file, this.lexicon)
      .filter(({ start, end }) => start < to && end > from)
      .map(({ start, end }) => [Math.max(start, from) - from, Math.min(end, to) - from]);
  }

  /** A line with blanks in place of its block comments. */
  codeOf(file: SourceFile, line: number): string {
    return this.blockCommentsOn(file, line).reduce(
      (text, [start, end]) => text.slice(0, start).padEnd(end) + text.slice(end),
      file.lineText(line),
    );
  }

  /** The column at which a line's comment starts, or else the line's length. */
  endOfCode(line: string): number {
    return this.lexicon.split(line).at(-1)?.end ?? line.length;
  }

  tokens(line: string, stop: number = this.endOfCode(line)): Token[] {
    const code = line.slice(0, stop);
    const tokens: Token[] = [];
    const add = (kind: Token["kind"], start: number, end: number): number => {
      tokens.push({ kind, start, end, text: line.slice(start, end) });
      return end;
    };
    for (let at = 0; at < stop;) at = /\s/.test(code[at]) ? at + 1 : add(...this.tokenAt(code, at));
    if (stop < line.length) add("comment", stop, line.length);
    return tokens;
  }

  private tokenAt(code: string, start: number): [kind: Token["kind"], start: number, end: number] {
    const { lexicon } = this;
    const string = lexicon.quotedAt(code, start);
    if (string) return ["string", start, string.end];
    const number = lexicon.numberAt(code, start);
    if (number) return ["number", start, number.end];
    const marked = code[start] + (lexicon.nameAt(code, start + 1) ?? "");
    const name = lexicon.nameAt(code, start) ?? (this.directive(marked) ? marked : undefined);
    if (name) return ["name", start, start + name.length];
    return ["mark", start, start + String.fromCodePoint(code.codePointAt(start) ?? 0).length];
  }
}

/** What stands before the first blank, quote or bracket: a mnemonic, a directive or a macro. */
export const firstWordOf = (statement: string): string => /^[^\s"'(<]*/.exec(statement)?.[0] ?? "";
