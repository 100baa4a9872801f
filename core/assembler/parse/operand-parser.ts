import type { ExpressionForm } from "../../isa/dialect";
import { type BinaryOperator, mentions } from "../../isa/syntax/tree";
import { LIMITS } from "../../limits";
import { type InfixParser, type Precedence, parseInfix } from "../../text/precedence";
import { FIRST_MARKER, type Lexicon, foldCase, isBlank, isDigitAt, isWordAt, skipBlanks } from "./lexicon";
import { Mistake, type Operand, missingCharacter, nameUse } from "./operand";

const NO_MARKERS: readonly Operand[] = [];
const NUMERIC_LABEL = /(\d+)([bf])(?!\w)/y;
const ANONYMOUS_LABEL = /(?:\++|-+)(?=\s*(?:$|[,)\]]))|:(?:\++|-+)/y;

/** Reads the values in one statement. It takes as much as makes a value, and leaves the rest to its caller. */
export class OperandParser implements InfixParser<Operand, string> {
  readonly precedence: Precedence<string>;
  readonly folded: string;
  /** Words that are no names. */
  reserved: ReadonlySet<string> | undefined;
  /** The furthest column at which a value was missing after an operator or a parenthesis. */
  stuckAt = -1;
  private depth = 0;
  private brackets = 0;
  /** Where the next operand of a chain of operators starts. */
  private next = 0;

  /** `text` ends where the statement does. `markers` are the operands of the pseudo-instruction that it comes from. */
  constructor(
    private readonly lexicon: Lexicon,
    readonly text: string,
    private readonly markers: readonly Operand[] = NO_MARKERS,
  ) {
    this.folded = foldCase(text);
    this.precedence = lexicon.dialect.precedence;
  }

  parse(from: number): Operand | undefined {
    const outer = this.depth;
    try {
      this.next = skipBlanks(this.text, from);
      const condition = parseInfix(this);
      if (!condition || !this.text.includes("?", condition.end)) return condition;
      const yes = this.parseAfter("?", condition.end);
      const no = yes && this.parseAfter(":", yes.end);
      return yes && no ? { kind: "choice", condition, yes, no, start: condition.start, end: no.end } : condition;
    } finally {
      this.depth = outer;
    }
  }

  private parseAfter(mark: string, from: number): Operand | undefined {
    const position = skipBlanks(this.text, from);
    if (!this.text.startsWith(mark, position)) return undefined;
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

  parseOperand(): Operand | undefined {
    const start = this.next;
    const operand = this.parseUnary(start);
    this.next = start;
    return operand;
  }

  peekOperator(left: Operand): string | undefined {
    if (left.end === this.text.length) return undefined;
    const at = skipBlanks(this.text, left.end);
    const operator = this.precedence.at(this.folded, at);
    if (!operator || this.startsNextOperand(left.end, at)) return undefined;
    return isWordAt(operator, operator.length - 1) && isWordAt(this.text, at + operator.length) ? undefined : operator;
  }

  takeOperator(operator: string, left: Operand): void {
    const at = skipBlanks(this.text, left.end);
    this.deepen(at);
    this.next = skipBlanks(this.text, at + operator.length);
  }

  combine(spelling: string, left: Operand, right: Operand): Operand {
    const { operators, referencePrefix } = this.lexicon.dialect;
    const operator = operators.get(spelling) ?? (spelling as BinaryOperator);
    // The columns of a name leave out the mark before it.
    const isMarked = left.kind === "name" && this.text.endsWith(referencePrefix, left.start);
    return {
      kind: "binary",
      operator,
      left,
      right,
      start: left.start - (isMarked ? referencePrefix.length : 0),
      end: right.end,
    };
  }

  withoutRight(left: Operand): Operand {
    this.stuckAt = Math.max(this.stuckAt, this.next);
    return left;
  }

  /** Where a blank can part two operands, `1 -2` is two, while `1 - 2` and `1-2` are one. */
  private startsNextOperand(previousEnd: number, at: number): boolean {
    const isSign = this.text[at] === "-" || this.text[at] === "+";
    const isParted = at > previousEnd && !isBlank(this.text.charCodeAt(at + 1));
    return isSign && isParted && this.brackets === 0 && this.lexicon.dialect.commasOptional;
  }

  private parseUnary(start: number): Operand | undefined {
    const anonymous = this.lexicon.dialect.anonymousLabels.length > 0 && this.parseAnonymousLabel(start);
    if (anonymous) return anonymous;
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
    const forms = this.lexicon.suffixForms;
    for (let index = 0; index < forms.length; index++) {
      const longer = this.parseForm(forms[index], primary.start, primary);
      if (!longer) continue;
      this.deepen(primary.end);
      return this.parseSuffixes(longer);
    }
    return primary;
  }

  private parseForm(
    { parts, value: formula, isPaired }: ExpressionForm,
    start: number,
    first?: Operand,
  ): Operand | undefined {
    const named = new Map<string, Operand>();
    let end = start;
    for (const part of parts) {
      if (typeof part === "string") {
        if (named.size > (first ? 1 : 0)) end = skipBlanks(this.text, end);
        const word = part.trimEnd();
        if (!this.folded.startsWith(foldCase(word), end)) return undefined;
        end += word.length;
        if (word === part) continue;
        // A parenthesis parts a word from its value as well as a blank does: `high(x)` is `high x`.
        if (word && !isBlank(this.text.charCodeAt(end)) && this.text[end] !== "(") return undefined;
        end = skipBlanks(this.text, end);
        continue;
      }
      this.deepen(end);
      const operand = part === parts[0] ? first : this.parseInForm(end, part === parts.at(-1));
      if (!operand) return undefined;
      named.set(part.name.text, operand);
      end = operand.end;
    }
    if (isWordAt(this.text, end - 1) && isWordAt(this.text, end)) return undefined;
    if (mentions(formula, "here")) named.set("here", { kind: "here", start, end });
    return { kind: "formula", formula, named, isPaired, start, end };
  }

  private parseInForm(from: number, isLast: boolean): Operand | undefined {
    return isLast ? this.parseUnary(skipBlanks(this.text, from)) : this.parse(from);
  }

  private parsePrimary(start: number): Operand | undefined {
    const { text, lexicon } = this;
    const marked = this.markers.length > 0 && this.markers[text.charCodeAt(start) - FIRST_MARKER];
    if (marked) return { kind: "group", operand: marked, start, end: start + 1 };
    const forms = lexicon.prefixFormsOf(this.folded.charAt(start));
    for (let index = 0; index < forms.length; index++) {
      const operand = this.parseForm(forms[index], start);
      if (operand) return operand;
    }
    const number = lexicon.numberAt(text, start) ?? this.parseCharacters(start);
    if (number) return this.numberOperand(number, start);
    if (text[start] === "(") return this.parseBracketed(start);
    const isHere = (text[start] === "$" || text[start] === ".") && !isWordAt(text, start + 1);
    return isHere ? { kind: "here", start, end: start + 1 } : (this.parseNumericLabel(start) ?? this.parseName(start));
  }

  private numberOperand({ value, exact, end }: { value: number; exact?: bigint; end: number }, start: number): Operand {
    const { arithmeticBits } = this.lexicon.dialect;
    if (Number.isSafeInteger(value)) return { kind: "number", value, start, end };
    if (exact !== undefined && arithmeticBits && BigInt.asUintN(arithmeticBits, exact) === exact)
      return { kind: "wide", value: exact, start, end };
    throw new Mistake(
      { start, end },
      "too-wide",
      `a number can have at most ${Math.max(53, arithmeticBits ?? 0)} bits`,
    );
  }

  /** `'A'`, `"A"`, or `'AB'` with eight bits for each. `'A` is a character too. */
  private parseCharacters(start: number): { value: number; end: number } | undefined {
    const { text, lexicon } = this;
    const mark = text[start];
    if (mark !== "'" && mark !== '"') return undefined;
    const isUnclosed = mark === "'" && /^[^\s\\'](?:[\s,)][^']*)?$/.test(text.slice(start + 1));
    const quoted = isUnclosed ? { value: text[start + 1], end: start + 2 } : lexicon.quotedAt(text, start);
    const characters = [...(quoted?.value ?? "")];
    if (!quoted || characters.length === 0 || characters.length > (mark === '"' ? 1 : 8)) return undefined;
    const codes = characters.map(
      (character) => lexicon.codeOf(character) ?? missingCharacter({ start, end: quoted.end }, character),
    );
    return { value: codes.reduce((above, code) => above * 256 + code), end: quoted.end };
  }

