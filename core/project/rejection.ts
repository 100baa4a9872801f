import { type Diagnostic, InputError, isError } from "../text/diagnostic";
import type { Choices } from "./choices";

/** The program that was to be assembled, so that whoever catches the refusal can look for a remedy. */
export interface Attempt {
  readonly paths: readonly string[];
  readonly choices: Choices;
}

/** Thrown when work cannot go on because of errors in files. */
export class Rejection extends Error {
  constructor(
    readonly diagnostics: readonly Diagnostic[],
    readonly attempt?: Attempt,
  ) {
    super(diagnostics.find(isError)?.message);
  }
}

/** Thrown when a program that has only customasm rules is to be run. */
export class NoMeanings extends InputError {
  constructor(readonly attempt: Attempt) {
    super("customasm rules say how instructions are written, but not what they do, so this program cannot run yet");
  }
}
