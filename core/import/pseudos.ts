// Rules that stand for other instructions, or whose bits are computed, become pseudo-instructions.
import type { Rule } from "../customasm/syntax/tree";
import { integerOf } from "../customasm/values/value";
import { WIDEST_UNIT } from "../isa/number-types";
import { type Piece, Reducer, amountOf, piecesOf, refuse, textOfSlice } from "./symbolic";
import { fixedBits, namesOf, quoteText, withoutBrackets } from "./spelling";
import type { Translator } from "./translator";

type Step = Piece & { kind: "asm" };

function textOfStep({ step, bare, slots }: Step, isFirst: boolean, { symbols }: Translator): string {
  if (step.kind !== "instruction") refuse(step.kind === "label" ? "its `asm` block has a label" : step.message);
  const hole = (slot: number): string =>
    `{${withoutBrackets(amountOf(slots[slot] ?? refuse("it pastes a name that has no value")).text)}}`;
  const translateWord = (word: string, at: number, isHead: boolean): string => {
    const slot = bare.get(word);
    if (at === 0 && isHead) return word;
    if (slot !== undefined) return hole(slot);
    const definition = symbols.all.find(({ name, parent }) => name === word && !parent);
    if (!definition && /^(\$|\$?pc)$/.test(word))
      return isFirst ? "{here}" : refuse("it uses the address of a later step of its `asm` block");
    const value = definition?.isFixed ? integerOf(definition.value) : undefined;
    return value === undefined ? word : `{${value}}`;
  };
  const parts = step.fragments.map(({ content, slot }, index) =>
    slot === undefined
      ? quoteText(content).replace(/(?<![\w.])(?:\$?[a-z_][\w.]*|\$(?!\w))/gi, (word, at: number) =>
          translateWord(word, at, index === 0),
        )
      : hole(slot),
  );
  return parts.join("").trim().replace(/\s+/g, " ");
}

/** An instruction that takes each computed field as a plain operand, and the text that calls it. */
function storeBits(
  rule: Rule,
  pieces: readonly Piece[],
  translator: Translator,
): { declaration: string; call: string } {
  const names = namesOf(rule);
  const [operands, given, bits]: string[][] = [[], [], []];
  for (const piece of pieces) {
    if (piece.kind !== "slice") refuse("it joins computed bits with an operand whose size is not fixed");
    const { of, low, width } = piece;
    if (of.constant !== undefined) {
      bits.push(fixedBits(of.constant >> BigInt(low), width));
      continue;
    }
    const type = of.linear && of.text === names[of.linear.slot] ? rule.parameters[of.linear.slot].type : undefined;
    const set = type?.kind === "rules" ? translator.rules.named.get(type.name) : undefined;
    const isChoice = type?.kind === "rules" && set && !translator.operands.registerFile(type.name, set);
    if (width > WIDEST_UNIT) refuse(`it computes a field of more than ${WIDEST_UNIT} bits`);
    const name = `field${operands.length + 1}`;
    operands.push(
      `{${name}: ${isChoice ? translator.operands.choice(type.name, set, [{ low, width }]) : `u${width}`}}`,
    );
    given.push(`{${isChoice ? of.text : textOfSlice(piece)}}`);
    bits.push(name);
  }
  const head = /^\w*/.exec(
    rule.pattern.map((part) => (part.kind === "character" ? part.character : " ")).join(""),
  )?.[0];
  const mnemonic = translator.freshName(`${head || "store"}_bits`);
  return {
    declaration: `instruction "${`${mnemonic} ${operands.join(", ")}`.trim()}" { bits ${bits.join(" ")} }`,
    call: `${mnemonic} ${given.join(", ")}`.trim(),
  };
}

/** The declarations for a rule: the instructions that it needs, then the pseudo-instruction. */
export function translatePseudo(rule: Rule, translator: Translator): string[] {
  const runs: (Step | Piece[])[] = [];
  for (const piece of piecesOf(Reducer.reduce(rule, namesOf(rule), translator.symbols).value)) {
    const last = runs.at(-1);
    if (piece.kind === "asm") runs.push(piece);
    else if (Array.isArray(last)) last.push(piece);
    else runs.push([piece]);
  }
  const declarations: string[] = [];
  const steps = runs.map((run, index) => {
    if (!Array.isArray(run)) return textOfStep(run, index === 0, translator);
    const { declaration, call } = storeBits(rule, run, translator);
    declarations.push(declaration);
    return call;
  });
  const { syntax, clauses } = translator.translate(rule, () => []);
  const block = clauses.length > 0 ? ` { ${clauses.join("; ")} }` : "";
  return [...declarations, `pseudo ${syntax}${block} = ${steps.map((step) => `"${step}"`).join(", ")}`];
}
