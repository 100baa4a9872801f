import { representativeShapes } from "../../isa/check/meanings";
import type { Shape } from "../../isa/encoding/shape";
import { valuesByName } from "../../isa/meaning/requirements";
import { checkFormula } from "../../isa/meaning/routines";
import { unsignedBounds } from "../../isa/meaning/values";
import type { Cpu, Pattern } from "../../isa/model";
import { type Diagnostic, attempt, errorAt } from "../../text/diagnostic";
import { BrokenPseudo, CandidateFinder } from "../parse/candidates";
import { Grammar } from "../parse/grammar";
import { Mistake, type Operand } from "../parse/operand";

const NOWHERE = { start: 0, end: 0 };

/** Expands each pseudo-instruction with made-up operands, to see that it stands for instructions. */
export function checkPseudos(cpu: Cpu): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  for (const pseudo of cpu.pseudos) {
    const known = diagnostics.length;
    for (const shape of representativeShapes(pseudo)) {
      if (diagnostics.length === known) attempt(diagnostics, () => checkFormulas(cpu, pseudo, shape));
      if (diagnostics.length === known) diagnostics.push(...checkExpansion(cpu, shape));
    }
  }
  return diagnostics;
}

function checkFormulas(cpu: Cpu, { expansion, requirements, parameters }: Pattern, shape: Shape): void {
  const names = ["here", ...valuesByName(shape, shape.slots).keys()];
  const named = Object.fromEntries(names.map((name) => [name, unsignedBounds(16)]));
  for (const { condition } of requirements) checkFormula(cpu.scope, condition, named);
  for (const hole of expansion.flatMap(({ parts }) => parts)) {
    if (typeof hole === "string" || parameters.some(({ name }) => hole.kind === "name" && name === hole.text)) continue;
    checkFormula(cpu.scope, hole, named);
  }
}

function checkExpansion(cpu: Cpu, shape: Shape): Diagnostic[] {
  const operands = shape.slots.map(({ type }): Operand => ({
    kind: "number",
    value: type.kind === "register file" ? type.spellings[0].code : 1,
    ...NOWHERE,
  }));
  try {
    new CandidateFinder(Grammar.of(cpu), NOWHERE).complete({ shape, operands, words: [] });
    return [];
  } catch (thrown) {
    if (thrown instanceof BrokenPseudo) return [errorAt(thrown.template.span, "invalid-pseudo", thrown.reason)];
    if (thrown instanceof Mistake) return [errorAt(shape.pattern.declaration, "invalid-pseudo", thrown.message)];
    throw thrown;
  }
}
