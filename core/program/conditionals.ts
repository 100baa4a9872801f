// Which branch of nested conditionals is being read, for every front end that goes line by line.
import { type Diagnostic, Problem, errorAt } from "../text/diagnostic";
import { type Span, lineOf } from "../text/source-file";

/** A directive that opens, continues or closes a conditional. */
export interface Boundary {
  /** As it is written, such as `#else`. */
  readonly word: string;
  readonly span: Span;
  /** Where the line after it starts. Absent in a macro, whose branches are not dimmed since each use has its own. */
  readonly after: number | undefined;
  /** Moves a problem in a macro's body to the macro's use. */
  locate?(diagnostic: Diagnostic): Diagnostic;
}

/** Lets a tool look into the branches that a program skips. Branches are counted from 0. */
export interface BranchOverride {
  /** The branch to take of the conditional that opens at a place; nothing to let its conditions decide. */
  choose(opening: Span): number | undefined;
  hear(opening: Span, branch: number, isTaken: boolean): void;
}

interface Conditional {
  readonly opening: Boundary;
  /** What starts the present branch. */
  branch: Boundary;
  branchCount: number;
  /** `waiting` for a branch to hold, `taking` one, or `done`; `buried` if all of it is in a skipped branch. */
  state: "waiting" | "taking" | "done" | "buried";
  isLastBranch: boolean;
}

const located = (boundary: Boundary, diagnostic: Diagnostic): Diagnostic => boundary.locate?.(diagnostic) ?? diagnostic;

/** The branches that were skipped. Their spans are made on demand, since the boundaries may have moved with an edit. */
export class Inactive {
  private readonly branches: { readonly start: Boundary; readonly next: Boundary | undefined }[] = [];

  /** Without `next`, the branch runs to the end of the file. */
  add(start: Boundary, next: Boundary | undefined): void {
    if (start.after !== undefined) this.branches.push({ start, next });
  }

  get spans(): Span[] {
    return this.branches.flatMap(({ start: { span, after = 0 }, next }) => {
      const { file } = span;
      if (next && next.span.file !== file) return [];
      const end = next ? file.lineEnd(Math.max(0, lineOf(next.span) - 1)) : file.text.length;
      return after < end ? file.span(after, end) : [];
    });
  }
}

/** The conditionals that are open in one file or one use of a macro. Its methods fail with a `Problem`. */
export class Conditionals {
  isActive = true;
  private readonly stack: Conditional[] = [];

  /** `words` are the dialect's spellings, for messages. The branches that are skipped go to `inactive`. */
  constructor(
    private readonly words: { readonly if: string; readonly endif: string },
    private readonly inactive: Inactive,
    private readonly branchOverride?: BranchOverride,
  ) {}

  /** `holds` is asked only where the answer matters. */
  open(opening: Boundary, holds: () => boolean): void {
    const conditional: Conditional = {
      opening,
      branch: opening,
      branchCount: 0,
      state: this.isActive ? "waiting" : "buried",
      isLastBranch: false,
    };
    this.stack.push(conditional);
    this.enter(conditional, holds);
  }

  /** Starts another branch: the last one, if there is no condition. */
  branch(boundary: Boundary, holds?: () => boolean): void {
    const conditional = this.innermost(boundary);
    if (conditional.isLastBranch) {
      const notes = [{ span: conditional.branch.span, message: "the last branch starts here" }];
      const message = `\`${boundary.word}\` comes after \`${conditional.branch.word}\``;
      throw new Problem(located(boundary, errorAt(boundary.span, "unmatched", message, { notes })));
    }
    this.leave(conditional, boundary);
    conditional.branch = boundary;
    conditional.isLastBranch = !holds;
    this.enter(conditional, holds);
  }

  close(boundary: Boundary): void {
    this.leave(this.innermost(boundary), boundary);
    this.stack.pop();
    this.isActive = (this.stack.at(-1)?.state ?? "taking") === "taking";
  }

  /** At the end of the lines. Gives the errors for what is still open. */
  finish(): Diagnostic[] {
    return this.stack.map((conditional) => {
      const { opening } = conditional;
      this.leave(conditional, undefined);
      return located(
        opening,
        errorAt(opening.span, "unclosed", `this \`${opening.word}\` has no \`${this.words.endif}\``),
      );
    });
  }

  private innermost(boundary: Boundary): Conditional {
    const conditional = this.stack.at(-1);
    if (conditional) return conditional;
    const message = `\`${boundary.word}\` has no \`${this.words.if}\` before it`;
    throw new Problem(located(boundary, errorAt(boundary.span, "unmatched", message)));
  }

  private enter(conditional: Conditional, holds: () => boolean = () => true): void {
    this.isActive = false;
    const { span } = conditional.opening;
    const index = conditional.branchCount++;
    if (conditional.state === "waiting") {
      // If the condition has an error, every branch is skipped, so that none adds errors of its own.
      conditional.state = "done";
      const chosen = this.branchOverride?.choose(span);
      this.isActive = chosen === undefined ? holds() : chosen === index;
      conditional.state = this.isActive ? "taking" : "waiting";
    }
    if (conditional.state !== "buried") this.branchOverride?.hear(span, index, this.isActive);
  }

  private leave(conditional: Conditional, next: Boundary | undefined): void {
    const { state, branch } = conditional;
    if (state === "waiting" || state === "done") this.inactive.add(branch, next);
    if (state === "taking") conditional.state = "done";
  }
}
