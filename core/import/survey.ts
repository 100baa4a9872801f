// Looks over all rules once: which blocks list registers, and which rules are only helpers of others.
import type { Symbols } from "../customasm/layout/symbols";
import type { Match } from "../customasm/matching/matcher";
import type { RuleIndex, RuleSet } from "../customasm/matching/rule-index";
import type { Declared } from "../customasm/read";
import type { Rule } from "../customasm/syntax/tree";
import { UnsatisfiableRule, Reducer, Undecided } from "./reducer";
import type { BlockFacts, RuleBook } from "./rule-book";
import { STAND_IN, pastedIn, readStep } from "./steps";
import { type Amount, Untranslatable, amountOf, piecesOf } from "./symbolic";
import { type Variant, fill, leavesOf, openVariant, rowsOf, textOf } from "./variant";

/** One way to write an operand that has no open parameter, with its value. */
export interface Word {
  readonly text: string;
  readonly value: number;
}

const MOST_WORDS = 1024;
const WIDEST_COUNTED = 8;
const REGISTER_NUMBERS = 256;
const UNKNOWN: BlockFacts = { size: undefined, mostBits: undefined };

export const mnemonicOf = (rule: Rule): string => /^[\w.]*/.exec(textOf(openVariant(rule)))?.[0] ?? "";

/** Nothing if `work` meets something that cannot be known. */
function ifKnown<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Untranslatable || error instanceof Undecided || error instanceof UnsatisfiableRule)
      return undefined;
    throw error;
  }
}

export class Survey implements RuleBook {
  readonly rules: RuleIndex;
  readonly symbols: Symbols;
  readonly helpers = new Set<Rule>();
  /** For a helper: the rows of its tables for which another rule is the instruction. */
  readonly coveredRows = new Map<Rule, Set<Rule>>();
  private readonly facts = new Map<RuleSet, BlockFacts>();
  private readonly registers = new Map<string, readonly Word[] | undefined>();

  constructor(private readonly declared: Declared) {
    this.rules = declared.rules;
    this.symbols = declared.outline.symbols;
    this.findHelpers();
  }

  /** A named block also stands alone, but one that lists registers is not meant to. */
  get instructionRules(): Rule[] {
    const { instructions, named } = this.rules;
    const types = instructions.rules.flatMap(({ parameters }) => parameters.map(({ type }) => type));
    const blocks = new Set(
      types.flatMap((type) => (type.kind === "rules" && this.registersOf(type.name) ? type.name : [])),
    );
    const registers = new Set([...blocks].flatMap((name) => named.get(name)?.rules ?? []));
    return instructions.rules.filter((rule) => !registers.has(rule));
  }

  match(instruction: string): readonly Match[] {
    return this.declared.evaluator.encoder.matcher.match(instruction);
  }

  factsOf(block: RuleSet): BlockFacts {
    const known = this.facts.get(block);
    if (known) return known;
    // For a block that contains itself.
    this.facts.set(block, UNKNOWN);
    const values = ifKnown(() => this.valuesOf(block.rules.map(openVariant)))?.map(([, value]) => value) ?? [];
    const size = values.every((each) => each.size === values[0].size) ? values.at(0)?.size : undefined;
    const widths = values.map(({ constant = -1n, mostBits }) =>
      constant >= 0n ? constant.toString(2).length : mostBits,
    );
    const isBounded = widths.length > 0 && widths.every((width) => width !== undefined);
    const facts = { size, mostBits: isBounded ? Math.max(...widths) : undefined };
    this.facts.set(block, facts);
    return facts;
  }

  /** The words of a block that has only a few, with small numbers, and whose name or words speak of registers. */
  registersOf(name: string): readonly Word[] | undefined {
    if (!this.registers.has(name)) {
      const words = ifKnown(() => this.wordsOf(this.rules.named.get(name)?.rules ?? [])) ?? [];
      const isNamedSo = /reg|gpr|^r\d*$/i.test(name) || words.filter(({ text }) => /^r\d+$/i.test(text)).length >= 4;
      const areRegisters = words.every(
        ({ text, value }) => /^[$%]?\w+$/.test(text) && value >= 0 && value < REGISTER_NUMBERS,
      );
      this.registers.set(name, words.length > 0 && isNamedSo && areRegisters ? words : undefined);
    }
    return this.registers.get(name);
  }

