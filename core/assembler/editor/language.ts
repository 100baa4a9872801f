import { spellNumber } from "../../isa/encoding/render";
import type { Pattern } from "../../isa/model";
import type { Expected, Form, Language } from "../../program/program";
import type { Grammar } from "../parse/grammar";
import { foldCase, skipBlanks } from "../parse/lexicon";
import { Matcher, type Expectation } from "../parse/matcher";
import { Mistake } from "../parse/operand";
import { OperandParser } from "../parse/operand-parser";
import { formOf } from "./explain";

const languages = new WeakMap<Grammar, Language>();

/** What may be written for a CPU whose description gives the syntax. */
export class DescribedLanguage implements Language {
  private byPattern: Map<Pattern, Form[]> | undefined;

  private constructor(private readonly grammar: Grammar) {}

  static of(grammar: Grammar): Language {
    let language = languages.get(grammar);
    if (!language) languages.set(grammar, (language = new DescribedLanguage(grammar)));
    return language;
  }

  get forms(): readonly Form[] {
    return [...this.formsByPattern.values()].flat();
  }

  get directives(): Language["directives"] {
    return this.grammar.cpu.dialect.directives;
  }

  get commentMarks(): readonly string[] {
    return this.grammar.cpu.dialect.commentMarks;
  }

  get referencePrefix(): string {
    return this.grammar.cpu.dialect.referencePrefix;
  }

  expectedAfter(text: string): Expected[] {
    const parser = new OperandParser(this.grammar.lexicon, text);
    const matcher = new Matcher(this.grammar, parser);
    const start = skipBlanks(text, 0);
    const expectations: Expectation[] = [];
    matcher.expectations = expectations;
    parser.reserved = this.grammar.registerNames;
    try {
      matcher.run(this.grammar.candidates(parser.folded, start), start);
    } catch (thrown) {
      if (!(thrown instanceof Mistake)) throw thrown;
    }
    const isInExpression = parser.stuckAt === text.length;
    return expectations.flatMap(({ position, root, parameter: { name: parameter = "" } = {}, wanted }): Expected[] => {
      const forms = this.formsByPattern.get(root) ?? [];
      const form =
        forms.findLast(
          ({ mnemonic }) =>
            parser.folded.startsWith(foldCase(mnemonic), start) && !/\w/.test(text[start + mnemonic.length] ?? ""),
        ) ?? forms[0];
      if (position < text.length)
        return isInExpression && position === Math.max(...expectations.map((expectation) => expectation.position))
          ? [{ kind: "value", form, parameter }]
          : [];
      if (wanted.kind === "register")
        return wanted.file.spellings.map((spelling) => ({ kind: "register", form, parameter, text: spelling.text }));
      if (wanted.kind === "text") return [{ kind: "word", form, parameter, text: wanted.text }];
      return wanted.kind === "value" ? [{ kind: "value", form, parameter }] : [];
    });
  }

  defineConstant(name: string, value: number | bigint): string {
    const { dialect, codeMemory } = this.grammar.cpu;
    const number = spellNumber(dialect, Number(value), codeMemory.addressBits, true);
    const { prefix, suffix } = dialect.labels[dialect.labels.length - 1];
    const own = dialect.directives.find(({ action }) => action === "constant");
    if (own?.name === ".equ" && suffix) return `.equ ${name}, ${number}`;
    return prefix || !own ? `${prefix}${name} = ${number}` : `${(name + suffix).padEnd(31)} ${own.name} ${number}`;
  }

  private get formsByPattern(): Map<Pattern, Form[]> {
    return (this.byPattern ??= new Map(
      this.grammar.patterns.map((pattern) => {
        const heads = this.grammar.mnemonicsOf(pattern);
        return [
          pattern,
          heads.length > 0 ? heads.map(({ text, rows }) => formOf(pattern, text, rows)) : [formOf(pattern, "", [])],
        ];
      }),
    ));
  }
}
