// Assembles a program under other settings of its conditionals, to learn what the names in skipped branches mean.
import type { BranchOverride } from "../../../core/program/conditionals";
import { type FrontEnds, assemble } from "../../../core/project/assemble";
import { nameOf } from "../../../core/text/paths";
import { type Span, lineOf, placeOf } from "../../../core/text/source-file";
import { Analysis } from "../../analysis/analysis";
import { refuse } from "../../context";

/** Over all variants of one program. */
const MOST_LINES = 3_000_000;

/** The branch to take, by its conditional. */
type BranchChoices = ReadonlyMap<string, number>;

interface Branch {
  readonly opening: Span;
  readonly index: number;
  /** What it takes to get to its conditional. */
  readonly way: BranchChoices;
}

/** A rename moves no line, so this stays the same behind it. */
const keyOf = (opening: Span): string => `${lineOf(opening)} ${opening.file.path}`;

/** The program itself, and enough variants of it that each branch is taken in one. */
export function variantsOf(analysis: Analysis, frontEnds: FrontEnds): Analysis[] {
  const { cpu, target } = analysis;
  const taken = new Set<string>();
  const skipped = new Map<string, Branch>();
  let lineCount = 0;
  const variantFor = (way: BranchChoices): Analysis => {
    const branchOverride: BranchOverride = {
      choose: (opening) => way.get(keyOf(opening)),
      hear(opening, index, isTaken) {
        const key = `${index} ${keyOf(opening)}`;
        if (isTaken) taken.add(key);
        else if (!skipped.has(key)) skipped.set(key, { opening, index, way });
      },
    };
    const sources = { ...target.sources, branchOverride };
    const program = assemble(cpu, sources, frontEnds);
    lineCount += program.files.reduce((sum, file) => sum + file.lineCount, 0);
    return new Analysis(cpu, { ...target, sources }, program);
  };

  variantFor(new Map());
  const variants = [analysis];
  for (const [key, { opening, index, way }] of skipped) {
    if (taken.has(key)) continue;
    if (lineCount > MOST_LINES)
      refuse(
        `There are too many skipped branches to look into, from the one at ${placeOf(opening, nameOf(opening.file.path))} on.`,
      );
    variants.push(variantFor(new Map([...way, [keyOf(opening), index]])));
  }
  // One branch may define the macro that another uses.
  const together = new Map([...skipped.values()].reverse().map(({ opening, index }) => [keyOf(opening), index]));
  return variants.length > 2 ? [...variants, variantFor(together)] : variants;
}
