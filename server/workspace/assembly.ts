import { assemble } from "../../core/project/assemble";
import type { Catalog } from "../../core/project/catalog";
import { checkRulesDrift } from "../../core/project/rules-drift";
import { type Choices, type Target, resolveTarget } from "../../core/project/target";
import { type Diagnostic, InputError, errorAt } from "../../core/text/diagnostic";
import type { SourceFile } from "../../core/text/source-file";
import { Analysis } from "../analysis/analysis";

/** What came of assembling a program, however far that got. */
export interface Assembly {
  readonly root: SourceFile;
  readonly target: Target | undefined;
  /** Absent if there is no CPU. */
  readonly analysis: Analysis | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export function assembleFrom(catalog: Catalog, root: SourceFile, choices: Choices): Assembly {
  let target: Target | undefined;
  try {
    target = resolveTarget(catalog, [root], choices);
    const { cpu, sources, diagnostics } = target;
    const edited = { ...sources, isEdited: true };
    const analysis = cpu && new Analysis(cpu, target, assemble(cpu, edited, catalog.bundle.frontEnds));
    const found = analysis
      ? [...analysis.program.diagnostics, ...checkRulesDrift(catalog, cpu, sources, analysis.program)]
      : [];
    return { root, target, analysis, diagnostics: [...diagnostics, ...found] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const help = !target && choices.setting ? `the setting \`wirewrap.cpu\` is \`${choices.setting}\`` : undefined;
    const diagnostics = [errorAt(root.span(0, root.lineEnd(0)), "invalid-input", error.message, { help })];
    return { root, target, analysis: undefined, diagnostics };
  }
}
