// Turns one case of a rule into the syntax and the clauses of a pattern, and declares the types of its operands.
import { Forms } from "../customasm/editor/forms";
import type { Rule } from "../customasm/syntax/tree";
import { eachCase } from "./cases";
import { type Use, NumberTypes, fieldFor } from "./fields";
import { Names } from "./names";
import { UnsatisfiableRule, Reducer, Undecided } from "./reducer";
import { RegisterFiles, type RegisterType } from "./register-files";
import { blockOf, fixedBits, syntaxOf, withoutBrackets } from "./spelling";
import type { Survey } from "./survey";
import {
  type Amount,
  Computed,
  type Piece,
  type Symbolic,
  Untranslatable,
  amountOf,
  isPlain,
  piecesOf,
  sliceOf,
} from "./symbolic";
import { type Leaf, openVariant, rowsOf } from "./variant";

export interface Translated {
  /** In quotes. */
  readonly syntax: string;
  readonly clauses: readonly string[];
  /** By slot: how many low bits the rule drops without asking that they be 0. The type refuses such values. */
  readonly rounded: ReadonlyMap<number, number>;
}

export interface Group {
  readonly name: string;
  readonly pieces: readonly Piece[];
}

/** The bits that a rule takes of an operand; nothing for all of them. */
export type BitRange = { readonly low: number; readonly width: number } | undefined;

type FieldPiece = Exclude<Piece, { kind: "asm" }>;

const fieldBits = (name: string, total: number, low: number, width: number): string =>
  width === total ? name : `${name}[${width > 1 ? `${low + width - 1}:` : ""}${low}]`;

function groupName(cuts: readonly BitRange[], index: number): string {
  const cut = cuts[index];
  if (cuts.length === 1) return "";
  return cut ? `b${cut.low + cut.width - 1}_${cut.low}` : "all";
}

const isBareNumber = ({ pattern, parameters }: Rule): boolean =>
  pattern.length === 1 && parameters.length === 1 && parameters[0].type.kind !== "rules";

export class Translator {
  readonly names = new Names();
  readonly numbers = new NumberTypes();
  readonly registers: RegisterFiles;
  /** The tables and operands, by name. Some may belong to a case that was given up later. */
  readonly choices = new Map<string, string>();
  /** Rows that became settings of the dialect. */
  readonly expressions = new Set<string>();
  private readonly forms: Forms;
  private readonly choiceNames = new Map<string, string | undefined>();

  constructor(
    readonly survey: Survey,
    readonly unitBits: number,
  ) {
    this.forms = new Forms(survey.rules);
    this.registers = new RegisterFiles(survey, this.names, unitBits);
  }

  remarkOn(rule: Rule): string {
    const documentation = (this.forms.of(rule)[0]?.documentation ?? "").replace(/\s+/g, " ").trim();
    return documentation && `  ## ${documentation}`;
  }

  /** A formula can use a number or a register, but not the row of a table. */
  checkFormula({ leaves }: Reducer, formula: string): void {
    const words = new Set(formula.match(/\w+/g));
    const row = leaves.find(
      ({ name, type }) =>
        words.has(name) && type.kind === "rules" && this.registers.typeOf(type.name)?.isOperand !== false,
    );
    if (row) throw new Computed(`it computes with \`${row.name}\``, row.name);
  }

