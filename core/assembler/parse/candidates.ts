// Turns a statement into the encodings that it may get. Which of them fits is known only once values are.
import { fillSyntax, spellField } from "../../isa/encoding/render";
import { valuesByName } from "../../isa/meaning/requirements";
import type { Pattern } from "../../isa/model";
import type { Expression, Template } from "../../isa/syntax/tree";
import { textOf } from "../../text/source-file";
import type { Grammar } from "./grammar";
import { FIRST_MARKER, skipBlanks } from "./lexicon";
import { type Match, Matcher } from "./matcher";
import { explainMismatch } from "./mismatch";
import { type Columns, Mistake, type Operand } from "./operand";
import { OperandParser } from "./operand-parser";

export interface Candidate extends Match {
  /** For a pseudo-instruction: the candidates of each instruction that it stands for. */
  readonly steps: readonly (readonly Candidate[])[] | undefined;
  /** The least that it can be. */
  readonly bitLength: number;
}

const NONE: readonly Pattern[] = [];
const DEEPEST_PSEUDO = 8;
const MOST_INSTRUCTIONS = 2000;

/** Thrown if the description is at fault: a pseudo-instruction stands for something that is no instruction. */
export class BrokenPseudo extends Mistake {
  constructor(
    columns: Columns,
    readonly template: Template<Expression>,
    readonly reason: string,
  ) {
    super(columns, "invalid-pseudo", `the CPU's description expands this to ${textOf(template.span)}, but ${reason}`);
  }
}

export class CandidateFinder {
  private instructionCount = 0;

  /** `columns` are those of the statement in its line. */
  constructor(
    private readonly grammar: Grammar,
    private readonly columns: Columns,
    private readonly keepsWords = false,
  ) {}

  /** Shortest first; empty if nothing matches. */
  find(parser: OperandParser, start: number, active: readonly Pattern[] = NONE): Candidate[] {
    const { grammar } = this;
    const named = grammar.candidates(parser.folded, start);
    const patterns = active.length === 0 ? named : named.filter((pattern) => !active.includes(pattern));
    parser.reserved = grammar.registerNames;
    let { matches } = new Matcher(grammar, parser, this.keepsWords).run(patterns, start);
    // A label may be spelled like a register, but only where no register can stand.
    if (matches.length === 0 && active.length === 0) {
      parser.reserved = undefined;
      matches = new Matcher(grammar, parser, this.keepsWords).run(patterns, start).matches;
      parser.reserved = grammar.registerNames;
    }
    if (matches.length === 1) return [this.complete(matches[0], active)];
    return matches.map((each) => this.complete(each, active)).sort((a, b) => a.bitLength - b.bitLength);
  }

  complete(match: Match, active: readonly Pattern[] = NONE): Candidate {
    const { shape, operands, words } = match;
    const { pattern } = shape;
    if (pattern.kind !== "pseudo") return { shape, operands, words, steps: undefined, bitLength: shape.bitLength };
    const steps = pattern.expansion
      .filter(({ parts }) => parts.some(Boolean))
      .map((template) => this.expand(match, template, [...active, pattern]));
    return {
      shape,
      operands,
      words,
      steps,
      bitLength: steps.reduce((sum, [shortest]) => sum + shortest.bitLength, 0),
    };
  }

  private expand({ shape, operands }: Match, template: Template<Expression>, active: readonly Pattern[]): Candidate[] {
    const broken = (reason: string): BrokenPseudo => new BrokenPseudo(this.columns, template, reason);
    if (active.length > DEEPEST_PSEUDO) throw broken(`pseudo-instructions are nested more than ${DEEPEST_PSEUDO} deep`);
    if (++this.instructionCount > MOST_INSTRUCTIONS)
      throw broken(`that makes more than ${MOST_INSTRUCTIONS} instructions`);
    const markers: Operand[] = [];
    const mark = (operand: Operand): string => String.fromCharCode(FIRST_MARKER + markers.push(operand) - 1);
    const spell = (slot: number): string => {
      const { type } = shape.slots[slot];
      const operand = operands[slot];
      if (type.kind === "number" || operand.kind !== "number") return mark(operand);
      return spellField(this.grammar.cpu.dialect, type, operand.value, { here: 0, next: 0, size: 1 });
    };
    const fill = (hole: Expression): string => {
      const index = shape.pattern.parameters.findIndex(({ name }) => hole.kind === "name" && name === hole.text);
      const child = shape.children[index];
      if (index >= 0) return child ? fillSyntax(child, spell, shape.slotOf(index)) : spell(shape.slotOf(index));
      const all = valuesByName(shape, operands).set("here", { kind: "here", depth: active.length, ...this.columns });
      const words = new Set(textOf(hole.span).match(/\w+/g));
      return mark({
        kind: "formula",
        formula: hole,
        named: new Map([...all].filter(([name]) => words.has(name))),
        ...this.columns,
      });
    };
    const text = template.parts.map((part) => (typeof part === "string" ? part : fill(part))).join("");
    const parser = new OperandParser(this.grammar.lexicon, text.trimEnd(), markers);
    const start = skipBlanks(text, 0);
    const found = this.find(parser, start, active);
    if (found.length > 0) return found;
    const reason = explainMismatch(this.grammar, parser, start)?.message ?? "that is no instruction";
    throw broken(reason.replace(/[\ue000-\uf8ff]/g, "…"));
  }
}
