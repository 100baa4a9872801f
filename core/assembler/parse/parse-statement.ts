// Decides what a statement is: labels, then a constant, a directive or an instruction.
import { closestName } from "../../text/suggestion";
import { CandidateFinder } from "./candidates";
import { DirectiveParser, type FoundDirective } from "./directives";
import type { Grammar } from "./grammar";
import { Instruction } from "./instruction";
import { type FoundLabel, LabelParser } from "./labels";
import { isBlank, quote, skipBlanks } from "./lexicon";
import { Matcher, type Expectation } from "./matcher";
import { explainMismatch, firstWordOf } from "./mismatch";
import { Mistake, type Operand } from "./operand";
import { OperandParser } from "./operand-parser";
import { type Body, type Label, type ParsedStatement, caught, expected } from "./statement";

const NO_LABELS: readonly Label[] = [];

export class StatementParser {
  private readonly directives: DirectiveParser;
  private readonly labels: LabelParser;
  /** A word that stands by itself, with no mark of a definition. */
  private readonly plainWord: RegExp;

  constructor(private readonly grammar: Grammar) {
    this.directives = new DirectiveParser(grammar);
    this.labels = new LabelParser(grammar, this.directives);
    const marks = grammar.cpu.dialect.labels.map(({ prefix, suffix }) => prefix || suffix).filter(Boolean);
    // A mark stands at the start or behind the first word.
    const mark = ["=", ...marks].map(quote).join("|");
    this.plainWord = new RegExp(`(?!\\w*\\s*(?:${mark}))[A-Za-z]\\w*(?=[ \\t]|$)`, "y");
  }

  /** `text` ends where the statement does. Without `takesBareLabel`, its first word is taken for an instruction or a macro. */
  parse(text: string, from: number, takesBareLabel = true): ParsedStatement | undefined {
    let start = skipBlanks(text, from);
    if (start >= text.length) return undefined;
    const parser = new OperandParser(this.grammar.lexicon, text);
    const labels: Label[] = [];
    let body: Body | undefined;
    let mnemonic: string | undefined;
    while (start < text.length) {
      mnemonic = this.mnemonicAt(text, start);
      if (mnemonic) break;
      body = this.parseAssignment(parser, start);
      if (body) break;
      const mayBeBare = takesBareLabel && labels.length === 0;
      const found =
        this.labels.parse(parser, start, mayBeBare) ?? (mayBeBare ? this.parseDefinedName(parser, start) : undefined);
      if (!found || (found.label.form === "positional" && this.parseInstruction(parser, start))) break;
      labels.push(found.label);
      start = skipBlanks(text, found.end);
    }
    const word = mnemonic ?? text.slice(start, firstWordOf(text, start).end);
    if (start < text.length) body ??= this.parseBody(parser, start, labels);
    if (body?.kind === "unknown" && this.isNoLabel(labels, word)) return this.parse(text, from, false);
    return { start, end: text.length, labels: labels.length > 0 ? labels.slice() : NO_LABELS, word, body };
  }

  /** If there is one, it is no label and no constant's name. Most statements are seen to be so at a glance. */
  private mnemonicAt(text: string, start: number): string | undefined {
    const { plainWord } = this;
    plainWord.lastIndex = start;
    if (!plainWord.test(text)) return undefined;
    const word = text.slice(start, plainWord.lastIndex);
    return this.grammar.isMnemonic(word) ? word : undefined;
  }

  /** Where any first word may be a label, so is a misspelt mnemonic. Its operands then make no statement. */
  private isNoLabel([label]: readonly Label[], following: string): boolean {
    const { grammar } = this;
    if (label?.form !== "bare" || !grammar.cpu.dialect.bareLabelsAnywhere) return false;
    const isName =
      grammar.lexicon.nameAt(following, 0) === following &&
      !grammar.isRegister(following) &&
      !grammar.lexicon.numberAt(following, 0);
    return !isName || (label.start > 0 && closestName(label.name, grammar.allMnemonics()) !== undefined);
  }

  /** The name in `NAME equ 5` or `NAME macro` needs no mark, whatever its column. */
  private parseDefinedName({ text, folded }: OperandParser, start: number): FoundLabel | undefined {
    const name = this.grammar.lexicon.nameAt(text, start);
    if (name === undefined) return undefined;
    const action = this.directives.find(folded, skipBlanks(text, start + name.length))?.directive.action;
    if (action !== "constant" && action !== "set" && action !== "macro") return undefined;
    if (this.directives.find(folded, start) || this.grammar.isMnemonic(name)) return undefined;
    const label = this.labels.nameAt(text, start, "bare");
    return label && { label, end: label.end };
  }

