// What can be known about a program's rules without a particular instruction.
import type { Symbols } from "../customasm/layout/symbols";
import type { Match } from "../customasm/matching/matcher";
import type { RuleIndex, RuleSet } from "../customasm/matching/rule-index";
import type { Rule } from "../customasm/syntax/tree";

/** What all rows of a block agree on. */
export interface BlockFacts {
  readonly size: number | undefined;
  /** Set if every row gives a constant that is not negative. */
  readonly mostBits: number | undefined;
}

export interface RuleBook {
  readonly rules: RuleIndex;
  readonly symbols: Symbols;
  /** The rules that only serve other rules, as a format to fill in. */
  readonly helpers: ReadonlySet<Rule>;
  factsOf(block: RuleSet): BlockFacts;
  match(instruction: string): readonly Match[];
}
