import { defineBanks } from "../customasm/layout/bank-definitions";
import { mnemonicsOf } from "../customasm/matching/patterns";
import { readCustomasm } from "../customasm/read";
import { type Drift, findDrift } from "../import/drift";
import { Prober } from "../import/probes";
import { Survey } from "../import/survey";
import type { Cpu } from "../isa/model";
import type { Sources } from "../program/sources";
import { preprocessorOf } from "./assemble";
import type { Catalog } from "./catalog";

export interface DriftedRule extends Drift {
  readonly mnemonics: readonly string[];
}

/** The rules of a program that its CPU's description lacks, or encodes in another way. */
export function compareRules({ bundle }: Catalog, cpu: Cpu, sources: Sources): DriftedRule[] {
  const declared = readCustomasm(sources, preprocessorOf(cpu, bundle.frontEnds)?.(sources, cpu));
  defineBanks(declared.outline, declared.evaluator);
  const prober = new Prober(declared, cpu.codeMemory.unitBits);
  const probes = new Survey(declared).instructionRules.flatMap((rule) => prober.probesOf(rule));
  return findDrift(cpu, probes).map((drift) => ({
    ...drift,
    mnemonics: mnemonicsOf(drift.rule, declared.rules).words,
  }));
}
