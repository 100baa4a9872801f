import type { ExpressionForm } from "../../isa/dialect";
import type { BinaryOperator } from "../../isa/syntax/tree";
import { LIMITS } from "../../limits";
import { textOf } from "../../text/source-file";
import { FIRST_MARKER, type Lexicon, foldCase, isBlank, isWordAt, skipBlanks } from "./lexicon";
import { Mistake, type Operand } from "./operand";

/** As in C, loosest first. */
const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(" ").map((operator) => [operator, rank])));

/** Reads the values in one statement. It takes as much as makes a value, and leaves the rest to its caller. */
export class OperandParser {
  readonly folded: string;
  /** Words that are no names. */
  reserved: ReadonlySet<string> | undefined;
  /** The furthest column at which a value was missing after an operator or a parenthesis. */
  stuckAt = -1;
  private depth = 0;
  private brackets = 0;

  /** `text` ends where the statement does. `markers` are the operands of the pseudo-instruction that it comes from. */
  constructor(
    private readonly lexicon: Lexicon,
    readonly text: string,
    private readonly markers: readonly Operand[] = [],
  ) {
    this.folded = foldCase(text);
  }

  parse(from: number): Operand | undefined {
    const outer = this.depth;
    try {
      const condition = this.parseBinary(skipBlanks(this.text, from), 0);
      const yes = condition && this.parseAfter("?", condition.end);
      const no = yes && this.parseAfter(":", yes.end);
      return condition && yes && no
        ? { kind: "choice", condition, yes, no, start: condition.start, end: no.end }
        : condition;
    } finally {
      this.depth = outer;
    }
  }

  private parseAfter(mark: string, from: number): Operand | undefined {
    const position = skipBlanks(this.text, from);
    if (this.text[position] !== mark) return undefined;
    this.deepen(position);
    return this.parse(position + 1);
  }

  private deepen(start: number): void {
    if (++this.depth <= LIMITS.expressionDepth) return;
    throw new Mistake(
      { start, end: start + 1 },
      "limit",
      `this expression is more than ${LIMITS.expressionDepth} levels deep`,
    );
  }

  private parseBinary(start: number, loosest: number): Operand | undefined {
    const { text } = this;
    let left = this.parseUnary(start);
    while (left) {
      const at = skipBlanks(text, left.end);
      const operator = (PRECEDENCE.has(text.slice(at, at + 2)) ? text.slice(at, at + 2) : text[at]) as BinaryOperator;
      const rank = PRECEDENCE.get(operator);
      if (rank === undefined || rank < loosest || this.startsNextOperand(left.end, at)) break;
      this.deepen(at);
      const next = skipBlanks(text, at + operator.length);
      const right = this.parseBinary(next, rank + 1);
      if (!right) this.stuckAt = Math.max(this.stuckAt, next);
      if (!right) break;
      left = { kind: "binary", operator, left, right, start, end: right.end };
    }
    return left;
  }

  /** Where a blank can part two operands, `1 -2` is two, while `1 - 2` and `1-2` are one. */
  private startsNextOperand(previousEnd: number, at: number): boolean {
    const isSign = this.text[at] === "-" || this.text[at] === "+";
    const isParted = at > previousEnd && !isBlank(this.text.charCodeAt(at + 1));
    return isSign && isParted && this.brackets === 0 && this.lexicon.dialect.commasOptional;
  }

  private parseUnary(start: number): Operand | undefined {
    const operator = this.text[start];
    if (operator !== "-" && operator !== "+" && operator !== "~" && operator !== "!")
      return this.parseSuffixes(this.parsePrimary(start));
    this.deepen(start);
    const operand = this.parseUnary(skipBlanks(this.text, start + 1));
    if (!operand) return undefined;
    const { end } = operand;
    return operator === "+" ? { kind: "group", operand, start, end } : { kind: "unary", operator, operand, start, end };
  }

  private parseSuffixes(primary: Operand | undefined): Operand | undefined {
    if (!primary) return undefined;
    for (const form of this.lexicon.dialect.expressions) {
      const longer = typeof form.parts[0] === "string" ? undefined : this.parseForm(form, primary.start, primary);
      if (longer) this.deepen(primary.end);
      if (longer) return this.parseSuffixes(longer);
    }
    return primary;
  }

