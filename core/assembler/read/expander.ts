// Makes the lines that macros and repetitions stand for, within the limits.
import type { Directive } from "../../isa/directives";
import { spellNumber } from "../../isa/encoding/render";
import { LIMITS } from "../../limits";
import type { Line } from "../../program/line";
import type { Diagnostic } from "../../text/diagnostic";
import { decimal } from "../../text/numbers";
import { foldCase } from "../parse/lexicon";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { argumentsOf, asName, asOperand, textsOf } from "./arguments";
import type { Item } from "./item";
import { type Macro, argumentsOfUse, defineMacro, excerptOf } from "./macros";
import { type Excerpt, ExpandedLine, type LineTemplate, type Substitutions, madeUp, templateOf } from "./line-template";

/** Ends the reading of the whole program. */
export class TooLarge {
  constructor(readonly diagnostic: Diagnostic) {}
}

interface Rounds {
  /** Of the parameter, if there is one. */
  readonly name: string | undefined;
  readonly count: number;
  argumentAt(round: number): Excerpt | undefined;
}

/** Its methods fail with a `Problem`, or throw `TooLarge`. */
export class Expander {
  /** By name in lower case. */
  readonly macros = new Map<string, Macro>();
  /** The lines that have been read, which the reader counts. */
  lineCount = 0;
  private characterCount = 0;
  private depth = 0;
  private lineCountAtUse = 0;
  private useCount = 0;

  /** `read` gives whether a directive has left the macro that the lines are in. */
  constructor(
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly read: (lines: readonly Line[]) => boolean,
  ) {}

  find(name: string): Macro | undefined {
    return this.macros.size > 0 ? this.macros.get(foldCase(name)) : undefined;
  }

  define(item: Item, directive: Directive, body: readonly Line[]): void {
    const [name, ...parameters] = textsOf(item, 1, Infinity);
    const use = asName(item, name);
    const key = foldCase(use.name);
    const earlier = this.macros.get(key)?.symbol.definition;
    if (earlier)
      item.fail(use, "duplicate-name", `\`${use.name}\` is already defined`, {
        notes: [{ span: earlier, message: "first defined here" }],
      });
    this.macros.set(key, defineMacro(item, directive, this.symbols.addMacro(item, use), parameters, body));
  }

  purge(item: Item): void {
    for (const name of textsOf(item, 1, Infinity)) {
      const { symbol } = this.find(name.text) ?? item.fail(name, "unknown-name", `unknown macro \`${name.text}\``);
      symbol.addReference(item.spellingOf(name));
      this.macros.delete(foldCase(name.text));
    }
  }

  use(item: Item, macro: Macro): void {
    const { start, word } = item.statement;
    macro.symbol.addReference(item.spellingOf({ start, end: start + word.length }));
    const given = argumentsOfUse(item, macro);
    const unique = madeUp(String(this.useCount++), item.siteOf(item.statement));
    this.expand(item, macro.symbol.name, macro.body, { given, unique });
  }

  /** Gives whether a directive has left the macro that the repetition is in. */
  repeat(item: Item, directive: Directive, body: readonly Line[]): boolean {
    const { name, count, argumentAt } =
      directive.action === "repeat" ? this.countedRounds(item) : this.listedRounds(item, directive);
    const templates = body.map((line) => templateOf(item.parsed.grammar.cpu.dialect, line, name ? [name] : [], false));
    if (count * (body.length + 1) > LIMITS.expandedLines)
      item.fail(item.statement, "limit", `this makes more than ${LIMITS.expandedLines} lines`);
    for (let round = 0; round < count; round++)
      if (this.expand(item, item.statement.word, templates, { given: [argumentAt(round)], unique: undefined }))
        return true;
    return false;
  }

  checkSize(item: Item): void {
    if (this.lineCount > LIMITS.expandedLines)
      refuse(item, `includes and macros add up to more than ${LIMITS.expandedLines} lines`);
    if (this.characterCount > LIMITS.expandedCharacters)
      refuse(item, `includes and macros add up to more than ${LIMITS.expandedCharacters} characters`);
  }

  private countedRounds(item: Item): Rounds {
    const [written, counter] = argumentsOf(item, 1, 2);
    const count = this.evaluator.evaluateNow(item, asOperand(item, written), "a count");
    if (count < 0) item.fail(written, "out-of-range", `something cannot be repeated ${decimal(count)} times`);
    const argumentAt = (round: number): Excerpt | undefined =>
      counter && madeUp(spellNumber(item.parsed.grammar.cpu.dialect, round, 0), item.siteOf(counter));
    return { name: counter && asName(item, counter).name, count, argumentAt };
  }

  private listedRounds(item: Item, { options }: Directive): Rounds {
    const [parameter, ...texts] = textsOf(item, 1, Infinity);
    const whole = texts.map((text) => excerptOf(item.line, ...item.inLine(text), options.has("spaced")));
    const charactersOf = ({ line, stretch: [start, end] }: Excerpt): Excerpt[] =>
      Array.from({ length: end - start }, (_, index) => ({ line, stretch: [start + index, start + index + 1] }));
    const values = options.has("characters") ? whole.flatMap(charactersOf) : whole;
    return {
      name: asName(item, parameter).name,
      count: Math.max(1, values.length),
      argumentAt: (round) => values[round],
    };
  }

  private expand(item: Item, macro: string, body: readonly LineTemplate[], substitutions: Substitutions): boolean {
    if (this.depth >= LIMITS.macroDepth) refuse(item, `macros are nested more than ${LIMITS.macroDepth} deep`);
    if (this.depth === 0) this.lineCountAtUse = this.lineCount;
    if (++this.lineCount - this.lineCountAtUse > LIMITS.linesOfOneUse)
      refuse(item, `one use of a macro makes more than ${LIMITS.linesOfOneUse} lines`);
    this.checkSize(item);
    const expansion = { macro, call: item.siteOf(item.statement), parent: item.line.expansion };
    const lines = body.map((template) => {
      const expanded = new ExpandedLine(template, substitutions, expansion);
      this.characterCount += expanded.text.length;
      this.checkSize(item);
      return expanded;
    });
    this.depth++;
    const hasLeft = this.read(lines);
    this.depth--;
    return hasLeft;
  }
}

function refuse(item: Item, message: string): never {
  throw new TooLarge(item.error(item.statement, "limit", message));
}
