import { Shape } from "../../isa/encoding/shape";
import type { Parameter, Pattern, RegisterFile } from "../../isa/model";
import type { Span } from "../../text/source-file";
import type { Grammar } from "./grammar";
import { isDigitAt, isWordAt, skipBlanks } from "./lexicon";
import { type Columns, Mistake, type Operand } from "./operand";
import type { OperandParser } from "./operand-parser";
import type { Alternative, Element, RegisterNames, Rows, Syntax } from "./syntax";

/** One reading of a statement. */
export interface Match {
  readonly shape: Shape;
  /** By slot. A register is its number. */
  readonly operands: readonly Operand[];
  /** Only a matcher that was asked to keep them has any. */
  readonly words: readonly MatchedWord[];
  readonly hasRegister: boolean;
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

/** A pattern that is being matched. */
interface MatchState {
  readonly syntax: Syntax;
  /** Absent for the instruction itself. */
  readonly alternative: Alternative | undefined;
  /** The rows that are chosen so far, by parameter. */
  readonly children: (Shape | undefined)[];
  /** For a row: the pattern that it is an operand of, and the index of that element. */
  readonly parent: MatchState | undefined;
  readonly indexInParent: number;
}

function frameFor(
  syntax: Syntax,
  alternative: Alternative | undefined,
  parent: MatchState | undefined,
  indexInParent: number,
): MatchState {
  // Where no row is chosen, nothing is written.
  const children = syntax.hasChoices ? syntax.noChildren.slice() : (syntax.noChildren as undefined[]);
  return { syntax, alternative, children, parent, indexInParent };
}

const NO_WORDS: readonly MatchedWord[] = [];
const WHOLE_OPERAND = /\w+(?=,|$)/y;
const MOST_ATTEMPTS = 200_000;

/** Finds every way in which a statement fits the syntax of a pattern, by trying each row of each operand. */
export class Matcher {
  /** Those that share the most text with their syntax: `({a})` wins over `{k}` for `(5)`. */
  readonly matches: Match[] = [];
  /** Collected if asked for, to explain a failure or to complete a word. */
  expectations: Expectation[] | undefined = undefined;
  private readonly text: string;
  /** Of the reading at hand. */
  private readonly operands: Operand[] = [];
  private readonly words: MatchedWord[] | undefined;
  private covered = 0;
  private registerCount = 0;
  private mostCovered = 0;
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

  run(patterns: readonly Pattern[], start: number): this {
    for (let index = 0; index < patterns.length; index++)
      this.matchFrom(frameFor(this.grammar.syntaxes.of(patterns[index]), undefined, undefined, 0), 0, start, true);
    return this;
  }

  /** Matches all that is left of the statement. `isSpaced` says that the syntax has a blank or a comma just before. */
  private matchFrom(frame: MatchState, index: number, position: number, isSpaced: boolean): void {
    if (++this.attempts > MOST_ATTEMPTS)
      throw new Mistake({ start: 0, end: this.text.length }, "limit", "this can be read in too many ways");
    const { elements } = frame.syntax;
    if (index === elements.length) return this.finish(frame, position, isSpaced);
    const element = elements[index];
    switch (element.kind) {
      case "blank":
        return this.matchFrom(frame, index + 1, position, true);
      case "choice":
        return this.matchRows(frame, index, element.rows as Rows, position, isSpaced);
      case "literal":
        return this.matchLiteral(frame, index, element, position, isSpaced);
      case "value":
        return this.matchValue(frame, index, position, isSpaced);
      case "comma": {
        const after = this.passComma(frame, index, position);
        return after < 0 ? undefined : this.matchFrom(frame, index + 1, after, true);
      }
      default:
        return this.matchRegisters(frame, index, position, isSpaced, 0, position);
    }
  }

  private finish(frame: MatchState, position: number, isSpaced: boolean): void {
    const { syntax, alternative, children, parent, indexInParent } = frame;
    if (parent && alternative) {
      parent.children[parent.syntax.elements[indexInParent].index] = alternative.shapeWith(children);
      return this.matchFrom(parent, indexInParent + 1, position, isSpaced);
    }
    if (skipBlanks(this.text, position) < this.text.length)
      return this.expect(frame, syntax.elements.length - 1, position, { kind: "end" });
    const { covered } = this;
    if (covered < this.mostCovered) return;
    if (covered > this.mostCovered && this.matches.length > 0) this.matches.length = 0;
    this.mostCovered = covered;
    this.matches.push({
      shape: Shape.of(syntax.pattern, children),
      operands: this.operands.slice(),
      words: this.words ? this.words.slice() : NO_WORDS,
      hasRegister: this.registerCount > 0,
    });
  }

  private expect(frame: MatchState, index: number, position: number, wanted: Expectation["wanted"]): void {
    if (!this.expectations) return;
    if (frame.parent) return this.expect(frame.parent, frame.indexInParent, position, wanted);
    const { pattern: root, elements } = frame.syntax;
    this.expectations.push({
      position: skipBlanks(this.text, position),
      root,
      parameter: elements.at(index)?.parameter,
      wanted,
    });
  }

