// Describes an assembled instruction for the editor.
import { fieldAsNumber } from "../../isa/encoding/instance";
import { renderInstance, spellField } from "../../isa/encoding/render";
import { type BitRun, type Shape, piecesInMemory } from "../../isa/encoding/shape";
import { extractBits } from "../../isa/meaning/arithmetic";
import type { Cpu, Memory, Pattern } from "../../isa/model";
import type { Encoding, Explanation, Field, Form, Keyword } from "../../program/program";
import type { Placed, Selection } from "../layout/selection";
import { type Candidate, CandidateFinder } from "../parse/candidates";
import type { Instruction } from "../parse/instruction";
import { isWordAt } from "../parse/lexicon";
import type { MatchedWord } from "../parse/matcher";
import { OperandParser } from "../parse/operand-parser";
import type { Item } from "../read/item";

/** The rows that a shape has picked for the parts of its mnemonic. */
function mnemonicRows({ pattern, children }: Shape): Pattern[] {
  const head = pattern.text.split(" ")[0];
  return children.flatMap((child, index) =>
    child && head.includes(`{${pattern.parameters[index].name}}`) ? child.patterns : [],
  );
}

/** `rows` are those that spell the mnemonic. */
export function formOf(
  pattern: Pattern,
  mnemonic: string,
  rows: readonly Pattern[],
  assumed: readonly Pattern[] = rows,
): Form {
  const assumptions = new Set([pattern, ...assumed].flatMap((each) => each.assumptions));
  return {
    mnemonic,
    syntax: mnemonic ? pattern.text.replace(/^\S+/, () => mnemonic) : pattern.text,
    documentation: [...rows, pattern]
      .map(({ documentation }) => documentation)
      .filter(Boolean)
      .join(" "),
    assumption: assumptions.size > 0 ? [...assumptions].join(" ") : undefined,
    declaration: pattern.declaration,
  };
}

function formOfShape(shape: Shape): Form {
  const spell = ({ pattern: { syntax = [], parameters }, children }: Shape): string =>
    syntax
      .map((part) =>
        typeof part === "string" ? part : ((child) => (child ? spell(child) : " "))(children[parameters.indexOf(part)]),
      )
      .join("");
  return formOf(shape.pattern, spell(shape).split(" ")[0], mnemonicRows(shape), shape.patterns);
}

function fieldOf(cpu: Cpu, run: BitRun, { shape, codes, anchors }: Placed): Field {
  const { width, owner, slot, low } = run;
  const bits = BigInt(run.kind === "field" ? extractBits(codes[slot], low, width) : run.value);
  if (run.kind === "unused") return { name: "unused", width, bits };
  if (run.kind === "fixed")
    return { name: owner?.path ?? "", width, bits, meaning: owner?.row.text.replace(/[{}]/g, "") || undefined };
  const { path, type } = shape.slots[slot];
  if (width < type.width) return { name: `${path}[${width > 1 ? `${low + width - 1}:` : ""}${low}]`, width, bits };
  const meaning = spellField(cpu.dialect, type, codes[slot], anchors);
  if (type.kind !== "number" || !type.anchor) return { name: path, width, bits, meaning };
  const reach = {
    distance: fieldAsNumber(type, codes[slot]),
    min: type.min,
    max: type.signed ? -type.min - 1 : type.max,
  };
  return { name: path, width, bits, meaning, reach };
}

function encodingOf(cpu: Cpu, memory: Memory, placed: Placed): Encoding {
  return {
    form: formOfShape(placed.shape),
    text: renderInstance(cpu.dialect, placed, placed.anchors),
    address: placed.anchors.here,
    bitOffset: placed.position % memory.unitBits,
    fields: piecesInMemory(placed.shape, memory, placed.shape.bitLength)
      .flat()
      .map((run) => fieldOf(cpu, run, placed)),
  };
}

/** By candidate. */
const knownWords = new WeakMap<Instruction, readonly (readonly MatchedWord[])[]>();

/** The parser keeps no words, so the statement is matched once more. */
function wordsOf(
  { parsed: { grammar, text }, statement }: Item,
  instruction: Instruction,
  candidate: Candidate,
): readonly MatchedWord[] {
  let words = knownWords.get(instruction);
  if (!words) {
    const parser = new OperandParser(
      grammar.lexicon,
      text.slice(0, instruction.ignored?.start ?? statement.end).trimEnd(),
    );
    words = new CandidateFinder(grammar, { start: statement.start, end: statement.end }, true)
      .find(parser, statement.start)
      .map((each) => each.words);
    knownWords.set(instruction, words);
  }
  return words[instruction.candidates.indexOf(candidate)];
}

export function explain(cpu: Cpu, item: Item, instruction: Instruction, { candidate, placed }: Selection): Explanation {
  const form = formOfShape(candidate.shape);
  const mnemonic = { start: item.statement.start, end: item.statement.start + form.mnemonic.length };
  const words = wordsOf(item, instruction, candidate).filter(
    ({ start }) => start >= mnemonic.end && isWordAt(item.parsed.text, start),
  );
  const keywords: Keyword[] = [];
  const add = (kind: Keyword["kind"], columns: typeof mnemonic, declaration: Keyword["declaration"]): void => {
    const span = item.spellingOf(columns);
    if (span) keywords.push({ kind, span, declaration });
  };
  if (form.mnemonic) add("mnemonic", mnemonic, form.declaration);
  for (const word of words) add(word.isRegister ? "register" : "word", word, word.declaration);
  return { form, keywords, encodings: placed.map((each) => encodingOf(cpu, item.memory, each)) };
}
