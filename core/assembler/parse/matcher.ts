import { Shape } from "../../isa/encoding/shape";
import type { Parameter, Pattern, RegisterFile } from "../../isa/model";
import type { Span } from "../../text/source-file";
import type { Element, Grammar } from "./grammar";
import { isWordAt, skipBlanks } from "./lexicon";
import { type Columns, Mistake, type Operand } from "./operand";
import type { OperandParser } from "./operand-parser";

/** One reading of a statement. */
export interface Match {
  readonly shape: Shape;
  /** By slot. A register is its number. */
  readonly operands: readonly Operand[];
  readonly words: readonly MatchedWord[];
}

/** Text that the description declares: part of a syntax, or a register's name. */
export interface MatchedWord extends Columns {
  readonly isRegister: boolean;
  readonly declaration: Span;
}

/** Something that would have let a reading go on. */
export interface Wish {
  readonly position: number;
  readonly root: Pattern;
  /** The root's parameter in which it lies. */
  readonly parameter: Parameter | undefined;
  readonly wanted:
    { kind: "text"; text: string } | { kind: "register"; file: RegisterFile } | { kind: "value" | "end" };
}

/** `spaced` says that the syntax has a blank or a comma just before. */
type Continuation = (position: number, spaced: boolean) => void;

const MOST_ATTEMPTS = 200_000;

/** Finds every way in which a statement fits the syntax of a pattern, by trying each row of each operand. */
export class Matcher {
  /** Those that share the most text with their syntax: `({a})` wins over `{k}` for `(5)`. */
  matches: Match[] = [];
  /** Collected if asked for, to explain a failure or to complete a word. */
  wishes: Wish[] | undefined;
  private readonly text: string;
  private readonly operands: Operand[] = [];
  private readonly words: MatchedWord[] = [];
  private mostWords = 0;
  private attempts = 0;
  private root!: Pattern;
  private outer: Parameter | undefined;

  constructor(
    private readonly grammar: Grammar,
    private readonly parser: OperandParser,
  ) {
    this.text = parser.text;
  }

  run(patterns: readonly Pattern[], start: number): this {
    for (const pattern of patterns) {
      this.root = pattern;
      this.matchPattern(pattern, start, true, (shape, position) => {
        const end = skipBlanks(this.text, position);
        if (end < this.text.length) return this.wish(end, { kind: "end" });
        const covered = this.words.reduce((sum, word) => sum + word.end - word.start, 0);
        if (covered < this.mostWords) return;
        if (covered > this.mostWords) this.matches = [];
        this.mostWords = covered;
        this.matches.push({ shape, operands: [...this.operands], words: [...this.words] });
      });
    }
    return this;
  }

  private wish(position: number, wanted: Wish["wanted"]): void {
    this.wishes?.push({ position: skipBlanks(this.text, position), root: this.root, parameter: this.outer, wanted });
  }

  private matchPattern(
    pattern: Pattern,
    start: number,
    startsSpaced: boolean,
    done: (shape: Shape, position: number, spaced: boolean) => void,
  ): void {
    const elements = this.grammar.elementsOf(pattern);
    const children: (Shape | undefined)[] = pattern.parameters.map(() => undefined);
    const step = (index: number, position: number, spaced: boolean): void => {
      if (++this.attempts > MOST_ATTEMPTS)
        throw new Mistake({ start: 0, end: this.text.length }, "limit", "this can be read in too many ways");
      const element = elements[index];
      if (!element) return done(Shape.of(pattern, [...children]), position, spaced);
      if (pattern === this.root) this.outer = element.kind === "parameter" ? element.parameter : undefined;
      const { outer } = this;
      const next: Continuation = (after, isSpaced) => {
        step(index + 1, after, isSpaced);
        this.outer = outer;
      };
      if (element.kind !== "parameter" || element.parameter.type.kind !== "choice")
        return this.matchElement(element, pattern, position, spaced, next);
      const initial = this.parser.folded[skipBlanks(this.text, position)];
      for (const row of element.parameter.type.rows) {
        const first = this.grammar.elementsOf(row).at(0);
        if (first?.kind === "literal" && first.folded[0] !== initial && !this.wishes) continue;
        this.matchPattern(row, position, spaced, (shape, after, isSpaced) => {
          children[element.index] = shape;
          next(after, isSpaced);
        });
      }
    };
    step(0, start, startsSpaced);
  }

