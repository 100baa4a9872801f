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
import {
  type Excerpt,
  ExpandedLine,
  type LineTemplate,
  MacroUse,
  type Substitutions,
  madeUp,
  templateOf,
} from "./line-template";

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
  /** Each definition and purge, in order. */
  readonly history: [key: string, macro: Macro | undefined][] = [];
  readonly edition = { number: 0 };
  /** Whether a macro has `\@`, so that each use changes what those below it make. */
  numbersUses = false;
  useCount = 0;
  /** The lines that have been read, which the reader counts. */
  lineCount = 0;
  private characterCount = 0;
  private depth = 0;
  private lineCountAtUse = 0;

  /** `read` gives whether a directive has left the macro that the lines are in. */
  constructor(
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly read: (lines: readonly Line[]) => boolean,
  ) {}

  get isExpanding(): boolean {
    return this.depth > 0;
  }

  get isWithinLimits(): boolean {
    return this.lineCount <= LIMITS.expandedLines && this.characterCount <= LIMITS.expandedCharacters;
  }

  /** Puts the macros in force that were so after some steps of the history. */
  returnTo(steps: number): void {
    this.macros.clear();
    for (const [key, macro] of this.history.slice(0, steps)) this.enforce(key, macro);
  }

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
    const macro = defineMacro(item, directive, this.symbols.addMacro(item, use), parameters, body);
    this.numbersUses ||= macro.body.some(({ holes }) => holes.some(({ parameter }) => parameter === "unique"));
    this.record(key, macro);
  }

  purge(item: Item): void {
    for (const name of textsOf(item, 1, Infinity)) {
      const { symbol } = this.find(name.text) ?? item.fail(name, "unknown-name", `unknown macro \`${name.text}\``);
      item.mention(symbol, name);
      this.record(foldCase(name.text), undefined);
    }
  }

  use(item: Item, macro: Macro): void {
    const { start, word } = item.statement;
    item.mention(macro.symbol, { start, end: start + word.length });
    const unique = madeUp(String(this.useCount++), item, item.statement);
    const given = argumentsOfUse(item, macro);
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

  private record(key: string, macro: Macro | undefined): void {
    this.history.push([key, macro]);
    this.enforce(key, macro);
  }

  private enforce(key: string, macro: Macro | undefined): void {
    if (macro) this.macros.set(key, macro);
    else this.macros.delete(key);
  }

  private countedRounds(item: Item): Rounds {
    const [written, counter] = argumentsOf(item, 1, 2);
    const count = this.evaluator.evaluateNow(item, asOperand(item, written), "a count");
    if (count < 0) item.fail(written, "out-of-range", `something cannot be repeated ${decimal(count)} times`);
    const argumentAt = (round: number): Excerpt | undefined =>
      counter && madeUp(spellNumber(item.parsed.grammar.cpu.dialect, round, 0), item, counter);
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
    const expansion = new MacroUse(macro, item, this.edition);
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