  private valuesOf(variants: readonly Variant[]): [Variant, Amount][] {
    return variants.flatMap((variant): [Variant, Amount][] => {
      try {
        return [[variant, amountOf(new Reducer(this, variant).run())]];
      } catch (error) {
        if (error instanceof UnsatisfiableRule) return [];
        throw error;
      }
    });
  }

  /** Nothing if there are many, as when a row takes any number. */
  private wordsOf(rows: readonly Rule[]): Word[] | undefined {
    const pending = rows.map(openVariant);
    const closed: Variant[] = [];
    for (const variant of pending) {
      const leaf = leavesOf(variant).at(0);
      if (pending.length > MOST_WORDS) return undefined;
      if (!leaf) closed.push(variant);
      else if (leaf.type.kind === "rules")
        pending.push(...rowsOf(leaf, this.rules).map((row) => fill(variant, 0, openVariant(row))));
      else if (leaf.type.kind === "u" && leaf.type.width <= WIDEST_COUNTED && textOf(variant).length > 1)
        pending.push(...Array.from({ length: 2 ** leaf.type.width }, (_, value) => fill(variant, 0, BigInt(value))));
      else return undefined;
    }
    return this.valuesOf(closed).map(([variant, { constant }]) => ({ text: textOf(variant), value: Number(constant) }));
  }

  /** A helper takes the operation as an operand, and several rules pass it one. Its kin share the start of its name. */
  private findHelpers(): void {
    const operations = new Map<Rule, Set<Rule>>();
    for (const rule of this.rules.instructions.rules) {
      for (const { match, isConstant } of this.forwardsOf(rule)) {
        const rows = match.operands.flatMap((operand, index) =>
          operand.kind === "match" && isConstant[index] && this.isOperation(match.rule, index) ? operand.rule : [],
        );
        operations.set(match.rule, new Set([...(operations.get(match.rule) ?? []), ...rows]));
        if (rows.length === 1 && isConstant.filter(Boolean).length === 1)
          this.coveredRows.set(match.rule, new Set([...(this.coveredRows.get(match.rule) ?? []), ...rows]));
      }
    }
    const familyOf = (rule: Rule): string => mnemonicOf(rule).replace(/_.*/, "_");
    const families = new Set([...operations].flatMap(([rule, rows]) => (rows.size > 1 ? familyOf(rule) : [])));
    for (const rule of operations.keys()) {
      if (families.has(familyOf(rule)) || familyOf(rule) === "_") this.helpers.add(rule);
      else this.coveredRows.delete(rule);
    }
  }

  /** A word that is neither a register nor a part of the mnemonic. */
  private isOperation({ pattern, parameters }: Rule, index: number): boolean {
    const { type } = parameters[index];
    const isBehindMnemonic = pattern.slice(0, pattern.indexOf(parameters[index])).some(({ kind }) => kind === "space");
    if (!isBehindMnemonic || type.kind !== "rules") return false;
    return Boolean(this.rules.named.get(type.name)?.isWordList) && !this.registersOf(type.name);
  }

  /** What a rule's `asm { }` matches, if the rule is nothing but one instruction in such a block. */
  private forwardsOf(rule: Rule): { match: Match; isConstant: boolean[] }[] {
    const variant = openVariant(rule);
    const pieces = ifKnown(() => piecesOf(new Reducer(this, variant).run()));
    const piece = pieces?.length === 1 ? pieces[0] : undefined;
    if (piece?.kind !== "asm" || piece.block.steps.length !== 1) return [];
    const [only] = piece.block.steps;
    if (only.kind !== "instruction") return [];
    const step = readStep(only, piece.frame, leavesOf(variant), this);
    const namesParameter = (text: string): boolean =>
      text.search(STAND_IN) >= 0 || (text.match(/\w+/g) ?? []).some((word) => piece.block.bare.has(word));
    return step.matches.map((match) => ({
      match,
      isConstant: match.operands.map(
        (operand) =>
          !pastedIn(step, operand) &&
          (operand.kind === "match" || !namesParameter(step.text.slice(operand.start, operand.end))),
      ),
    }));
  }
}