  private matchElement(
    element: Element,
    pattern: Pattern,
    position: number,
    spaced: boolean,
    next: Continuation,
  ): void {
    if (element.kind === "literal") {
      const start = this.startOfWord(position, spaced);
      if (start < 0 || !this.parser.folded.startsWith(element.folded, start))
        return this.wish(position, { kind: "text", text: element.text });
      this.words.push({ start, end: start + element.text.length, isRegister: false, declaration: pattern.declaration });
      next(start + element.text.length, false);
      this.words.pop();
    } else if (element.kind === "parameter") {
      const { type } = element.parameter;
      if (type.kind === "register list") this.matchList(type.file, position, spaced, 0, position, next);
      else if (type.kind === "register file")
        this.matchRegister(type, position, spaced, (code, start, end) =>
          this.give({ kind: "number", value: code, start, end }, next),
        );
      else this.matchValue(position, spaced, next);
    } else if (element.kind === "blank") next(position, true);
    else this.matchComma(position, next);
  }

  private matchComma(position: number, next: Continuation): void {
    const at = skipBlanks(this.text, position);
    if (this.text[at] === ",") next(at + 1, true);
    else if (this.grammar.cpu.dialect.commasOptional) next(position, true);
    else this.wish(position, { kind: "text", text: "," });
  }

  /** Where the next thing starts, or −1 if that would split a word or join two. */
  private startOfWord(position: number, spaced: boolean): number {
    const start = skipBlanks(this.text, position);
    if (!isWordAt(this.text, position - 1) || !isWordAt(this.text, start) || this.grammar.cpu.dialect.blanksIgnored)
      return start;
    return spaced === start > position ? start : -1;
  }

  private give(operand: Operand, next: Continuation): void {
    this.operands.push(operand);
    next(operand.end, false);
    this.operands.pop();
  }

  private matchValue(position: number, spaced: boolean, next: Continuation): void {
    const start = this.startOfWord(position, spaced);
    const operand = start < 0 ? undefined : this.parser.parse(start);
    const isEnclosed = spaced && operand?.kind === "group" && this.text[start] === "(";
    if (operand && !(isEnclosed && this.grammar.cpu.dialect.parenthesesAreSyntax)) this.give(operand, next);
    else this.wish(position, { kind: "value" });
  }

  private matchRegister(
    file: RegisterFile,
    position: number,
    spaced: boolean,
    found: (code: number, start: number, end: number) => void,
  ): void {
    const start = this.startOfWord(position, spaced);
    this.wish(position, { kind: "register", file });
    if (start < 0) return;
    const folded = this.grammar.cpu.dialect.registersIgnoreCase ? this.parser.folded : this.text;
    for (const { text, code } of this.grammar.spellingsOf(file, folded[start])) {
      if (!folded.startsWith(text, start)) continue;
      const end = start + text.length;
      if (/\d/.test(this.text[end] ?? "")) continue;
      this.words.push({
        start,
        end,
        isRegister: true,
        declaration: file.members[code]?.declaration ?? file.declaration,
      });
      found(code, start, end);
      this.words.pop();
    }
  }

  private matchList(
    file: RegisterFile,
    position: number,
    spaced: boolean,
    mask: number,
    from: number,
    next: Continuation,
  ): void {
    this.matchRegister(file, position, spaced, (code, _, end) => {
      const value = (mask | (1 << code)) >>> 0;
      if (value === mask) return;
      this.give({ kind: "number", value, start: skipBlanks(this.text, from), end }, next);
      this.matchComma(end, (after) => this.matchList(file, after, true, value, from, next));
    });
  }
}