  /** `groups` are the bits to encode. Without any, the parameters only have to be written. */
  translate(reducer: Reducer, groups: readonly Group[]): Translated {
    const { leaves, conditions, variant } = reducer;
    const pieces = groups.flatMap((group) => group.pieces).map(asField);
    const spellings = new Map<Piece, string>();
    const required = new Set<Amount>(conditions);
    const requirements: string[] = [];
    const rounded = new Map<number, number>();
    for (const { text } of conditions) this.checkFormula(reducer, text);

    const types = leaves.map((leaf, slot) => {
      const { name, type } = leaf;
      const own = pieces.flatMap((piece) => (piece.of.linear?.slot === slot ? { piece, linear: piece.of.linear } : []));
      if (type.kind === "rules") {
        if (!own.every(({ linear }) => isPlain(linear))) throw new Computed(`it computes with \`${name}\``, name);
        if (groups.length > 0 && own.length === 0) throw new Computed(`\`${name}\` is not stored`, name);
        const taken = own.map(({ piece }) => piece);
        const aliases = groups.length > 0 ? this.survey.coveredRows.get(variant.rule) : undefined;
        return this.typeOfRow(leaf, type.name, taken, spellings, aliases);
      }
      if (groups.length === 0) return "width" in type && type.width <= 32 ? `${type.kind}${type.width}` : "i32";
      const uses = own.map(({ piece, linear }): Use => {
        if (piece.kind !== "slice") throw new Untranslatable(`\`${name}\` has no size`);
        return { ...piece, linear };
      });
      const field = fieldFor(name, type, uses, conditions, this.numbers);
      if (!field) throw new Computed(`not all bits of \`${name}\` are stored`, name);
      own.forEach(({ piece }, index) =>
        spellings.set(piece, fieldBits(name, field.width, uses[index].low - field.dropped, uses[index].width)),
      );
      for (const condition of field.implied) required.delete(condition);
      if (field.requirement) requirements.push(field.requirement);
      if (field.isRounded) rounded.set(slot, field.dropped);
      return field.type;
    });

    const spell = (piece: Piece): string => {
      const spelling = spellings.get(piece);
      if (spelling !== undefined) return spelling;
      if (piece.kind !== "slice") throw new Untranslatable("a number in it has no size");
      return fixedBits((piece.of.constant ?? 0n) >> BigInt(piece.low), piece.width);
    };
    const bits = groups
      .filter((group) => group.pieces.length > 0)
      .map(({ name, pieces: own }) => `bits ${name && `${name}: `}${own.map(spell).join(" ")}`);
    const formulas = [...requirements, ...[...required].map(({ text }) => withoutBrackets(text))];
    return {
      syntax: syntaxOf(variant, (slot) => `${leaves[slot].name}: ${types[slot]}`),
      clauses: [...bits, ...[...new Set(formulas)].map((text) => `require ${text}`)],
      rounded,
    };
  }

  /** The type of a parameter that takes a row of `block`. It notes in `spellings` how `bits` names each piece. */
  typeOfRow(
    leaf: Leaf,
    block: string,
    pieces: readonly FieldPiece[],
    spellings: Map<Piece, string>,
    aliases?: ReadonlySet<Rule>,
  ): string {
    const registers = this.registers.typeOf(block);
    if (registers && storesWhole(registers, pieces)) {
      for (const piece of pieces)
        if (piece.kind === "slice") spellings.set(piece, spellRegister(leaf.name, registers, piece));
      return registers.name;
    }
    const cuts = pieces.map((piece): BitRange =>
      piece.kind === "slice" ? { low: piece.low, width: piece.width } : undefined,
    );
    const keys = cuts.map((cut) => JSON.stringify(cut));
    const distinct = cuts.filter((_, index) => keys.indexOf(keys[index]) === index);
    pieces.forEach((piece, index) => {
      const group = groupName(distinct, [...new Set(keys)].indexOf(keys[index]));
      spellings.set(piece, group ? `${leaf.name}.${group}` : leaf.name);
    });
    return this.choice(leaf, block, distinct, aliases);
  }

  /** Declares a block once for each way in which rules cut its bits. Rows with the bits of `aliases` are never decoded. */
  private choice(leaf: Leaf, block: string, cuts: readonly BitRange[], aliases: ReadonlySet<Rule> = new Set()): string {
    const rows = rowsOf(leaf, this.survey.rules);
    const key = JSON.stringify([block, cuts, rows.flatMap((row, index) => (aliases.has(row) ? index : []))]);
    if (!this.choiceNames.has(key)) {
      // This stays if the block contains itself, or if a row cannot be said.
      this.choiceNames.set(key, undefined);
      try {
        this.choiceNames.set(key, this.declareChoice(block, rows, cuts, aliases));
      } catch (error) {
        if (!(error instanceof Untranslatable)) throw error;
      }
    }
    const name = this.choiceNames.get(key);
    if (name === undefined) throw new Computed(`the rows of \`${block}\` are no plain fields`, leaf.name);
    return name;
  }

