// Finds the steps that get a program to assemble, or to run.
import { RULES_LANGUAGE, bringsRules } from "../../customasm/own-rules";
import { type Diagnostic, InputError, errorAt } from "../../text/diagnostic";
import type { SourceFile } from "../../text/source-file";
import { Rejection } from "../rejection";
import type { Target } from "../target";
import { waysToFile } from "./missing-file";
import { wayToMeanings, waysToRules } from "./missing-rules";
import type { Remedy, Step } from "./remedy";
import type { Search, Trial } from "./search";

const MOST_STEPS = 8;
/** Rules are a program's own if they leave at most one error for this many instructions. */
const INSTRUCTIONS_PER_ERROR = 8;

interface Progress {
  readonly step: Step;
  readonly trial: Trial;
}

const missingInclude = (errors: readonly Diagnostic[]): Diagnostic | undefined =>
  errors.find(({ code, subject }) => code === "missing-file" && subject !== undefined);

/** Whether the program could be one for rules that it does not bring. */
export const mayLackRules = ({ cpu, origin, sources }: Target): boolean =>
  (origin === "detection" || cpu?.dialect.language?.text === RULES_LANGUAGE) && !bringsRules(sources);

/** The way that leaves the fewest errors, and of those the one that adds least to the program. */
function best(
  search: Search,
  before: readonly Step[],
  ways: readonly Step[],
  accepts: (trial: Trial) => boolean,
): Progress | undefined {
  const tried = ways.flatMap((step) => {
    const trial = search.try([...before, step]);
    return trial && accepts(trial) ? { step, trial } : [];
  });
  const size = ({ trial }: Progress): number => trial.program.statements.length;
  return tried.sort((a, b) => a.trial.errors.length - b.trial.errors.length || size(a) - size(b)).at(0);
}

function nextStep(search: Search, before: readonly Step[], trial: Trial): Progress | undefined {
  const missing = missingInclude(trial.errors);
  if (missing) {
    const isFound = ({ errors }: Trial): boolean => !errors.some(({ subject }) => subject === missing.subject);
    return best(search, before, waysToFile(search, trial, missing), isFound);
  }
  if (trial.errors.length === 0 || !mayLackRules(trial.target)) return undefined;
  const fits = ({ errors, program }: Trial): boolean => {
    const own = program.statements.filter(
      ({ kind, span }) => kind === "instruction" && trial.program.files.some(({ path }) => path === span.file.path),
    );
    const isBetter = errors.length < trial.errors.length && !missingInclude(errors);
    return isBetter && own.length > 0 && errors.length * INSTRUCTIONS_PER_ERROR <= own.length;
  };
  return best(search, before, waysToRules(search, trial), fits);
}

/** With `toRun`, rules that say nothing of meanings are an obstacle too. Nothing if no step helps. */
export function findRemedy(search: Search, toRun: boolean): Remedy | undefined {
  const steps: Step[] = [];
  let trial = search.try(steps);
  while (trial && steps.length < MOST_STEPS) {
    const progress = nextStep(search, steps, trial);
    if (!progress) break;
    steps.push(progress.step);
    trial = progress.trial;
  }
  try {
    const needsMeanings = toRun && trial?.errors.length === 0 && !trial.target.cpu?.counter;
    const last = trial && needsMeanings ? wayToMeanings(search, trial) : undefined;
    if (last) steps.push(last);
  } catch (error) {
    // Rules that cannot be imported leave the first refusal standing.
    if (!(error instanceof InputError || error instanceof Rejection)) throw error;
  }
  return steps.length > 0 ? search.remedyOf(steps) : undefined;
}

/** Puts a remedy's advice into the diagnostics that it answers. Missing rules explain all other errors of `root`. */
export function withAdvice(diagnostics: readonly Diagnostic[], { steps }: Remedy, root: SourceFile): Diagnostic[] {
  const isAnswered = ({ code, subject }: Diagnostic, { answers }: Step): boolean =>
    code === answers.code && subject === answers.subject;
  const later = steps.filter((step) => !diagnostics.some((each) => isAnswered(each, step)));
  const thenAlso = later.slice(steps[0] === later[0] ? 1 : 0).map(({ advice }) => `then, ${advice}`);
  if (steps[0].answers.code === "missing-rules") {
    const help = [steps[0].advice, ...thenAlso].join("\n");
    return [
      errorAt(root.span(0, root.lineEnd(0)), "missing-rules", "this source does not include its rules", { help }),
    ];
  }
  return diagnostics.map((diagnostic) => {
    const step = steps.find((each) => isAnswered(diagnostic, each));
    const advice = step === steps[0] ? thenAlso : [];
    if (step) return { ...diagnostic, help: [step.advice, ...advice].join("\n") };
    if (diagnostic.code !== "no-cpu") return diagnostic;
    const { subject } = steps[0].answers;
    const help = [steps[0].advice, ...thenAlso].join("\n");
    return errorAt(diagnostic.span, "missing-file", `cannot find \`${subject}\``, { subject, help });
  });
}
