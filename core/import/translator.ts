// Turns one rule into the syntax and the clauses of a pattern.
import { Forms } from "../customasm/editor/forms";
import type { Symbols } from "../customasm/layout/symbols";
import type { RuleIndex } from "../customasm/matching/rule-index";
import type { Rule } from "../customasm/syntax/tree";
import { type Use, NumberTypes, fieldFor } from "./fields";
import { type Cut, Operands, groupName } from "./operands";
import { fixedBits, namesOf, syntaxOf, withoutBrackets } from "./spelling";
import { type Piece, Reducer, type Symbolic, Untranslatable, isSameLinear, refuse } from "./symbolic";

export interface Translated {
  /** In quotes. */
  readonly syntax: string;
  readonly clauses: readonly string[];
}

export interface Group {
  readonly name: string;
  readonly pieces: readonly Piece[];
}

/** Thrown for bits that are no fields, though a pseudo-instruction could compute them. */
export class Computed extends Untranslatable {}

const fieldBits = (name: string, total: number, low: number, width: number): string =>
  width === total ? name : `${name}[${width > 1 ? `${low + width - 1}:` : ""}${low}]`;

export class Translator {
  readonly types = new NumberTypes();
  readonly operands = new Operands(this);
  /** The rules that were left out, and why. */
  readonly skipped = new Map<Rule, string>();
  readonly refuse = refuse;
  private readonly forms: Forms;
  private readonly taken = new Set(["mem"]);

  constructor(
    readonly rules: RuleIndex,
    readonly symbols: Symbols,
    readonly unitBits: number,
  ) {
    this.forms = new Forms(rules);
  }

  claim(name: string): boolean {
    return this.taken.size < this.taken.add(name).size;
  }

  freshName(wanted: string): string {
    const stem = wanted.replace(/\W/g, "_").replace(/^[usi]\d+$|^\d/, "_$&");
    let name = stem;
    for (let count = 2; !this.claim(name); count++) name = `${stem}_${count}`;
    return name;
  }

  documentationOf(rule: Rule): string {
    return (this.forms.of(rule)[0]?.documentation ?? "").replace(/\s+/g, " ").trim();
  }

  remarkOn(rule: Rule): string {
    return this.documentationOf(rule).replace(/.+/, "  ## $&");
  }

  /** Notes why `rule` is left out, if `work` cannot translate it. */
  attempt<T>(rule: Rule | undefined, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Untranslatable)) throw error;
      if (rule) this.skipped.set(rule, error.message);
      return undefined;
    }
  }

  /** `groupsOf` says which bits of the rule's value to encode. Without any, the parameters only have to be written. */
  translate(rule: Rule, groupsOf: (value: Symbolic) => readonly Group[]): Translated {
    const names = namesOf(rule);
    const { value, conditions } = Reducer.reduce(rule, names, this.symbols);
    const groups = groupsOf(value);
    const pieces = groups.flatMap((group) => group.pieces);
    if (pieces.some((piece) => piece.kind === "asm" || (piece.of.constant === undefined && !piece.of.linear)))
      throw new Computed("its bits are computed from its operands");
    const spellings = new Map<Piece, string>();
    const required = new Set(conditions.filter(({ constant }) => !constant));
    const requirements: string[] = [];

    const types = rule.parameters.map(({ type }, slot) => {
      const own = pieces.flatMap((piece) =>
        piece.kind !== "asm" && piece.of.linear?.slot === slot ? [{ piece, linear: piece.of.linear }] : [],
      );
      if (type.kind === "rules") {
        const isPlain = own.every(({ linear }) =>
          isSameLinear(linear, { slot, isRelative: false, offset: 0, step: 1 }),
        );
        if (!isPlain) throw new Computed(`it computes with \`${names[slot]}\``);
        return this.typeOfOperand(
          names[slot],
          type.name,
          own.map(({ piece }) => piece),
          spellings,
          groups.length > 0,
        );
      }
      if (groups.length === 0) return "width" in type && type.width <= 32 ? `${type.kind}${type.width}` : "i32";
      const uses = own.map(({ piece, linear }): Use =>
        piece.kind === "slice" ? { ...piece, linear } : refuse(`\`${names[slot]}\` has no size`),
      );
      const field = fieldFor(names[slot], type, uses, conditions, this.types);
      if (!field) throw new Computed(`not all bits of \`${names[slot]}\` are stored`);
      own.forEach(({ piece }, index) =>
        spellings.set(piece, fieldBits(names[slot], field.width, uses[index].low - field.dropped, uses[index].width)),
      );
      for (const condition of field.implied) required.delete(condition);
      if (field.requirement) requirements.push(field.requirement);
      return field.type;
    });

    const spell = (piece: Piece): string =>
      spellings.get(piece) ??
      (piece.kind === "slice"
        ? fixedBits((piece.of.constant ?? 0n) >> BigInt(piece.low), piece.width)
        : refuse("a number in it has no size"));
    return {
      syntax: syntaxOf(rule, (slot) => `${names[slot]}: ${types[slot]}`),
      clauses: [
        ...groups
          .filter((group) => group.pieces.length > 0)
          .map(({ name, pieces: own }) => `bits ${name && `${name}: `}${own.map(spell).join(" ")}`),
        ...[...requirements, ...[...required].map(({ text }) => withoutBrackets(text))].map(
          (text) => `require ${text}`,
        ),
      ],
    };
  }

  private typeOfOperand(
    name: string,
    block: string,
    pieces: readonly Piece[],
    spellings: Map<Piece, string>,
    isEncoded: boolean,
  ): string {
    const set = this.rules.named.get(block) ?? refuse(`there are no rules \`${block}\``);
    const cutOf = (piece: Piece): Cut => (piece.kind === "slice" ? { low: piece.low, width: piece.width } : undefined);
    if (isEncoded && pieces.length === 0 && set.rules.length > 1) throw new Computed(`\`${name}\` is not stored`);
    const file = this.operands.registerFile(block, set);
    const cuts = pieces.map(
      (piece) => cutOf(piece) ?? (file?.size === undefined ? undefined : { low: 0, width: file.size }),
    );
    const isStored = (bit: number): boolean => cuts.some((cut) => cut && cut.low <= bit && bit < cut.low + cut.width);
    if (
      file &&
      (!isEncoded || (!cuts.includes(undefined) && Array.from({ length: file.width }, (_, bit) => bit).every(isStored)))
    ) {
      pieces.forEach((piece, index) => {
        const { low = 0, width = 0 } = cuts[index] ?? {};
        const inside = Math.max(0, Math.min(width, file.width - low));
        spellings.set(
          piece,
          [width > inside && fixedBits(0n, width - inside), inside > 0 && fieldBits(name, file.width, low, inside)]
            .filter(Boolean)
            .join(" "),
        );
      });
      return file.name;
    }
    const keys = pieces.map((piece) => JSON.stringify(cutOf(piece)));
    const distinct = pieces.filter((_, index) => keys.indexOf(keys[index]) === index).map(cutOf);
    pieces.forEach((piece, index) => {
      const group = groupName(distinct, [...new Set(keys)].indexOf(keys[index]));
      spellings.set(piece, group ? `${name}.${group}` : name);
    });
    return this.operands.choice(block, set, distinct);
  }
}
