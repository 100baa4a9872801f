// The language of hlorenzi/customasm, in which a source brings the rules of its own instructions.
import { LIMITS } from "../limits";
import type { Preprocessed, Program, ProgramSymbol, Statement } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, errorAt, isError } from "../text/diagnostic";
import { TOO_MUCH_WORK } from "./budget";
import { explain } from "./editor/explain";
import { Forms } from "./editor/forms";
import { languageOf } from "./editor/language";
import { programSymbols } from "./editor/program-symbols";
import { statementsOf } from "./editor/source-map";
import { defineBanks } from "./layout/bank-definitions";
import { checkLayout, reportUnsettled } from "./layout/checks";
import type { Item } from "./layout/item";
import { buildImage } from "./layout/output";
import { type CustomasmTarget, PLAIN_OUTPUT, placeBanks, placeInOutput } from "./layout/placement";
import { layOut } from "./layout/passes";
import { type Declared, readCustomasm } from "./read";

export type { BankRoute, CustomasmTarget } from "./layout/placement";

/** One instruction that only version 0.11 matches shows that all were written for it, and others may match differently there. */
function readAndLayOut(
  sources: Sources,
  preprocessed?: Preprocessed,
  isLegacy = false,
): Declared & { unsettled: Item | undefined } {
  const declared = readCustomasm(sources, preprocessed, isLegacy);
  const { outline, evaluator } = declared;
  defineBanks(outline, evaluator);
  const unsettled = layOut(outline, evaluator);
  return evaluator.encoder.matcher.hasNeededLegacy
    ? readAndLayOut(sources, preprocessed, true)
    : { ...declared, unsettled };
}

/** With `preprocessed`, it reads those lines in the place of the entries. */
export function assembleCustomasm(sources: Sources, target: CustomasmTarget, preprocessed?: Preprocessed): Program {
  const { outline, rules, evaluator, unsettled } = readAndLayOut(sources, preprocessed);
  const { isUsedUp, spender } = evaluator.budget;
  if (isUsedUp && spender) outline.diagnostics.push(errorAt(spender.span, "limit", TOO_MUCH_WORK));
  else if (unsettled) outline.diagnostics.push(reportUnsettled(unsettled));
  else checkLayout(outline);
  const placements = placeBanks(outline, target);
  const image = buildImage(outline, placements);

  const whole = target.banks ? undefined : (target.whole ?? PLAIN_OUTPUT);
  const forms = new Forms(rules);
  let statements: readonly Statement[] | undefined;
  let symbols: readonly ProgramSymbol[] | undefined;
  return {
    image,
    outputImage:
      whole &&
      ((unitBits = whole.unitBits) =>
        unitBits === whole.unitBits && !target.isAddressed
          ? image
          : buildImage({ ...outline, diagnostics: [] }, placeInOutput(outline, { ...whole, unitBits }))),
    diagnostics: distinct([...(preprocessed?.diagnostics ?? []), ...outline.diagnostics]),
    files: [...new Set([...(preprocessed?.files ?? []), ...outline.includes.files])],
    includes: [...(preprocessed?.includes ?? []), ...outline.includes.links],
    inactive: [...(preprocessed?.inactive ?? []), ...outline.inactive],
    language: languageOf(rules, forms),
    // Writing an image needs neither of these.
    get statements() {
      return (statements ??= statementsOf(
        outline.items,
        placements,
        !target.banks && !target.isAddressed,
        (item, placement) => explain(item, placement, evaluator, forms),
      ));
    },
    get symbols() {
      return (symbols ??= [...(preprocessed?.symbols ?? []), ...programSymbols(outline, evaluator, placements)]);
    },
  };
}

/** A mistake in a rule shows at each of its uses. Errors come first, so that no flood of warnings can hide them. */
function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const seen = new Set<string>();
  const isNew = ({ span, message }: Diagnostic): boolean =>
    seen.size < seen.add(`${span.file.path} ${span.start} ${message}`).size;
  return diagnostics
    .toSorted((a, b) => Number(isError(b)) - Number(isError(a)))
    .filter((diagnostic) => seen.size < LIMITS.diagnostics && isNew(diagnostic));
}
