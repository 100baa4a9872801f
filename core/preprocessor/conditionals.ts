import { type Diagnostic, errorAt, fail } from "../text/diagnostic";
import { type Span, lineOf, textOf } from "../text/source-file";

interface Conditional {
  readonly opening: Span;
  /** `waiting` for a branch to hold, `taking` one, or `done`; `buried` if all of it is in a skipped branch. */
  state: "waiting" | "taking" | "done" | "buried";
  otherwise: Span | undefined;
  /** Where the present branch starts. */
  branchStart: number;
}

/** A directive, for the purposes of nesting. */
export interface Boundary {
  /** From the `#` to the end of the directive's name. */
  readonly span: Span;
  /** Where the line after it starts. */
  readonly after: number;
}

/** The `#if`s that are open in one file. Its methods fail with a `Problem`. */
export class Conditionals {
  private readonly open: Conditional[] = [];
  readonly inactive: Span[] = [];
  skipping = false;

  begin({ span, after }: Boundary, test: () => boolean): void {
    const state = this.skipping ? "buried" : test() ? "taking" : "waiting";
    this.open.push({ opening: span, state, otherwise: undefined, branchStart: after });
    this.skipping = state !== "taking";
  }

  /** `#elif`, or `#else` if there is no `test`. */
  branch({ span, after }: Boundary, test?: () => boolean): void {
    const conditional = this.innermost(span);
    const { otherwise, state } = conditional;
    if (otherwise) {
      fail(span, "unmatched", `\`${textOf(span)}\` comes after \`#else\``, {
        notes: [{ span: otherwise, message: "the `#else`" }],
      });
    }
    this.endBranch(conditional, span);
    if (state === "taking") conditional.state = "done";
    else if (state === "waiting" && (!test || test())) conditional.state = "taking";
    conditional.otherwise = test ? undefined : span;
    conditional.branchStart = after;
    this.skipping = conditional.state !== "taking";
  }

  end({ span }: Boundary): void {
    this.endBranch(this.innermost(span), span);
    this.open.pop();
    this.skipping = (this.open.at(-1)?.state ?? "taking") !== "taking";
  }

  /** At the end of the file. */
  finish(diagnostics: Diagnostic[]): void {
    for (const { opening, state, branchStart } of this.open) {
      diagnostics.push(errorAt(opening, "unclosed", `this \`${textOf(opening)}\` has no \`#endif\``));
      if (state === "waiting" || state === "done") this.skip(opening.file.span(branchStart, opening.file.text.length));
    }
  }

  private innermost(span: Span): Conditional {
    return this.open.at(-1) ?? fail(span, "unmatched", `\`${textOf(span)}\` has no \`#if\``);
  }

  private endBranch({ state, branchStart }: Conditional, next: Span): void {
    if (state === "waiting" || state === "done")
      this.skip(next.file.span(branchStart, next.file.lineEnd(lineOf(next) - 1)));
  }

  private skip(span: Span): void {
    if (span.start < span.end) this.inactive.push(span);
  }
}
