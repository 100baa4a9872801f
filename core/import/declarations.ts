// Decides what a rule becomes: an instruction wherever its bits are plain fields, and otherwise a pseudo-instruction.
import type { Rule } from "../customasm/syntax/tree";
import { eachCase } from "./cases";
import type { Prober } from "./probes";
import { type Declaration, PseudoWriter } from "./pseudos";
import { type Decisions, Reducer } from "./reducer";
import { blockOf, syntaxOf } from "./spelling";
import { Computed, piecesOf } from "./symbolic";
import type { Translator } from "./translator";
import { type Variant, openVariant } from "./variant";

export function declarationsOf(rule: Rule, translator: Translator, prober: Prober): Declaration[] {
  const { survey } = translator;

  const asInstruction = (variant: Variant, decisions: Decisions): Declaration[] => {
    const reducer = new Reducer(survey, variant, decisions, !survey.helpers.has(rule));
    const pieces = piecesOf(reducer.run());
    if (pieces.length === 0) throw new Computed("it gives no bits", "");
    const { syntax, clauses, rounded } = translator.translate(reducer, [{ name: "", pieces }]);
    const declarations: Declaration[] = [{ kind: "instruction", text: `instruction ${syntax}${blockOf(clauses)}` }];
    if (rounded.size === 0) return declarations;
    // The instruction takes only values whose low bits are 0, so a pseudo-instruction clears those of the others.
    const use = syntaxOf(variant, (slot) => {
      const { name } = reducer.leaves[slot];
      const dropped = rounded.get(slot);
      return dropped === undefined ? name : `${name} & -${2 ** dropped}`;
    });
    const loose = translator.translate(reducer, []);
    return [...declarations, { kind: "pseudo", text: `pseudo ${loose.syntax}${blockOf(loose.clauses)} = ${use}` }];
  };

  const asPseudo = (variant: Variant, decisions: Decisions): Declaration[] => {
    const reducer = new Reducer(survey, variant, decisions);
    return new PseudoWriter(translator, prober, reducer, reducer.run()).write();
  };

  const declarations = eachCase(openVariant(rule), survey, asInstruction, asPseudo);
  // Several cases of a helper may have led to the same pseudo-instruction.
  return [...new Map(declarations.map((each) => [each.text, each])).values()];
}
