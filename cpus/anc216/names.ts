// The names that `use` and `var` define. They are replaced before the assembler sees a line.
import type { Lexicon } from "../../core/assembler/parse/lexicon";
import type { ProgramSymbol } from "../../core/program/program";
import { fail } from "../../core/text/diagnostic";
import type { Span } from "../../core/text/source-file";
import { fixedValue } from "./data";
import { type Token, extentOf, isName, keywordOf, madeUp, placeOf, spaced } from "./tokens";

interface Definition {
  readonly symbol: ProgramSymbol & { readonly references: Span[] };
  readonly tokens: readonly Token[];
  /** For a variable: where it is above BP, and what it holds. */
  readonly slot?: { readonly offset: number; readonly count: number; readonly size: number };
}

const SIZES = new Map([
  ["byte", 1],
  ["word", 2],
]);

/** The author's names stand for one token. Longer ones could double from each `use` to the next. */
const LONGEST_REPLACEMENT = 64;

export class Names {
  readonly symbols: ProgramSymbol[] = [];
  /** The bytes that the variables since the last label take up. */
  frameSize = 0;
  private readonly defined = new Map<string, Definition>();

  constructor(private readonly lexicon: Lexicon) {}

  isDefined(name: Token): boolean {
    return this.find(name) !== undefined;
  }

  define(name: string, definition: Span | undefined, tokens: readonly Token[], slot?: Definition["slot"]): void {
    const earlier = this.defined.get(name);
    if (definition && earlier && !(slot && earlier.slot)) {
      const span = earlier.symbol.definition;
      const details = span
        ? { notes: [{ span, message: "first defined here" }] }
        : { help: "it is given as an option" };
      fail(definition, "duplicate-name", `\`${name}\` is already defined`, details);
    }
    if (definition && tokens.length > LONGEST_REPLACEMENT)
      fail(definition, "limit", `\`${name}\` stands for more than ${LONGEST_REPLACEMENT} words`);
    const value = fixedValue(this.lexicon, tokens);
    const symbol: Definition["symbol"] = {
      name,
      definition,
      kind: "define",
      parent: undefined,
      space: undefined,
      exported: false,
      references: [],
      value: Number.isNaN(value) ? undefined : value,
      replacement: slot ? `& bp + ${slot.offset}` : tokens.map(({ text }) => text).join(" "),
    };
    this.symbols.push(symbol);
    this.defined.set(name, { symbol, tokens, slot });
  }

  /** `var x: word = 5` or `var a: [10 byte]`. Gives the instructions that make room for it. */
  declareVariable(statement: readonly Token[]): Token[][] {
    const [keyword, name, colon, ...rest] = statement;
    const site = extentOf(statement);
    const type = this.substitute(rest);
    const isArray = type[0]?.text === "[" && type.at(-1)?.text === "]";
    const size = SIZES.get(keywordOf(isArray ? type.at(-2) : type[0]));
    const hasValue = type[1]?.text === "=" && type.length > 2;
    if (!isName(name) || colon?.text !== ":" || !size || !(isArray || hasValue || type.length === 1))
      fail(site, "syntax", "expected `var NAME: byte`, `var NAME: word = VALUE` or `var NAME: [COUNT byte]`");
    const count = isArray ? fixedValue(this.lexicon, type.slice(1, -2)) : 1;
    if (!(count > 0 && count * size <= 0xffff))
      fail(extentOf(type), "out-of-range", "an array needs a number of elements that fits the memory");
    this.define(name.text, name.spelling, [], { offset: this.frameSize, count, size });
    this.frameSize += count * size;
    if (isArray) return ["trsp r0", `add r0, ${count * size}`, "ldsp r0"].map((text) => [madeUp(text, site)]);
    const value = hasValue ? spaced(type.slice(2)) : [madeUp("0", site)];
    return [[madeUp("push", placeOf(keyword)), ...spaced([type[0]]), ...value]];
  }

  substitute(tokens: readonly Token[]): Token[] {
    const result: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index];
      const wantsOffset = keywordOf(token) === "offset" && this.defined.get(tokens[index + 1]?.text)?.slot;
      const name = wantsOffset ? tokens[++index] : token;
      const definition = this.find(name);
      if (!definition) result.push(token);
      else if (!definition.slot)
        result.push(...spaced(definition.tokens).map((each) => ({ ...each, site: placeOf(name) })));
      else {
        const { offset, count, size } = definition.slot;
        const subscript = subscriptAt(tokens, index + 1);
        index += subscript.length;
        const element = subscript.length > 0 ? this.elementNumber(subscript, count) : 0;
        const site = extentOf([token, tokens[index]]);
        result.push(madeUp(`${wantsOffset ? "" : "& bp + "}${offset + element * size}`, site));
      }
    }
    return result;
  }

  private elementNumber(subscript: readonly Token[], count: number): number {
    const inside = subscript.slice(1, -1);
    const element = inside.some(({ text }) => text === "[") ? NaN : fixedValue(this.lexicon, this.substitute(inside));
    return element >= 0 && element < count
      ? element
      : fail(extentOf(subscript), "out-of-range", `expected a number from 0 to ${count - 1} in these brackets`);
  }

  private find(name: Token): Definition | undefined {
    const definition = this.defined.get(name.text);
    definition?.symbol.references.push(name.spelling);
    return definition;
  }
}

/** With its brackets; empty if there is none. */
function subscriptAt(tokens: readonly Token[], start: number): readonly Token[] {
  if (tokens[start]?.text !== "[") return [];
  const end = tokens.findIndex(({ text }, index) => index > start && text === "]");
  return end < 0 ? fail(placeOf(tokens[start]), "unclosed", "this `[` is never closed") : tokens.slice(start, end + 1);
}
