// Splits a rule into cases until each can be translated: by the rows of a parameter, and by the ways of a fork.
import { type Decisions, UnsatisfiableRule, Undecided } from "./reducer";
import type { Survey } from "./survey";
import { Computed, refuse } from "./symbolic";
import { type Variant, fill, leavesOf, openVariant, rowsOf } from "./variant";

const MOST_CASES = 1024;
/** A rule is split by its registers only while that gives no more cases than this. */
const MOST_BY_REGISTERS = 64;

/** The parameter of a formula to fill in: a register only as a last resort, since each then needs its own meaning. */
function slotToFill({ formula }: Computed, variant: Variant, survey: Survey, cases: number): number | undefined {
  const words = new Set(formula.match(/\w+/g));
  const named = leavesOf(variant).flatMap((leaf, slot) =>
    leaf.type.kind === "rules" && words.has(leaf.name) ? { slot, registers: survey.registersOf(leaf.type.name) } : [],
  );
  const byRegisters = named.reduce((product, { registers }) => product * (registers?.length ?? 1), cases);
  const chosen =
    named.find(({ registers }) => !registers) ?? (byRegisters <= MOST_BY_REGISTERS ? named.at(0) : undefined);
  return chosen?.slot;
}

/** A block with one row is only a name for that row. */
function withoutSingleRows(variant: Variant, survey: Survey): Variant {
  let result = variant;
  for (let depth = 0; depth < MOST_BY_REGISTERS; depth++) {
    const leaves = leavesOf(result);
    const slot = leaves.findIndex(
      (leaf) =>
        leaf.type.kind === "rules" && rowsOf(leaf, survey.rules).length === 1 && !survey.registersOf(leaf.type.name),
    );
    if (slot < 0) break;
    result = fill(result, slot, openVariant(rowsOf(leaves[slot], survey.rules)[0]));
  }
  return result;
}

/** `translate` may throw `Undecided`, `Impossible` or `Computed`. It gives `lastResort` a turn before that is passed on. */
export function eachCase<T>(
  whole: Variant,
  survey: Survey,
  translate: (variant: Variant, decisions: Decisions) => T[],
  lastResort?: (variant: Variant, decisions: Decisions) => T[],
): T[] {
  let count = 0;
  const byForks = (variant: Variant, decisions: Decisions, work: typeof translate): T[] => {
    if (++count > MOST_CASES) refuse(`it has more than ${MOST_CASES} cases`);
    try {
      return work(variant, decisions);
    } catch (error) {
      if (error instanceof UnsatisfiableRule) return [];
      if (!(error instanceof Undecided)) throw error;
      const ways = Array.from({ length: error.ways }, (_, way) => new Map(decisions).set(error.fork, way));
      return ways.flatMap((each) => byForks(variant, each, work));
    }
  };
  const byRows = (given: Variant, siblings: number): T[] => {
    const variant = withoutSingleRows(given, survey);
    const work: typeof translate = (_, decisions) => {
      try {
        return translate(variant, decisions);
      } catch (error) {
        const isStuck = error instanceof Computed && slotToFill(error, variant, survey, siblings) === undefined;
        if (isStuck && lastResort) return lastResort(variant, decisions);
        throw error;
      }
    };
    try {
      return byForks(variant, new Map(), work);
    } catch (error) {
      const slot = error instanceof Computed ? slotToFill(error, variant, survey, siblings) : undefined;
      if (slot === undefined) throw error;
      const rows = rowsOf(leavesOf(variant)[slot], survey.rules);
      return rows.flatMap((row) => byRows(fill(variant, slot, openVariant(row)), siblings * rows.length));
    }
  };
  return byRows(whole, 1);
}
