// A program's rules make its bits, and its CPU's description runs them. Nothing but this check keeps the two together.
import { RULES_LANGUAGE } from "../customasm/own-rules";
import { holdsRules } from "../customasm/detection";
import type { Cpu } from "../isa/model";
import type { Program } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, isError } from "../text/diagnostic";
import { type SourceFile, textOf } from "../text/source-file";
import type { Catalog } from "./catalog";
import { type DriftedRule, compareRules } from "./rules-comparison";

interface Comparison {
  readonly ruleFiles: readonly SourceFile[];
  readonly drifts: readonly DriftedRule[];
}

const compared = new WeakMap<Cpu, Comparison>();

/** A rule that the description lacks counts only if the program uses it: it may be one for data. */
export function checkRulesDrift(catalog: Catalog, cpu: Cpu, sources: Sources, program: Program): Diagnostic[] {
  const isOwn = !catalog.isBundled(cpu);
  if (!isOwn || cpu.dialect.language?.text !== RULES_LANGUAGE || cpu.instructions.length === 0) return [];
  if (program.diagnostics.some(isError) || catalog.checkBeforeUse(cpu).some(isError)) return [];
  const ruleFiles = program.files.filter(holdsRules);
  if (ruleFiles.length === 0) return [];
  let known = compared.get(cpu);
  if (
    known?.ruleFiles.length !== ruleFiles.length ||
    known.ruleFiles.some((file, index) => file !== ruleFiles[index])
  ) {
    known = { ruleFiles, drifts: compareRules(catalog, cpu, sources) };
    compared.set(cpu, known);
  }
  if (known.drifts.length === 0) return [];
  const used = new Set(program.statements.map(({ span }) => /^[\w.]*/.exec(textOf(span))?.[0].toLowerCase()));
  return known.drifts
    .filter(({ kind, mnemonics }) => kind === "different" || mnemonics.some((word) => used.has(word.toLowerCase())))
    .map(({ diagnostic }) => diagnostic);
}
