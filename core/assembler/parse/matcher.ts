import type { Shape } from "../../isa/encoding/shape";
import type { Parameter, Pattern, RegisterFile } from "../../isa/model";
import type { Span } from "../../text/source-file";
import type { Grammar } from "./grammar";
import { isDigitAt, isWordAt, skipBlanks } from "./lexicon";
import { type Columns, Mistake, type Operand } from "./operand";
import type { OperandParser } from "./operand-parser";
import type { MatchState } from "./match-states";
import type { RegisterNames, Rows } from "./syntax";

/** One reading of a statement. */
export interface Match {
  readonly shape: Shape;
  /** By slot. A register is its number. */
  readonly operands: readonly Operand[];
  /** Only a matcher that was asked to keep them has any. */
  readonly words: readonly MatchedWord[];
}

/** Text that the description declares: part of a syntax, or a register's name. */
export interface MatchedWord extends Columns {
  readonly isRegister: boolean;
  readonly declaration: Span;
}

/** Something that would have let a reading go on. */
export interface Expectation {
  readonly position: number;
  readonly root: Pattern;
  /** The root's parameter in which it lies. */
  readonly parameter: Parameter | undefined;
  readonly wanted:
    { kind: "text"; text: string } | { kind: "register"; file: RegisterFile } | { kind: "value" | "end" };
}

const NO_WORDS: readonly MatchedWord[] = [];
const WHOLE_OPERAND = /\w+(?=,|$)/y;
const MOST_ATTEMPTS = 200_000;

/**
 * Finds every way in which a statement fits the syntax of a pattern, by trying each row of each operand. Its methods match all
 * that is left of the statement. They get the column where the last thing ended as `position`, and that behind the blanks there
 * as `start`. `covered` counts the characters so far that the description declares.
 */
export class Matcher {
  /** Those that share the most text with their syntax: `({a})` wins over `{k}` for `(5)`. */
  matches: Match[] = [];
  /** Collected if asked for, to explain a failure or to complete a word. */
  expectations: Expectation[] | undefined = undefined;
  private readonly text: string;
  /** Of the reading at hand. */
  private readonly operands: Operand[] = [];
  private readonly words: MatchedWord[] | undefined;
  private mostCovered = -1;
  private attempts = 0;
  /** Many rows have a value at one column. */
  private valueStart = -1;
  private value: Operand | undefined = undefined;

  /** Only an editor wants the words. */
  constructor(
    private readonly grammar: Grammar,
    private readonly parser: OperandParser,
    keepsWords = false,
  ) {
    this.words = keepsWords ? [] : undefined;
    this.text = parser.text;
  }

  run(patterns: readonly Pattern[], position: number): this {
    const start = skipBlanks(this.text, position);
    for (let index = 0; index < patterns.length; index++)
      this.match(this.grammar.firstStateOf(patterns[index]), position, start, 0);
    return this;
  }

  private match(state: MatchState, position: number, start: number, covered: number): void {
    if (++this.attempts > MOST_ATTEMPTS)
      throw new Mistake({ start: 0, end: this.text.length }, "limit", "this can be read in too many ways");
    switch (state.kind) {
      case "literal":
        return this.matchLiteral(state, position, start, covered);
      case "value":
        return this.matchValue(state, position, start, covered);
      case "choice":
        return this.matchRows(state, position, start, covered);
      case "end":
        return this.finish(state, start, covered);
      case "comma": {
        const after = this.passComma(state, position, start);
        return after < 0 ? undefined : this.match(state.next, after, skipBlanks(this.text, after), covered);
      }
      default:
        return this.matchRegisters(state, position, start, covered, state.isSpaced, 0, start);
    }
  }

  private finish(state: MatchState, start: number, covered: number): void {
    if (start < this.text.length) return this.expectations && this.expect(state, start, { kind: "end" });
    const { mostCovered, words } = this;
    if (covered < mostCovered) return;
    const match = { shape: state.shape, operands: this.operands.slice(), words: words ? words.slice() : NO_WORDS };
    if (covered === mostCovered) this.matches.push(match);
    else this.matches = [match];
    this.mostCovered = covered;
  }

  private expect(state: MatchState, position: number, wanted: Expectation["wanted"]): void {
    this.expectations?.push({ position, ...state.place, wanted });
  }

