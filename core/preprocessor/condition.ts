import { LIMITS } from "../limits";
import { fail } from "../text/diagnostic";
import { C_PRECEDENCE, type InfixParser, parseInfix } from "../text/precedence";
import type { Span } from "../text/source-file";
import { type Token, placeOfToken } from "./tokens";

/** C computes conditions in 64 bits, and one unsigned operand makes an operation unsigned. */
interface Integer {
  readonly value: bigint;
  readonly unsigned: boolean;
}

const integer = (value: bigint | boolean, unsigned = false): Integer => ({
  value: unsigned ? BigInt.asUintN(64, BigInt(value)) : BigInt.asIntN(64, BigInt(value)),
  unsigned,
});

function shiftLeft(value: bigint, count: bigint): bigint {
  if (count > 64n) return value << 64n;
  return count < -64n ? value >> 64n : value << count;
}

type Operation = (a: bigint, b: bigint) => bigint | boolean;

type Operator = (typeof C_PRECEDENCE.levels)[number][number];

const OPERATIONS: Record<Operator, Operation> = {
  "||": (a, b) => a !== 0n || b !== 0n,
  "&&": (a, b) => a !== 0n && b !== 0n,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "&": (a, b) => a & b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
  "<<": shiftLeft,
  ">>": (a, b) => shiftLeft(a, -b),
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => b && a / b,
  "%": (a, b) => b && a % b,
};

function apply(operator: Operator, left: Integer, right: Integer): Integer {
  const operation = OPERATIONS[operator];
  if (operator === "<<" || operator === ">>") return integer(operation(left.value, right.value), left.unsigned);
  const unsigned = left.unsigned || right.unsigned;
  const result = operation(integer(left.value, unsigned).value, integer(right.value, unsigned).value);
  return integer(result, unsigned && typeof result === "bigint");
}

/** A value, and the first division by zero that it rests on. One that cannot change the outcome is no error. */
interface Result extends Integer {
  readonly fault?: Span;
}

/** What a condition can ask the preprocessor. */
export interface Queries {
  isDefined(name: Token): boolean;
  /** `name` is the tokens between the parentheses. */
  hasInclude(name: readonly Token[]): boolean;
}

function numberOf(token: Token): Integer {
  const [, digits, suffix] =
    /^(0x[\da-f]{1,64}|0b[01]{1,64}|0[0-7]{0,64}|[1-9]\d{0,64})(u?l{0,2}|l{1,2}u)$/i.exec(token.text) ??
    fail(placeOfToken(token), "wrong-type", `\`${token.text}\` is not an integer`);
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  return integer(value, /u/i.test(suffix) || value >= 2n ** 63n);
}

const ESCAPES = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 }));

function characterOf(token: Token): Integer {
  const [, plain, hex, octal, escaped] =
    /^'(?:([^\\])|\\x([\da-fA-F]{1,2})|\\([0-7]{1,3})|\\(.))'$/.exec(token.text) ??
    fail(placeOfToken(token), "wrong-type", `expected a number or one character in quotes, found \`${token.text}\``);
  if (hex || octal) return integer(BigInt(hex ? `0x${hex}` : `0o${octal}`));
  return integer(BigInt(ESCAPES.get(escaped) ?? (plain ?? escaped).charCodeAt(0)));
}

class ConditionParser implements InfixParser<Result, Operator> {
  readonly precedence = C_PRECEDENCE;
  private next = 0;
  private depth = 0;
  /** Where the operators stand that wait for their right operand. */
  private readonly pending: Span[] = [];

  constructor(
    private readonly tokens: readonly Token[],
    private readonly directive: Span,
    private readonly queries: Queries,
  ) {}

  parse(): Result {
    const result = this.choice();
    if (this.next < this.tokens.length) this.unexpected("an operator");
    return result;
  }