  /** `NAME = value`, unless the CPU has an instruction that is written so. */
  private parseAssignment(parser: OperandParser, start: number): Body | undefined {
    const { text } = parser;
    const { labels, assignment } = this.grammar.cpu.dialect;
    if (!assignment || !text.includes("=", start)) return undefined;
    const { prefix = "" } = labels.find((form) => text.startsWith(form.prefix, start)) ?? {};
    const name = this.labels.nameAt(text, start + prefix.length);
    const equals = name ? skipBlanks(text, name.end) : 0;
    if (!name || name.name === "." || text[equals] !== "=" || text[equals + 1] === "=") return undefined;
    if (!prefix && this.grammar.isRegister(name.name)) return undefined;
    const instruction = this.parseInstruction(parser, start);
    return (
      instruction ?? {
        kind: "constant",
        name,
        value: caught(() => this.parseToEnd(parser, equals + 1)),
        isSettable: assignment === "set",
      }
    );
  }

  /** Nothing unless the rest of the statement is a right instruction. */
  private parseInstruction({ text, folded }: OperandParser, start: number): Instruction | undefined {
    if (this.grammar.candidates(folded, start).length === 0) return undefined;
    const parser = new OperandParser(this.grammar.lexicon, text);
    const candidates = caught(() => new CandidateFinder(this.grammar, { start, end: text.length }).find(parser, start));
    return candidates instanceof Mistake || candidates.length === 0 ? undefined : new Instruction(candidates);
  }

  /** A directive that defines a name may take the last of `labels` for it. */
  private parseBody(parser: OperandParser, start: number, labels: Label[]): Body {
    const found = this.directives.find(parser.folded, start);
    try {
      return found ? this.parseDirective(parser, start, found, labels) : this.parseAsInstruction(parser, start);
    } catch (thrown) {
      if (!(thrown instanceof Mistake)) throw thrown;
      return { kind: "mistake", mistake: thrown, directive: found?.directive };
    }
  }

  private parseAsInstruction(parser: OperandParser, start: number): Body {
    const candidates = new CandidateFinder(this.grammar, { start, end: parser.text.length }).find(parser, start);
    if (candidates.length > 0) return new Instruction(candidates);
    const shortened = this.grammar.cpu.dialect.trailingTextIgnored && this.parseWithoutTrailingText(parser, start);
    if (shortened) return shortened;
    const mistake = explainMismatch(this.grammar, parser, start);
    return mistake ? { kind: "mistake", mistake } : { kind: "unknown" };
  }

  private parseDirective(parser: OperandParser, start: number, found: FoundDirective, labels: Label[]): Body {
    const { directive, end } = found;
    const { action, origin } = directive;
    if (action === "constant" || action === "set") return this.parseConstant(parser, end, labels, action === "set");
    const given = this.directives.parseArguments(parser, start, found);
    const isNamedFirst =
      action === "macro" &&
      (origin !== "house" || given.length === 0 || (labels.at(-1)?.form === "bare" && !this.hasBareLabels));
    const name = isNamedFirst ? labels.pop() : undefined;
    return {
      kind: "directive",
      directive,
      arguments: name ? [{ kind: "raw", text: name.name, start: name.start, end: name.end }, ...given] : given,
    };
  }

  private get hasBareLabels(): boolean {
    return this.grammar.cpu.dialect.labels.some(({ prefix, suffix }) => !prefix && !suffix);
  }

  private parseWithoutTrailingText(parser: OperandParser, start: number): Body | undefined {
    const { text } = parser;
    const matcher = new Matcher(this.grammar, parser);
    const expectations: Expectation[] = [];
    matcher.expectations = expectations;
    matcher.run(this.grammar.candidates(parser.folded, start), start);
    const end = expectations.reduce(
      (most, { position, wanted }) => (wanted.kind === "end" ? Math.max(most, position) : most),
      0,
    );
    if (!isBlank(text.charCodeAt(end - 1)) || (parser.stuckAt > end && /^[-+*/&|]/.test(text.slice(end))))
      return undefined;
    const shorter = new OperandParser(this.grammar.lexicon, text.slice(0, end).trimEnd());
    const candidates = new CandidateFinder(this.grammar, { start, end }).find(shorter, start);
    return candidates.length > 0 ? new Instruction(candidates, { start: end, end: text.length }) : undefined;
  }

  private parseConstant(parser: OperandParser, from: number, labels: Label[], isSettable: boolean): Body {
    const { text } = parser;
    const start = skipBlanks(text, from);
    const written = this.labels.nameAt(text, start);
    const after = written ? skipBlanks(text, written.end) : start;
    const isNamedHere = written && (labels.length === 0 || text[after] === ",");
    const name = isNamedHere ? written : labels.pop();
    if (!name || name.form === "positional") throw expected(text, start, "the constant's name");
    const valueStart = isNamedHere ? after + Number(text[after] === "," || text[after] === "=") : start;
    return { kind: "constant", name, value: caught(() => this.parseToEnd(parser, valueStart)), isSettable };
  }

  private parseToEnd(parser: OperandParser, from: number): Operand {
    const value = parser.parse(from);
    const end = skipBlanks(parser.text, value?.end ?? from);
    if (value && end >= parser.text.length) return value;
    throw expected(
      parser.text,
      Math.max(end, parser.stuckAt),
      value && parser.stuckAt < end ? "the end of the statement" : "a value",
    );
  }
}
