import { LIMITS } from "../limits";
import { fail } from "../text/diagnostic";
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

const shiftLeft = (value: bigint, count: bigint): bigint => value << (count > 64n ? 64n : count < -64n ? -64n : count);

type Operation = (a: bigint, b: bigint) => bigint | boolean;

/** From the loosest to the tightest. */
const LEVELS: readonly Record<string, Operation>[] = [
  { "||": (a, b) => a !== 0n || b !== 0n },
  { "&&": (a, b) => a !== 0n && b !== 0n },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, ">": (a, b) => a > b, "<=": (a, b) => a <= b, ">=": (a, b) => a >= b },
  { "<<": shiftLeft, ">>": (a, b) => shiftLeft(a, -b) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => b && a / b, "%": (a, b) => b && a % b },
];

const OPERATORS = new Map(
  LEVELS.flatMap((row, level) => Object.entries(row).map(([mark, operation]) => [mark, { level, operation }] as const)),
);

function combine(mark: string, operation: Operation, left: Integer, right: Integer): Integer {
  if (mark === "<<" || mark === ">>") return integer(operation(left.value, right.value), left.unsigned);
  const unsigned = left.unsigned || right.unsigned;
  const result = operation(integer(left.value, unsigned).value, integer(right.value, unsigned).value);
  return integer(result, unsigned && typeof result === "bigint");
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

/** Whether the expanded `tokens` of an `#if` are true. Fails with a `Problem`. */
export function holds(tokens: readonly Token[], directive: Span, isDefined: (name: Token) => boolean): boolean {
  let [next, depth] = [0, 0];

  function unexpected(wanted: string): never {
    if (next < tokens.length)
      fail(placeOfToken(tokens[next]), "syntax", `expected ${wanted}, found \`${tokens[next].text}\``);
    fail(next > 0 ? placeOfToken(tokens[next - 1]) : directive, "syntax", `expected ${wanted} after this`);
  }

  function accept(mark: string): boolean {
    return tokens[next]?.text === mark && ++next > 0;
  }

  function expect(mark: string): void {
    if (!accept(mark)) unexpected(`\`${mark}\``);
  }

  function nested(parse: () => Integer): Integer {
    if (++depth > LIMITS.expressionDepth)
      fail(directive, "limit", `this is nested more than ${LIMITS.expressionDepth} deep`);
    const result = parse();
    depth--;
    return result;
  }

  /** An operand that is not `live` cannot change the outcome, so it may divide by zero. */
  function choice(live: boolean): Integer {
    const test = binary(0, live);
    if (!accept("?")) return test;
    const yes = nested(() => choice(live && test.value !== 0n));
    expect(":");
    const no = nested(() => choice(live && test.value === 0n));
    return integer((test.value ? yes : no).value, yes.unsigned || no.unsigned);
  }

  function binary(lowest: number, live: boolean): Integer {
    for (let left = operand(live); ;) {
      const token = tokens[next];
      const operator = token && OPERATORS.get(token.text);
      if (!operator || operator.level < lowest) return left;
      next++;
      const isDecided = token.text === (left.value ? "||" : "&&");
      const right = binary(operator.level + 1, live && !isDecided);
      if (live && right.value === 0n && "/%".includes(token.text))
        fail(placeOfToken(token), "division-by-zero", "division by zero");
      left = combine(token.text, operator.operation, left, right);
    }
  }

  function operand(live: boolean): Integer {
    const token = tokens[next] ?? unexpected("a value");
    if (token.kind === "mark" && !"(+-~!".includes(token.text)) unexpected("a value");
    next++;
    if (token.text === "defined") return definedTest();
    if (token.kind === "number") return numberOf(token);
    if (token.kind === "quoted") return characterOf(token);
    if (token.kind !== "mark") {
      // A name that is left over counts as 0. It is still a reference, if it is defined elsewhere.
      isDefined(token);
      return integer(0n);
    }
    const { value, unsigned } = nested(() => (token.text === "(" ? choice(live) : operand(live)));
    if (token.text === "(") expect(")");
    if (token.text === "!") return integer(value === 0n);
    return integer(token.text === "-" ? -value : token.text === "~" ? ~value : value, unsigned);
  }

  function definedTest(): Integer {
    const bracketed = accept("(");
    if (tokens[next]?.kind !== "name" && tokens[next]?.kind !== "spent") unexpected("a macro's name");
    const result = isDefined(tokens[next++]);
    if (bracketed) expect(")");
    return integer(result);
  }

  const { value } = choice(true);
  if (next < tokens.length) unexpected("an operator");
  return value !== 0n;
}
