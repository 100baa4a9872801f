// Rules that stand for other instructions, or whose bits are computed, become pseudo-instructions.
import type { AsmStep, Range } from "../customasm/syntax/tree";
import { WIDEST_UNIT } from "../isa/number-types";
import type { Prober } from "./probes";
import type { Reducer } from "./reducer";
import { blockOf, fixedBits, quoteText, withoutBrackets } from "./spelling";
import { STAND_IN, type Step, expressionsIn, pastedIn, readStep } from "./steps";
import { mnemonicOf } from "./survey";
import {
  type AsmPiece,
  Computed,
  HERE,
  type Piece,
  type Slice,
  type Symbolic,
  Untranslatable,
  amountOf,
  combine,
  constantOf,
  isPlain,
  piecesOf,
  refuse,
  textOfSlice,
} from "./symbolic";
import type { Translator } from "./translator";

/** A line of the description. */
export interface Declaration {
  /** `bits` is an instruction that only a pseudo-instruction uses, to store what it has computed. */
  readonly kind: "instruction" | "pseudo" | "bits";
  readonly text: string;
}

/** One instruction of the expansion: a step of an `asm` block, or bits. */
type Part = { readonly piece: AsmPiece; readonly step: AsmStep } | { readonly bits: Slice[] };

function partsOf(pieces: readonly Piece[]): Part[] {
  const parts: Part[] = [];
  for (const piece of pieces) {
    const last = parts.at(-1);
    if (piece.kind === "whole") throw new Computed("it joins computed bits with bits of no fixed size", piece.of.text);
    if (piece.kind === "asm") parts.push(...piece.block.steps.map((step) => ({ piece, step })));
    else if (last && "bits" in last) last.bits.push(piece);
    else parts.push({ bits: [piece] });
  }
  return parts;
}

export class PseudoWriter {
  private readonly helpers: Declaration[] = [];
  private readonly parts: readonly Part[];

  constructor(
    private readonly translator: Translator,
    private readonly prober: Prober,
    private readonly reducer: Reducer,
    value: Symbolic,
  ) {
    this.parts = partsOf(piecesOf(value));
  }

  /** The instructions that it needs, then the pseudo-instruction. */
  write(): Declaration[] {
    const lines = this.parts.flatMap((part, index) =>
      "bits" in part ? this.storeBits(part.bits) : this.writeStep(part, index),
    );
    const { syntax, clauses } = this.translator.translate(this.reducer, []);
    const expansion = (lines.length > 0 ? lines : [""]).map((line) => `"${line}"`).join(", ");
    return [...this.helpers, { kind: "pseudo", text: `pseudo ${syntax}${blockOf(clauses)} = ${expansion}` }];
  }

  private hole(formula: string): string {
    this.translator.checkFormula(this.reducer, formula);
    return `{${withoutBrackets(formula)}}`;
  }

  private read(piece: AsmPiece, step: AsmStep & { kind: "instruction" }): Step {
    return readStep(step, piece.frame, this.reducer.leaves, this.translator.survey);
  }

  /** The address of a part. It is known only if all before it have one size, whatever their operands. */
  private addressOf(index: number): Symbolic {
    let bits = 0;
    for (const part of this.parts.slice(0, index)) {
      if ("bits" in part) bits += part.bits.reduce((sum, { width }) => sum + width, 0);
      else if (part.step.kind === "instruction")
        bits +=
          this.prober.sizeOf(this.read(part.piece, part.step)) ??
          refuse("its `asm` block has a label or an address behind a step whose size varies");
    }
    return bits === 0 ? HERE : combine("+", HERE, constantOf(BigInt(Math.floor(bits / this.translator.unitBits))));
  }

  private writeStep({ piece, step: written }: Extract<Part, { step: AsmStep }>, index: number): string[] {
    if (written.kind === "invalid") refuse(written.message);
    if (written.kind === "label") return [];
    const step = this.read(piece, written);
    const own = (name: string): Symbolic | undefined => {
      if (name === "$") return this.addressOf(index);
      const at = this.parts.findIndex(
        (part) => "step" in part && part.piece === piece && part.step.kind === "label" && part.step.name === name,
      );
      return at < 0 ? undefined : this.addressOf(at);
    };
    const holes: (Range & { text: string })[] = step.pasted.map((each) => ({
      ...each,
      text: `{${this.reducer.leaves[each.slot].name}}`,
    }));
    for (const operand of step.matches.slice(0, 1).flatMap(expressionsIn)) {
      if (operand.kind === "literal" || pastedIn(step, operand)) continue;
      const namesLabel = (step.text.slice(operand.start, operand.end).match(/[a-z_]\w*/gi) ?? []).some((name) =>
        this.translator.survey.symbols.all.some(
          (symbol) => symbol.name === name && !symbol.isFixed && !piece.block.bare.has(name),
        ),
      );
      // A label of the program is left for the assembler to look up.
      if (namesLabel) continue;
      const { text } = amountOf(this.reducer.reduceOperand(operand, piece, own));
      holes.push({ start: operand.start, end: operand.end, text: this.hole(text) });
    }
    let line = "";
    let copied = 0;
    for (const { start, end, text } of holes.sort((a, b) => a.start - b.start)) {
      line += this.copy(step.text.slice(copied, start), piece) + text;
      copied = end;
    }
    return [(line + this.copy(step.text.slice(copied), piece)).replace(/\s+/g, " ")];
  }

  private copy(text: string, { frame }: AsmPiece): string {
    return quoteText(text).replace(STAND_IN, (_, kind: string, index: string) =>
      this.hole(kind === "leaf" ? this.reducer.leaves[Number(index)].name : amountOf(frame.values[Number(index)]).text),
    );
  }

  /** Declares an instruction that takes each computed field as a plain operand, and gives the text that uses it. */
  private storeBits(slices: readonly Slice[]): string {
    const { translator, reducer } = this;
    const operands: string[] = [];
    const given: string[] = [];
    const spell = (slice: Slice): string => {
      const { of, low, width } = slice;
      if (of.constant !== undefined) return fixedBits(of.constant >> BigInt(low), width);
      if (width > WIDEST_UNIT) throw new Untranslatable(`it computes a field of more than ${WIDEST_UNIT} bits`);
      const name = `field${operands.length + 1}`;
      const leaf = of.linear && isPlain(of.linear) ? reducer.leaves[of.linear.slot] : undefined;
      if (leaf?.type.kind !== "rules") {
        operands.push(`{${name}: u${width}}`);
        given.push(this.hole(textOfSlice(slice)));
        return name;
      }
      const spellings = new Map<Piece, string>();
      operands.push(`{${name}: ${translator.typeOfRow(leaf, leaf.type.name, [slice], spellings)}}`);
      given.push(`{${leaf.name}}`);
      return (spellings.get(slice) ?? "").replace(new RegExp(`\\b${leaf.name}\\b`), name);
    };
    // An operand for each use of a register would multiply the instruction's shapes.
    const fields = new Map<string, string>();
    const bits = slices.map((slice) => {
      const key = `${slice.of.text} ${slice.low} ${slice.width}`;
      if (!fields.has(key)) fields.set(key, spell(slice));
      return fields.get(key);
    });
    const mnemonic = translator.names.fresh(`${mnemonicOf(reducer.variant.rule) || "store"}_bits`);
    const syntax = `${mnemonic} ${operands.join(", ")}`.trim();
    this.helpers.push({ kind: "bits", text: `instruction "${syntax}" { bits ${bits.join(" ")} }` });
    return `${mnemonic} ${given.join(", ")}`.trim();
  }
}