  /** `1b` and `1f` */
  private parseNumericLabel(start: number): Operand | undefined {
    if (!isDigitAt(this.text, start)) return undefined;
    NUMERIC_LABEL.lastIndex = start;
    const [name, digits, direction] = NUMERIC_LABEL.exec(this.text) ?? [];
    if (name === undefined) return undefined;
    return {
      kind: "name",
      name,
      key: String(Number(digits)),
      isLocal: false,
      distance: direction === "b" ? -1 : 1,
      start,
      end: start + name.length,
    };
  }

  /** `:+` and `:--` count the labels `:`; `+` and `--` stand alone, and name a label that is written so. */
  private parseAnonymousLabel(start: number): Operand | undefined {
    ANONYMOUS_LABEL.lastIndex = start;
    const [name] = ANONYMOUS_LABEL.exec(this.text) ?? [];
    if (name === undefined || !this.lexicon.dialect.anonymousLabels.includes(name[0])) return undefined;
    const count = name[0] === ":" ? name.length - 1 : 1;
    return {
      kind: "name",
      name,
      key: name[0] === ":" ? ":" : name,
      isLocal: false,
      distance: name.endsWith("+") ? count : -count,
      start,
      end: start + name.length,
    };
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

  private isSuffix(folded: string): boolean {
    return this.lexicon.suffixForms.some(({ parts: [, mark, behind] }) => {
      const takesAnyValue = mark === "." && behind !== undefined;
      return takesAnyValue || (typeof mark === "string" && foldCase(mark) === folded);
    });
  }

  private parseName(from: number): Operand | undefined {
    const { referencePrefix, registersIgnoreCase } = this.lexicon.dialect;
    if (!this.text.startsWith(referencePrefix, from)) return undefined;
    const start = from + referencePrefix.length;
    let name = this.lexicon.nameAt(this.text, start);
    if (name === undefined) return undefined;
    // In `table.hi` or `port.3`, a suffix that the dialect knows is no local label.
    const dot = Math.max(1, name.indexOf("."));
    if (name.startsWith(".", dot) && this.isSuffix(foldCase(name.slice(dot)))) name = name.slice(0, dot);
    if (this.reserved?.has(registersIgnoreCase ? foldCase(name) : name) && !referencePrefix) return undefined;
    const { key, isLocal, end } = nameUse(this.lexicon, name, start);
    return { kind: "name", name, key, isLocal, start, end };
  }
}