  private matchRows(state: MatchState, position: number, start: number, covered: number): void {
    const rows = state.rows as Rows;
    const tried = this.expectations ? rows.alternatives : rows.startingWith(this.parser.folded.charAt(start));
    for (let at = 0; at < tried.length; at++) this.match(state.into(tried[at]), position, start, covered);
  }

  private matchLiteral(state: MatchState, position: number, start: number, covered: number): void {
    const { folded } = state;
    if (!this.parser.folded.startsWith(folded, start) || !this.mayStart(position, start, state.isSpaced))
      return this.expectations && this.expect(state, start, { kind: "text", text: state.text });
    const { words } = this;
    const end = start + folded.length;
    words?.push({ start, end, isRegister: false, declaration: state.pattern.declaration });
    this.match(state.next, end, skipBlanks(this.text, end), covered + end - start);
    words?.pop();
  }

  /** The column behind a comma, or −1 if one is missing. */
  private passComma(state: MatchState, position: number, start: number): number {
    if (this.text.startsWith(",", start)) return start + 1;
    if (this.grammar.cpu.dialect.commasOptional) return position;
    if (this.expectations) this.expect(state, start, { kind: "text", text: "," });
    return -1;
  }

  /** False if that would split a word or join two. */
  private mayStart(position: number, start: number, isSpaced: boolean): boolean {
    if (isSpaced === start > position || position === 0) return true;
    return !isWordAt(this.text, position - 1) || !isWordAt(this.text, start) || this.grammar.cpu.dialect.blanksIgnored;
  }

  private give(state: MatchState, operand: Operand, covered: number): void {
    const { operands } = this;
    const { end } = operand;
    operands.push(operand);
    this.match(state.next, end, skipBlanks(this.text, end), covered);
    operands.pop();
  }

  private matchValue(state: MatchState, position: number, start: number, covered: number): void {
    const { isSpaced } = state;
    const valueStart = this.mayStart(position, start, isSpaced) ? start : -1;
    if (valueStart !== this.valueStart) {
      this.value = valueStart < 0 || this.isRegisterAt(start) ? undefined : this.parser.parse(start);
      this.valueStart = valueStart;
    }
    const { value } = this;
    const isEnclosed = isSpaced && value?.kind === "group" && this.text[start] === "(";
    if (value && !(isEnclosed && this.grammar.cpu.dialect.parenthesesAreSyntax)) this.give(state, value, covered);
    else if (this.expectations) this.expect(state, start, { kind: "value" });
  }

  /** Whether an operand is just a register's name, and so no value. Trying to parse it would tell the same. */
  private isRegisterAt(start: number): boolean {
    WHOLE_OPERAND.lastIndex = start;
    const { text, parser } = this;
    if (!parser.reserved?.size || !WHOLE_OPERAND.test(text)) return false;
    return this.grammar.isOnlyRegister(text.slice(start, WHOLE_OPERAND.lastIndex));
  }

  /** A register, or the rest of a list that starts at `listStart` and has those of `mask` so far. */
  private matchRegisters(
    state: MatchState,
    position: number,
    start: number,
    covered: number,
    isSpaced: boolean,
    mask: number,
    listStart: number,
  ): void {
    const { text, words } = this;
    const names = state.registers as RegisterNames;
    const { file } = names;
    if (this.expectations) this.expect(state, start, { kind: "register", file });
    if (!this.mayStart(position, start, isSpaced)) return;
    const spellings = names.at(names.ignoresCase ? this.parser.folded : text, start);
    for (let at = 0; at < spellings.length; at++) {
      const { code, text: name } = spellings[at];
      const end = start + name.length;
      if (isDigitAt(text, end)) continue;
      const longer = covered + end - start;
      words?.push({ start, end, isRegister: true, declaration: file.members[code]?.declaration ?? file.declaration });
      if (state.kind === "register") this.give(state, { kind: "number", value: code, start, end }, longer);
      else if (!(mask & (1 << code))) this.extendList(state, (mask | (1 << code)) >>> 0, listStart, end, longer);
      words?.pop();
    }
  }

  private extendList(state: MatchState, mask: number, listStart: number, end: number, covered: number): void {
    const { text } = this;
    this.give(state, { kind: "number", value: mask, start: listStart, end }, covered);
    const after = this.passComma(state, end, skipBlanks(text, end));
    if (after >= 0) this.matchRegisters(state, after, skipBlanks(text, after), covered, true, mask, listStart);
  }
}
