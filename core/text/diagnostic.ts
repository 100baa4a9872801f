import { LIMITS } from "../limits";
import type { Code } from "./codes";
import type { Span } from "./source-file";

export type Severity = "error" | "warning" | "hint";

/** Another place that explains a problem. */
export interface Note {
  readonly span: Span;
  readonly message: string;
}

/** An edit that mends a problem. */
export interface Fix {
  readonly title: string;
  readonly span: Span;
  readonly replacement: string;
}

export interface Details {
  /** The name or the path that the problem is about, for code that acts on it. A message is only for people. */
  readonly subject?: string;
  readonly notes?: readonly Note[];
  /** The way out. It may have several lines. */
  readonly help?: string;
  readonly fixes?: readonly Fix[];
}

export interface Diagnostic extends Details {
  readonly severity: Severity;
  readonly code: Code;
  readonly span: Span;
  /** The cause, in the user's own names and numbers, with code in backticks. */
  readonly message: string;
}

export const errorAt = (span: Span, code: Code, message: string, details?: Details): Diagnostic => ({
  severity: "error",
  code,
  span,
  message,
  ...details,
});

export const warningAt = (span: Span, code: Code, message: string, details?: Details): Diagnostic => ({
  ...errorAt(span, code, message, details),
  severity: "warning",
});

export const hintAt = (span: Span, code: Code, message: string, details?: Details): Diagnostic => ({
  ...errorAt(span, code, message, details),
  severity: "hint",
});

export const asWarning = (diagnostic: Diagnostic): Diagnostic => ({ ...diagnostic, severity: "warning" });

export const isError = ({ severity }: Diagnostic): boolean => severity === "error";

/** Abandons one statement or declaration. Whoever catches it reports the diagnostic and carries on with the next. */
export class Problem {
  constructor(readonly diagnostic: Diagnostic) {}
}

export function fail(span: Span, code: Code, message: string, details?: Details): never {
  throw new Problem(errorAt(span, code, message, details));
}

/** Runs `work`; if it fails with a `Problem`, adds that to `diagnostics` and returns nothing. */
export function attempt<T>(diagnostics: Diagnostic[], work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (!(thrown instanceof Problem)) throw thrown;
    diagnostics.push(thrown.diagnostic);
    return undefined;
  }
}

/** Bad input that has no place in a source: a missing file, an unknown CPU, a wrong option. */
export class InputError extends Error {}

/** In the order of the files and their lines, each once, and no more than anyone reads. */
export function tidy(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const unique = new Map(
    diagnostics.map((each) => [`${each.span.file.path}:${each.span.start} ${each.message}`, each]),
  );
  const paths = [...new Set(diagnostics.map(({ span }) => span.file.path))];
  const rank = ({ span }: Diagnostic): number => paths.indexOf(span.file.path);
  const errorsFirst = [...unique.values()].sort((a, b) => Number(isError(b)) - Number(isError(a)));
  const shown = errorsFirst
    .slice(0, LIMITS.diagnostics)
    .sort((a, b) => rank(a) - rank(b) || a.span.start - b.span.start);
  const cut = errorsFirst[LIMITS.diagnostics] as Diagnostic | undefined;
  if (cut)
    shown.push({
      severity: cut.severity,
      code: "limit",
      span: cut.span,
      message: `there are more problems; only the first ${LIMITS.diagnostics} are shown`,
    });
  return shown;
}