  private parseForm({ parts, value: formula }: ExpressionForm, start: number, first?: Operand): Operand | undefined {
    const named = new Map<string, Operand>();
    let end = start;
    for (const part of parts) {
      if (typeof part === "string") {
        if (named.size > (first ? 1 : 0)) end = skipBlanks(this.text, end);
        if (!this.folded.startsWith(foldCase(part), end)) return undefined;
        end += part.length;
        continue;
      }
      this.deepen(end);
      const operand =
        part === parts[0]
          ? first
          : part === parts.at(-1)
            ? this.parseUnary(skipBlanks(this.text, end))
            : this.parse(end);
      if (!operand) return undefined;
      named.set(part.name.text, operand);
      end = operand.end;
    }
    if (isWordAt(this.text, end - 1) && isWordAt(this.text, end)) return undefined;
    if (/\bhere\b/.test(textOf(formula.span))) named.set("here", { kind: "here", start, end });
    return { kind: "formula", formula, named, start, end };
  }

  private parsePrimary(start: number): Operand | undefined {
    const { text, lexicon } = this;
    const marked = this.markers[text.charCodeAt(start) - FIRST_MARKER];
    if (marked) return { kind: "group", operand: marked, start, end: start + 1 };
    for (const form of lexicon.dialect.expressions) {
      const operand = typeof form.parts[0] === "string" && this.parseForm(form, start);
      if (operand) return operand;
    }
    const number = lexicon.numberAt(text, start) ?? this.parseCharacters(start);
    if (number && !Number.isSafeInteger(number.value))
      throw new Mistake({ start, end: number.end }, "too-wide", "a number can have at most 53 bits");
    if (number) return { kind: "number", value: number.value, start, end: number.end };
    if (text[start] === "(") return this.parseBracketed(start);
    const isHere = (text[start] === "$" || text[start] === ".") && !isWordAt(text, start + 1);
    return isHere ? { kind: "here", start, end: start + 1 } : this.parseName(start);
  }

  /** `'A'`, `"A"`, or `'AB'` with eight bits for each. */
  private parseCharacters(start: number): { value: number; end: number } | undefined {
    const mark = this.text[start];
    const quoted = mark === "'" || mark === '"' ? this.lexicon.quotedAt(this.text, start) : undefined;
    const codes = Array.from(quoted?.value ?? "", (character) => character.codePointAt(0) ?? 0);
    if (!quoted || codes.length === 0 || (codes.length > 1 && mark === '"')) return undefined;
    return { value: codes.reduce((above, code) => above * 256 + code), end: quoted.end };
  }

  private parseBracketed(start: number): Operand | undefined {
    this.deepen(start);
    this.brackets++;
    const inner = this.parse(start + 1);
    this.brackets--;
    const closing = skipBlanks(this.text, inner?.end ?? start + 1);
    if (inner && this.text[closing] === ")") return { kind: "group", operand: inner, start, end: closing + 1 };
    this.stuckAt = Math.max(this.stuckAt, closing);
    return undefined;
  }

  private parseName(from: number): Operand | undefined {
    const { referencePrefix, namesIgnoreCase, expressions } = this.lexicon.dialect;
    if (!this.text.startsWith(referencePrefix, from)) return undefined;
    const start = from + referencePrefix.length;
    let name = this.lexicon.nameAt(this.text, start);
    if (name === undefined) return undefined;
    // In `table.hi`, a suffix that the dialect knows is no local label.
    const suffix = foldCase(name.slice(Math.max(1, name.indexOf("."))));
    const isForm = ({ parts }: ExpressionForm): boolean =>
      typeof parts[1] === "string" && foldCase(parts[1]) === suffix;
    if (suffix.startsWith(".") && expressions.some(isForm)) name = name.slice(0, -suffix.length);
    if (this.reserved?.has(foldCase(name)) && !referencePrefix) return undefined;
    return { kind: "name", name, key: namesIgnoreCase ? foldCase(name) : name, start, end: start + name.length };
  }
}