  private declareChoice(
    block: string,
    rules: readonly Rule[],
    cuts: readonly BitRange[],
    aliases: ReadonlySet<Rule>,
  ): string {
    const rows = rules
      .filter((rule) => !this.becomesExpression(rule, rules))
      .flatMap((rule) =>
        eachCase(openVariant(rule), this.survey, (variant, decisions) => {
          const reducer = new Reducer(this.survey, variant, decisions);
          return [{ rule, ...this.translateRow(reducer, reducer.run(), cuts) }];
        }),
      );
    const bitsOf = ({ syntax, clauses }: Translated): string => `${clauses} ${syntax.match(/\{.*?\}/g)}`;
    const seen = new Set(rows.filter(({ rule }) => aliases.has(rule)).map(bitsOf));
    const lines = rows.map((row) => {
      const clauses = [...row.clauses];
      if (cuts.length > 0 && seen.has(bitsOf(row))) clauses.push("alias");
      seen.add(bitsOf(row));
      // What such a row stands for is plain, so meanings can use it at once.
      const [, only] = /^"[#$]?\{(\w+): \w+\}"$/.exec(row.syntax) ?? [];
      if (only && cuts.length > 0 && row.rule.parameters.every(({ type }) => this.hasValue(type)))
        clauses.push(`is ${only}`);
      return `  ${row.syntax}${blockOf(clauses)}${this.remarkOn(row.rule)}`;
    });
    const name = this.names.fresh(block);
    const keyword = this.survey.rules.named.get(block)?.isWordList ? "table" : "operand";
    this.choices.set(name, `${keyword} ${name} {\n${lines.join("\n")}\n}`);
    return name;
  }

  private hasValue(type: Leaf["type"]): boolean {
    return type.kind !== "rules" || this.registers.typeOf(type.name)?.isOperand === false;
  }

  private translateRow(reducer: Reducer, value: Symbolic, cuts: readonly BitRange[]): Translated {
    const groups = cuts.map((cut, index) => ({
      name: groupName(cuts, index),
      pieces: cut ? sliceOf(value, cut.low, cut.width) : piecesOf(value),
    }));
    const row = this.translate(reducer, groups);
    if (row.rounded.size > 0) throw new Untranslatable("it drops the low bits of a value");
    return row;
  }

  /** Beside a row that takes any value, one that computes an address from numbers is just another way to write one. */
  private becomesExpression(rule: Rule, siblings: readonly Rule[]): boolean {
    const isOfNumbers = rule.parameters.length > 0 && rule.parameters.every(({ type }) => type.kind !== "rules");
    if (!isOfNumbers || rule.pattern[0].kind !== "character" || !siblings.some(isBareNumber)) return false;
    const reducer = new Reducer(this.survey, openVariant(rule));
    let text;
    try {
      ({ text } = amountOf(reducer.run()));
    } catch (error) {
      if (error instanceof Untranslatable || error instanceof Undecided || error instanceof UnsatisfiableRule)
        return false;
      throw error;
    }
    if (!/\bhere\b/.test(text)) return false;
    const syntax = syntaxOf(reducer.variant, (slot) => reducer.leaves[slot].name);
    this.expressions.add(`expression ${syntax} = ${withoutBrackets(text)}`);
    return true;
  }
}

function asField(piece: Piece): FieldPiece {
  if (piece.kind === "asm") throw new Computed("it has an `asm` block", "");
  if (piece.of.constant === undefined && !piece.of.linear) throw new Computed("its bits are computed", piece.of.text);
  return piece;
}

/** Whether the pieces hold every bit of a register's number, in a way that its type can be cut. */
function storesWhole({ width, isOperand }: RegisterType, pieces: readonly FieldPiece[]): boolean {
  const slices = pieces.filter((piece) => piece.kind === "slice");
  if (slices.length < pieces.length) return false;
  if (isOperand) return slices.every((slice) => slice.low === 0 && slice.width >= width);
  const isStored = (bit: number): boolean => slices.some((slice) => slice.low <= bit && bit < slice.low + slice.width);
  return pieces.length === 0 || Array.from({ length: width }, (_, bit) => bit).every(isStored);
}

function spellRegister(name: string, type: RegisterType, { low, width }: NonNullable<BitRange>): string {
  const inside = Math.max(0, Math.min(width, type.width - low));
  const parts = [
    width > inside && fixedBits(0n, width - inside),
    inside > 0 && fieldBits(name, type.width, low, inside),
  ];
  return parts.filter(Boolean).join(" ");
}