  private matchRows(frame: MatchState, index: number, rows: Rows, position: number, isSpaced: boolean): void {
    const tried = this.expectations
      ? rows.alternatives
      : rows.startingWith(this.parser.folded.charAt(skipBlanks(this.text, position)));
    for (let at = 0; at < tried.length; at++)
      this.matchFrom(frameFor(tried[at].syntax, tried[at], frame, index), 0, position, isSpaced);
  }

  private matchLiteral(
    frame: MatchState,
    index: number,
    { text, folded }: Element,
    position: number,
    isSpaced: boolean,
  ): void {
    const start = this.startOfWord(position, isSpaced);
    if (start < 0 || !this.parser.folded.startsWith(folded, start))
      return this.expectations && this.expect(frame, index, position, { kind: "text", text });
    const end = start + text.length;
    this.words?.push({ start, end, isRegister: false, declaration: frame.syntax.pattern.declaration });
    this.covered += end - start;
    this.matchFrom(frame, index + 1, end, false);
    this.covered -= end - start;
    this.words?.pop();
  }

  /** The column behind a comma, or −1 if one is missing. */
  private passComma(frame: MatchState, index: number, position: number): number {
    const at = skipBlanks(this.text, position);
    if (this.text[at] === ",") return at + 1;
    if (this.grammar.cpu.dialect.commasOptional) return position;
    this.expect(frame, index, position, { kind: "text", text: "," });
    return -1;
  }

  /** Where the next thing starts, or −1 if that would split a word or join two. */
  private startOfWord(position: number, isSpaced: boolean): number {
    const start = skipBlanks(this.text, position);
    if (isSpaced === start > position || this.grammar.cpu.dialect.blanksIgnored) return start;
    return isWordAt(this.text, position - 1) && isWordAt(this.text, start) ? -1 : start;
  }

  private give(frame: MatchState, index: number, operand: Operand): void {
    this.operands.push(operand);
    this.matchFrom(frame, index + 1, operand.end, false);
    this.operands.pop();
  }

  private matchValue(frame: MatchState, index: number, position: number, isSpaced: boolean): void {
    const start = this.startOfWord(position, isSpaced);
    if (start !== this.valueStart) {
      this.value = start < 0 || this.isRegisterAt(start) ? undefined : this.parser.parse(start);
      this.valueStart = start;
    }
    const { value } = this;
    const isEnclosed = isSpaced && value?.kind === "group" && this.text[start] === "(";
    if (value && !(isEnclosed && this.grammar.cpu.dialect.parenthesesAreSyntax)) this.give(frame, index, value);
    else if (this.expectations) this.expect(frame, index, position, { kind: "value" });
  }

  /** Whether an operand is just a register's name, and so no value. Trying to parse it would tell the same. */
  private isRegisterAt(start: number): boolean {
    WHOLE_OPERAND.lastIndex = start;
    const { text, parser } = this;
    if (!parser.reserved || !WHOLE_OPERAND.test(text)) return false;
    return this.grammar.isOnlyRegister(text.slice(start, WHOLE_OPERAND.lastIndex));
  }

  /** A register, or the rest of a list that starts at `listStart` and has those of `mask` so far. */
  private matchRegisters(
    frame: MatchState,
    index: number,
    position: number,
    isSpaced: boolean,
    mask: number,
    listStart: number,
  ): void {
    const { text } = this;
    const element = frame.syntax.elements[index];
    const names = element.registers as RegisterNames;
    const { file } = names;
    const start = this.startOfWord(position, isSpaced);
    if (this.expectations) this.expect(frame, index, position, { kind: "register", file });
    if (start < 0) return;
    const spellings = names.at(names.ignoresCase ? this.parser.folded : text, start);
    for (let at = 0; at < spellings.length; at++) {
      const { code } = spellings[at];
      const end = start + spellings[at].text.length;
      if (isDigitAt(text, end)) continue;
      this.covered += end - start;
      this.registerCount++;
      this.words?.push({
        start,
        end,
        isRegister: true,
        declaration: file.members[code]?.declaration ?? file.declaration,
      });
      if (element.kind === "register") this.give(frame, index, { kind: "number", value: code, start, end });
      else if (!(mask & (1 << code))) this.extendList(frame, index, (mask | (1 << code)) >>> 0, listStart, end);
      this.words?.pop();
      this.registerCount--;
      this.covered -= end - start;
    }
  }

  private extendList(frame: MatchState, index: number, mask: number, listStart: number, end: number): void {
    this.give(frame, index, { kind: "number", value: mask, start: skipBlanks(this.text, listStart), end });
    const after = this.passComma(frame, index, end);
    if (after >= 0) this.matchRegisters(frame, index, after, true, mask, listStart);
  }
}