  parseOperand(): Result {
    const token = this.tokens.at(this.next) ?? this.unexpected("a value");
    if (token.kind === "mark" && !"(+-~!".includes(token.text)) this.unexpected("a value");
    this.next++;
    if (token.text === "defined") return this.definedTest();
    if (token.text === "__has_include") return this.includeTest();
    if (token.kind === "number") return numberOf(token);
    if (token.kind === "quoted") return characterOf(token);
    if (token.kind !== "mark") {
      // A name that is left over counts as 0. It is still a reference, if it is defined elsewhere.
      this.queries.isDefined(token);
      return integer(0n);
    }
    const inner = this.nested(() => (token.text === "(" ? this.choice() : this.parseOperand()));
    const { value, unsigned, fault } = inner;
    if (token.text === "(") this.expect(")");
    if (token.text === "!") return { ...integer(value === 0n), fault };
    if (token.text === "-") return { ...integer(-value, unsigned), fault };
    return token.text === "~" ? { ...integer(~value, unsigned), fault } : inner;
  }

  peekOperator(): Operator | undefined {
    const text = this.tokens.at(this.next)?.text;
    return C_PRECEDENCE.has(text) ? text : undefined;
  }

  takeOperator(): void {
    this.pending.push(placeOfToken(this.tokens[this.next++]));
  }

  combine(operator: Operator, left: Result, right: Result): Result {
    const place = this.pending.pop();
    const isDecided = operator === (left.value ? "||" : "&&");
    const own = right.value === 0n && (operator === "/" || operator === "%") ? place : undefined;
    return { ...apply(operator, left, right), fault: left.fault ?? (isDecided ? undefined : (right.fault ?? own)) };
  }

  private choice(): Result {
    const test = parseInfix(this) ?? this.unexpected("a value");
    if (!this.accept("?")) return test;
    const yes = this.nested(() => this.choice());
    this.expect(":");
    const no = this.nested(() => this.choice());
    const chosen = test.value ? yes : no;
    return { ...integer(chosen.value, yes.unsigned || no.unsigned), fault: test.fault ?? chosen.fault };
  }

  private definedTest(): Integer {
    const bracketed = this.accept("(");
    const kind = this.tokens.at(this.next)?.kind;
    if (kind !== "name" && kind !== "spent") this.unexpected("a macro's name");
    const result = this.queries.isDefined(this.tokens[this.next++]);
    if (bracketed) this.expect(")");
    return integer(result);
  }

  private includeTest(): Integer {
    this.expect("(");
    const first = this.next;
    while (this.next < this.tokens.length && this.tokens[this.next].text !== ")") this.next++;
    const name = this.tokens.slice(first, this.next);
    this.expect(")");
    return integer(this.queries.hasInclude(name));
  }

  private nested(parse: () => Result): Result {
    if (++this.depth > LIMITS.expressionDepth)
      fail(this.directive, "limit", `this is nested more than ${LIMITS.expressionDepth} deep`);
    const result = parse();
    this.depth--;
    return result;
  }

  private accept(mark: string): boolean {
    if (this.tokens.at(this.next)?.text !== mark) return false;
    this.next++;
    return true;
  }

  private expect(mark: string): void {
    if (!this.accept(mark)) this.unexpected(`\`${mark}\``);
  }

  private unexpected(wanted: string): never {
    const { tokens, next } = this;
    if (next < tokens.length)
      fail(placeOfToken(tokens[next]), "syntax", `expected ${wanted}, found \`${tokens[next].text}\``);
    fail(next > 0 ? placeOfToken(tokens[next - 1]) : this.directive, "syntax", `expected ${wanted} after this`);
  }
}

/** Whether the expanded `tokens` of an `#if` are true. Fails with a `Problem`. */
export function holds(tokens: readonly Token[], directive: Span, queries: Queries): boolean {
  const { value, fault } = new ConditionParser(tokens, directive, queries).parse();
  return fault ? fail(fault, "division-by-zero", "division by zero") : value !== 0n;
}
