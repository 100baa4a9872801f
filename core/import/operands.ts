// Turns blocks of rules that are used as types into register files, tables and operands.
import type { RuleSet } from "../customasm/matching/rule-index";
import type { Rule } from "../customasm/syntax/tree";
import { bitsFor } from "../text/numbers";
import { Reducer, amountOf, piecesOf, sliceOf } from "./symbolic";
import { namesOf, syntaxOf, withoutBrackets } from "./spelling";
import type { Translator } from "./translator";

/** The bits that a rule takes of an operand; nothing for all of them. */
export type Cut = { readonly low: number; readonly width: number } | undefined;

export interface RegisterFile {
  readonly name: string;
  readonly width: number;
  /** The size that the rules give each register's number, if they agree on one. */
  readonly size: number | undefined;
}

export const groupName = (cuts: readonly Cut[], index: number): string => {
  const cut = cuts[index];
  return cuts.length === 1 ? "" : cut ? `b${cut.low + cut.width - 1}_${cut.low}` : "all";
};

const wordOf = ({ pattern }: Rule): string =>
  pattern.map((part) => (part.kind === "character" ? part.character : "")).join("");

export class Operands {
  readonly declarations: string[] = [];
  /** Rows that became settings of the dialect. */
  readonly expressions = new Set<string>();
  private readonly files = new Map<RuleSet, RegisterFile | undefined>();
  private readonly choices = new Map<string, string>();
  private readonly active = new Set<RuleSet>();

  constructor(private readonly translator: Translator) {}

  /** A list of plain words with small numbers, whose name speaks of registers. */
  registerFile(name: string, set: RuleSet): RegisterFile | undefined {
    if (!this.files.has(set))
      this.files.set(set, /reg|^r\d*$/i.test(name) && set.isWordList ? this.declareFile(name, set) : undefined);
    return this.files.get(set);
  }

  /** Declares the block once for each way in which rules cut its bits. Without any cuts, any declaration serves. */
  choice(name: string, set: RuleSet, cuts: readonly Cut[]): string {
    const { translator } = this;
    const key = `${name} ${JSON.stringify(cuts)}`;
    const known =
      this.choices.get(key) ??
      (cuts.length === 0 ? [...this.choices].find(([each]) => each.startsWith(`${name} `))?.[1] : undefined);
    if (known) return known;
    if (this.active.has(set)) translator.refuse(`\`${name}\` contains itself`);
    this.active.add(set);
    try {
      const seen = new Set<string>();
      const rows = set.rules.flatMap((rule) => {
        if (this.becomesExpression(rule, set)) return [];
        const row = translator.attempt(rule, () =>
          translator.translate(rule, (value) =>
            cuts.map((cut, index) => ({
              name: groupName(cuts, index),
              pieces: cut ? sliceOf(value, cut.low, cut.width) : piecesOf(value),
            })),
          ),
        );
        if (!row) return [];
        const key = `${row.clauses} ${row.syntax.match(/\{.*?\}/g)}`;
        const isAlias = cuts.length > 0 && seen.has(key);
        seen.add(key);
        const clauses = [...row.clauses, ...(isAlias ? ["alias"] : [])];
        return `  ${row.syntax}${clauses.length > 0 ? ` { ${clauses.join("; ")} }` : ""}${translator.remarkOn(rule)}`;
      });
      const declared = translator.freshName(name);
      this.choices.set(key, declared);
      this.declarations.push(`${set.isWordList ? "table" : "operand"} ${declared} {\n${rows.join("\n")}\n}`);
      return declared;
    } finally {
      this.active.delete(set);
    }
  }

  /** Beside a row that takes any value, one that computes a value from numbers is just another way to write one. */
  private becomesExpression(rule: Rule, { rules }: RuleSet): boolean {
    const { translator } = this;
    const takesAnyValue = ({ pattern, parameters }: Rule): boolean =>
      pattern.length === 1 && parameters.length === 1 && parameters[0].type.kind !== "rules";
    const isOfNumbers = rule.parameters.length > 0 && rule.parameters.every(({ type }) => type.kind !== "rules");
    if (!isOfNumbers || rule.pattern[0].kind !== "character" || !rules.some(takesAnyValue)) return false;
    const names = namesOf(rule);
    const text = translator.attempt(
      undefined,
      () => amountOf(Reducer.reduce(rule, names, translator.symbols).value).text,
    );
    if (!text || !/\bhere\b/.test(text)) return false;
    this.expressions.add(`expression ${syntaxOf(rule, (slot) => names[slot])} = ${withoutBrackets(text)}`);
    return true;
  }

  private declareFile(name: string, set: RuleSet): RegisterFile | undefined {
    const { translator } = this;
    const numbered = set.rules.map((rule) => ({
      word: wordOf(rule),
      ...translator.attempt(undefined, () => amountOf(Reducer.reduce(rule, [], translator.symbols).value)),
    }));
    if (!numbered.every(({ word, constant = -1n }) => /^[a-z]\w*$/i.test(word) && constant >= 0n && constant < 256n))
      return undefined;
    const rows: string[][] = [];
    const length = Math.max(...numbered.map(({ constant }) => Number(constant))) + 1;
    for (const { word, constant } of numbered) {
      const free =
        rows.find((row) => row[Number(constant)] === "_") ?? rows[rows.push(new Array<string>(length).fill("_")) - 1];
      free[Number(constant)] = word;
    }
    const fresh = rows[0].filter((word) => word !== "_" && translator.claim(word));
    const declared = translator.freshName(name);
    const lists = rows.map((row) => row.join(", ").replace(/(, _)+$/, ""));
    this.declarations.push(
      `${fresh.length > 0 ? `register ${fresh.join(", ")}: u${translator.unitBits}\n` : ""}register file ${declared} = ${lists.join("\n  also ")}`,
    );
    const [{ size }] = numbered;
    return {
      name: declared,
      width: bitsFor(length),
      size: numbered.every((each) => each.size === size) ? size : undefined,
    };
  }
}
