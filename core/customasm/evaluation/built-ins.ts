import { errorAt } from "../../text/diagnostic";
import type { Expression, ExpressionOf } from "../syntax/tree";
import { Bits, lowBits, narrowed, shiftRight } from "../values/integers";
import { ENCODINGS, bitsOfBytes, bytesOf, textOfBits } from "../values/strings";
import { PENDING, Pending, type Value, integerOf, sizeOf } from "../values/value";
import type { EvaluationContext } from "./context";
import type { Environment } from "./environment";
import { Failure, type Evaluated, failure, mismatch, unsized } from "./failure";
import { type Frame, siteIn } from "./frame";

interface Invocation {
  readonly values: readonly Value[];
  readonly call: ExpressionOf<"call">;
  readonly frame: Frame;
  readonly evaluator: EvaluationContext;
}

export class BuiltIn {
  constructor(
    /** How many arguments it takes. */
    readonly least: number,
    readonly most: number,
    readonly apply: (invocation: Invocation) => Evaluated,
  ) {}
}

function assert({ values: [condition, words], call, frame }: Invocation): Evaluated {
  if (typeof condition !== "boolean") return mismatch(condition, "`true` or `false`", frame, call.parts[0]);
  if (condition) return null;
  if (words !== undefined && !(words instanceof Bits)) return mismatch(words, "a string", frame, call.parts[1]);
  return new Failure("unfit", () => {
    const reason = words ? textOfBits(words) : `\`${frame.quote(call.parts[0]).replace(/\s+/g, " ")}\``;
    return errorAt(siteIn(frame, call), "assertion-failed", `assertion failed: ${reason}`);
  });
}

function littleEndian({ values: [value], call, frame, evaluator }: Invocation): Evaluated {
  if (value instanceof Pending) return value;
  if (!(value instanceof Bits)) return unsized(value, frame, call.parts[0]);
  const { size } = value;
  if (size % 8 !== 0)
    return failure(frame, call.parts[0], "wrong-type", `${size} bits are not a whole number of bytes`);
  if (size > 48)
    return evaluator.refuseSize(size * 32, call, frame) ?? bitsOfBytes(bytesOf(value.value, size / 8).reverse());
  let swapped = 0;
  for (let low = 0; low < size; low += 8) swapped = swapped * 256 + Number(lowBits(shiftRight(value.value, low), 8));
  return new Bits(swapped, size);
}

/** For functions of one sized value. */
const ofBits = (apply: (bits: Bits, invocation: Invocation) => Evaluated): BuiltIn =>
  new BuiltIn(1, 1, (invocation) => {
    const { values, frame, call } = invocation;
    return values[0] instanceof Bits ? apply(values[0], invocation) : unsized(values[0], frame, call.parts[0]);
  });

const encoding = (encode: (text: string) => Uint8Array | number[]): BuiltIn =>
  ofBits(
    (bits, { evaluator, call, frame }) =>
      evaluator.refuseSize(bits.size * 128, call, frame) ?? bitsOfBytes(encode(textOfBits(bits))),
  );

/** `name(file, start, count)`. The file holds items of `itemBits`: bytes, or `digits`. */
function inclusion(itemBits: number, digits?: { readonly prefix: string; readonly stray: RegExp }): BuiltIn {
  return new BuiltIn(1, 3, ({ values, call, frame, evaluator }) => {
    if (!(values[0] instanceof Bits) || values[0].size > 2 ** 16)
      return mismatch(values[0], "a file's name", frame, call.parts[0]);
    const name = textOfBits(values[0]);
    const bytes = evaluator.environment.readBytes(name, frame, call.parts[0]);
    if (bytes instanceof Failure) return bytes;
    const text = digits ? new TextDecoder().decode(bytes).replace(/[\s_]/g, "") : "";
    const stray = digits?.stray.exec(text);
    if (stray)
      return failure(
        frame,
        call.parts[0],
        "wrong-type",
        `\`${name}\` holds ${JSON.stringify(stray[0])}, which is no digit here`,
      );

    const length = digits ? text.length : bytes.length;
    const bounds = [0, length];
    for (let index = 1; index < values.length; index++) {
      const most = length - (index === 2 ? bounds[0] : 0);
      const count = integerOf(values[index]);
      if (count === undefined || count < 0 || count > most)
        return mismatch(values[index], `a number from 0 to ${most}`, frame, call.parts[index]);
      bounds[index - 1] = Number(count) + (index === 2 ? bounds[0] : 0);
    }
    const size = (bounds[1] - bounds[0]) * itemBits;
    evaluator.budget.spend(text.length >> 4);
    return (
      evaluator.refuseSize(size, call, frame) ??
      (digits
        ? new Bits(narrowed(BigInt(`${digits.prefix}0${text.slice(...bounds)}`)), size)
        : bitsOfBytes(bytes.subarray(...bounds)))
    );
  });
}

const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map([
  ["assert", new BuiltIn(1, 2, assert)],
  ["le", new BuiltIn(1, 1, littleEndian)],
  [
    "sizeof",
    new BuiltIn(1, 1, ({ values: [value], frame, call }) =>
      value instanceof Pending ? PENDING : (sizeOf(value) ?? unsized(value, frame, call.parts[0])),
    ),
  ],
  ["strlen", ofBits(({ size }) => Math.ceil(size / 8))],
  ["bankof", new BuiltIn(1, 1, ({ call, frame, evaluator }) => evaluator.environment.bankOf(call.parts[0], frame))],
  ["incbin", inclusion(8)],
  ["incbinstr", inclusion(1, { prefix: "0b", stray: /[^01]/ })],
  ["inchexstr", inclusion(4, { prefix: "0x", stray: /[^\da-f]/i })],
  ...[...ENCODINGS].map(([name, encode]) => [name, encoding(encode)] as const),
]);

const WITH_DOLLAR = new Map([...BUILT_INS].map(([name, builtIn]) => [`$${name}`, builtIn]));

/** The older names have no `$`. They hold unless the program has a function of that name. */
export function builtInFor(callee: Expression, environment: Environment): BuiltIn | undefined {
  if (callee.kind !== "name" || callee.dots > 0 || callee.members.length > 0) return undefined;
  const { name } = callee;
  return WITH_DOLLAR.get(name) ?? (environment.symbols.hasFunction(name) ? undefined : BUILT_INS.get(name));
}
