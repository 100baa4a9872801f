// Compares a program with a waveform, by the user's mapping or by a guessed one.
import type { Launch } from "../project/launch";
import { SourceMap } from "../project/source-map";
import { type Diagnostic, errorAt } from "../text/diagnostic";
import { SourceFile } from "../text/source-file";
import { type Amendment, Comparison, type Outcome } from "./comparison";
import type { Difference } from "./difference";
import { confirm } from "./guess/confirmation";
import { questionAbout } from "./guess/evidence";
import { guessMapping } from "./guess/draft";
import { parseMapping } from "./mapping";
import { describeAgreement, describeDifference, describeInstruction, statementOf, unwatchedPlaces } from "./report";
import { TermCompiler } from "./signal-terms";
import type { Trace } from "./trace";
import type { Header } from "./vcd-header";
import { type Chunks, readWaveform } from "./vcd-reader";

export interface Report {
  readonly verdict: "same" | "differs" | "unsure";
  /** How many instructions agreed. */
  readonly steps: number;
  /** With `unsure`, it is the question that would settle the matter. */
  readonly message: string;
  readonly difference?: Difference;
  /** Present for a difference, if a source has the instruction. */
  readonly diagnostic?: Diagnostic;
  /** Present for a difference: what led up to it, and the header that gives its times a unit. */
  readonly past?: { readonly trace: Trace; readonly header: Header };
  /** The registers and memories that nothing compared. */
  readonly unwatched: readonly string[];
  /** The mapping, if it was guessed. */
  readonly draft?: string;
}

const SHOWN_STEPS = 4;

function reportDifference(launch: Launch, comparison: Comparison, difference: Difference): Report {
  const { cpu } = launch;
  const map = new SourceMap(launch.programs);
  const { trace, header } = comparison;
  const { step } = difference;
  const retired = trace.retiredAt(step);
  const where = retired ? describeInstruction(cpu, retired) : `step ${step}`;
  const message = `${where}: ${describeDifference(comparison, difference)}`;
  const notes = Array.from({ length: SHOWN_STEPS }, (_, back) => trace.retiredAt(step - 1 - back)).flatMap(
    (earlier) => {
      const span = earlier && statementOf(cpu, map, earlier)?.span;
      return span ? { span, message: `before it came ${describeInstruction(cpu, earlier)}` } : [];
    },
  );
  const agreed = comparison.lastAgreedBefore(step);
  const help =
    agreed >= 0 && agreed < step - 1
      ? `the two last agreed in step ${agreed}; a wrong branch since then would show only here`
      : undefined;
  const span = retired && statementOf(cpu, map, retired)?.span;
  const diagnostic = span && errorAt(span, "hardware-differs", message, { notes, help });
  const unwatched = unwatchedPlaces(comparison);
  return { verdict: "differs", steps: step, message, difference, diagnostic, past: { trace, header }, unwatched };
}

function reportOutcome(launch: Launch, comparison: Comparison, outcome: Outcome): Report {
  const { difference, obstacle, steps } = outcome;
  if (difference) return reportDifference(launch, comparison, difference);
  const unwatched = unwatchedPlaces(comparison);
  if (obstacle) return { verdict: "unsure", steps: 0, message: `nothing was compared: ${obstacle}`, unwatched };
  return { verdict: "same", steps, message: describeAgreement(outcome), unwatched };
}

function follow(launch: Launch, chunks: Chunks, file: SourceFile, amend?: Amendment): Promise<Comparison> {
  return readWaveform(chunks, (header, before, after) => {
    const terms = new TermCompiler(header, before);
    const mapping = parseMapping(file, launch.cpu, terms);
    const comparison = new Comparison(launch.start(), mapping, header, terms.slots, before, after);
    comparison.amend = amend;
    return comparison;
  });
}

/** `open` gives the waveform from its start. Guessing reads its beginning several times. */
export async function compareWaveform(launch: Launch, open: () => Chunks, mapping?: SourceFile): Promise<Report> {
  if (mapping) {
    const comparison = await follow(launch, open(), mapping);
    return reportOutcome(launch, comparison, comparison.finish());
  }
  const guess = await guessMapping(launch, open());
  const { draft, question } = guess;
  if (!guess.isUsable) return { verdict: "unsure", steps: 0, message: question ?? "", unwatched: [], draft };
  const followDraft = (amend?: Amendment): Promise<Comparison> =>
    follow(launch, open(), new SourceFile("draft", draft), amend);
  const comparison = await followDraft();
  const outcome = comparison.finish();
  const report = reportOutcome(launch, comparison, outcome);
  const finding = outcome.difference ? await confirm(guess.reference, outcome.difference, followDraft) : "open";
  const objection = questionAbout(guess, comparison, outcome, finding);
  if (objection === undefined) return { ...report, draft };
  const message = `${objection}\nBy the draft, ${report.message}.`;
  return { verdict: "unsure", steps: report.steps, message, unwatched: report.unwatched, draft };
}
